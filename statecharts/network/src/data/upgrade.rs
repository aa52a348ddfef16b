//! The data model's part of an upgrade.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay_model::{Binding, Datum, Language, Outcome, Role, SessionId, StateId, Statechart};

use super::evaluator::Evaluator;
use super::{DataModel, snapshot};
use crate::interpreter::Variables;
use crate::snapshot::heap::Heap;
use crate::snapshot::{Change, ChangeKind, SnapshotError, format};

/// Fits the variables of `saved` to an edited chart. `data` must be new, and is left with the result.
pub(crate) fn variables(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    saved: &mut format::DataModel,
    active: &BTreeSet<StateId>,
) -> Result<Vec<Change>, SnapshotError> {
    let mut bound: BTreeSet<StateId> = chart.tree.ids().collect();
    if chart.header.binding == Binding::Late {
        let was_bound = |state: &StateId| saved.bound.iter().any(|id| *id == chart[*state].id);
        bound.retain(|state| was_bound(state) || active.contains(state));
    }
    bound.retain(|state| !chart[*state].data().is_empty());
    saved.bound.clear();
    if chart.header.binding == Binding::Late {
        saved.bound.extend(bound.iter().map(|state| chart[*state].id.to_string()));
    }

    let old = saved.variables.take();
    let has_variables = chart.tree.data().next().is_some() || snapshot::has_global_scripts(chart);
    if chart.header.language != Language::Ecmascript || (old.is_none() && !has_variables) {
        return Ok(old.map(|old| drop_all(&old.heap)).unwrap_or_default());
    }
    let old = old.unwrap_or_else(format::Variables::none);
    let failure = initialise(chart, data, &bound, &old.heap)?;
    let is_top = data.relations.session == SessionId::TOP;
    let (new, changes) = Evaluator::new(chart, data)
        .evaluate_at(
            chart[StateId::ROOT].span,
            "",
            |job| job.upgrade(&old, failure.is_some(), is_top),
            |script| script.upgrade(&old, failure.clone()),
        )
        .map_err(|failure| SnapshotError::new(failure.reason))?;
    saved.variables = Some(new);
    data.variables = Variables::default();
    snapshot::restore(chart, data, saved)?;
    Ok(changes)
}

fn drop_all(heap: &Heap) -> Vec<Change> {
    let names = heap[Heap::ROOT].members.iter().filter_map(|variable| variable.key.as_text());
    let names = names.filter(|name| *name != Heap::EVENT);
    names.map(|name| Change::new(ChangeKind::Dropped, "variable", name)).collect()
}

/// Gives the variables of the `bound` states their initial values and runs the top-level scripts, in the
/// order of a new run. Returns why a script has failed, if one has.
fn initialise(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    bound: &BTreeSet<StateId>,
    old: &Heap,
) -> Result<Option<String>, SnapshotError> {
    let mut evaluator = Evaluator::new(chart, data);
    evaluator.declare_all();
    let comes_first =
        |state: &&StateId| chart.header.binding == Binding::Early || **state == StateId::ROOT;
    let (first, last): (Vec<&StateId>, Vec<&StateId>) = bound.iter().partition(comes_first);
    for datum in first.into_iter().flat_map(|state| chart[*state].data()) {
        check(datum, evaluator.bind(datum), old)?;
    }
    let mut failure = None;
    for script in chart.expression_ids().filter(|id| chart[*id].role == Role::GlobalScript) {
        failure = failure.or(evaluator.run_script(script).err().map(|failure| failure.reason));
    }
    for datum in last.into_iter().flat_map(|state| chart[*state].data()) {
        check(datum, evaluator.bind(datum), old)?;
    }
    Ok(failure)
}

/// A variable that the snapshot has does not need its initial value.
fn check(datum: &Datum, defined: Outcome<()>, old: &Heap) -> Result<(), SnapshotError> {
    match defined {
        Err(failure) if old[Heap::ROOT].member(&datum.id).is_none() => Err(SnapshotError::new(
            format!("the new variable `{}` has no initial value: {}", datum.id, failure.reason),
        )),
        _ => Ok(()),
    }
}
