//! The charts that an instance has invoked, and the mail between them.
//!
//! Each chart is a network of its own on the instance's clock. One runs at a time, until it is stable;
//! what it has sent is then delivered in order, and each receiver runs in turn.

use std::collections::{BTreeSet, VecDeque};

use harelay_engine::Time;
use harelay_model::SessionId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Instance;
use super::blueprints::Blueprints;
use super::services::Service;
use super::session::Session;
use crate::data::errors::{not_carried, undeliverable};
use crate::envelope::{Envelope, EventKind};
use crate::event::Event;
use crate::mail::Mail;
use crate::network::Shared;
use crate::transport::Sender;

#[derive(Default)]
pub(super) struct Family {
    pub(super) sessions: FxHashMap<SessionId, Session>,
    pub(super) services: FxHashMap<SessionId, Service>,
    pub(super) blueprints: Blueprints,
    /// Of sessions that are due at once, the older goes first.
    pub(super) deadlines: BTreeSet<(Time, SessionId)>,
    /// The mail that is on its way, each piece with its sender.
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

    pub(super) fn letters_waiting(&self) -> usize {
        self.post.len()
    }

    /// Handles one piece of mail, or else runs one session that is due. Returns whether there was any.
    pub(super) fn work(&mut self, top: &mut Session) -> bool {
        if let Some((sender, mail)) = self.post.pop_front() {
            self.handle(sender, mail, top);
            top.check_backlog(self.post.len());
            return true;
        }
        self.muted.clear();
        match self.deadlines.first() {
            Some(&(deadline, session)) if deadline <= top.now() => {
                self.run(session, None, top);
                true
            }
            _ => false,
        }
    }

    fn handle(&mut self, sender: SessionId, mail: Mail, top: &mut Session) {
        match mail {
            Mail::Invoke(chart, relations) => {
                let (id, blueprint) = (relations.session, self.blueprints.of(chart));
                self.sessions.insert(id, Session::new(blueprint, *relations, top.now()));
                if let Some(error) =
                    super::unbound(&blueprint.chart, top.shared().data.host.as_deref())
                {
                    top.shared_mut().data.status.fault.get_or_insert(error);
                    return;
                }
                self.run(id, None, top);
            }
            Mail::Serve(name, span, relations) => self.start_service(name, span, *relations, top),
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
                    let error = undeliverable(chart, &data.journal, &envelope, send, reason);
                    self.run(sender, Some(Mail::Error(error.into())), top);
                }
            }
            Mail::Letter(envelope, receiver, _) => {
                self.run(receiver, Some(Mail::Event(*envelope)), top)
            }
            Mail::Event(_) => unreachable!("an invoked chart has no host"),
            Mail::Error(_) => unreachable!("errors only go into a chart"),
        }
    }

    /// Raises `error.communication` in the chart of `sender`, whose event has not arrived. `report`
    /// is how the event processor has said so.
    pub(super) fn fail_send(&mut self, sender: &Sender, report: &Event, top: &mut Session) {
        // An invoked chart is brought to the present, so that its record of the error has the right time.
        self.run(sender.session, None, top);
        let session = if sender.session == SessionId::TOP {
            &mut *top
        } else if let Some(invoked) = self.sessions.get_mut(&sender.session) {
            invoked
        } else {
            let report = Envelope::new(report.clone(), EventKind::Platform);
            return top.shared().data.journal.too_late(&report);
        };
        let reason = report.data().and_then(|data| data["reason"].as_str());
        let reason = reason.unwrap_or("the event did not arrive").to_owned();
        let Shared { chart, data, .. } = session.shared_mut();
        let error = not_carried(chart, data, sender, reason);
        self.run(sender.session, Some(Mail::Error(error.into())), top);
    }

    pub(super) fn find<'a>(&'a self, id: SessionId, top: &'a Session) -> Option<&'a Session> {
        if id == SessionId::TOP { Some(top) } else { self.sessions.get(&id) }
    }

    /// Brings a session to the present, and delivers any mail to it.
    fn run(&mut self, id: SessionId, mail: Option<Mail>, top: &mut Session) {
        if id == SessionId::TOP {
            if let Some(mail) = mail {
                top.deliver(Instance::PORT, mail);
            }
            return;
        }
        let Some(session) = self.sessions.get_mut(&id) else { return };
        if let Some(deadline) = session.next_deadline() {
            self.deadlines.remove(&(deadline, id));
        }
        let (now, ours, theirs) = (top.now(), top.shared_mut(), session.shared_mut());
        theirs.data.journal.share_listeners(&ours.data.journal);
        exchange(ours, theirs);

        session.step_to(now);
        if let Some(mail) = mail {
            session.deliver(Instance::PORT, mail);
        }

        exchange(ours, session.shared_mut());
        ours.data.status.fault =
            ours.data.status.fault.take().or(session.shared().data.status.fault.clone());
        while let Some(mail) = session.poll_mail() {
            self.post.push_back((id, mail));
        }
        if let Some(deadline) = session.next_deadline() {
            self.deadlines.insert((deadline, id));
        }
        if session.shared().data.status.is_finished {
            self.sessions.remove(&id);
        }
    }
}

/// Lends what an instance has only one of, or gives it back.
pub(super) fn exchange(a: &mut Shared, b: &mut Shared) {
    std::mem::swap(&mut a.watchdog, &mut b.watchdog);
    std::mem::swap(&mut a.data.host, &mut b.data.host);
}
