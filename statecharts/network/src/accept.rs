//! Whether a chart that has been loaded can run. The model knows no interpreter, so its ECMAScript is checked here.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::subset::Outside;
use harelay_model::{Language, Loaded, Meaning, SessionId, Statechart};
use harelay_source::{Diagnostic, LoadError, Report};

use crate::code;
use crate::interpreter::{Exception, Setting, Variables, native};
use crate::scope::Scope;

/// A chart that has no errors.
pub(crate) struct Accepted {
    pub(crate) chart: Arc<Statechart>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// With `lints`, every expression of a chart that needs the interpreter is compiled to see whether it can be.
pub(crate) fn accept(loaded: Loaded, lints: bool) -> Result<Accepted, LoadError> {
    let Loaded { chart, invoked, mut report, .. } = loaded;
    let mut pending: Vec<&Arc<Statechart>> = chart.iter().chain(&invoked).collect();
    while let Some(chart) = pending.pop() {
        pending.extend(&chart.inline_charts);
        if chart.header.language != Language::Ecmascript || native::can_run(chart) {
            continue;
        }
        if !cfg!(feature = "ecmascript") {
            refuse_ecmascript(chart, &mut report);
        } else if lints {
            check_syntax(chart, &mut report);
        }
    }
    match chart {
        Some(chart) if report.error_count() == 0 => {
            Ok(Accepted { chart, warnings: report.finish() })
        }
        _ => Err(report.finish().into()),
    }
}

/// The way that a chart's ECMAScript is evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evaluation {
    /// The chart has nothing but literals and `In()`, or has another data model.
    Needless,
    /// All lies in the typed subset.
    Native,
    /// The chart needs QuickJS. This is the first thing that lies outside the subset, with its place.
    Interpreted(Diagnostic),
}

/// The way that `chart` is evaluated, together with the charts that are written inside it.
pub fn evaluation(chart: &Statechart) -> Evaluation {
    let (mut found, mut pending) = (Evaluation::Needless, vec![chart]);
    while let Some(chart) = pending.pop() {
        pending.extend(chart.inline_charts.iter().rev().map(|inline| &**inline));
        let is_needed = chart.tree.data().next().is_some()
            || chart.expressions.iter().any(|expression| expression.meaning == Meaning::Ecmascript);
        if chart.header.language != Language::Ecmascript || !is_needed {
            continue;
        }
        match chart.subset.outside.first() {
            Some(outside) => {
                return Evaluation::Interpreted(chart.sources.point(outside.error(), outside.span));
            }
            None => found = Evaluation::Native,
        }
    }
    found
}

fn refuse_ecmascript(chart: &Statechart, report: &mut Report) {
    for Outside { span, excerpt, reason, hint } in &chart.subset.outside {
        let mut error = code::MISSING_FEATURE.error(format!(
            "this needs Harelay's `ecmascript` feature, since `{excerpt}` is outside the typed subset: {reason}"
        ));
        if let Some(hint) = hint {
            error = error.with_hint(hint);
        }
        report.add(*span, error);
    }
}

fn check_syntax(chart: &Arc<Statechart>, report: &mut Report) {
    let (mut variables, scope) = (Variables::default(), Scope::new(&chart.tree));
    for id in chart.expression_ids().filter(|id| chart[*id].meaning == Meaning::Ecmascript) {
        let setting =
            || Setting { chart, scope: &scope, session: SessionId::TOP, processors: Vec::new() };
        let Err(exception) =
            variables.evaluate(chart, Time::ZERO, setting, |script| script.compile(id))
        else {
            continue;
        };
        let (reason, span) = match &*exception {
            Exception::Thrown(reason, culprit) => (reason, culprit.unwrap_or(chart[id].span)),
            Exception::Limit(reason) => (reason, chart[id].span),
        };
        let mut warning = code::SCRIPT_SYNTAX.warning(format!("this does not compile: {reason}"));
        if chart.sources.text(span).contains('\n') {
            warning = warning
                .with_hint("XML joins the lines of an attribute, so statements need semicolons");
        }
        report.add(span, warning);
        if let Exception::Limit(_) = *exception {
            return;
        }
    }
}
