//! A Rust expression as text.

use std::fmt;

/// An expression. It is displayed as an operand, in brackets if it needs them.
#[derive(Clone)]
pub(crate) struct Expr {
    /// The expression as it stands alone.
    pub(crate) text: String,
    pub(crate) needs_brackets: bool,
}

/// An expression that can be any operand as it is, such as a name or a call.
macro_rules! atom {
    ($($format:tt)*) => { Expr { text: format!($($format)*), needs_brackets: false } };
}

/// Any other expression.
macro_rules! compound {
    ($($format:tt)*) => { Expr { text: format!($($format)*), needs_brackets: true } };
}

pub(crate) use {atom, compound};

impl Expr {
    pub(crate) fn named(name: &str) -> Self {
        atom!("{name}")
    }

    /// A whole number of the type `int`.
    pub(crate) fn integer(number: i64, int: &str) -> Self {
        match number {
            ..0 => compound!("{number}_{int}"),
            _ if int == "i32" => atom!("{number}"),
            _ => atom!("{number}_{int}"),
        }
    }

    pub(crate) fn float(number: f64) -> Self {
        match number {
            f64::INFINITY => atom!("f64::INFINITY"),
            f64::NEG_INFINITY => atom!("f64::NEG_INFINITY"),
            _ if number.is_nan() => atom!("f64::NAN"),
            _ if number.is_sign_negative() => compound!("{number:?}"),
            _ => atom!("{number:?}"),
        }
    }

    pub(crate) fn choose(condition: &Self, yes: &Self, no: &Self) -> Self {
        compound!("if {} {{ {} }} else {{ {} }}", condition.text, yes.text, no.text)
    }

    pub(crate) fn cast(self, from: &str, to: &str) -> Self {
        if from == to { self } else { compound!("{self} as {to}") }
    }

    pub(crate) fn some(self) -> Self {
        atom!("Some({})", self.text)
    }

    /// Applies `change` to the content of an `Option`, or to each element of an array.
    pub(crate) fn map(self, change: impl FnOnce(Self) -> Self) -> Self {
        match change(atom!("value")).text {
            same if same == "value" => self,
            changed => atom!("{self}.map(|value| {changed})"),
        }
    }

    /// `result`, after this has been evaluated for what it may do.
    pub(crate) fn then(self, result: Self) -> Self {
        if self.text == "()" || !self.text.contains(['(', '?']) {
            return result;
        }
        compound!("{{ let _ = {}; {} }}", self.text, result.text)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.needs_brackets { write!(f, "({})", self.text) } else { f.write_str(&self.text) }
    }
}

/// The expressions with commas between them.
pub(crate) fn list(items: impl IntoIterator<Item = Expr>) -> String {
    items.into_iter().map(|item| item.text).collect::<Vec<String>>().join(", ")
}
