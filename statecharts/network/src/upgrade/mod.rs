//! Turns a snapshot of one version of a chart into a snapshot of another, which is then restored as any is.
//!
//! [`states`] checks the active states, and fits what they remember and hold. [`timers`] and [`invokes`]
//! find what runs in the edited chart. The data model fits the variables.

mod invokes;
mod states;
mod timers;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{SessionId, StateId, Statechart};

use crate::data::{self, DataModel};
use crate::host::Host;
use crate::library::Library;
use crate::relations::Relations;
use crate::snapshot::format::{self, damage};
use crate::snapshot::outline::Outline;
use crate::snapshot::{Change, SnapshotError};

/// One session of a snapshot, on its way into an edited chart.
struct Fitting<'a> {
    chart: &'a Arc<Statechart>,
    /// The outline of the snapshot's chart. For version 1 it is known only if the edit is small.
    old: Option<&'a Outline>,
    new: &'a Outline,
    session: format::Session,
    /// The active states, with their ancestors.
    active: BTreeSet<StateId>,
    now: Time,
    changes: Vec<Change>,
}

/// The snapshot that `chart` would have, and what had to change for that. `host` is only borrowed.
pub(crate) fn upgrade(
    saved: &format::Instance,
    chart: &Arc<Statechart>,
    library: &Arc<Library>,
    host: &mut Option<Box<Host>>,
) -> Result<(format::Instance, Vec<Change>), SnapshotError> {
    let mut upgraded =
        format::Instance { sessions: Vec::new(), outlines: BTreeMap::new(), ..saved.clone() };
    let mut changes = Vec::new();
    let mut waiting: Vec<&format::Session> = saved.sessions.iter().collect();
    // Each session comes with its chart, and with the id by which its parent knows it.
    let mut pending = VecDeque::from([(SessionId::TOP, Arc::clone(chart), None::<String>)]);
    while let Some((id, chart, invoke_id)) = pending.pop_front() {
        let place = waiting.iter().position(|session| session.id == id);
        let session = waiting.remove(place.ok_or_else(|| damage("it has no chart"))?);
        let within = |error: SnapshotError| match &invoke_id {
            Some(id) => SnapshotError::new(format!("in the invoked chart `{id}`: {error}")),
            None => error,
        };
        let mut relations = Relations::top(library);
        relations.session = id;
        let mut data = DataModel::new(&chart, relations);
        data.host = host.take();
        let fitted = fit(saved, session, &chart, &mut data);
        *host = data.host.take();
        let (session, own) = fitted.map_err(within)?;

        for invocation in &session.data_model.invocations {
            if waiting.iter().any(|child| child.id == invocation.session)
                && let Some(child) = data::snapshot::load_child(&chart, library, invocation)?
            {
                pending.push_back((invocation.session, child, Some(invocation.id.clone())));
            }
        }
        changes.extend(own.into_iter().map(|change| match &invoke_id {
            Some(id) => change.and(format_args!(", in the invoked chart `{id}`")),
            None => change,
        }));
        upgraded.sessions.push(session);
    }
    Ok((upgraded, changes))
}

/// `data` is a new data model, in which the edited chart's expressions can be tried.
fn fit(
    saved: &format::Instance,
    session: &format::Session,
    chart: &Arc<Statechart>,
    data: &mut DataModel,
) -> Result<(format::Session, Vec<Change>), SnapshotError> {
    let new = Outline::of(chart);
    let fingerprint = new.fingerprint();
    let is_same = fingerprint == session.fingerprint;
    let old = saved.outline_of(session, &new);
    let old = old.as_ref();
    let mut fitting = Fitting {
        chart,
        old,
        new: &new,
        session: format::Session { fingerprint, outline: None, ..session.clone() },
        active: BTreeSet::new(),
        now: Time::from_nanos(saved.time_ns),
        changes: old.map(|old| old.changes(&new)).unwrap_or_default(),
    };
    fitting.find_active_states()?;
    fitting.fit_memories();
    fitting.fit_deferred_events();

    data::snapshot::resume(data, fitting.now, &fitting.active, false);
    let changes =
        data::upgrade::variables(chart, data, &mut fitting.session.data_model, &fitting.active)?;
    fitting.changes.extend(changes);
    if !session.network.has_ended {
        fitting.fit_timers(data)?;
        fitting.fit_invocations(saved.outlines.is_empty());
        fitting.session.network.is_unsettled = !is_same || !fitting.changes.is_empty();
    }
    Ok((fitting.session, fitting.changes))
}
