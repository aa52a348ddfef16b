//! The names by which a run's charts call their hosts.

use std::collections::HashMap;
use std::sync::Arc;

use harelay_statecharts::tools::{self, HostNames};

use super::Run;

/// The path of each chart, in the order of `Run::charts`, with its names.
pub(crate) fn host_names(run: &Run) -> Vec<(String, Arc<HostNames>)> {
    // Finding the names may load files, and a system may have thousands of copies of one chart.
    let mut known: HashMap<usize, Arc<HostNames>> = HashMap::new();
    let mut charts: Vec<(String, Arc<HostNames>)> = Vec::new();
    for (path, instance) in run.charts() {
        let chart = instance.chart();
        let identity = std::ptr::from_ref(tools::statechart(&chart)).addr();
        let names = known.entry(identity).or_insert_with(|| tools::host_names(&chart).into());
        charts.push((path.to_owned(), Arc::clone(names)));
    }
    charts
}
