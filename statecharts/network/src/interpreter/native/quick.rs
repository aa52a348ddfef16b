//! The most common terms, on numbers and booleans alone. This makes no [`Value`], and cannot fail.
//!
//! `None` says that a term is of another kind. Nothing here has an effect, so it is then simply evaluated in full.

use harelay_model::subset::{Term, TermKind, Unary};

use super::Native;
use super::operators::{arithmetic, comparison};
use super::value::Value;

impl Native {
    #[inline]
    pub(super) fn number(&self, term: &Term) -> Option<f64> {
        match &term.kind {
            TermKind::Number(number) => Some(*number),
            TermKind::Variable(variable) => match self.values[variable.index()] {
                Value::Number(number) => Some(number),
                _ => None,
            },
            _ => self.computed_number(term),
        }
    }

    fn computed_number(&self, term: &Term) -> Option<f64> {
        let TermKind::Binary(operator, parts) = &term.kind else { return None };
        arithmetic(*operator, self.number(&parts[0])?, self.number(&parts[1])?)
    }

    pub(super) fn truth(&self, term: &Term) -> Option<bool> {
        match &term.kind {
            TermKind::Binary(operator, parts) => {
                comparison(*operator, self.number(&parts[0])?.partial_cmp(&self.number(&parts[1])?))
            }
            TermKind::Variable(variable) => match self.values[variable.index()] {
                Value::Bool(truth) => Some(truth),
                _ => None,
            },
            TermKind::Unary(Unary::Not, operand) => Some(!self.truth(operand)?),
            TermKind::And(parts) => Some(self.truth(&parts[0])? && self.truth(&parts[1])?),
            TermKind::Or(parts) => Some(self.truth(&parts[0])? || self.truth(&parts[1])?),
            _ => None,
        }
    }
}
