//! From oxc's expressions to terms.

use harelay_source::closest;
use oxc_ast::ast::{self, BinaryOperator, Expression as Js, LogicalOperator, UnaryOperator};
use oxc_span::{GetSpan, Span};
use smol_str::SmolStr;

use super::coerce::MOST_DIGITS;
use super::parse::Parsed;
use super::variables::is_reserved;
use super::{Binary, Form, MathFunction, Term, TermId, TermKind, Unary};
use super::{Outside, Variables};
use crate::chart::{Expression, Role, Statechart};

/// How deep terms and statements may lie within one another. A chain of operators nests as brackets do.
const MOST_DEPTH: usize = 100;

const MATH_FUNCTIONS: [(&str, MathFunction); 8] = [
    ("abs", MathFunction::Abs),
    ("min", MathFunction::Min),
    ("max", MathFunction::Max),
    ("floor", MathFunction::Floor),
    ("ceil", MathFunction::Ceil),
    ("trunc", MathFunction::Trunc),
    ("round", MathFunction::Round),
    ("sign", MathFunction::Sign),
];

pub(super) type Lowered<T> = Result<T, Outside>;

/// Lowers one expression or script.
pub(super) struct Lowering<'c> {
    chart: &'c Statechart,
    pub(super) expression: &'c Expression,
    pub(super) variables: &'c Variables,
    /// The id of the next term.
    pub(super) term_count: u32,
    depth: usize,
}

impl<'c> Lowering<'c> {
    pub(super) fn new(
        chart: &'c Statechart,
        expression: &'c Expression,
        variables: &'c Variables,
        term_count: u32,
    ) -> Self {
        Self { chart, expression, variables, term_count, depth: 0 }
    }

    pub(super) fn form(&mut self, parsed: &Parsed<'_>) -> Lowered<Form> {
        match (parsed, self.expression.role) {
            (Parsed::Script(program), _) => self.script(program).map(Form::Script),
            (Parsed::Expression(place), Role::Location | Role::Variable) => {
                let place = self.term(place)?;
                self.place(place).map(Form::Place)
            }
            (Parsed::Expression(value), _) => self.term(value).map(Form::Value),
        }
    }

    pub(super) fn outside(&self, span: Span, reason: impl Into<String>) -> Outside {
        Outside::within(self.chart, self.expression, span.start..span.end, reason)
    }

    /// Lowers what lies one level deeper.
    pub(super) fn deeper<T>(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.depth == MOST_DEPTH {
            return Err(self.outside(span, format!("it is nested more than {MOST_DEPTH} deep")));
        }
        self.depth += 1;
        let lowered = stacker::maybe_grow(128 << 10, 2 << 20, || lower(self));
        self.depth -= 1;
        lowered
    }

    pub(super) fn make(&mut self, span: Span, kind: TermKind) -> Term {
        self.term_count += 1;
        Term { id: TermId(self.term_count - 1), range: span.start..span.end, kind }
    }

    /// Checks that a term can be assigned to.
    pub(super) fn place(&self, term: Term) -> Lowered<Term> {
        let mut base = &term;
        loop {
            base = match &base.kind {
                TermKind::Variable(_) => return Ok(term),
                TermKind::Field(holder, _) => holder,
                TermKind::Index(parts) => &parts[0],
                _ => {
                    let span = Span::new(term.range.start, term.range.end);
                    return Err(
                        self.outside(span, "only a variable or a part of one can be assigned to")
                    );
                }
            };
        }
    }

    pub(super) fn term(&mut self, js: &Js<'_>) -> Lowered<Term> {
        let js = js.without_parentheses();
        let kind = self.deeper(js.span(), |lowering| lowering.kind(js))?;
        Ok(self.make(js.span(), kind))
    }

    fn pair(&mut self, left: &Js<'_>, right: &Js<'_>) -> Lowered<Box<[Term; 2]>> {
        Ok(Box::new([self.term(left)?, self.term(right)?]))
    }

