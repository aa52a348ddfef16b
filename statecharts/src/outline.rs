//! A chart in the words of a diagram. It is for Harelay's own crates, and not part of the public API.

#![allow(missing_docs)]

use crate::chart::{Action, Child, Definition, Delay, Kind, Operand, Send, StateId, Text};
use crate::chart::{ExpressionId, QueryId, Transition, TransitionId, TriggerKey};
use crate::{Chart, PartId, Place};

pub use crate::chart::Kind as StateKind;

/// States go by their numbers in document order. The first is the document itself.
#[derive(Debug)]
pub struct Outline {
    pub states: Vec<StateOutline>,
    pub transitions: Vec<TransitionOutline>,
}

#[derive(Debug)]
pub struct StateOutline {
    pub id: String,
    pub kind: StateKind,
    pub parent: usize,
    pub place: Place,
    pub part: PartId,
    /// Such as `entry / raise ready`.
    pub notes: Vec<String>,
    /// Where it leads by default, and the actions on the way.
    pub default: (Vec<usize>, String),
}

#[derive(Debug)]
pub struct TransitionOutline {
    /// Its own state, and then those of `h:join`.
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
    /// `event`, `[guard]` and `/ action`, as far as it has them.
    pub label: Vec<String>,
    pub place: Place,
    pub part: PartId,
}

impl Outline {
    pub fn new(chart: &Chart) -> Self {
        let chart = &*chart.blueprint.chart;
        let transitions = (0..chart.transitions.len() as u32).map(TransitionId);
        Self {
            states: chart.tree.ids().map(|id| state(chart, id)).collect(),
            transitions: transitions
                .filter(|id| !chart[*id].keys.is_deferral())
                .map(|id| transition(chart, id))
                .collect(),
        }
    }
}

fn state(chart: &Definition, id: StateId) -> StateOutline {
    let (state, mut notes) = (&chart[id], Vec::<String>::new());
    // The document's entry actions are its top-level scripts.
    if let Some(behaviour) = state.behaviour.as_ref().filter(|_| id != StateId::ROOT) {
        for (when, blocks) in [("entry", &behaviour.on_entry), ("exit", &behaviour.on_exit)] {
            let done = actions(chart, blocks.iter().flatten());
            notes.extend((!done.is_empty()).then(|| format!("{when} / {done}")));
        }
        notes.extend(behaviour.invokes.iter().map(|invoke| match &invoke.child {
            Child::File(file, _) => format!("invoke {}", text(chart, file)),
            Child::Service(name) => format!("invoke {name}"),
            _ => format!("invoke {}", invoke.id.as_deref().unwrap_or("a chart")),
        }));
    }
    let own = state.transitions.clone().map(|number| &chart[TransitionId(number)]);
    let deferrals = own.filter(|transition| transition.keys.is_deferral());
    notes
        .extend(deferrals.map(|deferral| format!("{} / defer", chart.sources.text(deferral.span))));
    StateOutline {
        id: state.id.to_string(),
        kind: if id == StateId::ROOT { Kind::Compound } else { state.kind },
        parent: state.parent.index(),
        place: chart.sources.describe(state.span),
        part: PartId::new(chart, state.span, id.0),
        notes,
        default: state.default.as_ref().map_or_else(Default::default, |default| {
            (
                default.targets.iter().map(|target| target.index()).collect(),
                actions(chart, &default.actions),
            )
        }),
    }
}

