//! A chart's executable content with every expression worked out.

use std::collections::BTreeSet;

use harelay_engine::Time;
use harelay_model::{Kind, StateId, Statechart};
use indexmap::IndexSet;
use serde_json::Value;
use smol_str::SmolStr;

/// What an action that fails raises.
pub(crate) const EXECUTION_ERROR: &str = "error.execution";

#[derive(Default)]
pub(crate) struct Program {
    /// The code of each state.
    pub(crate) states: Vec<StateCode>,
    /// The code of each transition.
    pub(crate) transitions: Vec<TransitionCode>,
    pub(crate) guards: IndexSet<SmolStr>,
    pub(crate) actions: IndexSet<SmolStr>,
    /// The events that the chart raises or sends to itself.
    pub(crate) events: BTreeSet<SmolStr>,
    pub(crate) outputs: Vec<OutputEvent>,
    /// The send ids that a `<cancel>` names.
    pub(crate) cancelled: IndexSet<SmolStr>,
    /// How many elements add to the internal queue.
    pub(crate) raises: usize,
    /// How many elements add to the external queue.
    pub(crate) sends: usize,
    /// How many elements add to the delayed events.
    pub(crate) delays: usize,
    pub(crate) has_narrowcasts: bool,
}

#[derive(Default)]
pub(crate) struct StateCode {
    pub(crate) on_entry: Vec<Vec<Statement>>,
    pub(crate) on_exit: Vec<Vec<Statement>>,
    /// The actions of the state's initial transition, or of a history's default one.
    pub(crate) by_default: Vec<Statement>,
}

pub(crate) struct TransitionCode {
    /// The transition is enabled if all of these hold.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) after: Option<Time>,
    pub(crate) actions: Vec<Statement>,
}

pub(crate) enum Statement {
    Post(Post),
    PostLater {
        post: Post,
        delay: Time,
        send_id: Option<SmolStr>,
    },
    /// Cancels the send id at this position in [`Program::cancelled`].
    Cancel(usize),
    Log {
        label: SmolStr,
        value: Value,
    },
    /// Calls the action at this position in [`Program::actions`].
    Act(usize),
    If(Vec<(Condition, Vec<Statement>)>),
}

/// An event, with its audience if it stays in the chart.
pub(crate) enum Post {
    Internal(SmolStr, Option<StateId>),
    External(SmolStr, Option<StateId>),
    Output(OutputEvent),
}

/// An event for the host.
#[derive(Clone)]
pub(crate) struct OutputEvent {
    pub(crate) name: SmolStr,
    pub(crate) data: Option<Value>,
}

#[derive(Clone, Copy)]
pub(crate) enum Condition {
    Always(bool),
    In {
        state: StateId,
        is_negated: bool,
    },
    /// Asks the guard at this `position` in [`Program::guards`].
    Guard {
        position: usize,
        is_negated: bool,
    },
}

/// An event that entering a final state raises.
pub(crate) struct DoneEvent<'c> {
    pub(crate) name: &'c SmolStr,
    /// The parallel state that must be done in all its regions for the event to be raised.
    pub(crate) if_done: Option<StateId>,
}

/// What entering `state` raises: the done event of its parent, and of a parallel state around that.
pub(crate) fn done_events(chart: &Statechart, state: StateId) -> Vec<DoneEvent<'_>> {
    let mut events: Vec<DoneEvent<'_>> = Vec::new();
    let parent = chart[state].parent;
    if chart[state].kind != Kind::Final || parent == StateId::ROOT {
        return events;
    }
    if let Some(own) = &chart[parent].behaviour {
        events.push(DoneEvent { name: &own.done_event, if_done: None });
    }
    let around = chart[parent].parent;
    if chart[around].kind == Kind::Parallel
        && let Some(own) = &chart[around].behaviour
    {
        events.push(DoneEvent { name: &own.done_event, if_done: Some(around) });
    }
    events
}
