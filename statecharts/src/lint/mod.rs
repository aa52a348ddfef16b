//! Likely mistakes in a chart that is otherwise valid. Each is a warning.

mod cycles;
mod dead;
mod messages;
mod reach;

use std::sync::Arc;

use crate::Diagnostic;
use crate::chart::{Definition, ExpressionId, Language, Transition, TransitionId};
use crate::chart::{StateId, TriggerKey};
use crate::data::DataModel;
use crate::text::Report;

/// Unless it `is_thorough`, it looks only for what costs nothing to find. What follows from the
/// structure needs a chart that `is_sound`: after a misspelt target, half would seem unreachable.
pub(crate) fn lint(
    chart: &Arc<Definition>,
    is_thorough: bool,
    is_sound: bool,
    report: &mut Report,
) {
    if is_thorough || chart.header.language != Language::Ecmascript || !cfg!(feature = "ecmascript")
    {
        expressions(chart, report);
    }
    if is_thorough && is_sound {
        messages::report(chart, report);
        let dead = dead::find(chart);
        let reachable = reach::find(chart, &dead);
        reach::report(chart, &reachable, report);
        dead::report(chart, dead, &reachable, report);
        cycles::report(chart, &reachable, report);
    }
}

fn expressions(chart: &Arc<Definition>, report: &mut Report) {
    let mut data = DataModel::new(chart);
    for id in (0..chart.expressions.len() as u32).map(ExpressionId) {
        match data.defect(chart, id) {
            Some((span, reason)) if chart.header.language != Language::Ecmascript => {
                report.warning(span, reason)
            }
            Some((span, reason)) if !cfg!(feature = "ecmascript") => report.error(span, reason),
            Some((span, reason)) => {
                let mut warning = Diagnostic::warning(format!("this does not compile: {reason}"));
                if chart.sources.text(span).contains('\n') {
                    warning = warning.with_hint(
                        "XML joins the lines of an attribute, so statements need semicolons",
                    );
                }
                report.add(span, warning);
            }
            None => {}
        }
        if data.fault.is_some() {
            return;
        }
    }
    for datum in chart.tree.data() {
        if chart.header.language != Language::Ecmascript {
            report.warning(datum.span, "`<data>` needs datamodel=\"ecmascript\"");
        } else if !cfg!(feature = "ecmascript") {
            report.error(datum.span, "`<data>` needs Harelay's `ecmascript` feature");
        }
    }
}

/// A state's transitions, without its `h:defer`.
fn transitions(chart: &Definition, state: StateId) -> impl Iterator<Item = TransitionId> {
    chart[state].transitions.clone().map(TransitionId).filter(|id| !chart[*id].keys.is_deferral())
}

fn is_eventless(transition: &Transition) -> bool {
    transition.keys.contains(TriggerKey::EVENTLESS)
}

/// The value of a transition's guard, if it is `true` or `false` as written.
fn literal_guard(chart: &Definition, transition: &Transition) -> Option<bool> {
    chart[transition.cond?].literal.as_ref()?.value.as_bool()
}

/// Whether a transition is enabled whenever it is triggered.
fn is_unconditional(chart: &Definition, transition: &Transition) -> bool {
    transition.queries.is_empty()
        && (transition.cond.is_none() || literal_guard(chart, transition) == Some(true))
}
