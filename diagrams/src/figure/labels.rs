//! A chart's triggers, guards and actions in the few words that a diagram has room for.

use harelay_model::{
    Action, Child, Delay, ExpressionId, Given, Operand, Send, StateId, Statechart, Text, Transition,
};

/// The lines below a state's name, such as `entry / raise ready`.
pub(super) fn notes(chart: &Statechart, id: StateId) -> Vec<String> {
    let mut notes: Vec<String> = Vec::new();
    // The document's entry actions are its top-level scripts, which are left out.
    if id != StateId::ROOT
        && let Some(behaviour) = &chart[id].behaviour
    {
        for (when, blocks) in [("entry", &behaviour.on_entry), ("exit", &behaviour.on_exit)] {
            if let Some(effect) = effect(chart, blocks.iter().flatten()) {
                notes.push(format!("{when} {effect}"));
            }
        }
        for invoke in &behaviour.invokes {
            notes.push(match &invoke.child {
                Child::File(file) => format!("invoke {}", text(chart, file)),
                Child::Service(name) => format!("invoke {name}"),
                _ => format!("invoke {}", invoke.id.as_deref().unwrap_or("a chart")),
            });
        }
    }
    for transition in chart[id].transition_ids() {
        if chart[transition].keys.is_deferral() {
            notes.push(format!("{} / defer", chart.sources.text(chart[transition].span)));
        }
    }
    notes
}

/// `event`, `[guard]` and `/ action`, as far as the transition has them.
pub(super) fn label(chart: &Statechart, transition: &Transition) -> Vec<String> {
    let guard = transition.guard.map(|guard| format!("[{}]", expression(chart, guard)));
    let parts = [trigger(chart, transition), guard, effect(chart, &transition.actions)];
    parts.into_iter().flatten().collect()
}

/// `/ action; action`; `None` if there are no actions.
pub(super) fn effect<'a>(
    chart: &Statechart,
    block: impl IntoIterator<Item = &'a Action>,
) -> Option<String> {
    let actions: Vec<String> = block.into_iter().map(|one| action(chart, one)).collect();
    if actions.is_empty() { None } else { Some(format!("/ {}", actions.join("; "))) }
}

fn trigger(chart: &Statechart, transition: &Transition) -> Option<String> {
    if let Some(after) = transition.after {
        return Some(format!("after {}", delay(chart, after)));
    }
    if transition.is_eventless() {
        return None;
    }
    let names =
        transition.keys.ranges().iter().map(|keys| chart.triggers.name(keys).unwrap_or("*"));
    Some(names.collect::<Vec<&str>>().join(", "))
}

/// An action without those that are nested in it.
fn action(chart: &Statechart, action: &Action) -> String {
    let written = |id: ExpressionId| expression(chart, id);
    match action {
        Action::Raise { event, .. } => format!("raise {event}"),
        Action::Log { label: Some(label), .. } => format!("log {label}"),
        Action::Log { value, .. } => format!("log {}", value.map(written).unwrap_or_default()),
        Action::Assign { location, value } => {
            format!("{} = {}", written(*location), operand(chart, value))
        }
        Action::Script(script) => written(*script),
        Action::If(branches) => {
            let first = branches.first().and_then(|branch| branch.condition);
            format!("if {} …", first.map(written).unwrap_or_default())
        }
        Action::Foreach(each) => format!("for {} in {} …", written(each.item), written(each.array)),
        Action::Send(details) => send(chart, details),
        Action::Foreign(element) => element.name.to_string(),
        Action::Cancel { id, .. } => format!("cancel {}", text(chart, id)),
    }
}

fn send(chart: &Statechart, send: &Send) -> String {
    let name = send.event.as_ref().map(|event| text(chart, event)).unwrap_or_default();
    let mut words = format!("send {name}");
    let fields: Vec<String> =
        send.payload.fields.iter().map(|field| expression(chart, field.expression)).collect();
    let data =
        if fields.is_empty() { operand(chart, &send.payload.content) } else { fields.join(", ") };
    if !data.is_empty() {
        words += &format!("({data})");
    }
    if let Some(wait) = send.delay {
        words += &format!(" in {}", delay(chart, wait));
    }
    words
}

fn operand(chart: &Statechart, operand: &Operand) -> String {
    match operand {
        Operand::Expression(id) => expression(chart, *id),
        Operand::Constant(data) => data.value.to_string(),
        Operand::Undefined | Operand::Unreadable(..) => String::new(),
    }
}

fn text(chart: &Statechart, text: &Text) -> String {
    match text {
        Given::Literal(literal) => literal.to_string(),
        Given::Computed(id) => expression(chart, *id),
    }
}

fn delay(chart: &Statechart, delay: Delay) -> String {
    match delay {
        Given::Literal(time) => time.to_string(),
        Given::Computed(id) => expression(chart, id),
    }
}

/// An expression's text on one line.
fn expression(chart: &Statechart, id: ExpressionId) -> String {
    chart[id].text.split_whitespace().collect::<Vec<&str>>().join(" ")
}
