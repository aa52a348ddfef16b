//! Events by number, each with how much of it is known.

use harelay_codegen::stepping::Event as Number;
use harelay_model::{Statechart, TriggerKey};
use harelay_source::Span;
use harelay_statecharts::Event;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// In the internal queue: any events that the host's code may have raised.
pub(crate) const ANY_EVENTS: Number = Number(0);
/// In the number of a deferred event: that it stands for any number of copies.
pub(crate) const MANY: u32 = 1 << 31;

/// What is not known of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blur {
    Nothing,
    /// Nothing, but its data is only one example of what could be.
    Example,
    /// Its data is an object, which may have further fields.
    Fields,
    /// Its data.
    Data,
    /// Its data, and the rest of its name.
    Name,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sketch {
    pub(crate) event: Event,
    pub(crate) blur: Blur,
    /// Whether it is known to fit its `<h:input>`, as the host's are.
    pub(crate) fits: bool,
    /// The place of the element that has raised it, if it is an error.
    pub(crate) error: Option<Span>,
}

pub(crate) struct Events<'c> {
    chart: &'c Statechart,
    all: IndexMap<Sketch, TriggerKey, FxBuildHasher>,
}

impl<'c> Events<'c> {
    pub(crate) fn new(chart: &'c Statechart) -> Self {
        let mut events = Self { chart, all: IndexMap::default() };
        events.number(Sketch {
            event: Event::new(""),
            blur: Blur::Nothing,
            fits: true,
            error: None,
        });
        events
    }

    pub(crate) fn number(&mut self, sketch: Sketch) -> Number {
        let key = self.chart.triggers.key(sketch.event.name());
        Number(self.all.insert_full(sketch, key).0 as u32)
    }

    #[inline]
    pub(crate) fn key(&self, event: Number) -> TriggerKey {
        self.all[event.0 as usize]
    }

    #[inline]
    pub(crate) fn sketch(&self, event: Number) -> &Sketch {
        self.all.get_index(event.0 as usize).expect("each number has been given out").0
    }

    /// About how much memory they take.
    pub(crate) fn bytes(&self) -> usize {
        self.all.len() * 300
    }
}
