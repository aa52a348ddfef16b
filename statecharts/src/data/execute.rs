//! Running executable content.

use std::sync::Arc;

use harelay_engine::Time;
use serde_json::json;

use super::{DataModel, Destination, Effect, Failure, Outcome};
use crate::chart::{Action, Block, Definition, Foreach};
use crate::event::{Envelope, EventKind};
use crate::text::Span;
use crate::{Diagnostic, Event, Place, RecordKind};

impl DataModel {
    /// Runs a block. An action that fails raises an error, and ends the block.
    #[inline]
    pub(crate) fn execute(&mut self, chart: &Arc<Definition>, block: &Block) {
        if !block.is_empty() {
            let outcome = self.run(chart, block);
            self.or_raise(chart, outcome);
        }
    }

    /// The value of an outcome; if there is none, its `error.*` event is raised.
    #[inline]
    pub(super) fn or_raise<T>(&mut self, chart: &Definition, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|failure| self.raise_error(chart, *failure)).ok()
    }

    #[cold]
    fn raise_error(&mut self, chart: &Definition, failure: Failure) {
        if self.fault.is_none() {
            let span = failure.span;
            let envelope = self.error_event(chart, failure);
            self.cause(chart, span, Effect::Send(envelope, Destination::Internal, Time::ZERO));
        }
    }

    pub(super) fn error_event(
        &self,
        chart: &Definition,
        Failure { event, span, exact, reason, send_id }: Failure,
    ) -> Envelope {
        let Place { line, column, .. } = chart.sources.describe(exact);
        let tag = chart.sources.tag_name(span);
        let data = json!({"reason": reason, "tagname": tag, "line": line, "column": column});
        let mut envelope = Envelope::new(Event::new(event).with_data(data), EventKind::Platform);
        envelope.notes_mut().send_id = send_id;
        self.note_error(chart, &mut envelope, exact, &reason);
        envelope
    }

    /// Reports an `error.*` event, and notes its cause on it in case nothing handles it.
    pub(super) fn note_error(
        &self,
        chart: &Definition,
        envelope: &mut Envelope,
        span: Span,
        message: &str,
    ) {
        let error = chart.sources.place(Diagnostic::error(message), span);
        let line = error.place().map_or(0, |place| place.line);
        self.journal.write(RecordKind::Error { name: envelope.event.name(), message, line });
        envelope.notes_mut().error = Some(error);
    }

    fn run(&mut self, chart: &Arc<Definition>, block: &[Action]) -> Outcome<()> {
        for action in block {
            if self.fault.is_some() {
                break;
            }
            self.perform(chart, action)?;
        }
        Ok(())
    }

    /// Runs a block within another, with room on the stack for the interpreter below it.
    fn run_nested(&mut self, chart: &Arc<Definition>, block: &[Action]) -> Outcome<()> {
        let room = super::interpreter::STACK_SIZE + (128 << 10);
        stacker::maybe_grow(room, 4 * room, || self.run(chart, block))
    }

    fn perform(&mut self, chart: &Arc<Definition>, action: &Action) -> Outcome<()> {
        match action {
            Action::Raise { span, event, notes } => {
                let event = Event::named(event.clone(), None);
                let envelope =
                    Envelope { notes: notes.clone(), ..Envelope::new(event, EventKind::Internal) };
                self.dispatch(chart, *span, envelope, Destination::Internal, Time::ZERO);
            }
            Action::Log { label, value } => {
                let value = value.map(|value| self.loggable(chart, value)).transpose()?.flatten();
                let value = value.as_ref().map(|data| &data.value);
                self.journal.write(RecordKind::Log { label: label.as_deref(), value });
            }
            Action::Assign { location, value } => self.assign(chart, *location, value)?,
            Action::Script(script) => self.run_script(chart, *script)?,
            Action::If(branches) => {
                let mut branches = branches.iter();
                let taken = branches.find(|(cond, _)| {
                    cond.is_none_or(|cond| self.holds(chart, cond) == Some(true))
                });
                if let Some((_, block)) = taken {
                    self.run_nested(chart, block)?;
                }
            }
            Action::Foreach(foreach) => self.foreach(chart, foreach)?,
            Action::Send(send) => self.send(chart, send)?,
            Action::Cancel { span, id } => {
                let id = self.text(chart, id)?;
                self.cause(chart, *span, Effect::Cancel(id));
            }
        }
        Ok(())
    }

    fn foreach(&mut self, chart: &Arc<Definition>, foreach: &Foreach) -> Outcome<()> {
        let length = self.interpret(chart, foreach.array, |script| script.begin_loop(foreach))?;
        self.loops += 1;
        let outcome = (0..length).try_for_each(|index| {
            self.interpret(chart, foreach.item, |script| script.bind_item(foreach, index))?;
            self.run_nested(chart, &foreach.body)
        });
        self.loops -= 1;
        self.interpret(chart, foreach.array, |script| script.end_loop()).and(outcome)
    }
}
