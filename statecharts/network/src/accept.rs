//! Whether a chart that has been loaded can run. The model knows no interpreter, so its ECMAScript is checked here.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Language, Loaded, Meaning, SessionId, Statechart};
use harelay_source::{Diagnostic, LoadError, Report};

use crate::code;
use crate::interpreter::{Exception, Setting, Variables};
use crate::scope::Scope;

/// A chart that has no errors.
pub(crate) struct Accepted {
    pub(crate) chart: Arc<Statechart>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// With `lints`, every expression is compiled to see whether it can be.
pub(crate) fn accept(loaded: Loaded, lints: bool) -> Result<Accepted, LoadError> {
    let Loaded { chart, invoked, mut report, .. } = loaded;
    let mut pending: Vec<&Arc<Statechart>> = chart.iter().chain(&invoked).collect();
    while let Some(chart) = pending.pop() {
        pending.extend(&chart.inline_charts);
        if chart.header.language != Language::Ecmascript {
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

fn refuse_ecmascript(chart: &Statechart, report: &mut Report) {
    for expression in &chart.expressions {
        if expression.meaning == Meaning::Ecmascript {
            let message = "this needs Harelay's `ecmascript` feature";
            report.error(expression.span, code::MISSING_FEATURE, message);
        }
    }
    for datum in chart.tree.data() {
        let message = "`<data>` needs Harelay's `ecmascript` feature";
        report.error(datum.span, code::MISSING_FEATURE, message);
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
