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
use crate::host::{Answer, Call, Callee, Deed, Entry, Host, Reply};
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
        let Shared { chart, data, .. } = top.shared_mut();
        // A chart with a service that nothing answers for has failed before it could start.
        let Some(host) = &mut data.host else { return };
        let call = Call::new(
            relations.session,
            relations.arguments(),
            host.mailbox.clone(),
            chart.limits.queued_events,
        );
        if let Some(start) = host.table.services.get(&name) {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| start(call.clone()))) {
                call.report_panic(&*panic);
            }
        } else {
            // Nobody reads what the chart sends to this call, so that must not pile up.
            call.cancel();
        }
        let told = host.stand_in.as_mut().and_then(|own| own.next(Callee::Service, &name));
        let service = Service { name: name.clone(), call, span, relations };
        self.services.insert(service.relations.session, service);
        let (now, deeds) = (top.now(), self.post_replies(told, top));
        if let Some(host) = &mut top.shared_mut().data.host {
            host.note(now, || Entry::Call(Callee::Service, name, deeds));
        }
    }

    /// Posts what the services have sent so far, and says whether there was anything.
    pub(super) fn collect_replies(&mut self, top: &mut Session) -> bool {
        let Some(host) = &mut top.shared_mut().data.host else { return false };
        let told = host.stand_in.as_mut().and_then(|stand_in| stand_in.replies.take());
        let (now, letters) = (top.now(), self.letters_waiting());
        let deeds = self.post_replies(told, top);
        if !deeds.is_empty()
            && let Some(host) = &mut top.shared_mut().data.host
        {
            host.note(now, || Entry::Replies(deeds));
        }
        self.letters_waiting() > letters
    }

    /// Posts the replies that a stand-in was `told` to give, and those of the real services. If there is
    /// a tape, returns them for it.
    fn post_replies(&mut self, told: Option<Answer>, top: &mut Session) -> Vec<Deed> {
        let Some(host) = &mut top.shared_mut().data.host else { return Vec::new() };
        let is_taped = host.tape.is_some();
        let mut replies = host.mailbox.take();
        if let Some(stand_in) = &host.stand_in {
            replies.retain(|(id, _)| match self.services.get(id) {
                Some(service) => !stand_in.has_taken_over_service(&service.name),
                None => false,
            });
        }
        if let Some(answer) = told {
            replies.extend(self.addressed(answer, host));
        }
        let deeds = if is_taped { self.as_deeds(replies.make_contiguous()) } else { Vec::new() };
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
        deeds
    }

    /// The running services of a name, beginning with the one that started last.
    fn services_named(&self, name: &str) -> Vec<SessionId> {
        let named = self.services.iter().filter(|(_, service)| service.name == name);
        let mut ids: Vec<SessionId> = named.map(|(id, _)| *id).collect();
        ids.sort_unstable_by(|a, b| b.cmp(a));
        ids
    }

    /// The replies in a stand-in's answer, each with the service that it is from.
    fn addressed(
        &self,
        Answer { deeds, origin }: Answer,
        host: &mut Host,
    ) -> Vec<(SessionId, Reply)> {
        let mut replies: Vec<(SessionId, Reply)> = Vec::new();
        let mut sender: Option<SessionId> = None;
        for deed in deeds {
            let reply = match deed {
                Deed::Of { service, number } => {
                    let running = self.services_named(&service);
                    sender = running.get(number.saturating_sub(1)).copied();
                    if sender.is_none()
                        && let Some(stand_in) = &mut host.stand_in
                    {
                        let reason = match running.len() {
                            0 => format!("the service `{service}` is not running"),
                            _ => format!("fewer than {number} services `{service}` are running"),
                        };
                        stand_in.refuse(&reason, &origin);
                    }
                    continue;
                }
                Deed::Send(event) => Reply::Event(event),
                Deed::Done(value) => Reply::Done(value),
                Deed::Fail(reason) => Reply::Failed(reason),
                Deed::Panic(message) => Reply::Panicked(message),
                Deed::Arguments(_) | Deed::Return(_) | Deed::Raise(_) | Deed::Output(_) => continue,
            };
            if let Some(sender) = sender {
                replies.push((sender, reply));
            }
        }
        replies
    }

    /// The replies of the services that still run, as a stand-in would be told them.
    fn as_deeds(&self, replies: &[(SessionId, Reply)]) -> Vec<Deed> {
        let mut deeds: Vec<Deed> = Vec::new();
        let mut sender: Option<SessionId> = None;
        for (id, reply) in replies {
            let Some(Service { name, .. }) = self.services.get(id) else { continue };
            if sender.replace(*id) != Some(*id) {
                let later = self.services_named(name).iter().filter(|other| *other > id).count();
                deeds.push(Deed::Of { service: name.clone(), number: later + 1 });
            }
            deeds.push(match reply {
                Reply::Event(event) => Deed::Send(event.clone()),
                Reply::Done(value) => Deed::Done(value.clone()),
                Reply::Failed(reason) => Deed::Fail(reason.clone()),
                Reply::Panicked(message) => Deed::Panic(message.clone()),
            });
        }
        deeds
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
