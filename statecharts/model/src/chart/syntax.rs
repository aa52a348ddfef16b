//! The syntax of the subset: a small tree, in which names are resolved.

use std::ops::Range;

use smol_str::SmolStr;

use super::StateId;

/// A variable's position in [`Subset::variables`](crate::subset::Subset::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub u32);

impl VariableId {
    /// The position, to index a table by.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A number that no other term of the chart has, below [`Subset::term_count`](crate::subset::Subset::term_count).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub u32);

/// An expression, a location or a script that lies in the subset.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// A value or a condition.
    Value(Term),
    /// A location: a variable, or a field or an element of a location.
    Place(Term),
    /// A script.
    Script(Vec<Statement>),
}

/// An expression, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// Its number, to index a table by.
    pub id: TermId,
    /// Its bytes in the text of its [`Expression`](crate::Expression).
    pub range: Range<u32>,
    /// What it is.
    pub kind: TermKind,
}

/// What a term is.
#[derive(Clone, Debug, PartialEq)]
// With a tag of its own, an evaluator tells the kinds apart by one comparison.
#[repr(u8)]
pub enum TermKind {
    /// `undefined`.
    Undefined,
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A literal with any minus sign before it, `NaN`, `Infinity`, or a constant such as `Math.PI`.
    Number(f64),
    /// A string. A template is a sum that begins with one.
    Text(SmolStr),
    /// `[a, b]`.
    Array(Vec<Term>),
    /// `{a: 1}`. No name is there twice, and none looks like an index.
    Record(Vec<(SmolStr, Term)>),
    /// A variable.
    Variable(VariableId),
    /// `_event.name`.
    EventName,
    /// `_event.data`.
    EventData,
    /// `a.b` or `a['b']`, which may be an array's `length`.
    Field(Box<Term>, SmolStr),
    /// `a[i]`.
    Index(Box<[Term; 2]>),
    /// `In('x')`; `None` if no state has the id.
    In(Option<StateId>),
    /// An operator with one operand.
    Unary(Unary, Box<Term>),
    /// An operator that evaluates both its operands.
    Binary(Binary, Box<[Term; 2]>),
    /// `a && b`, whose value is one of the two.
    And(Box<[Term; 2]>),
    /// `a || b`, whose value is one of the two.
    Or(Box<[Term; 2]>),
    /// `a ? b : c`.
    Conditional(Box<[Term; 3]>),
    /// A function of `Math`. `min` and `max` have one argument or more, and the others exactly one.
    Math(MathFunction, Vec<Term>),
    /// A call of a function that the chart does not have, and that the host may bind.
    Call(SmolStr, Vec<Term>),
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the operators'")]
pub enum Unary {
    Not,
    Minus,
    Plus,
    BitNot,
}

/// An operator that evaluates both its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the operators'")]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    StrictlyEqual,
    NotStrictlyEqual,
}

/// A function of `Math`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are those of `Math`")]
pub enum MathFunction {
    Abs,
    Min,
    Max,
    Floor,
    Ceil,
    Trunc,
    Round,
    Sign,
}

/// A statement of a script.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// `place = value`, or with an operator `place += value`. `n++` is `n -= -1`, which also makes a number of `n`.
    Assign {
        /// A variable, or a field or an element of a place.
        place: Term,
        /// The operator of a compound assignment.
        operator: Option<Binary>,
        /// The right side.
        value: Term,
    },
    /// `var`, `let` or `const` of one variable. `var` without a value leaves the variable as it is.
    Declare(VariableId, Option<Term>),
    /// `if`, with the statements for true and for false.
    If(Term, Vec<Statement>, Vec<Statement>),
    /// An expression whose value is not used, such as a call of the host.
    Evaluate(Term),
}

impl Term {
    /// This term with other terms in the places of its [`parts`](Self::parts).
    #[must_use]
    pub fn with_parts(&self, parts: Vec<Self>) -> Self {
        let mut term = self.clone();
        let places: Vec<&mut Self> = match &mut term.kind {
            TermKind::Array(parts) | TermKind::Math(_, parts) | TermKind::Call(_, parts) => {
                parts.iter_mut().collect()
            }
            TermKind::Record(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
            TermKind::Field(part, _) | TermKind::Unary(_, part) => vec![part],
            TermKind::Index(parts)
            | TermKind::Binary(_, parts)
            | TermKind::And(parts)
            | TermKind::Or(parts) => parts.iter_mut().collect(),
            TermKind::Conditional(parts) => parts.iter_mut().collect(),
            _ => Vec::new(),
        };
        for (place, part) in places.into_iter().zip(parts) {
            *place = part;
        }
        term
    }

    /// The terms directly inside this one, in the order in which they are written.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.kind {
            TermKind::Array(parts) | TermKind::Math(_, parts) | TermKind::Call(_, parts) => {
                parts.iter().collect()
            }
            TermKind::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            TermKind::Field(part, _) | TermKind::Unary(_, part) => vec![part],
            TermKind::Index(parts)
            | TermKind::Binary(_, parts)
            | TermKind::And(parts)
            | TermKind::Or(parts) => parts.iter().collect(),
            TermKind::Conditional(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }
}

impl Binary {
    /// Whether the operator is `==`, `!=`, `===` or `!==`.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual | Self::StrictlyEqual | Self::NotStrictlyEqual)
    }

    /// Whether the operator gives a boolean.
    pub fn is_comparison(self) -> bool {
        self.is_equality()
            || matches!(self, Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual)
    }

    /// Whether the operator works on 32 bits.
    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::BitAnd | Self::BitOr | Self::BitXor)
            || matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightUnsigned)
    }
}

impl MathFunction {
    /// Whether the function makes a whole number of a fraction.
    pub fn is_rounding(self) -> bool {
        matches!(self, Self::Floor | Self::Ceil | Self::Trunc | Self::Round)
    }
}
