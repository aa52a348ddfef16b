//! The most common terms, on numbers and booleans alone. This makes no [`Value`], and cannot fail.
//!
//! `None` says that a term is of another kind. Nothing has changed then, so it is simply evaluated in full.

use harelay_model::subset::{Form, Origin, Term, TermKind, Unary};
use harelay_model::{DeclaredType, ExpressionId, Statechart};

use super::Native;
use super::operators::{arithmetic, comparison};
use super::value::Value;

impl Native {
    /// Whether a condition of the chart's holds.
    #[inline(always)]
    pub(crate) fn test_quickly(&self, chart: &Statechart, id: ExpressionId) -> Option<bool> {
        let Form::Value(condition) = chart.subset.form(id)? else { return None };
        self.truth(condition)
    }

    /// Puts one number in the place of another in a variable, if nothing speaks against it.
    #[inline(always)]
    pub(crate) fn assign_quickly(
        &mut self,
        chart: &Statechart,
        location: ExpressionId,
        value: ExpressionId,
    ) -> Option<()> {
        let (Form::Place(place), Form::Value(value)) =
            (chart.subset.form(location)?, chart.subset.form(value)?)
        else {
            return None;
        };
        let TermKind::Variable(id) = place.kind else { return None };
        let (variable, mut number) = (&chart.subset.variables[id], self.number(value)?);
        match &variable.declared {
            Some(DeclaredType::Number) => {}
            // Adding zero turns `-0` into `0`.
            Some(range) if range.admits_number(number) => number += 0.0,
            None if variable.origin != Origin::Const => {}
            _ => return None,
        }
        let Value::Number(old) = &mut self.values[id.index()] else { return None };
        *old = number;
        Some(())
    }

    /// A term such as `n` or `n + 1` takes no call. The benchmark `counter` defends the inlining here.
    #[inline(always)]
    fn number(&self, term: &Term) -> Option<f64> {
        match &term.kind {
            TermKind::Binary(operator, parts) => {
                arithmetic(*operator, self.operand(&parts[0])?, self.operand(&parts[1])?)
            }
            _ => self.plain_number(term),
        }
    }

    #[inline(always)]
    fn operand(&self, term: &Term) -> Option<f64> {
        self.plain_number(term).or_else(|| self.nested_number(term))
    }

    #[inline(never)]
    fn nested_number(&self, term: &Term) -> Option<f64> {
        self.number(term)
    }

    #[inline(always)]
    fn plain_number(&self, term: &Term) -> Option<f64> {
        match term.kind {
            TermKind::Number(number) => Some(number),
            TermKind::Variable(variable) => match self.values[variable.index()] {
                Value::Number(number) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }

    #[inline(always)]
    fn truth(&self, term: &Term) -> Option<bool> {
        match &term.kind {
            TermKind::Binary(operator, parts) => {
                comparison(*operator, self.number(&parts[0])?, self.number(&parts[1])?)
            }
            _ => self.logic(term),
        }
    }

    fn logic(&self, term: &Term) -> Option<bool> {
        let truth = |term: &Term| self.nested_truth(term);
        match &term.kind {
            TermKind::Variable(variable) => match self.values[variable.index()] {
                Value::Bool(truth) => Some(truth),
                _ => None,
            },
            TermKind::Unary(Unary::Not, operand) => Some(!truth(operand)?),
            TermKind::And(parts) => Some(truth(&parts[0])? && truth(&parts[1])?),
            TermKind::Or(parts) => Some(truth(&parts[0])? || truth(&parts[1])?),
            _ => None,
        }
    }

    #[inline(never)]
    pub(super) fn nested_truth(&self, term: &Term) -> Option<bool> {
        self.truth(term)
    }
}
