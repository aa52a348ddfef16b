//! The data model's part of a snapshot.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Invoke, Language, Role, StateId, Statechart};

use super::evaluator::Evaluator;
use super::{DataModel, invoke};
use crate::library::Library;
use crate::relations::{Invocation, Relations};
use crate::snapshot::SnapshotError;
use crate::snapshot::format::{self, difference, find_state};

pub(crate) fn save(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
) -> Result<format::DataModel, SnapshotError> {
    let mut saved = format::DataModel {
        event: data.variables.event().map(Into::into),
        variables: None,
        bound: Vec::new(),
        generated_ids: data.relations.generated_ids,
        invocations: data
            .relations
            .children()
            .iter()
            .map(|child| save_child(chart, child))
            .collect(),
        invoking: Vec::new(),
    };
    if let Some(bound) = &data.bound {
        saved.bound = bound.iter().map(|state| chart[*state].id.to_string()).collect();
    }
    if data.variables.exist() {
        let variables = Evaluator::new(chart, data)
            .save()
            .map_err(|failure| SnapshotError::new(failure.reason))?;
        saved.variables = Some(variables);
    }
    Ok(saved)
}

fn save_child(chart: &Statechart, child: &Invocation) -> format::Invocation {
    format::Invocation {
        state: chart[child.state].id.to_string(),
        index: child.index,
        id: child.id.to_string(),
        session: child.session,
        source: child.source.to_string(),
    }
}

/// Sets the time, and publishes the states that were in scope.
pub(crate) fn resume(data: &mut DataModel, now: Time, active: &BTreeSet<StateId>, has_ended: bool) {
    data.journal.now = now;
    data.status.is_finished = has_ended;
    for state in active {
        data.status.scope.publish(*state, true);
    }
}

/// Restores all but the children.
pub(crate) fn restore(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    saved: &format::DataModel,
) -> Result<(), SnapshotError> {
    for id in &saved.bound {
        data.bound.get_or_insert_default().insert(find_state(chart, id)?);
    }
    data.relations.generated_ids = saved.generated_ids;
    if let Some(event) = &saved.event {
        data.variables.set_event(event.into());
    }
    for id in &saved.invoking {
        data.relations.invoke_later(find_state(chart, id)?);
    }
    let first_difference = match &saved.variables {
        Some(variables) => Evaluator::new(chart, data)
            .evaluate_at(
                chart[StateId::ROOT].span,
                "",
                |job| job.restore(variables),
                |script| script.restore(variables),
            )
            .map_err(|failure| {
                SnapshotError::new(format!("the variables cannot be restored: {}", failure.reason))
            })?,
        None if has_global_scripts(chart) => Some("a `<script>` of `<scxml>` is new".to_owned()),
        None => None,
    };
    first_difference.map_or(Ok(()), |what| Err(difference(what)))
}

pub(super) fn has_global_scripts(chart: &Statechart) -> bool {
    let mut expressions = chart.expressions.iter();
    chart.header.language == Language::Ecmascript
        && expressions.any(|expression| expression.role == Role::GlobalScript)
}

/// Takes a child back. For a chart that `is_running`, the result is what its session is to be made of.
pub(crate) fn restore_child(
    chart: &Statechart,
    data: &mut DataModel,
    saved: &format::Invocation,
    is_running: bool,
) -> Result<Option<(Arc<Statechart>, Relations)>, SnapshotError> {
    let (state, _) = find_invoke(chart, saved)?;
    let (id, source) = (saved.id.as_str().into(), saved.source.as_str().into());
    let invocation = Invocation { state, index: saved.index, id, session: saved.session, source };
    let relations = invoke::adopt(chart, data, invocation, Vec::new());
    if !is_running {
        relations.retire();
        return Ok(None);
    }
    Ok(load_child(chart, &relations.library, saved)?.map(|child| (child, relations)))
}

/// The chart of a child; `None` for a service.
pub(crate) fn load_child(
    chart: &Statechart,
    library: &Library,
    saved: &format::Invocation,
) -> Result<Option<Arc<Statechart>>, SnapshotError> {
    let (_, invoke) = find_invoke(chart, saved)?;
    invoke::load(chart, library, invoke, &saved.source).map_err(SnapshotError::new)
}

fn find_invoke<'a>(
    chart: &'a Statechart,
    saved: &format::Invocation,
) -> Result<(StateId, &'a Invoke), SnapshotError> {
    let state = find_state(chart, &saved.state)?;
    match chart[state].invokes().get(saved.index) {
        Some(invoke) => Ok((state, invoke)),
        None => Err(difference(format!("an `<invoke>` of `{}` has been removed", saved.state))),
    }
}
