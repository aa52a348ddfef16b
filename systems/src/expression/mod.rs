//! The expressions of system files, expectations and plots.
//!
//! An expression is evaluated on [jets](Jet), which bound its course over a stretch of time. No crate
//! for expressions does that, so there is a parser here.

mod dice;
mod interval;
mod jet;
mod parse;
mod piecewise;
mod smooth;

use std::cmp::Ordering;
use std::ops::Range;

use serde_json::Value;

pub(crate) use self::dice::{Dice, Distribution};
pub(crate) use self::jet::Jet;
pub(crate) use self::parse::state_in;
use crate::message::number;

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    root: Node,
    /// The variables, in the order in which they first appear.
    pub(crate) names: Vec<String>,
    pub(crate) is_random: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Operand {
    Number(Jet),
    Text(String),
}

#[derive(Clone, Debug)]
enum Node {
    Literal(Operand),
    Variable(usize),
    Call(Function, Vec<Node>),
}

/// A function or an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Negate,
    /// A comparison, by its outcomes if the first operand is less, equal and greater.
    Compare([bool; 3]),
    And,
    Or,
    Not,
    If,
    Min,
    Max,
    Clamp,
    Abs,
    Sign,
    Floor,
    Round,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Tanh,
    Asin,
    Acos,
    Atan,
    Atan2,
    Draw(Distribution),
}

/// The result of an evaluation. The error says what is wrong, in words.
type Evaluated<T> = Result<T, String>;

struct Evaluation<'a> {
    variable: &'a mut dyn FnMut(usize) -> Evaluated<Operand>,
    dice: Option<&'a mut Dice>,
}

impl Expression {
    /// The product of some variables.
    pub(crate) fn product(names: Vec<String>) -> Self {
        Self { root: Node::product(0..names.len()), names, is_random: false }
    }

    /// Whether the value varies continuously with a variable, as that of `2 * x` does, and those of
    /// `x > 1` and `floor(x)` do not.
    pub(crate) fn varies_with(&self, name: &str) -> bool {
        let variable = self.names.iter().position(|own| own == name);
        variable.is_some_and(|variable| self.root.varies_with(variable))
    }

    /// Evaluates the expression. `variable` is given the position of a name, and returns its value.
    pub(crate) fn evaluate(
        &self,
        mut variable: impl FnMut(usize) -> Evaluated<Operand>,
        dice: Option<&mut Dice>,
    ) -> Evaluated<Operand> {
        Evaluation { variable: &mut variable, dice }.operand(&self.root)
    }
}

impl Node {
    fn varies_with(&self, variable: usize) -> bool {
        use Function::{And, Compare, Floor, If, Not, Or, Round, Sign};
        let operands = match self {
            Self::Variable(own) => return *own == variable,
            Self::Literal(_) => return false,
            Self::Call(Compare(_) | And | Or | Not | Sign | Floor | Round, _) => return false,
            Self::Call(If, arguments) => &arguments[1..],
            Self::Call(_, arguments) => arguments,
        };
        operands.iter().any(|operand| operand.varies_with(variable))
    }

    /// The product of a range of variables, as a tree that is no deeper than it must be.
    fn product(Range { start, end }: Range<usize>) -> Self {
        match end - start {
            0 => Self::Literal(1.0.into()),
            1 => Self::Variable(start),
            _ => {
                let halves = [start..start.midpoint(end), start.midpoint(end)..end];
                Self::Call(Function::Multiply, halves.map(Self::product).into())
            }
        }
    }
}

impl Operand {
    /// A JSON value as an operand. What is neither a number nor a boolean becomes a text.
    pub(crate) fn from_json(value: &Value) -> Self {
        let text = || Self::Text(value.as_str().map_or_else(|| value.to_string(), str::to_owned));
        number(value).map_or_else(text, Self::from)
    }

    pub(crate) fn jet(self) -> Evaluated<Jet> {
        match self {
            Self::Number(jet) => Ok(jet),
            Self::Text(text) => Err(format!("the text {text:?} is not a number")),
        }
    }

    /// The present value, which may be infinite.
    pub(crate) fn number(self) -> Evaluated<f64> {
        let value = self.jet()?.value();
        if value.is_nan() { Err("the result is not a number".to_owned()) } else { Ok(value) }
    }
}

impl From<f64> for Operand {
    fn from(value: f64) -> Self {
        Self::Number(value.into())
    }
}

