//! Whether a chart is the one that a saved session ran.

use harelay_model::{SessionId, StateId, Statechart};

use super::SnapshotError;
use super::format::{Instance, Session, difference};
use super::heap::Heap;
use super::outline::Outline;

impl Instance {
    /// The outline of a session's chart. For version 1 it is worked out from the `new` one, if it can be.
    pub(crate) fn outline_of(&self, session: &Session, new: &Outline) -> Option<Outline> {
        match self.outlines.get(session.outline.as_ref().unwrap_or(&session.fingerprint)) {
            Some(stored) => Some(stored.clone()),
            None => new.earlier(&session.fingerprint, |name| !session.has_variable(name)),
        }
    }

    /// Checks that `chart` is the one that a session ran. The error names the first difference.
    pub(crate) fn check_chart(
        &self,
        session: &Session,
        chart: &Statechart,
    ) -> Result<(), SnapshotError> {
        let new = Outline::of(chart);
        let old = self.outline_of(session, &new);
        let what = match &old {
            _ if new.fingerprint() == session.fingerprint => {
                let Some(id) = edited_invokes(session, chart, old.as_ref(), &new) else {
                    return Ok(());
                };
                format!("the `<invoke>`s of `{id}` have been edited")
            }
            Some(old) => old.first_difference(&new),
            None => difference_without_outline(session, chart),
        };
        Err(difference(match &session.chart {
            _ if session.id == SessionId::TOP => what,
            Some(name) => format!("in the invoked chart `{name}`, {what}"),
            None => format!("in an invoked chart, {what}"),
        }))
    }
}

impl Session {
    fn has_variable(&self, name: &str) -> bool {
        let variables = self.data_model.variables.as_ref();
        variables.is_some_and(|saved| saved.heap[Heap::ROOT].member(name).is_some())
    }
}

/// An active state that does not invoke what it did. The outlines have the same states.
fn edited_invokes<'a>(
    session: &'a Session,
    chart: &'a Statechart,
    old: Option<&Outline>,
    new: &Outline,
) -> Option<&'a str> {
    for child in &session.data_model.invocations {
        let invoke =
            chart.state(&child.state).and_then(|state| chart[state].invokes().get(child.index));
        if invoke.is_none_or(|invoke| invoke.id.as_ref().is_some_and(|id| *id != child.id)) {
            return Some(&child.state);
        }
    }
    let atomic = session.network.active.iter().filter_map(|id| chart.state(id));
    let mut active =
        atomic.flat_map(|state| std::iter::once(state).chain(chart.tree.ancestors(state)));
    let is_edited = |state: &StateId| {
        old.and_then(|old| old.states.get(state.index()))
            .is_some_and(|old| !old.invokes_as(&new.states[state.index()]))
    };
    active.find(is_edited).map(|state| chart[state].id.as_str())
}

/// Version 1 names only the active states and the variables.
fn difference_without_outline(session: &Session, chart: &Statechart) -> String {
    if let Some(id) = session.network.active.iter().find(|id| chart.state(id).is_none()) {
        return format!("the state `{id}` has been edited or removed");
    }
    match chart.tree.data().find(|datum| !session.has_variable(&datum.id)) {
        Some(datum) => format!("the variable `{}` is new", datum.id),
        None => {
            "its states, variables or transitions are not these, and format 1 does not say which"
                .to_owned()
        }
    }
}