    fn kind(&mut self, js: &Js<'_>) -> Lowered<TermKind> {
        let span = js.span();
        Ok(match js {
            Js::NullLiteral(_) => TermKind::Null,
            Js::BooleanLiteral(literal) => TermKind::Bool(literal.value),
            Js::NumericLiteral(literal) if is_rounded_differently(literal) => {
                return Err(self.outside(span, "it has too many digits"));
            }
            Js::NumericLiteral(literal) => TermKind::Number(literal.value),
            Js::StringLiteral(literal) if !literal.lone_surrogates => {
                TermKind::Text(literal.value.as_str().into())
            }
            Js::TemplateLiteral(template) => self.template(template)?,
            Js::ArrayExpression(array) => {
                let elements =
                    array.elements.iter().map(|element| (element.span(), element.as_expression()));
                TermKind::Array(self.list(elements)?)
            }
            Js::ObjectExpression(object) => self.record(object)?,
            Js::Identifier(identifier) => self.name(span, identifier.name.as_str())?,
            Js::StaticMemberExpression(_) | Js::ComputedMemberExpression(_) => {
                self.member(js.to_member_expression())?
            }
            Js::UnaryExpression(unary) => self.unary(unary)?,
            Js::BinaryExpression(binary) => TermKind::Binary(
                self.operator(span, binary.operator)?,
                self.pair(&binary.left, &binary.right)?,
            ),
            Js::LogicalExpression(logical) => match logical.operator {
                LogicalOperator::And => TermKind::And(self.pair(&logical.left, &logical.right)?),
                LogicalOperator::Or => TermKind::Or(self.pair(&logical.left, &logical.right)?),
                LogicalOperator::Coalesce => {
                    return Err(self
                        .outside(span, "it uses `??`")
                        .with_hint("write `a != null ? a : b`"));
                }
            },
            Js::ConditionalExpression(choice) => TermKind::Conditional(Box::new([
                self.term(&choice.test)?,
                self.term(&choice.consequent)?,
                self.term(&choice.alternate)?,
            ])),
            Js::CallExpression(call) => self.call(call)?,
            Js::AssignmentExpression(_) | Js::UpdateExpression(_) => {
                let outside = self.outside(span, "it changes a variable within an expression");
                return Err(outside.with_hint("make it an `<assign>`, or a statement of its own"));
            }
            Js::FunctionExpression(_) | Js::ArrowFunctionExpression(_) | Js::ClassExpression(_) => {
                return Err(self.function(span));
            }
            Js::NewExpression(_) => return Err(self.outside(span, "it uses `new`")),
            Js::RegExpLiteral(_) => return Err(self.outside(span, "it is a regular expression")),
            _ => return Err(self.outside(span, "the subset has no such expression")),
        })
    }

    pub(super) fn function(&self, span: Span) -> Outside {
        let outside = self.outside(span, "it is a function or a class");
        outside.with_hint("leave it out, and a call of it goes to the host")
    }

