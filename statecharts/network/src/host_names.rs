//! The names by which a chart calls its host.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_model::{Child, Given, Language, Meaning, Role, Statechart};
use smol_str::SmolStr;

use crate::host::Callee;
use crate::library::{Form, Library};

/// The guards, actions, functions and services that a chart names, with those of the charts that it invokes.
/// An element counts as an action, and each free name of ECMAScript as a function.
#[derive(Clone, Debug, Default)]
pub struct HostNames {
    names: BTreeSet<(Callee, SmolStr)>,
    is_open: bool,
}

impl HostNames {
    /// Finds the names, for which it loads the charts that are invoked by a file's name.
    pub(crate) fn of(chart: &Statechart, library: &Library) -> Self {
        let mut names = Self::default();
        let mut seen: BTreeSet<Option<PathBuf>> = BTreeSet::from([chart.header.path.clone()]);
        let mut pending = names.add(chart, library, &mut seen);
        while let Some(invoked) = pending.pop() {
            pending.extend(names.add(&invoked, library, &mut seen));
        }
        names
    }

    /// The names of one kind, sorted.
    pub fn of_kind(&self, callee: Callee) -> impl Iterator<Item = &str> {
        self.names.iter().filter(move |(kind, _)| *kind == callee).map(|(_, name)| name.as_str())
    }

    /// Adds a function that the host is known to have.
    pub fn add_function(&mut self, name: &str) {
        self.names.insert((Callee::Function, name.into()));
    }

    /// Whether the chart names anything that must be bound: a guard, an action, an element or a service.
    pub fn needs_host(&self) -> bool {
        self.names.iter().any(|(callee, _)| *callee != Callee::Function)
    }

    /// Whether the chart names nothing of the host's.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// Whether there may be more names, in a chart that only a run can find.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Adds a chart's own names, and returns the charts that it invokes and that were not `seen` yet.
    fn add(
        &mut self,
        chart: &Statechart,
        library: &Library,
        seen: &mut BTreeSet<Option<PathBuf>>,
    ) -> Vec<Arc<Statechart>> {
        let is_rust = chart.header.language == Language::Rust;
        for expression in &chart.expressions {
            let is_odd_guard = is_rust
                && expression.role == Role::Condition
                && expression.constant_truth().is_none();
            self.names.insert(match &expression.meaning {
                Meaning::HostGuard { name, .. } => (Callee::Guard, name.clone()),
                // A literal such as `1` can only be a guard's name here.
                Meaning::Literal(_) if is_odd_guard => (Callee::Guard, expression.text.clone()),
                Meaning::HostAction => (Callee::Action, expression.text.clone()),
                _ => continue,
            });
        }
        for name in &chart.subset.names.free {
            self.names.insert((Callee::Function, name.clone()));
        }
        for element in chart.foreign_actions() {
            self.names.insert((Callee::Action, element.name.clone()));
        }
        let mut invoked = chart.inline_charts.clone();
        for (_, invoke) in chart.tree.invokes() {
            match &invoke.child {
                Child::Service(name) => _ = self.names.insert((Callee::Service, name.clone())),
                Child::File(Given::Literal(file)) => {
                    match library.chart(invoke, Form::FileName, file) {
                        Ok(child) if seen.insert(child.header.path.clone()) => invoked.push(child),
                        Ok(_) => {}
                        Err(_) => self.is_open = true,
                    }
                }
                Child::File(Given::Computed(_)) | Child::Content(_) => self.is_open = true,
                Child::Inline(_) | Child::Missing => {}
            }
        }
        invoked
    }
}
