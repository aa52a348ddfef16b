//! Sends and invocations that cannot do what they are meant to.

use harelay_source::Report;
use rustc_hash::FxHashMap;

use crate::address::Address;
use crate::chart::{Child, Delay, Given, Invoke, Send, StateId, Statechart};
use crate::code;
use crate::delay::computed_delay;

pub(super) fn report(chart: &Statechart, report: &mut Report) {
    let mut owners: FxHashMap<&str, StateId> = FxHashMap::default();
    let mut has_generated_ids = false;
    for (state, invoke) in chart.tree.invokes() {
        check_arguments(chart, invoke, report);
        has_generated_ids |= invoke.id.is_none();
        if let Some(id) = &invoke.id
            && let Some(other) = owners.insert(id, state)
            && (chart.tree.are_nested(state, other) || chart.tree.are_orthogonal(state, other))
        {
            let message = format!("another `<invoke>` with the id `{id}` can run at the same time");
            report.warning(invoke.span, code::BAD_INVOKE, message);
        }
    }
    for send in chart.sends() {
        check_address(send, |id| has_generated_ids || owners.contains_key(id), report);
        check_delay(chart, send.delay, report);
    }
    for transition in &chart.transitions {
        check_delay(chart, transition.after, report);
    }
}

/// Every `<send>` of the chart, however deeply it is nested.
fn check_arguments(chart: &Statechart, invoke: &Invoke, report: &mut Report) {
    let Child::Inline(child) = invoke.child else { return };
    let data = chart.inline_charts[child][StateId::ROOT].data();
    for argument in &invoke.arguments {
        if !data.iter().any(|datum| datum.id == argument.name) {
            let warning = code::BAD_INVOKE.warning(format!(
                "the invoked chart has no top-level `<data>` to take `{}`",
                argument.name
            ));
            report.unknown(
                invoke.span,
                warning,
                &argument.name,
                data.iter().map(|datum| &*datum.id),
            );
        }
    }
}

fn check_address(send: &Send, is_invoked: impl Fn(&str) -> bool, report: &mut Report) {
    let (None, Some(Given::Literal(target))) = (&send.processor, &send.target) else { return };
    let is_known = match Address::parse(target) {
        Some(Address::Named(name)) => name.starts_with("scxml_") || is_invoked(&name),
        Some(_) => true,
        None => false,
    };
    if !is_known {
        let message = format!("nothing has the address `{target}`, so this always fails");
        let warning = code::UNKNOWN_ADDRESS.warning(message);
        report.unknown(send.span, warning, target, ["#_parent", "#_internal"]);
    }
}

fn check_delay(chart: &Statechart, delay: Option<Delay>, report: &mut Report) {
    if let Some(Given::Computed(id)) = delay
        && let Some(literal) = chart[id].literal()
        && let Err(error) = computed_delay(literal.value.as_str().unwrap_or(&chart[id].text))
    {
        report.warning(chart[id].span, code::BAD_DURATION, error);
    }
}
