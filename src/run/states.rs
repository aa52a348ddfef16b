//! The names of a run's states. In a system, a state's full name has its chart's path in front.

use super::Run;

/// The full name of a state of the chart at `path`.
pub(crate) fn full_name(path: &str, id: &str) -> String {
    if path.is_empty() { id.to_owned() } else { format!("{path}.{id}") }
}

/// The id within a full name; `None` if the name is not of the chart at `path`.
pub(crate) fn id_within<'n>(path: &str, name: &'n str) -> Option<&'n str> {
    if path.is_empty() { Some(name) } else { name.strip_prefix(path)?.strip_prefix('.') }
}

/// The full names of the active atomic states of all charts.
pub(crate) fn active(run: &Run) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (path, instance) in run.charts() {
        names.extend(instance.active_states().into_iter().map(|id| full_name(path, id)));
    }
    names
}

/// Whether a state is active. `name` is its full name, or its id alone.
pub(crate) fn is_active(run: &Run, name: &str) -> bool {
    run.charts().any(|(path, instance)| instance.is_in(id_within(path, name).unwrap_or(name)))
}