fn transition(chart: &Definition, id: TransitionId) -> TransitionOutline {
    let transition = &chart[id];
    let mut joined: Vec<StateId> =
        transition.queries.clone().map(|query| chart[QueryId(query)].subject).collect();
    // A guard that is just `In('x')` is the last query.
    let asked = transition
        .cond
        .filter(|_| !transition.evaluates_cond)
        .and_then(|cond| chart[cond].state_reference(false));
    joined.pop_if(|last| Some(chart[*last].id.as_str()) == asked);
    let guard = transition.cond.map(|cond| format!("[{}]", expression(chart, cond)));
    let action = Some(actions(chart, &transition.actions)).filter(|done| !done.is_empty());
    TransitionOutline {
        sources: [transition.source].into_iter().chain(joined).map(StateId::index).collect(),
        targets: transition.targets.iter().map(|target| target.index()).collect(),
        label: [trigger(chart, transition), guard, action.map(|done| format!("/ {done}"))]
            .into_iter()
            .flatten()
            .collect(),
        place: chart.sources.describe(transition.span),
        part: PartId::new(chart, transition.span, id.0),
    }
}

fn trigger(chart: &Definition, transition: &Transition) -> Option<String> {
    if let Some(after) = transition.after {
        return Some(format!("after {}", delay(chart, after)));
    } else if transition.keys.contains(TriggerKey::EVENTLESS) {
        return None;
    }
    let names =
        transition.keys.ranges().iter().map(|keys| chart.triggers.name(keys).unwrap_or("*"));
    Some(names.collect::<Vec<&str>>().join(", "))
}

fn actions<'a>(chart: &Definition, block: impl IntoIterator<Item = &'a Action>) -> String {
    block.into_iter().map(|one| action(chart, one)).collect::<Vec<String>>().join("; ")
}

/// What is nested in it is left out.
fn action(chart: &Definition, action: &Action) -> String {
    let written = |id: &ExpressionId| expression(chart, *id);
    match action {
        Action::Raise { event, .. } => format!("raise {event}"),
        Action::Log { label, value } => {
            format!(
                "log {}",
                label
                    .as_deref()
                    .map(str::to_owned)
                    .or(value.as_ref().map(written))
                    .unwrap_or_default()
            )
        }
        Action::Assign { location, value } => {
            format!("{} = {}", written(location), operand(chart, value))
        }
        Action::Script(script) => written(script),
        Action::If(branches) => {
            format!(
                "if {} …",
                branches
                    .first()
                    .and_then(|(cond, _)| cond.as_ref())
                    .map(written)
                    .unwrap_or_default()
            )
        }
        Action::Foreach(each) => {
            format!("for {} in {} …", written(&each.item), written(&each.array))
        }
        Action::Send(details) => send(chart, details),
        Action::Cancel { id, .. } => format!("cancel {}", text(chart, id)),
    }
}

fn send(chart: &Definition, Send { event, payload, delay: wait, .. }: &Send) -> String {
    let mut data: Vec<String> =
        payload.fields.iter().map(|(_, value)| expression(chart, *value)).collect();
    data.extend(
        Some(operand(chart, &payload.content))
            .filter(|content| data.is_empty() && !content.is_empty()),
    );
    format!(
        "send {}{}{}",
        event.as_ref().map(|event| text(chart, event)).unwrap_or_default(),
        if data.is_empty() { String::new() } else { format!("({})", data.join(", ")) },
        wait.map(|wait| format!(" in {}", delay(chart, wait))).unwrap_or_default()
    )
}

fn operand(chart: &Definition, operand: &Operand) -> String {
    match operand {
        Operand::Expression(id) => expression(chart, *id),
        Operand::Constant(data) => data.value.to_string(),
        Operand::Undefined | Operand::Unreadable(..) => String::new(),
    }
}

fn text(chart: &Definition, text: &Text) -> String {
    match text {
        Text::Literal(literal) => literal.to_string(),
        Text::Computed(id) => expression(chart, *id),
    }
}

fn delay(chart: &Definition, delay: Delay) -> String {
    match delay {
        Delay::Literal(time) => time.to_string(),
        Delay::Computed(id) => expression(chart, id),
    }
}

/// On one line.
fn expression(chart: &Definition, id: ExpressionId) -> String {
    chart[id].text.split_whitespace().collect::<Vec<&str>>().join(" ")
}
