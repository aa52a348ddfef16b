//! A Modelica file as it is written.

use std::fmt;
use std::rc::Rc;

use harelay_source::Span;

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) text: String,
    pub(super) span: Span,
}

/// One word, or several with dots between.
#[derive(Clone, Debug)]
pub(super) struct Name(pub(super) Vec<Word>);

#[derive(Debug)]
pub(super) struct Class {
    pub(super) name: Word,
    pub(super) keyword: Keyword,
    pub(super) is_partial: bool,
    pub(super) elements: Vec<Element>,
    pub(super) equations: Vec<Equation>,
    pub(super) initial_equations: Vec<Equation>,
    /// `None` for a function whose body is external.
    pub(super) algorithm: Option<Vec<Statement>>,
    /// The settings in `annotation(experiment(…))`.
    pub(super) experiment: Vec<Modifier>,
}

#[derive(Debug)]
pub(super) enum Keyword {
    Class,
    Model,
    Record,
    Package,
    Function,
    /// `type T = enumeration(…)`
    Enumeration(Vec<Word>),
    /// `type T = Other`
    Alias(Name),
}

#[derive(Debug)]
pub(super) enum Element {
    Extends(Name, Vec<Modifier>),
    /// What is imported, and the name that it gets; `None` for `import P.*`.
    Import(Name, Option<Word>),
    Class(Rc<Class>),
    Component(Rc<Component>),
}

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub(super) prefix: Prefix,
    pub(super) type_name: Name,
    pub(super) name: Word,
    pub(super) modifiers: Vec<Modifier>,
    pub(super) value: Option<Rc<Expr>>,
    pub(super) description: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    None,
    Parameter,
    Constant,
    Input,
    Output,
}

/// `name = value`, after a component's name or among the arguments of a call.
#[derive(Clone, Debug)]
pub(super) struct Modifier {
    pub(super) name: Word,
    pub(super) value: Rc<Expr>,
}

#[derive(Debug)]
pub(super) enum Equation {
    Connect(Name, Name, Span),
    Equal(Expr, Expr),
    /// The condition and the equations of the `when`, and of each `elsewhen`.
    When(Vec<(Expr, Vec<Equation>)>),
    Call(Expr),
}

#[derive(Debug)]
pub(super) enum Statement {
    Assign(Name, Expr),
    Call(Expr),
    /// The branches that have a condition, and the `else`.
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Return,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub(super) form: Form,
    pub(super) span: Span,
    /// How many operations are nested in this one.
    pub(super) height: usize,
}

#[derive(Debug)]
pub(super) enum Form {
    Integer(i64),
    Real(f64),
    Text(String),
    Boolean(bool),
    Null,
    Name(Name),
    Call(Call),
    /// A field of what a call returns.
    Field(Box<Expr>, Word),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
}

#[derive(Debug)]
pub(super) struct Call {
    pub(super) name: Name,
    pub(super) arguments: Vec<Expr>,
    pub(super) named: Vec<Modifier>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// The operators with their signs and precedences.
pub(super) const OPERATORS: [(Operator, &str, u8); 13] = [
    (Operator::Or, "or", 1),
    (Operator::And, "and", 2),
    (Operator::Equal, "==", 4),
    (Operator::Unequal, "<>", 4),
    (Operator::Less, "<", 4),
    (Operator::AtMost, "<=", 4),
    (Operator::Greater, ">", 4),
    (Operator::AtLeast, ">=", 4),
    (Operator::Add, "+", 5),
    (Operator::Subtract, "-", 5),
    (Operator::Multiply, "*", 6),
    (Operator::Divide, "/", 6),
    (Operator::Power, "^", 8),
];

impl Operator {
    pub(crate) fn sign(self) -> &'static str {
        OPERATORS[self as usize].1
    }
}

impl Class {
    /// A class with nothing in it yet.
    pub(super) fn new(name: Word, keyword: Keyword) -> Self {
        Self {
            name,
            keyword,
            is_partial: false,
            elements: Vec::new(),
            equations: Vec::new(),
            initial_equations: Vec::new(),
            algorithm: None,
            experiment: Vec::new(),
        }
    }
}

impl Name {
    pub(super) fn last(&self) -> &Word {
        &self.0[self.0.len() - 1]
    }

    pub(super) fn span(&self) -> Span {
        Span { end: self.last().span.end, ..self.0[0].span }
    }

    /// The word, if the name has no dot.
    pub(super) fn plain(&self) -> Option<&str> {
        if let [only] = &self.0[..] { Some(&only.text) } else { None }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<&str> = self.0.iter().map(|word| word.text.as_str()).collect();
        f.write_str(&words.join("."))
    }
}

impl Equation {
    pub(super) fn span(&self) -> Span {
        match self {
            Self::Connect(.., span) => *span,
            Self::Equal(left, right) => Span { end: right.span.end, ..left.span },
            Self::When(branches) => branches[0].0.span,
            Self::Call(call) => call.span,
        }
    }
}
