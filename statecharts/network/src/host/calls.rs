//! Calling the host: its own code or else its stand-in answers, and a tape keeps the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use harelay_engine::Time;
use harelay_model::Foreign;

use super::answer::{Callee, Deed, Entry};
use super::element::ActionElement;
use super::step::{Sent, Step};
use super::{Host, panic_message};
use crate::event::Event;

/// Why a guard or an action has given no result.
pub(crate) enum Mishap {
    Unbound,
    /// The code has panicked, with this message.
    Panic(String),
}

impl Host {
    /// Asks a guard.
    #[inline]
    pub(crate) fn ask(&mut self, name: &str, step: &Step<'_>) -> Result<bool, Mishap> {
        let answer = match (self.table.guards.get(name), &mut self.stand_in) {
            (Some(guard), _) => caught(|| guard(&*self.context, step)),
            (None, Some(stand_in)) => stand_in.ask(name),
            (None, None) => return Err(Mishap::Unbound),
        };
        self.note_call(step.now, Callee::Guard, name, || match &answer {
            Ok(answer) => vec![Deed::Return((*answer).into())],
            Err(message) => vec![Deed::Panic(message.clone())],
        });
        answer.map_err(Mishap::Panic)
    }

    /// Asks a guard on behalf of an expectation: no answer is used up, and no tape hears of it.
    pub(crate) fn peek(&self, name: &str, step: &Step<'_>) -> Result<bool, Mishap> {
        match (self.table.guards.get(name), &self.stand_in) {
            (Some(guard), _) => caught(|| guard(&*self.context, step)).map_err(Mishap::Panic),
            (None, Some(stand_in)) => Ok(stand_in.guard(name)),
            (None, None) => Err(Mishap::Unbound),
        }
    }

    /// Runs an action. What it sends, and its failure, are left in `step`.
    #[inline]
    pub(crate) fn act(&mut self, name: &str, step: &mut Step<'_>) -> Result<(), Mishap> {
        let outcome = match self.table.actions.get(name) {
            Some(action) => caught(|| action(&mut *self.context, step)),
            None if self.stand_in.is_some() => self.act_as_told(name, step),
            None => return Err(Mishap::Unbound),
        };
        self.conclude_action(name, step, outcome)
    }

    /// Runs an action element. A stand-in and a tape take it for an action of the element's name.
    pub(crate) fn perform(&mut self, element: &Foreign, step: &mut Step<'_>) -> Result<(), Mishap> {
        let outcome = match self.table.element(element) {
            Some(action) => caught(|| action(&mut *self.context, ActionElement(element), step)),
            None if self.stand_in.is_some() => self.act_as_told(&element.name, step),
            None => return Err(Mishap::Unbound),
        };
        self.conclude_action(&element.name, step, outcome)
    }

    /// Tells the stand-in and the tape of an action. The error of its `outcome` is a panic's message.
    #[inline]
    fn conclude_action(
        &mut self,
        name: &str,
        step: &Step<'_>,
        outcome: Result<(), String>,
    ) -> Result<(), Mishap> {
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.note_call(name);
        }
        self.note_call(step.now, Callee::Action, name, || deeds(step, 0, outcome.as_ref().err()));
        outcome.map_err(Mishap::Panic)
    }

    /// Hands an event to the processor for `kind`, as [`EventProcessor::send`](super::EventProcessor::send) does.
    pub(crate) fn post(
        &mut self,
        now: Time,
        kind: &str,
        target: &str,
        event: &Event,
    ) -> Result<Option<Event>, String> {
        let outcome = if let Some(stand_in) = &mut self.stand_in
            && stand_in.has_processor(kind)
        {
            match stand_in.next(Callee::Processor, kind).and_then(|mut answer| answer.deeds.pop()) {
                Some(Deed::Send(event)) => Ok(Some(event)),
                Some(Deed::Fail(reason)) => Err(reason),
                _ => Ok(None),
            }
        } else if let Some(processor) = self.processor(kind) {
            processor.send(target, event)
        } else {
            return Err(format!("the send type `{kind}` is not supported"));
        };
        self.note_call(now, Callee::Processor, kind, || match &outcome {
            Ok(None) => Vec::new(),
            Ok(Some(event)) => vec![Deed::Send(event.clone())],
            Err(reason) => vec![Deed::Fail(reason.clone())],
        });
        outcome
    }

    /// Adds an entry to the tape. Only if there is one is `entry` called.
    #[inline]
    pub(crate) fn note(&mut self, now: Time, entry: impl FnOnce() -> Entry) {
        if let Some(tape) = &mut self.tape {
            tape.push((now, entry()));
        }
    }

    #[inline]
    pub(super) fn note_call(
        &mut self,
        now: Time,
        callee: Callee,
        name: &str,
        deeds: impl FnOnce() -> Vec<Deed>,
    ) {
        self.note(now, || Entry::Call(callee, name.into(), deeds()));
    }

    /// Does what the stand-in has been told that this call of an action does.
    #[cold]
    fn act_as_told(&mut self, name: &str, step: &mut Step<'_>) -> Result<(), String> {
        self.outdate_saved_context();
        let answer = self.stand_in.as_mut().and_then(|own| own.next(Callee::Action, name));
        let Some(answer) = answer else { return Ok(()) };
        step.repeat(answer.deeds).map(drop)
    }
}

/// Runs the host's code. The error is the message of its panic. The chart stops after a panic, so it
/// never sees what that may have left half done.
#[inline]
pub(super) fn caught<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(code)).map_err(|panic| panic_message(&*panic).to_owned())
}

/// All that a call has done. Its events are those of `step` from `sent_before` on.
pub(super) fn deeds(step: &Step<'_>, sent_before: usize, panic: Option<&String>) -> Vec<Deed> {
    let mut deeds: Vec<Deed> = Vec::new();
    for sent in &step.sent[sent_before..] {
        deeds.push(match sent {
            Sent::Raised(event) => Deed::Raise(event.clone()),
            Sent::Output(event) => Deed::Output(event.clone()),
        });
    }
    match (panic, &step.failure) {
        (Some(message), _) => deeds.push(Deed::Panic(message.clone())),
        (None, Some(reason)) => deeds.push(Deed::Fail(reason.clone())),
        (None, None) => {}
    }
    deeds
}
