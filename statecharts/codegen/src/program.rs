//! A chart's executable content as statements, with every literal worked out.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use harelay_engine::Time;
use harelay_model::StateId;
use harelay_model::subset::{Term, VariableId};
use harelay_model::types::{Moment, Scope, Type, Types};
use harelay_source::Span;
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use smol_str::SmolStr;

#[derive(Default)]
pub(crate) struct Program {
    /// The code of each state.
    pub(crate) states: Vec<StateCode>,
    /// The code of each transition.
    pub(crate) transitions: Vec<TransitionCode>,
    pub(crate) guards: IndexSet<SmolStr>,
    pub(crate) actions: IndexSet<SmolStr>,
    /// The events that the chart raises or sends to itself. In a chart with data, all that it names.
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
    /// What each variable is first given as the chart starts, whatever the conditions.
    pub(crate) first_values: BTreeMap<VariableId, Rc<Term>>,
    /// How many states give their variables values when they are first entered.
    pub(crate) late_bindings: usize,
}

/// Statements that run in order, up to the first that fails.
pub(crate) type Block = Vec<Statement>;

#[derive(Default)]
pub(crate) struct StateCode {
    pub(crate) on_entry: Vec<Block>,
    pub(crate) on_exit: Vec<Block>,
    /// The actions of the state's initial transition, or of a history's default one.
    pub(crate) by_default: Block,
}

pub(crate) struct TransitionCode {
    /// The transition is enabled if all of these hold.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) after: Wait,
    pub(crate) actions: Block,
}

pub(crate) enum Statement {
    /// Sends an event that has no data, or an output that has only literals.
    Post {
        event: Posted,
        way: Way,
        wait: Wait,
        id: Option<SmolStr>,
    },
    /// Cancels the send id at this position in [`Program::cancelled`].
    Cancel(usize),
    Log {
        label: SmolStr,
        value: Value,
    },
    /// Calls the action at this position in [`Program::actions`].
    Act(usize),
    If(Vec<(Condition, Block)>),
    Compute(Site, Computation),
    Loop(Site, Loop),
    /// Runs blocks the first time that it is reached. It has this number among [`Program::late_bindings`].
    Once(usize, Vec<Block>),
}

/// What a chart with data does with terms.
pub(crate) enum Computation {
    /// A `<data>` or a declaration gives its variable a value.
    Bind(VariableId, Rc<Term>),
    /// A place gets a value.
    Store(Term, Term),
    /// An expression is a statement.
    Evaluate(Term),
    Log(SmolStr, Term),
    Send(Box<Sending>),
    /// A final state raises the event of this name, with data.
    Done(SmolStr, Term),
    Cancel(Term),
}

pub(crate) struct Sending {
    pub(crate) name: Term,
    pub(crate) data: Term,
    pub(crate) way: Way,
    pub(crate) wait: Wait,
    pub(crate) id: Option<SmolStr>,
}

pub(crate) struct Loop {
    pub(crate) array: Term,
    pub(crate) item: VariableId,
    pub(crate) index: Option<VariableId>,
    pub(crate) body: Block,
}

pub(crate) enum Posted {
    Event(SmolStr),
    Output(OutputEvent),
}

/// Where an event goes, with its audience if it stays in the chart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    Internal(Option<StateId>),
    External(Option<StateId>),
    Output,
}

/// The delay of a `<send>` or of an `h:after`.
pub(crate) enum Wait {
    None,
    Fixed(Time),
    Computed(Term),
}

/// An event for the host.
#[derive(Clone)]
pub(crate) struct OutputEvent {
    pub(crate) span: Span,
    pub(crate) name: SmolStr,
    /// The parts of its data by their keys. Data that is not an object has no key.
    pub(crate) parts: IndexMap<Option<String>, Part>,
}

#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) literal: Option<Value>,
    /// `None` if it has no one type, or the chart has no data.
    pub(crate) of: Option<Type>,
}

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
    /// Whether a parallel state is done in all its regions.
    Done(StateId),
    /// A `cond`, which is false if it fails.
    Cond(Site, Term),
    /// The test of a script's `if`, whose failure ends the block.
    Test(Site, Term),
}

/// Where and when terms are evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) span: Span,
    pub(crate) moment: Moment,
}

impl StateCode {
    pub(crate) fn has_code(&self) -> bool {
        !(self.on_entry.is_empty() && self.on_exit.is_empty())
    }
}

impl Site {
    pub(crate) fn scope<'a>(self, types: &'a Types<'a>, event: Option<&'a SmolStr>) -> Scope<'a> {
        Scope { types, span: self.span, moment: self.moment, event }
    }

    /// A scope for each event whose data the `terms` can read, or just one if they read none.
    pub(crate) fn scopes<'a>(self, types: &'a Types<'a>, terms: &[&Term]) -> Vec<Scope<'a>> {
        let reads_data = terms.iter().any(|term| term.reads_event_data());
        let events = if reads_data { types.events_at(self.moment) } else { vec![None] };
        events.into_iter().map(|event| self.scope(types, event)).collect()
    }
}

impl Computation {
    pub(crate) fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Bind(_, term) => vec![term],
            Self::Store(place, value) => vec![place, value],
            Self::Evaluate(term)
            | Self::Log(_, term)
            | Self::Done(_, term)
            | Self::Cancel(term) => vec![term],
            Self::Send(send) => match &send.wait {
                Wait::Computed(delay) => vec![&send.name, &send.data, delay],
                _ => vec![&send.name, &send.data],
            },
        }
    }
}

impl Wait {
    /// The delay for a table, which is zero if it is computed.
    pub(crate) fn fixed(&self) -> Time {
        if let Self::Fixed(delay) = self { *delay } else { Time::ZERO }
    }

    pub(crate) fn can_be_zero(&self) -> bool {
        matches!(self, Self::Fixed(Time::ZERO) | Self::Computed(_))
    }
}
