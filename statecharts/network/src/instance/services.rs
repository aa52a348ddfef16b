//! The host's services that an instance has invoked.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use harelay_model::{Data, Failure, SessionId};
use harelay_source::Span;
use smol_str::{SmolStr, format_smolstr};

use super::family::Family;
use super::session::Session;
use crate::code;
use crate::data::errors;
use crate::envelope::{Envelope, EventKind};
use crate::event::Event;
use crate::host::{Call, Reply};
use crate::mail::Mail;
use crate::network::Shared;
use crate::relations::{Parent, Relations};

/// A service that runs. Dropping it ends the call.
pub(super) struct Service {
    pub(super) name: SmolStr,
    pub(super) call: Call,
    span: Span,
    relations: Relations,
}

impl Drop for Service {
    fn drop(&mut self) {
        self.relations.retire();
        self.call.cancel();
    }
}

impl Family {
    pub(super) fn start_service(
        &mut self,
        name: SmolStr,
        span: Span,
        relations: Relations,
        top: &mut Session,
    ) {
        let Shared { chart, data, .. } = top.shared();
        // A chart with a service that is not bound has failed before it could start.
        let Some(host) = &data.host else { return };
        let Some(start) = host.table.services.get(&name) else { return };
        let call = Call::new(
            relations.session,
            relations.arguments(),
            host.mailbox.clone(),
            chart.limits.queued_events,
        );
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| start(call.clone()))) {
            call.report_panic(&*panic);
        }
        self.services.insert(relations.session, Service { name, call, span, relations });
        self.collect_replies(top);
    }

    /// Posts what the services have sent so far.
    pub(super) fn collect_replies(&mut self, top: &mut Session) {
        let Some(host) = &top.shared().data.host else { return };
        let replies = host.mailbox.take();
        top.check_backlog(replies.len());
        for (id, reply) in replies {
            let is_last = !matches!(reply, Reply::Event(_));
            if let Some(letter) = self.letter(id, reply, top) {
                self.post(id, letter);
            }
            if is_last {
                self.services.remove(&id);
            }
        }
    }

    fn letter(&mut self, id: SessionId, reply: Reply, top: &mut Session) -> Option<Mail> {
        let Service { name, span, relations, .. } = self.services.get(&id)?;
        let &Parent { session: parent, ref invoke_id, .. } = relations.parent()?;
        let Shared { chart, data, .. } = self.find(parent, top)?.shared();
        let mut envelope = match reply {
            Reply::Event(event) => Envelope::new(event, EventKind::External),
            Reply::Done(value) => {
                let data = if value.is_null() { None } else { Some(Data::json(value)) };
                Envelope::new(
                    Event::named(format_smolstr!("done.invoke.{invoke_id}"), data),
                    EventKind::Platform,
                )
            }
            Reply::Failed(reason) => {
                errors::event(chart, &data.journal, *Failure::execution(*span, reason))
            }
            Reply::Panicked(message) => {
                let chart = Arc::clone(chart);
                let error =
                    code::HOST_PANIC.error(format!("the service `{name}` panicked: {message}"));
                top.shared_mut().data.status.fail(&chart, *span, error);
                return None;
            }
        };
        envelope.origin = Some(id);
        envelope.notes_mut().invoke_id = Some(invoke_id.clone());
        Some(Mail::Letter(envelope.into(), parent, None))
    }
}
