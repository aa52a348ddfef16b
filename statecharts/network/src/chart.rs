//! A chart that is ready to run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_model::{Part, StateId, Statechart};
use harelay_source::{Diagnostic, SourceId};

use crate::input_field::InputField;
use crate::library::Library;
use crate::network::Blueprint;

/// A statechart that has been checked and transformed into a network. Cloning is cheap.
#[derive(Clone)]
pub struct Chart {
    pub(crate) blueprint: Arc<Blueprint>,
    pub(crate) library: Arc<Library>,
    pub(crate) warnings: Arc<[Diagnostic]>,
}

impl Chart {
    pub(crate) fn statechart(&self) -> &Statechart {
        &self.blueprint.chart
    }

    /// The chart's states and transitions, with those of the charts that are written inside it.
    pub fn parts(&self) -> Vec<Part> {
        self.statechart().parts()
    }

    /// The file that the chart was loaded from, with links resolved; `None` if it was read from text.
    pub fn path(&self) -> Option<&Path> {
        self.statechart().header.path.as_deref()
    }

    /// The chart's own file, and the files of the states and scripts that it includes.
    pub fn files(&self) -> Vec<PathBuf> {
        let texts = usize::from(self.path().is_none());
        self.statechart().sources.names().skip(texts).map(PathBuf::from).collect()
    }

    /// The text that the chart was read from, without the files that this includes.
    pub fn text(&self) -> &str {
        self.statechart().sources[SourceId::default()].text()
    }

    /// What the loader found doubtful.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The events that the chart expects from outside, sorted: those that it declares, and those that its
    /// transitions name, without its own and without `done.*` and `error.*`.
    pub fn inputs(&self) -> Vec<&str> {
        let chart = self.statechart();
        let is_platform = |name: &str| matches!(name.split('.').next(), Some("done" | "error"));
        let is_input = |name: &&str| !is_platform(name) && !chart.own_events.contains(*name);
        let mut names: Vec<&str> = chart.triggers.names().filter(is_input).collect();
        names.extend(chart.inputs.iter().map(|input| input.event.as_str()));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// What an `<h:input>` declares of an event's data, in its order. Nothing, if the event has no such declaration.
    pub fn input_fields(&self, event: &str) -> Vec<InputField<'_>> {
        let declared = self.statechart().inputs.iter().find(|input| input.event == event);
        declared.map(InputField::all_of).unwrap_or_default()
    }

    /// The events that the chart sends to `#_parent`, sorted, as far as their names are literal.
    pub fn outputs(&self) -> Vec<&str> {
        self.statechart().outputs.iter().map(|name| name.as_str()).collect()
    }

    /// The `name` attribute of `<scxml>`.
    pub fn name(&self) -> Option<&str> {
        self.statechart().header.name.as_deref()
    }

    /// The id of the state that a state is a child of; `None` at the top level.
    pub fn parent(&self, id: &str) -> Option<&str> {
        let chart = self.statechart();
        match chart[chart.state(id)?].parent {
            StateId::ROOT => None,
            parent => Some(&chart[parent].id),
        }
    }

    /// The ids of all states, in document order.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        let chart = self.statechart();
        chart.proper_states().map(|state| chart[state].id.as_str())
    }
}

impl std::fmt::Debug for Chart {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chart").field("name", &self.name()).finish_non_exhaustive()
    }
}
