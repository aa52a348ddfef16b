//! What a run has done since the last `send`, `wait` or `at` began. Expectations look at this.

use std::sync::{Arc, Mutex};

use harelay_source::summary;
use harelay_statecharts::tools::{self, lock};
use indexmap::IndexSet;

use crate::run::Run;
use crate::run::states::{full_name, id_within};
use crate::{Event, RecordKind};

pub(super) struct Window {
    /// The different outputs; `None` if no command is to come, so that they need not be kept.
    pub(super) outputs: Option<IndexSet<Event>>,
    /// The charts' listeners have only a weak hold, so they do nothing once the window is gone.
    heard: Arc<Mutex<Heard>>,
}

#[derive(Default)]
struct Heard {
    /// The path of each chart, and the ids of the states that it has entered.
    entered: Vec<(String, IndexSet<String>)>,
    /// The first `error.*` event that no transition has taken, in words.
    error: Option<String>,
    /// The first value that was against an `h:type`, in words.
    misfit: Option<String>,
}

impl Window {
    /// A window that listens to the run's charts.
    pub(super) fn open(run: &mut Run) -> Self {
        let heard: Arc<Mutex<Heard>> = Arc::default();
        run.visit_charts(|path, chart| {
            let number = lock(&heard).entered.len();
            lock(&heard).entered.push((path.to_owned(), IndexSet::new()));
            let heard = Arc::downgrade(&heard);
            chart.listen(move |record| match record.kind {
                RecordKind::Enter { state, .. } if record.invoke.is_none() => {
                    let Some(heard) = heard.upgrade() else { return };
                    let (_, entered) = &mut lock(&heard).entered[number];
                    if !entered.contains(state) {
                        entered.insert(state.to_owned());
                    }
                }
                RecordKind::Ignored { name, error: Some(error), .. } => {
                    let Some(heard) = heard.upgrade() else { return };
                    lock(&heard).error.get_or_insert_with(|| {
                        format!("nothing took {name} at {}: {}", record.time, summary(error))
                    });
                }
                RecordKind::Error { message, line, .. } if tools::is_misfit(message) => {
                    let Some(heard) = heard.upgrade() else { return };
                    let reason = message.trim_start_matches("RangeError: ");
                    lock(&heard).misfit.get_or_insert_with(|| {
                        format!("at {}, on line {line}, {reason}", record.time)
                    });
                }
                _ => {}
            });
        });
        Self { outputs: Some(IndexSet::new()), heard }
    }

    /// Forgets all that has happened so far.
    pub(super) fn clear(&mut self, run: &mut Run) {
        self.outputs.get_or_insert_default().clear();
        run.visit_charts(|_, chart| tools::stand_in_mut(chart).forget_calls());
        let mut heard = lock(&self.heard);
        (heard.error, heard.misfit) = (None, None);
        for (_, entered) in &mut heard.entered {
            entered.clear();
        }
    }

    /// Whether a state was entered. `name` is its full name, or its id alone.
    pub(super) fn has_entered(&self, name: &str) -> bool {
        let heard = lock(&self.heard);
        heard.entered.iter().any(|(path, ids)| ids.contains(id_within(path, name).unwrap_or(name)))
    }

    /// The full names of the states that were entered.
    pub(super) fn entered(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for (path, ids) in &lock(&self.heard).entered {
            names.extend(ids.iter().map(|id| full_name(path, id)));
        }
        names
    }

    pub(super) fn misfit(&self) -> Option<String> {
        lock(&self.heard).misfit.clone()
    }

    pub(super) fn error(&self) -> Option<String> {
        lock(&self.heard).error.clone()
    }
}