impl Evaluation<'_> {
    fn operand(&mut self, node: &Node) -> Evaluated<Operand> {
        match node {
            Node::Literal(operand) => Ok(operand.clone()),
            Node::Variable(number) => (self.variable)(*number),
            Node::Call(Function::If, arguments) => {
                let (holds, horizon) = self.truth(&arguments[0])?;
                Ok(match self.operand(&arguments[if holds { 1 } else { 2 }])? {
                    Operand::Number(jet) => Operand::Number(jet.within(horizon)),
                    text => text,
                })
            }
            Node::Call(function, arguments) => self.call(*function, arguments).map(Operand::Number),
        }
    }

    fn jet(&mut self, node: &Node) -> Evaluated<Jet> {
        match node {
            Node::Call(function, arguments) if *function != Function::If => {
                self.call(*function, arguments)
            }
            _ => self.operand(node)?.jet(),
        }
    }

    /// Whether a node is other than zero, and for how many seconds that stays so.
    fn truth(&mut self, node: &Node) -> Evaluated<(bool, f64)> {
        let (sign, horizon) = self.jet(node)?.sign();
        Ok((sign.is_some_and(Ordering::is_ne), horizon))
    }

    fn call(&mut self, function: Function, arguments: &[Node]) -> Evaluated<Jet> {
        let flag = |holds: bool, horizon: f64| Jet::from(f64::from(holds)).within(horizon);
        match function {
            Function::Not => {
                self.truth(&arguments[0]).map(|(holds, horizon)| flag(!holds, horizon))
            }
            Function::And | Function::Or => {
                let (first, horizon) = self.truth(&arguments[0])?;
                let (holds, later) = if first == (function == Function::Or) {
                    (first, horizon)
                } else {
                    self.truth(&arguments[1])?
                };
                Ok(flag(holds, horizon.min(later)))
            }
            Function::Compare(outcomes) => {
                let (order, horizon) =
                    order(self.operand(&arguments[0])?, self.operand(&arguments[1])?)?;
                let is_unequal = outcomes == [true, false, true];
                Ok(flag(
                    order.map_or(is_unequal, |order| outcomes[(order as i8 + 1) as usize]),
                    horizon,
                ))
            }
            Function::Draw(distribution) => {
                let arguments = arguments.iter().map(|node| self.operand(node)?.number());
                let arguments = arguments.collect::<Evaluated<Vec<f64>>>()?;
                self.dice
                    .as_mut()
                    .ok_or("nothing can be random here")?
                    .draw(distribution, &arguments)
                    .map(Jet::from)
            }
            Function::Clamp => {
                let value = self.jet(&arguments[0])?;
                let (low, high) = (self.jet(&arguments[1])?, self.jet(&arguments[2])?);
                let (order, horizon) = low.compare(high);
                if low.value() > high.value() {
                    let (low, high) = (low.value(), high.value());
                    return Err(format!(
                        "in `clamp`, the lower limit {low} is above the upper, {high}"
                    ));
                }
                let is_crossing = order == Some(Ordering::Greater);
                Ok(value.max(low).min(high).within(if is_crossing { 0.0 } else { horizon }))
            }
            _ => {
                let first = self.jet(&arguments[0])?;
                let second = match arguments.get(1) {
                    Some(node) => self.jet(node)?,
                    None => first,
                };
                Ok(calculate(function, first, second))
            }
        }
    }
}

/// The order of two operands, and for how many seconds it lasts.
fn order(a: Operand, b: Operand) -> Evaluated<(Option<Ordering>, f64)> {
    match (a, b) {
        (Operand::Text(a), Operand::Text(b)) => Ok((Some(a.cmp(&b)), f64::INFINITY)),
        (a, b) => Ok(a.jet()?.compare(b.jet()?)),
    }
}

/// Applies an arithmetic function. A function of one argument takes `a`.
fn calculate(function: Function, a: Jet, b: Jet) -> Jet {
    if a.is_undefined() {
        return a;
    } else if b.is_undefined() {
        return b;
    }
    match function {
        Function::Add => a + b,
        Function::Subtract => a - b,
        Function::Multiply => a * b,
        Function::Divide => a / b,
        Function::Remainder => a - b * (a / b).floor(),
        Function::Power => a.pow(b),
        Function::Negate => -a,
        Function::Min => a.min(b),
        Function::Max => a.max(b),
        Function::Abs => a.abs(),
        Function::Sign => a.signum(),
        Function::Floor => a.floor(),
        Function::Round => a.round(),
        Function::Sqrt => a.sqrt(),
        Function::Exp => a.exp(),
        Function::Ln => a.ln(),
        Function::Sin => a.sin(),
        Function::Cos => a.cos(),
        Function::Tan => a.sin() / a.cos(),
        Function::Tanh => a.tanh(),
        Function::Asin => a.asin(),
        Function::Acos => a.acos(),
        Function::Atan => a.atan(),
        Function::Atan2 => a.atan2(b),
        _ => unreachable!("{function:?} is evaluated with its arguments"),
    }
}
