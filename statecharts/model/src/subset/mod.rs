//! The subset of ECMAScript that needs no interpreter: it can run natively, and be compiled.
//!
//! Each expression is parsed once, with oxc, and lowered at once to a [`Form`]. What cannot be lowered is
//! [`Outside`], with the reason. This is syntax alone, so a form may still fail or mix types when it runs.

mod lower;
mod parse;
mod statements;
mod syntax;
mod variables;

use std::ops::Range;

use harelay_source::{Diagnostic, Span};
use oxc_allocator::Allocator;

use self::lower::Lowering;
use self::parse::Parsed;
pub use self::syntax::{
    Binary, Form, MathFunction, Statement, Term, TermId, TermKind, Unary, VariableId,
};
pub use self::variables::{Origin, Variable, Variables};
use crate::chart::{Action, Expression, ExpressionId, Language, Operand, Statechart};
use crate::code;

/// A chart's ECMAScript, as far as it lies in the subset.
#[derive(Debug, Default)]
pub struct Subset {
    /// The global variables.
    pub variables: Variables,
    /// By the id of the expression. In a chart of another data model, only an invariant has a form.
    forms: Vec<Option<Form>>,
    /// All that keeps the chart from lying wholly in the subset.
    pub outside: Vec<Outside>,
    /// How many terms the forms have together.
    pub term_count: u32,
}

/// Something that is outside the subset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outside {
    /// Where it is.
    pub span: Span,
    /// The beginning of its text.
    pub excerpt: String,
    /// Why it is outside, as a clause such as "it is a function".
    pub reason: String,
    /// What would bring it inside.
    pub hint: Option<String>,
}

impl Subset {
    pub(crate) fn of(chart: &Statechart) -> Self {
        let mut subset = Self { variables: Variables::of_data(chart), ..Self::default() };
        let is_ecmascript = chart.header.language == Language::Ecmascript;
        let is_parsed =
            |id: &ExpressionId| is_ecmascript || chart.invariants.iter().any(|(_, own)| own == id);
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
        subset.forms.resize(chart.expressions.len(), None);
        for (id, parsed) in parsed {
            let mut lowering =
                Lowering::new(chart, &chart[id], &subset.variables, subset.term_count);
            match parsed.and_then(|parsed| lowering.form(&parsed)) {
                Ok(form) => {
                    (subset.forms[id.index()], subset.term_count) =
                        (Some(form), lowering.term_count)
                }
                Err(outside) => subset.outside.push(outside),
            }
        }
        subset.check_constants(chart);
        subset.outside.sort_by_key(|outside| outside.span);
        subset
    }

    /// The form of an expression, if it lies in the subset.
    #[inline]
    pub fn form(&self, id: ExpressionId) -> Option<&Form> {
        self.forms.get(id.index())?.as_ref()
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

impl Outside {
    /// What stands at `span` and has this `text` is outside, for a `reason`.
    pub fn new(span: Span, text: &str, reason: impl Into<String>) -> Self {
        let line = text.trim().lines().next().unwrap_or_default();
        let mut excerpt: String = line.chars().take(60).collect();
        if excerpt.len() < text.trim().len() {
            excerpt.push('…');
        }
        Self { span, excerpt, reason: reason.into(), hint: None }
    }

    /// The bytes at `range` of an expression's text are outside, for a `reason`.
    pub fn within(
        chart: &Statechart,
        expression: &Expression,
        range: Range<u32>,
        reason: impl Into<String>,
    ) -> Self {
        let range = range.start as usize..range.end as usize;
        let text = expression.text.get(range.clone()).unwrap_or(&expression.text);
        Self::new(span_within(chart, expression, range), text, reason)
    }

    /// Adds what would bring it inside.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// The error of a tool that needs the subset. It has no place yet.
    pub fn error(&self) -> Diagnostic {
        let Self { excerpt, reason, .. } = self;
        let error = code::OUTSIDE_THE_SUBSET
            .error(format!("`{excerpt}` is outside the typed subset: {reason}"));
        match &self.hint {
            Some(hint) => error.with_hint(hint),
            None => error,
        }
    }
}

/// The place of a part of an expression. Where entities have moved the text, it is the part's line or the whole attribute.
fn span_within(chart: &Statechart, expression: &Expression, range: Range<usize>) -> Span {
    let (Some(before), Some(part)) =
        (expression.text.get(..range.start), expression.text.get(range))
    else {
        return expression.span;
    };
    let (span, line_before) = match expression.body {
        Some(body) => (
            chart.sources.line_below(body, before.matches('\n').count()),
            before.rsplit('\n').next().unwrap_or(before),
        ),
        None => (expression.span, before),
    };
    let (written, part) = (chart.sources.text(span), part.lines().next().unwrap_or_default());
    let offset = written.len() - written.trim_start().len() + line_before.trim_start().len();
    match written.get(offset..offset + part.len()) {
        Some(found) if found == part => chart.sources.span_of(span.source, found),
        _ => span,
    }
}
