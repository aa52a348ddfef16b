//! All that the machine leaves to its host: the data, the delayed events, and what guards and actions do with them.
//!
//! Whatever is known is evaluated as the network does it. Where something is not, the world makes a choice, and notes
//! a doubt.

mod actions;
mod choices;
mod events;
mod host;
mod sends;
mod stores;
mod terms;
mod variables;

use harelay_codegen::stepping::{Event, Post, Reader, Run, Start, write_number};
use harelay_model::types::EXECUTION_ERROR;
use harelay_model::{StateId, Statechart, TransitionId};
use harelay_source::Span;
use harelay_statecharts::tools::Value;
use smol_str::SmolStr;

pub(crate) use self::choices::Choices;
pub(crate) use self::events::{ANY_EVENTS, Blur, Events, MANY, Sketch};
use self::variables::{Variables, read_text, write_text};
use crate::doubt::{Cause, Doubt};
use crate::inputs::Constants;
use crate::setting::{Mode, Setting};
use crate::trace::HostAnswer;

pub(crate) struct World<'c> {
    pub(crate) chart: &'c Statechart,
    pub(crate) setting: &'c Setting<'c>,
    pub(crate) mode: Mode,
    pub(crate) choices: Choices,
    pub(crate) events: Events<'c>,
    pub(crate) variables: Variables,
    /// `_event`.
    pub(crate) event: Option<Event>,
    /// In the order in which they were sent.
    pub(crate) delayed: Vec<Delayed>,
    /// With late binding, the states whose variables have their values, in order.
    bound: Vec<StateId>,
    /// What the host's functions are tried with.
    constants: Constants,
    pub(crate) notes: Notes,
}

/// An event that the chart has sent to itself with a delay.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delayed {
    pub(crate) post: Post,
    /// Its send id, or else empty.
    pub(crate) id: SmolStr,
    pub(crate) delay: u64,
    /// Whether it stands for any number of copies. Its clock is that of the last.
    pub(crate) is_many: bool,
    pub(crate) start: Start,
}

/// What a standard check is about, and a step can come upon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    Invariant,
    Range,
    Error,
    Loop,
}

/// What has happened in the step under way.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    pub(crate) taken: Vec<TransitionId>,
    pub(crate) entered: Vec<StateId>,
    pub(crate) faults: Vec<(Fault, Span)>,
    pub(crate) doubts: Vec<Doubt>,
    pub(crate) answers: Vec<HostAnswer>,
    /// Why the step cannot be followed to its end.
    pub(crate) cut: Option<Doubt>,
    /// Whether it has sent an output, or had the host do something.
    pub(crate) has_acted: bool,
    /// Whether the data of its first event has been read, or kept.
    pub(crate) has_read_data: bool,
    /// Whether it has entered or left a parallel state.
    pub(crate) has_forked: bool,
    /// Whether it has come to events that the host's code may have raised.
    pub(crate) is_open: bool,
}

impl Notes {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.taken.clear();
        self.entered.clear();
        self.faults.clear();
        self.doubts.clear();
        self.answers.clear();
        self.cut = None;
        (self.has_acted, self.has_read_data, self.has_forked, self.is_open) =
            (false, false, false, false);
    }

    pub(crate) fn doubt(&mut self, span: Span, cause: Cause) {
        let doubt = Doubt { span, cause };
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    pub(crate) fn cut(&mut self, span: Span, cause: Cause) {
        self.cut.get_or_insert(Doubt { span, cause });
    }
}

/// A piece of the chart's code under way.
pub(crate) struct Job<'a, 'c> {
    world: &'a mut World<'c>,
    run: &'a mut Run,
    /// The place of the present element or expression.
    span: Span,
    /// Whether a value that was to leave the chart's variables was not known.
    has_met_unknown: bool,
    /// The name of the error that what has been thrown is to raise.
    error: &'static str,
}

/// ECMAScript has thrown, or an element has failed.
pub(crate) struct Thrown;

impl<'c> World<'c> {
    pub(crate) fn new(setting: &'c Setting<'c>, mode: Mode) -> Self {
        Self {
            chart: setting.chart,
            setting,
            mode,
            choices: Choices::default(),
            events: Events::new(setting.chart),
            variables: Variables::new(setting.chart),
            event: None,
            delayed: Vec::new(),
            bound: Vec::new(),
            constants: Constants::of(setting),
            notes: Notes::default(),
        }
    }

    pub(crate) fn job<'a>(&'a mut self, run: &'a mut Run) -> Job<'a, 'c> {
        Job {
            span: self.chart[StateId::ROOT].span,
            world: self,
            run,
            has_met_unknown: false,
            error: EXECUTION_ERROR,
        }
    }

    pub(crate) fn set_event(&mut self, event: Option<Event>) {
        if self.setting.reads_events {
            self.event = event;
            self.variables.sandbox.set_event(event.map(|event| &self.events.sketch(event).event));
        }
    }

    pub(crate) fn reset(&mut self) {
        self.variables.reset();
        self.delayed.clear();
        self.bound.clear();
        self.set_event(None);
    }

    /// Adds the world's part of a state to `bytes`, without `_event`.
    #[inline]
    pub(crate) fn pack(&mut self, bytes: &mut Vec<u8>, is_event_kept: bool) {
        // A change to an object that two names refer to is not followed. And `_event` is unpacked with objects of its own.
        if self.setting.changes_objects || (is_event_kept && self.setting.compares_event_data) {
            for variable in self.variables.forget_all(Value::is_shared) {
                self.notes
                    .doubt(self.chart.subset.variables[variable].span, Cause::Variable(variable));
            }
        }
        self.variables.pack(bytes);
        write_number(bytes, 2 * self.delayed.len() as u64 + u64::from(!self.bound.is_empty()));
        for delayed in &self.delayed {
            let audience = delayed.post.audience.unwrap_or(StateId::ROOT);
            for number in [
                delayed.post.event.0.into(),
                audience.0.into(),
                delayed.delay,
                delayed.is_many.into(),
            ] {
                write_number(bytes, number);
            }
            write_text(bytes, &delayed.id);
        }
        if !self.bound.is_empty() {
            write_number(bytes, self.bound.len() as u64);
            for state in &self.bound {
                write_number(bytes, state.0.into());
            }
        }
    }

    /// Takes on what [`pack`](Self::pack) has written. The clocks of delayed events come after those of so many `timers`.
    #[inline]
    pub(crate) fn unpack(&mut self, bytes: &mut Reader<'_>, timers: usize) {
        self.variables.unpack(bytes);
        self.delayed.clear();
        self.bound.clear();
        let counts = bytes.number() as usize;
        for place in 0..counts / 2 {
            let post = Post { event: Event(bytes.number() as u32), audience: bytes.state() };
            let (delay, is_many) = (bytes.number(), bytes.number() == 1);
            self.delayed.push(Delayed {
                post,
                delay,
                is_many,
                id: read_text(bytes),
                start: Start::Earlier(timers + place),
            });
        }
        if counts % 2 == 1 {
            self.bound.extend((0..bytes.number()).map(|_| StateId(bytes.number() as u32)));
        }
    }
}
