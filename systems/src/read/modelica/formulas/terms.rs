//! The text of an expression of systems, with no more brackets than it needs.

use crate::modelica::Operator;

/// The precedence of what needs no brackets.
pub(super) const TIGHT: u8 = 9;

/// The text of an expression, and the precedence of its loosest operator.
#[derive(Clone)]
pub(super) struct Term {
    pub(super) text: String,
    pub(super) precedence: u8,
}

impl Term {
    /// The text as an operand that must be at least this tight.
    pub(super) fn within(self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text }
    }
}

pub(super) fn tight(text: String) -> Term {
    Term { text, precedence: TIGHT }
}

pub(super) fn choice(condition: &Term, chosen: &Term, otherwise: &Term) -> Term {
    tight(format!("if({}, {}, {})", condition.text, chosen.text, otherwise.text))
}

pub(super) fn binary(operator: Operator, left: Term, right: Term) -> Term {
    let (sign, precedence) = match operator {
        Operator::Or => ("||", 1),
        Operator::And => ("&&", 2),
        Operator::Unequal => ("!=", 3),
        Operator::Add | Operator::Subtract => (operator.sign(), 4),
        Operator::Multiply | Operator::Divide => (operator.sign(), 5),
        Operator::Power => ("^", 8),
        _ => (operator.sign(), 3),
    };
    // Only sums and products can be chained, and only before `^` does a sign need its brackets.
    let is_chained = matches!(precedence, 4 | 5);
    let left = if left.precedence == 0 && is_chained {
        left.text
    } else {
        left.within(precedence + u8::from(!is_chained))
    };
    Term { text: format!("{left} {sign} {}", right.within(precedence + 1)), precedence }
}
