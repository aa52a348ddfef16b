//! Which states and transitions a set of runs has reached.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use harelay_statecharts::tools::lock;
use indexmap::IndexMap;

use crate::{Instance, Part, PartId};

/// Collects what the instances that it [watches](Self::watch) enter and take.
#[derive(Debug, Default)]
pub struct Coverage {
    parts: IndexMap<PartId, Part>,
    reached: Arc<Mutex<HashSet<PartId>>>,
}

impl Coverage {
    /// A coverage that has watched nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an instance's chart to what is to be covered, and counts what the instance does.
    pub fn watch(&mut self, instance: &mut Instance) {
        self.parts.extend(instance.chart().parts().into_iter().map(|part| (part.id, part)));
        let reached = Arc::clone(&self.reached);
        instance.listen(move |record| {
            if let Some(part) = record.part {
                lock(&reached).insert(part);
            }
        });
    }

    /// All states and transitions of the charts that were watched.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.parts.values()
    }

    /// The states and transitions that no instance has reached.
    pub fn missed(&self) -> Vec<&Part> {
        let reached = lock(&self.reached);
        self.parts().filter(|part| !reached.contains(&part.id)).collect()
    }
}
