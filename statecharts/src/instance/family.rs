//! The charts that an instance has invoked, and the mail between them.
//!
//! Each is a network of its own on the instance's clock. One runs at a time, until it is stable;
//! what it has sent is then delivered in order, and each receiver runs in turn.

use std::collections::{BTreeSet, VecDeque};

use harelay_engine::Time;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Instance;
use super::services::Service;
use super::session::Session;
use crate::event::SessionId;
use crate::mail::Mail;
use crate::network::Shared;
use crate::record::Journal;

#[derive(Default)]
pub(super) struct Family {
    pub(super) sessions: FxHashMap<SessionId, Session>,
    pub(super) services: FxHashMap<SessionId, Service>,
    /// Of sessions that are due at once, the older goes first.
    pub(super) deadlines: BTreeSet<(Time, SessionId)>,
    /// Each with its sender.
    post: VecDeque<(SessionId, Mail)>,
    /// Cancelled sessions. What they send is dropped.
    muted: FxHashSet<SessionId>,
}

impl Family {
    pub(super) fn next_deadline(&self) -> Option<Time> {
        self.deadlines.first().map(|(deadline, _)| *deadline)
    }

    pub(super) fn post(&mut self, sender: SessionId, mail: Mail) {
        self.post.push_back((sender, mail));
    }

    /// Handles one piece of mail, or else runs one session that is due. It says if there was any.
    pub(super) fn work(&mut self, top: &mut Session) -> bool {
        if let Some((sender, mail)) = self.post.pop_front() {
            self.handle(sender, mail, top);
            top.check_backlog(self.post.len());
            return true;
        }
        self.muted.clear();
        let due = self.deadlines.first().filter(|(deadline, _)| *deadline <= top.now());
        due.copied().map(|(_, session)| self.run(session, None, top)).is_some()
    }

    fn handle(&mut self, sender: SessionId, mail: Mail, top: &mut Session) {
        match mail {
            Mail::Invoke(blueprint, birth) => {
                let (id, mut session) = (birth.session, Session::new(&blueprint, top.now()));
                session.shared_mut().data.be_born(*birth);
                self.sessions.insert(id, session);
                if let Some(error) =
                    super::unbound(&blueprint.chart, top.shared().data.host.as_deref())
                {
                    top.shared_mut().data.fault.get_or_insert(error);
                    return;
                }
                self.run(id, None, top);
            }
            Mail::Serve(name, span, birth) => self.start_service(name, span, *birth, top),
            Mail::Cancel(id) => {
                self.muted.insert(id);
                self.services.remove(&id);
                self.run(id, Some(mail), top);
            }
            Mail::Letter(..) if self.muted.contains(&sender) => {}
            Mail::Letter(envelope, receiver, _) if self.services.contains_key(&receiver) => {
                top.check_backlog(self.services[&receiver].call.deliver(envelope.event));
            }
            Mail::Letter(envelope, receiver, Some(send)) if self.find(receiver, top).is_none() => {
                if let Some(Shared { chart, data, .. }) =
                    self.find(sender, top).map(Session::shared)
                {
                    let reason = format!("the receiver of `{}` has ended", envelope.event.name);
                    let error = data.undeliverable(chart, &envelope, send, reason);
                    self.run(sender, Some(Mail::Event(error)), top);
                }
            }
            Mail::Letter(envelope, receiver, _) => {
                self.run(receiver, Some(Mail::Event(*envelope)), top)
            }
            Mail::Event(_) => unreachable!("an invoked chart has no host"),
        }
    }

    pub(super) fn find<'a>(&'a self, id: SessionId, top: &'a Session) -> Option<&'a Session> {
        if id == SessionId::TOP { Some(top) } else { self.sessions.get(&id) }
    }

    /// Brings a session to the present, and delivers any mail to it.
    fn run(&mut self, id: SessionId, mail: Option<Mail>, top: &mut Session) {
        if id == SessionId::TOP {
            return mail.into_iter().for_each(|mail| top.deliver(Instance::PORT, mail));
        }
        let Some(session) = self.sessions.get_mut(&id) else { return };
        if let Some(deadline) = session.next_deadline() {
            self.deadlines.remove(&(deadline, id));
        }
        let (now, ours, theirs) = (top.now(), top.shared_mut(), session.shared_mut());
        theirs.data.journal =
            Journal { invoke: theirs.data.journal.invoke.take(), ..ours.data.journal.clone() };
        exchange(ours, theirs);

        session.step_to(now);
        mail.into_iter().for_each(|mail| session.deliver(Instance::PORT, mail));

        exchange(ours, session.shared_mut());
        ours.data.fault = ours.data.fault.take().or(session.shared().data.fault.clone());
        self.post.extend(std::iter::from_fn(|| session.poll_mail()).map(|mail| (id, mail)));
        self.deadlines.extend(session.next_deadline().map(|deadline| (deadline, id)));
        if session.shared().data.is_finished {
            self.sessions.remove(&id);
        }
    }
}

/// Lends what an instance has only one of, or gives it back.
pub(super) fn exchange(a: &mut Shared, b: &mut Shared) {
    std::mem::swap(&mut a.watchdog, &mut b.watchdog);
    std::mem::swap(&mut a.data.host, &mut b.data.host);
}
