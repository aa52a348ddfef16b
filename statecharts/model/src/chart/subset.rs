//! A chart's ECMAScript as far as it lies in the typed subset, and what lies outside.

use std::collections::BTreeSet;
use std::ops::Range;

use harelay_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::syntax::{Form, Term, TermId};
use super::variables::Variables;
use super::{Expression, ExpressionId, Statechart};
use crate::code;

/// A chart's ECMAScript, as far as it lies in the subset.
#[derive(Debug, Default)]
pub struct Subset {
    /// The global variables.
    pub variables: Variables,
    /// By the id of the expression. In a chart of another data model, only an invariant has a form.
    pub(crate) forms: Vec<Option<Form>>,
    /// All that keeps the chart from lying wholly in the subset.
    pub outside: Vec<Outside>,
    /// By the id of the expression: the id of its first term, or of the next one if it has none.
    pub(crate) first_terms: Vec<TermId>,
    /// How many terms the forms have together.
    pub term_count: u32,
    /// The global names of all the chart's ECMAScript, also of what is outside.
    pub names: GlobalNames,
    /// What the code that is outside may do.
    pub reach: Reach,
}

/// How far the effects of the code that is outside the subset can reach.
#[derive(Debug, Default)]
pub struct Reach {
    /// Whether there is any such code. It may then change any array or object that it can get at.
    pub has_code: bool,
    /// The names that it may assign to, or to parts of.
    pub written: FxHashSet<SmolStr>,
    /// Whether it may change any variable, and what the built-in objects do.
    pub is_unbounded: bool,
    /// Whether it mentions `_event`.
    pub has_event: bool,
    /// Whether it has a loop, which may not end.
    pub has_loop: bool,
    pub(crate) has_call: bool,
    pub(crate) has_computed_key: bool,
}

/// Which global names are the chart's own, and which may be functions of the host's.
#[derive(Debug, Default)]
pub struct GlobalNames {
    /// The names that the chart uses, and that neither the chart nor ECMAScript declares.
    pub free: BTreeSet<SmolStr>,
    pub(crate) declared: FxHashSet<SmolStr>,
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
    /// The form of an expression, if it lies in the subset.
    #[inline]
    pub fn form(&self, id: ExpressionId) -> Option<&Form> {
        self.forms.get(id.index())?.as_ref()
    }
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

    /// A term is outside, for a `reason`. One that is in no expression is taken to be what stands at `span`.
    pub fn at(chart: &Statechart, term: &Term, span: Span, reason: impl Into<String>) -> Self {
        if term.id.0 >= chart.subset.term_count {
            return Self::new(span, chart.sources.text(span), reason);
        }
        let after = chart.subset.first_terms.partition_point(|first| *first <= term.id);
        Self::within(chart, &chart.expressions[after - 1], term.range.clone(), reason)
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
