//! The subset of ECMAScript that needs no interpreter: it can run natively, and be compiled.
//!
//! Each expression is parsed once, with oxc, and lowered at once to a [`Form`]. What cannot be lowered is
//! [`Outside`], with the reason. This is syntax alone, so a form may still fail or mix types when it runs.

mod coerce;
mod global_names;
mod lower;
mod parse;
mod reach;
mod statements;
mod variables;
mod words;

use harelay_source::Span;
use oxc_allocator::Allocator;

pub use self::coerce::text_to_number;
use self::lower::Lowering;
use self::parse::Parsed;
pub use self::variables::is_reserved;
pub use self::words::{words, words_of_script};
pub use crate::chart::subset::{GlobalNames, Outside, Reach, Subset};
pub use crate::chart::syntax::{Binary, Form, MathFunction, Statement, Unary};
pub use crate::chart::syntax::{Term, TermId, TermKind, VariableId};
pub use crate::chart::variables::{Origin, Variable, Variables};
use crate::chart::{Action, Expression, ExpressionId, Language, Operand, Statechart};

impl Subset {
    pub(crate) fn of(chart: &Statechart) -> Self {
        let mut subset = Self::default();
        let is_ecmascript = chart.header.language == Language::Ecmascript;
        if is_ecmascript {
            subset.variables = Variables::of_data(chart);
        }
        let is_parsed = |id: &ExpressionId| is_ecmascript || chart.is_invariant(*id);
        let allocator = Allocator::default();
        let parsed: Vec<(ExpressionId, Result<Parsed<'_>, Outside>)> = chart
            .expression_ids()
            .filter(is_parsed)
            .map(|id| (id, parse::parse(&allocator, chart, &chart[id])))
            .collect();
        if parsed.is_empty() && subset.variables.all().is_empty() {
            return subset;
        }
        subset.variables.add_the_rest(chart, &parsed, &mut subset.outside);
        // What is wrong with a variable makes it other than the subset takes it for.
        subset.reach.is_unbounded = !subset.outside.is_empty();
        if is_ecmascript {
            subset.names = GlobalNames::of(chart, &subset.variables, &parsed);
        }
        subset.forms.resize(chart.expressions.len(), None);
        for (id, parsed) in parsed {
            subset.first_terms.resize(id.index() + 1, TermId(subset.term_count));
            let mut lowering =
                Lowering::new(chart, &chart[id], &subset.variables, subset.term_count);
            match parsed.as_ref().map_err(Outside::clone).and_then(|parsed| lowering.form(parsed)) {
                Ok(form) => {
                    (subset.forms[id.index()], subset.term_count) =
                        (Some(form), lowering.term_count)
                }
                Err(outside) => {
                    subset.reach.add(&chart[id], &parsed);
                    subset.outside.push(outside);
                }
            }
        }
        subset.check_constants(chart);
        subset.outside.sort_by_key(|outside| outside.span);
        subset
    }

    /// XML, and a file that could not be read, are values that only the interpreter has.
    fn check_constants(&mut self, chart: &Statechart) {
        let mut operands: Vec<(Span, &Operand)> =
            chart.tree.data().map(|datum| (datum.span, &datum.value)).collect();
        for action in chart.actions() {
            if let Action::Assign { location, value } = action {
                operands.push((chart[*location].span, value));
            }
        }
        for (span, operand) in operands {
            let reason = match operand {
                Operand::Constant(data) if data.is_xml => "its value is XML",
                Operand::Unreadable(..) => "its file cannot be read",
                _ => continue,
            };
            self.outside.push(Outside::new(span, chart.sources.text(span), reason));
        }
    }
}

/// The form of an expression that is not the chart's own, such as a script's expectation. Its terms are
/// numbered after the chart's.
///
/// # Errors
///
/// If it is outside the subset.
pub fn form_of(chart: &Statechart, expression: &Expression) -> Result<Form, Outside> {
    let (allocator, subset) = (Allocator::default(), &chart.subset);
    let parsed = parse::parse(&allocator, chart, expression)?;
    Lowering::new(chart, expression, &subset.variables, subset.term_count).form(&parsed)
}
