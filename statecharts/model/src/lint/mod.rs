//! Likely mistakes in a chart that is otherwise valid. Each is a warning.

mod assignments;
mod cycles;
mod dead;
mod initial_values;
mod messages;
mod reach;

use harelay_source::Report;

use crate::chart::{Language, Meaning, Statechart};
use crate::code;
use crate::evaluate::needs_ecmascript;

/// Unless it `is_thorough`, the search is only for what costs nothing to find.
pub(crate) fn lint(chart: &Statechart, is_thorough: bool, report: &mut Report) {
    if chart.header.language != Language::Ecmascript {
        report_ecmascript(chart, report);
    }
    // After a misspelt target, half of the states would seem unreachable.
    if is_thorough && !chart.has_errors {
        assignments::report(chart, report);
        initial_values::report(chart, report);
        messages::report(chart, report);
        let dead = dead::find(chart);
        let reachable = reach::find(chart, &dead);
        reach::report(chart, &reachable, report);
        dead::report(chart, dead, &reachable, report);
        cycles::report(chart, &reachable, report);
    }
}

/// Warns of all that only ECMAScript could evaluate, in a chart that has another data model.
fn report_ecmascript(chart: &Statechart, report: &mut Report) {
    for id in chart.expression_ids() {
        let expression = &chart[id];
        if expression.meaning == Meaning::Ecmascript && !chart.is_invariant(id) {
            let message = needs_ecmascript(&expression.text);
            report.warning(expression.span, code::NEEDS_ECMASCRIPT, message);
        }
    }
    // The checker has refused each that has an `h:type`.
    for datum in chart.tree.data().filter(|datum| datum.declared.is_none()) {
        let message = "`<data>` needs datamodel=\"ecmascript\"";
        report.warning(datum.span, code::NEEDS_ECMASCRIPT, message);
    }
}
