//! Taking a snapshot of an instance, and going on from one.

use std::collections::VecDeque;

use harelay_engine::{Output, Time};
use rustc_hash::FxHashMap;

use super::Instance;
use super::family::{Family, exchange};
use super::session::Session;
use crate::event::{Envelope, EventKind, SessionId};
use crate::network::Shared;
use crate::record::Journal;
use crate::snapshot::format::{self, damage};
use crate::{Snapshot, SnapshotError};

impl Instance {
    /// Writes down the chart and those that it has invoked, after doing what is due now.
    ///
    /// It fails after a fault, while a Rust service runs, and for data that cannot be saved.
    ///
    /// ```
    /// # use harelay_statecharts::{Chart, Snapshot};
    /// let chart = Chart::parse(r#"<scxml><state><transition event="go" target="b"/></state><state id="b"/></scxml>"#)?;
    /// let mut first = chart.instantiate();
    /// first.send("go")?;
    /// let text = first.snapshot()?.to_string();
    ///
    /// let mut second = chart.instantiate();
    /// second.restore(&text.parse()?)?;
    /// assert!(second.is_in("b"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn snapshot(&mut self) -> Result<Snapshot, SnapshotError> {
        self.advance(self.now()).map_err(|fault| {
            SnapshotError::new(format!(
                "a chart that has failed cannot be saved: {}",
                harelay_source::summary(fault.diagnostic())
            ))
        })?;
        let mut sessions = vec![self.top.save(SessionId::TOP)?];
        if let Some(family) = &mut self.family {
            if let Some(service) = family.services.values().map(|service| &service.name).min() {
                return Err(SnapshotError::new(format!(
                    "the chart cannot be saved while the service `{service}` runs"
                )));
            }
            for (id, session) in &mut family.sessions {
                sessions.push(session.save(*id)?);
            }
        }
        sessions.sort_by_key(|session| session.id);
        let Shared { chart, data, .. } = self.top.shared();
        let outputs = self.outputs.iter().map(|output| format::Output {
            time_ns: output.time.as_nanos(),
            event: (&Envelope::new(output.message.clone(), EventKind::External)).into(),
        });
        Snapshot::new(format::Instance {
            time_ns: self.now().as_nanos(),
            overrides: chart.header.overrides,
            context: data
                .host
                .as_ref()
                .map_or(Ok(None), |host| host.save_context())?
                .map(|context| [context]),
            outputs: outputs.collect(),
            charts_invoked: data.charts_invoked(),
            sessions,
        })
    }

    /// Goes on from a snapshot of the same chart, at its time. No action runs, and the listener
    /// and the bindings stay. After an error the instance is as it was.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), SnapshotError> {
        let (saved, now) = (&snapshot.0, snapshot.time());
        let first = saved
            .sessions
            .first()
            .filter(|first| first.id == SessionId::TOP && now < Time::INFINITY);
        let mut top = Session::restore(
            &self.blueprint,
            first.ok_or_else(|| damage("it has no chart"))?,
            now,
        )?;
        if saved.overrides != self.overrides() {
            let settings: Vec<String> = saved
                .overrides
                .settings()
                .iter()
                .map(|(name, value)| format!("{name} {value}"))
                .collect();
            let settings =
                if settings.is_empty() { "no overrides".to_owned() } else { settings.join(", ") };
            return Err(SnapshotError::new(format!(
                "the snapshot was taken with other semantics: {settings}"
            )));
        }
        let context = saved.context.as_ref().map(|[context]| {
            let host =
                self.top.shared().data.host.as_ref().ok_or("the chart has no bindings".to_owned());
            host.and_then(|host| host.restored_context(context))
        });
        let context = context.transpose().map_err(|reason| {
            SnapshotError::new(format!("the host's context cannot be restored: {reason}"))
        })?;

        top.shared_mut().data.set_charts_invoked(saved.charts_invoked);
        let (mut top, family) = self.restore_sessions(top, saved, now)?;
        exchange(self.top.shared_mut(), top.shared_mut());
        let data = &mut top.shared_mut().data;
        data.journal = Journal { now, ..self.top.shared().data.journal.clone() };
        if let (Some(host), Some(context)) = (&mut data.host, context) {
            host.context = context;
        }
        let output = |saved: &format::Output| {
            Output::new(
                Time::from_nanos(saved.time_ns),
                Self::PORT,
                Envelope::from(&saved.event).event,
            )
        };
        (self.top, self.family) = (top, Some(Box::new(family)));
        self.outputs.clear();
        self.outputs.extend(saved.outputs.iter().map(output));
        Ok(())
    }

    fn restore_sessions(
        &mut self,
        top: Session,
        saved: &format::Instance,
        now: Time,
    ) -> Result<(Session, Family), SnapshotError> {
        let mut waiting: FxHashMap<SessionId, &format::Session> =
            saved.sessions[1..].iter().map(|session| (session.id, session)).collect();
        let mut family = Family::default();
        let mut pending = VecDeque::from([(top, &saved.sessions[0])]);
        while let Some((mut session, saved)) = pending.pop_front() {
            exchange(self.top.shared_mut(), session.shared_mut());
            let Shared { chart, data, .. } = session.shared_mut();
            let restored = data.restore(chart, &saved.data_model);
            exchange(self.top.shared_mut(), session.shared_mut());
            restored?;

            let Shared { chart, data, .. } = session.shared_mut();
            for invocation in &saved.data_model.invocations {
                let child =
                    waiting.remove(&invocation.session).filter(|child| child.id != SessionId::TOP);
                if let (Some((blueprint, birth)), Some(child)) =
                    (data.restore_invocation(chart, invocation, child.is_some())?, child)
                {
                    let mut session = Session::restore(&blueprint, child, now)?;
                    session.shared_mut().data.be_born(*birth);
                    pending.push_back((session, child));
                }
            }
            family.deadlines.extend(
                session
                    .next_deadline()
                    .filter(|_| saved.id != SessionId::TOP)
                    .map(|due| (due, saved.id)),
            );
            family.sessions.insert(saved.id, session);
        }
        let top = family.sessions.remove(&SessionId::TOP).filter(|_| waiting.is_empty());
        Ok((top.ok_or_else(|| damage("it has a chart that nothing has invoked"))?, family))
    }
}
