//! Refuses an `h:type` or an `h:invariant` that no run could keep.

use harelay_source::Report;

use crate::chart::{Language, Statechart};
use crate::code;
use crate::subset::{Form, Outside, TermKind};

pub(super) fn check(chart: &Statechart, report: &mut Report) {
    check_types(chart, report);
    if chart.header.language != Language::Ecmascript && !chart.invariants.is_empty() {
        check_invariants_without_ecmascript(chart, report);
    }
}

fn check_types(chart: &Statechart, report: &mut Report) {
    for datum in chart.tree.data() {
        let Some(own) = &datum.declared else { continue };
        match chart.subset.variables.declared(&datum.id) {
            Some(other) if other != own => {
                let message = format!("`{}` is declared as {own}, and also as {other}", datum.id);
                report.error(datum.span, code::CONFLICT, message);
            }
            Some(_) => {}
            None => {
                let message = "`h:type` needs datamodel=\"ecmascript\"";
                report.error(datum.span, code::NEEDS_ECMASCRIPT, message);
            }
        }
    }
}

/// Such a chart has no interpreter, no variables and no functions of the host's.
fn check_invariants_without_ecmascript(chart: &Statechart, report: &mut Report) {
    let mut all_outside = chart.subset.outside.clone();
    for &(_, id) in &chart.invariants {
        let Some(Form::Value(condition)) = chart.subset.form(id) else { continue };
        let mut pending = vec![condition];
        while let Some(term) = pending.pop() {
            if let TermKind::Call(..) = term.kind {
                let range = term.range.clone();
                all_outside.push(Outside::within(chart, &chart[id], range, "it calls the host"));
            }
            pending.extend(term.parts());
        }
    }
    let hint = "without datamodel=\"ecmascript\", an invariant has `In('id')`, `!`, `&&` and `||`";
    for outside in all_outside {
        report.add(outside.span, outside.with_hint(hint).error());
    }
}
