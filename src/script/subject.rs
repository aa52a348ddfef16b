//! What a script can be played on: a chart, or a system.

use std::path::PathBuf;

use crate::engine::Simulation;
use crate::{Diagnostic, Event, Fault, Instance, Overrides, Snapshot};

pub(crate) trait Subject: Simulation<Message = Event, Error = Fault> {
    /// Its charts, each with its path. That of a chart that runs by itself is empty.
    fn charts(&self) -> impl Iterator<Item = (&str, &Instance)>;

    /// The same, to listen to them.
    fn visit_charts(&mut self, visit: impl FnMut(&str, &mut Instance));

    fn send(&mut self, event: Event) -> Result<(), Fault>;

    /// The names of the only events that it can be sent; `None` if it takes any.
    fn only_inputs(&self) -> Option<Vec<String>>;

    fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic>;

    /// `None` if it has not started, so that loading it gives the same.
    fn snapshot(&mut self) -> Result<Option<Snapshot>, String>;

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), String>;

    fn provenance(&self) -> Provenance;

    /// The active atomic states of all its charts, as scripts name them.
    fn active_states(&self) -> Vec<String> {
        let each = self.charts().map(|(path, chart)| {
            chart.active_states().into_iter().map(move |state| qualified(path, state))
        });
        each.flatten().collect()
    }

    /// A state goes by its id, with or without its chart's path in front.
    fn is_in(&self, name: &str) -> bool {
        self.charts().any(|(path, chart)| {
            let own = name.strip_prefix(path).and_then(|rest| rest.strip_prefix('.'));
            chart.is_in(own.filter(|_| !path.is_empty()).unwrap_or(name))
        })
    }

    /// Whether nothing will change unless input comes.
    fn is_at_rest(&self) -> bool {
        self.next_deadline().is_none()
    }

    fn is_done(&self) -> bool {
        self.charts().all(|(_, chart)| chart.is_finished()) && self.is_at_rest()
    }
}

/// What it takes to load a subject again.
pub(crate) struct Provenance {
    /// Its file, or else its text.
    pub(crate) file: Result<PathBuf, String>,
    pub(crate) overrides: Overrides,
    pub(crate) parameters: Vec<(String, String)>,
}

pub(crate) fn qualified(path: &str, state: &str) -> String {
    if path.is_empty() { state.to_owned() } else { format!("{path}.{state}") }
}

impl Subject for Instance {
    fn charts(&self) -> impl Iterator<Item = (&str, &Instance)> {
        [("", self)].into_iter()
    }

    fn visit_charts(&mut self, mut visit: impl FnMut(&str, &mut Instance)) {
        visit("", self);
    }

    fn send(&mut self, event: Event) -> Result<(), Fault> {
        self.send(event)
    }

    fn only_inputs(&self) -> Option<Vec<String>> {
        None
    }

    fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        self.holds(expression)
    }

    fn snapshot(&mut self) -> Result<Option<Snapshot>, String> {
        let has_started = !Self::active_states(self).is_empty();
        has_started.then(|| self.snapshot()).transpose().map_err(|error| error.to_string())
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), String> {
        self.restore(snapshot).map_err(|error| error.to_string())
    }

    fn provenance(&self) -> Provenance {
        let chart = self.chart();
        Provenance {
            file: chart.path().map(PathBuf::from).ok_or_else(|| chart.text().to_owned()),
            overrides: self.overrides(),
            parameters: Vec::new(),
        }
    }
}