    /// Lowers elements or arguments. One that is no expression is a hole, or has `...`.
    fn list<'j>(
        &mut self,
        parts: impl Iterator<Item = (Span, Option<&'j Js<'j>>)>,
    ) -> Lowered<Vec<Term>> {
        let mut terms = Vec::new();
        for (span, part) in parts {
            terms.push(
                self.term(part.ok_or_else(|| self.outside(span, "it is a hole or a spread"))?)?,
            );
        }
        Ok(terms)
    }

    pub(super) fn name(&self, span: Span, name: &str) -> Lowered<TermKind> {
        match (name, self.variables.named(name)) {
            ("undefined", _) => Ok(TermKind::Undefined),
            ("NaN", _) => Ok(TermKind::Number(f64::NAN)),
            ("Infinity", _) => Ok(TermKind::Number(f64::INFINITY)),
            (_, Some(variable)) => Ok(TermKind::Variable(variable)),
            ("_event", _) => {
                Err(self.outside(span, "of the event, the subset has only `name` and `data`"))
            }
            _ if is_reserved(name) => {
                Err(self.outside(span, "the subset does not have that part of ECMAScript"))
            }
            _ => {
                let outside = self.outside(span, "no variable has that name");
                let known = self.variables.all().iter().map(|variable| variable.name.as_str());
                Err(outside.with_hint(match closest(name, known) {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None => format!("declare it with `<data id=\"{name}\"/>`"),
                }))
            }
        }
    }

    pub(super) fn member(&mut self, member: &ast::MemberExpression<'_>) -> Lowered<TermKind> {
        let holder = member.object().without_parentheses();
        let name = match member {
            ast::MemberExpression::StaticMemberExpression(member) => member.property.name.as_str(),
            ast::MemberExpression::ComputedMemberExpression(member) => match &member.expression {
                Js::StringLiteral(key) if !key.lone_surrogates && !is_index(&key.value) => {
                    key.value.as_str()
                }
                index => return Ok(TermKind::Index(self.pair(holder, index)?)),
            },
            ast::MemberExpression::PrivateFieldExpression(_) => {
                return Err(self.outside(member.span(), "it is private"));
            }
        };
        Ok(match name {
            "name" if holder.is_specific_id("_event") => TermKind::EventName,
            "data" if holder.is_specific_id("_event") => TermKind::EventData,
            "PI" if holder.is_specific_id("Math") => TermKind::Number(std::f64::consts::PI),
            "E" if holder.is_specific_id("Math") => TermKind::Number(std::f64::consts::E),
            _ if is_inherited(name) => {
                return Err(self.outside(member.span(), "every object inherits that member"));
            }
            _ => TermKind::Field(Box::new(self.term(holder)?), name.into()),
        })
    }

    fn record(&mut self, object: &ast::ObjectExpression<'_>) -> Lowered<TermKind> {
        let mut fields: Vec<(SmolStr, Term)> = Vec::new();
        for property in &object.properties {
            let field = property.as_property().filter(|field| !field.computed);
            let name = field.and_then(|field| field.key.static_name());
            let (Some(field), Some(name)) = (field, name) else {
                return Err(self.outside(property.span(), "the field has no fixed name"));
            };
            if is_index(&name)
                || is_inherited(&name)
                || name == "toJSON"
                || name.contains('\u{FFFD}')
            {
                return Err(
                    self.outside(field.key.span(), "ECMAScript treats a field of that name apart")
                );
            }
            if fields.iter().any(|(known, _)| known.as_str() == name) {
                return Err(self.outside(field.key.span(), "the field is there twice"));
            }
            fields.push((name.as_ref().into(), self.term(&field.value)?));
        }
        Ok(TermKind::Record(fields))
    }

    fn template(&mut self, template: &ast::TemplateLiteral<'_>) -> Lowered<TermKind> {
        let mut parts: Vec<Term> = Vec::new();
        for (place, text) in template.quasis.iter().enumerate() {
            let cooked = text.value.cooked.filter(|_| !text.lone_surrogates);
            let cooked =
                cooked.ok_or_else(|| self.outside(text.span, "it is not valid Unicode"))?;
            if place == 0 || !cooked.is_empty() {
                parts.push(self.make(text.span, TermKind::Text(cooked.as_str().into())));
            }
            if let Some(value) = template.expressions.get(place) {
                parts.push(self.term(value)?);
            }
        }
        if self.depth + parts.len() > MOST_DEPTH {
            return Err(self.outside(template.span, "it has too many parts"));
        }
        let sum = parts.into_iter().reduce(|left, right| {
            self.make(template.span, TermKind::Binary(Binary::Add, Box::new([left, right])))
        });
        Ok(sum.map_or(TermKind::Text(SmolStr::default()), |sum| sum.kind))
    }

    fn unary(&mut self, unary: &ast::UnaryExpression<'_>) -> Lowered<TermKind> {
        let operator = match unary.operator {
            UnaryOperator::LogicalNot => Unary::Not,
            UnaryOperator::UnaryNegation => Unary::Minus,
            UnaryOperator::UnaryPlus => Unary::Plus,
            UnaryOperator::BitwiseNot => Unary::BitNot,
            other => return Err(self.outside(unary.span, format!("it uses `{}`", other.as_str()))),
        };
        let operand = self.term(&unary.argument)?;
        Ok(match (operator, &operand.kind) {
            (Unary::Minus, TermKind::Number(number)) => TermKind::Number(-number),
            _ => TermKind::Unary(operator, Box::new(operand)),
        })
    }

    pub(super) fn operator(&self, span: Span, operator: BinaryOperator) -> Lowered<Binary> {
        Ok(match operator {
            BinaryOperator::Addition => Binary::Add,
            BinaryOperator::Subtraction => Binary::Subtract,
            BinaryOperator::Multiplication => Binary::Multiply,
            BinaryOperator::Division => Binary::Divide,
            BinaryOperator::Remainder => Binary::Remainder,
            BinaryOperator::BitwiseAnd => Binary::BitAnd,
            BinaryOperator::BitwiseOR => Binary::BitOr,
            BinaryOperator::BitwiseXOR => Binary::BitXor,
            BinaryOperator::ShiftLeft => Binary::ShiftLeft,
            BinaryOperator::ShiftRight => Binary::ShiftRight,
            BinaryOperator::ShiftRightZeroFill => Binary::ShiftRightUnsigned,
            BinaryOperator::LessThan => Binary::Less,
            BinaryOperator::LessEqualThan => Binary::LessOrEqual,
            BinaryOperator::GreaterThan => Binary::Greater,
            BinaryOperator::GreaterEqualThan => Binary::GreaterOrEqual,
            BinaryOperator::Equality => Binary::Equal,
            BinaryOperator::Inequality => Binary::NotEqual,
            BinaryOperator::StrictEquality => Binary::StrictlyEqual,
            BinaryOperator::StrictInequality => Binary::NotStrictlyEqual,
            other => return Err(self.outside(span, format!("it uses `{}`", other.as_str()))),
        })
    }

    fn call(&mut self, call: &ast::CallExpression<'_>) -> Lowered<TermKind> {
        let arguments =
            call.arguments.iter().map(|argument| (argument.span(), argument.as_expression()));
        match &call.callee {
            Js::Identifier(callee) if callee.name == "In" => match &self.list(arguments)?[..] {
                [Term { kind: TermKind::Text(id), .. }] => Ok(TermKind::In(self.chart.state(id))),
                _ => Err(self.outside(call.span, "`In` does not get one literal id")),
            },
            Js::Identifier(callee)
                if self.variables.named(&callee.name).is_none() && !is_reserved(&callee.name) =>
            {
                Ok(TermKind::Call(callee.name.as_str().into(), self.list(arguments)?))
            }
            Js::StaticMemberExpression(member) if member.object.is_specific_id("Math") => {
                let known = MATH_FUNCTIONS.iter().find(|(name, _)| member.property.name == *name);
                match (known, call.arguments.len()) {
                    (Some(&(_, function @ (MathFunction::Min | MathFunction::Max))), 1..)
                    | (Some(&(_, function)), 1) => {
                        Ok(TermKind::Math(function, self.list(arguments)?))
                    }
                    (Some(_), _) => {
                        Err(self.outside(call.span, "it has the wrong number of arguments"))
                    }
                    (None, _) => {
                        let outside = self.outside(
                            member.span,
                            "the subset does not have that function of `Math`",
                        );
                        Err(outside.with_hint("call a function of the host in its place"))
                    }
                }
            }
            callee => {
                let outside = self.outside(callee.span(), "it is a method or a built-in function");
                let is_console = outside.excerpt.starts_with("console.");
                Err(outside.with_hint(if is_console {
                    "use `<log>`"
                } else {
                    "call a function of the host in its place"
                }))
            }
        }
    }
}

/// Whether oxc and QuickJS may disagree on the last bit of a literal. In another base than ten, oxc rounds
/// more than once.
fn is_rounded_differently(literal: &ast::NumericLiteral<'_>) -> bool {
    if literal.base.is_base_10() {
        literal.span.size() as usize > MOST_DIGITS
    } else {
        literal.value >= 2_f64.powi(53)
    }
}

/// Whether ECMAScript would sort a field of this name before the others, as it does an array's index.
fn is_index(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `{}` has a member of this name.
fn is_inherited(name: &str) -> bool {
    let methods = [
        "constructor",
        "hasOwnProperty",
        "isPrototypeOf",
        "propertyIsEnumerable",
        "toLocaleString",
        "toString",
        "valueOf",
    ];
    methods.contains(&name) || (name.starts_with("__") && name.ends_with("__"))
}
