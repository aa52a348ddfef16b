//! The data model, which is the one thing that a chart's models share, and the executable content
//! that runs on it.
//!
//! [`DataModel`] only holds the parts together. Each job is a module of functions over them, and uses
//! only those before it: [`errors`], [`dispatch`], [`host_calls`], [`native`], [`evaluator`], [`send`],
//! [`actions`], [`invoke`], [`lifecycle`], [`outside`], [`declarations`].

pub(crate) mod actions;
pub(crate) mod declarations;
pub(crate) mod dispatch;
mod effects;
pub(crate) mod errors;
pub(crate) mod evaluator;
mod host_calls;
pub(crate) mod invoke;
pub(crate) mod lifecycle;
mod native;
pub(crate) mod outside;
mod send;
pub(crate) mod snapshot;
mod status;
pub(crate) mod upgrade;

use std::collections::BTreeSet;

use harelay_engine::Time;
use harelay_model::{StateId, Statechart};
use harelay_source::Span;

pub(crate) use self::effects::Effect;
use self::effects::Effects;
pub(crate) use self::status::Status;
use crate::host::Host;
use crate::interpreter::Variables;
use crate::journal::Journal;
use crate::relations::Relations;

pub(crate) struct DataModel {
    pub(crate) status: Status,
    pub(crate) variables: Variables,
    pub(crate) effects: Effects,
    pub(crate) relations: Relations,
    pub(crate) journal: Journal,
    /// What the application has supplied. An instance lends it to whichever session runs.
    pub(crate) host: Option<Box<Host>>,
    /// With late binding, the states whose data has its values.
    #[expect(clippy::box_collection, reason = "it keeps an instance small")]
    bound: Option<Box<BTreeSet<StateId>>>,
}

impl DataModel {
    pub(crate) fn new(chart: &Statechart, relations: Relations) -> Self {
        Self {
            status: Status::new(chart),
            variables: Variables::default(),
            effects: Effects::default(),
            journal: Journal::new(relations.parent().map(|parent| &parent.invoke_id)),
            relations,
            host: None,
            bound: None,
        }
    }

    /// The instance's time.
    #[inline]
    pub(crate) fn now(&self) -> Time {
        self.journal.now
    }

    /// Leaves an effect of the element at `span` for the root to collect.
    #[inline]
    fn cause(&mut self, chart: &Statechart, span: Span, effect: Effect) {
        self.effects.push(chart, &mut self.status, span, effect);
    }
}
