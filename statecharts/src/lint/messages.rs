//! Sends and invocations that cannot do what they are meant to.

use rustc_hash::FxHashMap;

use crate::Diagnostic;
use crate::chart::{
    Action, Behaviour, Child, Definition, Delay, Invoke, Send, StateId, Text, parse_delay,
};
use crate::text::Report;

pub(super) fn report(chart: &Definition, report: &mut Report) {
    let mut owners: FxHashMap<&str, StateId> = FxHashMap::default();
    let mut has_generated_ids = false;
    for (state, invoke) in chart.tree.invokes() {
        arguments(invoke, report);
        has_generated_ids |= invoke.id.is_none();
        if let Some(id) = &invoke.id
            && let Some(other) = owners.insert(id, state)
            && (chart.tree.are_nested(state, other) || chart.tree.are_orthogonal(state, other))
        {
            report.warning(
                invoke.span,
                format!("another `<invoke>` with the id `{id}` can run at the same time"),
            );
        }
    }

    let mut pending: Vec<&[Action]> =
        chart.transitions.iter().map(|transition| &*transition.actions).collect();
    pending.extend(chart.tree.behaviours().flat_map(|(_, own)| blocks(own)));
    pending.extend(chart.tree.0.iter().filter_map(|state| Some(&*state.default.as_ref()?.actions)));
    while let Some(block) = pending.pop() {
        for action in block {
            match action {
                Action::If(branches) => pending.extend(branches.iter().map(|(_, block)| &**block)),
                Action::Foreach(foreach) => pending.push(&foreach.body),
                Action::Send(send) => {
                    address(send, |id| has_generated_ids || owners.contains_key(id), report);
                    delay(chart, send.delay, report);
                }
                _ => {}
            }
        }
    }
    chart.transitions.iter().for_each(|transition| delay(chart, transition.after, report));
}

fn blocks(own: &Behaviour) -> impl Iterator<Item = &[Action]> {
    let finalizers = own.invokes.iter().map(|invoke| &invoke.finalize);
    own.on_entry.iter().chain(&own.on_exit).chain(finalizers).map(|block| &**block)
}

fn arguments(invoke: &Invoke, report: &mut Report) {
    let Child::Inline(child) = &invoke.child else { return };
    let known = || {
        child.chart[StateId::ROOT]
            .behaviour
            .iter()
            .flat_map(|own| &own.data)
            .map(|datum| datum.id.as_str())
    };
    for (name, _) in invoke.arguments.iter().filter(|(name, _)| !known().any(|known| known == name))
    {
        let warning = Diagnostic::warning(format!(
            "the invoked chart has no top-level `<data>` to take `{name}`"
        ));
        report.unknown(invoke.span, warning, name, known());
    }
}

fn address(send: &Send, is_invoked: impl Fn(&str) -> bool, report: &mut Report) {
    let (None, Some(Text::Literal(target))) = (&send.processor, &send.target) else { return };
    let is_known = |name: &str| {
        matches!(name, "parent" | "internal") || name.starts_with("scxml_") || is_invoked(name)
    };
    if !target.strip_prefix("#_").is_some_and(is_known) && target != "_internal" {
        let warning = Diagnostic::warning(format!(
            "nothing has the address `{target}`, so this always fails"
        ));
        report.unknown(send.span, warning, target, ["#_parent", "#_internal"]);
    }
}

fn delay(chart: &Definition, delay: Option<Delay>, report: &mut Report) {
    if let Some(Delay::Computed(id)) = delay
        && let Some(literal) = &chart[id].literal
        && let Err(error) = parse_delay(literal.value.as_str().unwrap_or(&chart[id].text))
    {
        report.warning(chart[id].span, error.to_string());
    }
}
