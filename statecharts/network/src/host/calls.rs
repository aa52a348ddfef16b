//! Calling the host: its own code or else its stand-in answers, and a tape keeps the answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use harelay_engine::Time;

use super::answer::{Callee, Deed, Entry};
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
        if let Some(stand_in) = &mut self.stand_in {
            stand_in.note_call(name);
        }
        self.note_call(step.now, Callee::Action, name, || deeds(step, &outcome));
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
    fn note_call(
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
        for deed in answer.deeds {
            match deed {
                Deed::Raise(event) => step.raise(event),
                Deed::Output(event) => step.output(event),
                Deed::Fail(reason) => step.fail(reason),
                Deed::Panic(message) => return Err(message),
                _ => {}
            }
        }
        Ok(())
    }
}

/// Runs the host's code. The error is the message of its panic. The chart stops after a panic, so it
/// never sees what that may have left half done.
#[inline]
fn caught<T>(code: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(code)).map_err(|panic| panic_message(&*panic).to_owned())
}

/// All that an action has done.
fn deeds(step: &Step<'_>, outcome: &Result<(), String>) -> Vec<Deed> {
    let mut deeds: Vec<Deed> = Vec::new();
    for sent in step.sent.iter() {
        deeds.push(match sent {
            Sent::Raised(event) => Deed::Raise(event.clone()),
            Sent::Output(event) => Deed::Output(event.clone()),
        });
    }
    match (outcome, &step.failure) {
        (Err(message), _) => deeds.push(Deed::Panic(message.clone())),
        (Ok(()), Some(reason)) => deeds.push(Deed::Fail(reason.clone())),
        (Ok(()), None) => {}
    }
    deeds
}
