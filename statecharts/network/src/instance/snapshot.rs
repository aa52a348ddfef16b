//! Taking a snapshot of an instance, and going on from one.

use std::collections::{BTreeMap, VecDeque};

use harelay_engine::{Output, Time};
use harelay_model::{SessionId, override_settings};
use harelay_source::summary;
use rustc_hash::FxHashMap;

use super::Instance;
use super::family::{Family, exchange};
use super::session::Session;
use crate::data;
use crate::envelope::{Envelope, EventKind};
use crate::host::Context;
use crate::network::Shared;
use crate::relations::Relations;
use crate::snapshot::format::{self, damage};
use crate::snapshot::{Change, Snapshot, SnapshotError};
use crate::upgrade::upgrade;

impl Instance {
    /// Writes down the chart and those that it has invoked, after doing what is due now.
    ///
    /// # Errors
    ///
    /// After a fault, while a Rust service runs, and for data that cannot be saved.
    ///
    /// # Examples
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
                summary(fault.diagnostic())
            ))
        })?;
        let mut outlines = BTreeMap::new();
        let mut sessions = vec![self.top.save(&mut outlines)?];
        if let Some(family) = &mut self.family {
            if let Some(service) = family.services.values().map(|service| &service.name).min() {
                return Err(SnapshotError::new(format!(
                    "the chart cannot be saved while the service `{service}` runs"
                )));
            }
            for session in family.sessions.values_mut() {
                sessions.push(session.save(&mut outlines)?);
            }
        }
        sessions.sort_by_key(|session| session.id);
        let Shared { chart, data, .. } = self.top.shared();
        let outputs = self.outputs.iter().map(|output| format::Output {
            time_ns: output.time.as_nanos(),
            event: (&Envelope::new(output.message.clone(), EventKind::External)).into(),
        });
        let context = match &data.host {
            Some(host) => host.save_context()?,
            None => None,
        };
        Snapshot::new(format::Instance {
            time_ns: self.now().as_nanos(),
            overrides: chart.header.overrides,
            context: context.map(|context| [context]),
            outputs: outputs.collect(),
            charts_invoked: data.relations.sessions_started(),
            sessions,
            outlines,
        })
    }

    /// Goes on from a snapshot of the same chart, at its time. No action runs, and the listener
    /// and the bindings stay.
    ///
    /// # Errors
    ///
    /// If the snapshot is of other semantics, is damaged, or is of another chart. The error then names the
    /// first difference, and [`upgrade`](Self::upgrade) may serve. The instance stays as it was.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), SnapshotError> {
        let (saved, now) = (&snapshot.0, snapshot.time());
        let first = match saved.sessions.first() {
            Some(first) if first.id == SessionId::TOP && now < Time::INFINITY => first,
            _ => return Err(damage("it has no chart")),
        };
        let mut relations = Relations::top(&self.top.shared().data.relations.library);
        relations.set_sessions_started(saved.charts_invoked);
        let top = Session::restore(&self.blueprint, saved, first, relations)?;
        self.check_overrides(saved)?;
        let context = self.restored_context(saved).map_err(|reason| {
            SnapshotError::new(format!("the host's context cannot be restored: {reason}"))
        })?;
        let (mut top, family) = self.restore_sessions(top, saved)?;

        exchange(self.top.shared_mut(), top.shared_mut());
        let data = &mut top.shared_mut().data;
        data.journal.share_listeners(&self.top.shared().data.journal);
        if let (Some(host), Some(context)) = (&mut data.host, context) {
            host.context = context;
        }
        (self.top, self.family) = (top, Some(Box::new(family)));
        self.outputs.clear();
        for output in &saved.outputs {
            let event = Envelope::from(&output.event).event;
            self.outputs.push_back(Output::new(
                Time::from_nanos(output.time_ns),
                Self::PORT,
                event,
            ));
        }
        Ok(())
    }

    /// Goes on from a snapshot of an earlier version of the chart, and returns what had to change.
    ///
    /// States go by id. Data comes from the snapshot, and code from the chart. A new variable gets its
    /// initial value, and a running timer keeps its deadline. No entry or exit action runs. Whatever the
    /// edit has made due, such as an eventless transition, happens when the instance next advances.
    ///
    /// # Errors
    ///
    /// If the active states do not fit the chart, if the data holds a function that the chart has no text
    /// for, and as [`restore`](Self::restore). The instance then stays as it was.
    ///
    /// # Examples
    ///
    /// ```
    /// # use harelay_statecharts::Chart;
    /// let old = Chart::parse(r#"<scxml><state id="a"/></scxml>"#)?;
    /// let new = Chart::parse(r#"<scxml><state id="b"/><state id="a"/></scxml>"#)?;
    /// let snapshot = old.instantiate().snapshot()?;
    ///
    /// let mut instance = new.instantiate();
    /// let changes = instance.upgrade(&snapshot)?;
    /// assert!(instance.is_in("a"));
    /// assert_eq!(changes[0].to_string(), "added the state `b`");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn upgrade(&mut self, snapshot: &Snapshot) -> Result<Vec<Change>, SnapshotError> {
        self.check_overrides(&snapshot.0)?;
        let Shared { chart, data, .. } = self.top.shared_mut();
        let (upgraded, changes) =
            upgrade(&snapshot.0, chart, &data.relations.library, &mut data.host)?;
        self.restore(&Snapshot(upgraded))?;
        Ok(changes)
    }

    fn check_overrides(&self, saved: &format::Instance) -> Result<(), SnapshotError> {
        if saved.overrides == self.overrides() {
            return Ok(());
        }
        let settings = override_settings(&saved.overrides);
        let settings: Vec<String> =
            settings.iter().map(|(name, value)| format!("{name} {value}")).collect();
        let settings =
            if settings.is_empty() { "no overrides".to_owned() } else { settings.join(", ") };
        Err(SnapshotError::new(format!("the snapshot was taken with other semantics: {settings}")))
    }

    fn restored_context(&self, saved: &format::Instance) -> Result<Option<Box<Context>>, String> {
        let Some([context]) = &saved.context else { return Ok(None) };
        let host = self.top.shared().data.host.as_ref().ok_or("the chart has no bindings")?;
        host.restored_context(context).map(Some)
    }

    /// Restores the data model of `top`, and then each session that it has invoked, and so on down.
    fn restore_sessions(
        &mut self,
        top: Session,
        instance: &format::Instance,
    ) -> Result<(Session, Family), SnapshotError> {
        let mut waiting: FxHashMap<SessionId, &format::Session> =
            instance.sessions[1..].iter().map(|session| (session.id, session)).collect();
        let mut family = Family::default();
        let mut pending = VecDeque::from([(top, &instance.sessions[0])]);
        while let Some((mut session, saved)) = pending.pop_front() {
            exchange(self.top.shared_mut(), session.shared_mut());
            let Shared { chart, data, .. } = session.shared_mut();
            let restored = data::snapshot::restore(chart, data, &saved.data_model);
            exchange(self.top.shared_mut(), session.shared_mut());
            restored?;

            let Shared { chart, data, .. } = session.shared_mut();
            for invocation in &saved.data_model.invocations {
                let child =
                    waiting.remove(&invocation.session).filter(|child| child.id != SessionId::TOP);
                let running =
                    data::snapshot::restore_child(chart, data, invocation, child.is_some())?;
                if let (Some((chart, relations)), Some(child)) = (running, child) {
                    pending.push_back((
                        Session::restore(family.blueprints.of(chart), instance, child, relations)?,
                        child,
                    ));
                }
            }
            if saved.id != SessionId::TOP
                && let Some(due) = session.next_deadline()
            {
                family.deadlines.insert((due, saved.id));
            }
            family.sessions.insert(saved.id, session);
        }
        match family.sessions.remove(&SessionId::TOP) {
            Some(top) if waiting.is_empty() => Ok((top, family)),
            _ => Err(damage("it has a chart that nothing has invoked")),
        }
    }
}
