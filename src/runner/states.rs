//! The active states, as subscribers get them.

use std::sync::{Arc, Mutex};

use harelay_statecharts::tools::lock;

use super::subscription::Publisher;
use crate::engine::Simulation;
use crate::run::Run;
use crate::run::states::{self, full_name, id_within};
use crate::{Chart, RecordKind, Time};

/// The states that were active after a macrostep.
///
/// In a system, each state has the path of its chart in front, as in `controller.idle`.
#[derive(Clone, Debug)]
pub struct States {
    time: Time,
    atomic: Arc<[String]>,
    /// The run's charts, each with its path.
    charts: Arc<[(String, Chart)]>,
}

impl States {
    /// The model time at which the states became active, or for a subscription's first item, at
    /// which the subscription began.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The atomic states, in document order.
    pub fn atomic(&self) -> &[String] {
        &self.atomic
    }

    /// Whether the state with that id, atomic or not, was active. In a system, an id without a path
    /// in front asks every chart.
    pub fn contains(&self, id: &str) -> bool {
        self.charts.iter().any(|(path, chart)| {
            let wanted = id_within(path, id).unwrap_or(id);
            self.atomic.iter().any(|name| {
                std::iter::successors(id_within(path, name), |state| chart.parent(state))
                    .any(|state| state == wanted)
            })
        })
    }
}

/// Follows the charts of a run, and publishes each change of their states.
pub(super) struct StateFeed {
    current: States,
    /// For each chart, how many of the current atomic states are its own.
    counts: Vec<usize>,
    publishers: Vec<Publisher<States>>,
}

impl StateFeed {
    /// Listens to the run's charts, for as long as the result is kept.
    pub(super) fn attach(run: &mut Run) -> Arc<Mutex<Self>> {
        let current = States {
            time: run.now(),
            atomic: states::active(run).into(),
            charts: run.charts().map(|(path, chart)| (path.to_owned(), chart.chart())).collect(),
        };
        let counts = run.charts().map(|(_, chart)| chart.active_states().len()).collect();
        let feed = Arc::new(Mutex::new(Self { current, counts, publishers: Vec::new() }));
        let mut visited: usize = 0;
        run.visit_charts(|_, instance| {
            let (feed, chart) = (Arc::downgrade(&feed), visited);
            visited += 1;
            instance.listen(move |record| {
                if let RecordKind::Stable { states, .. } = record.kind
                    && record.invoke.is_none()
                    && let Some(feed) = feed.upgrade()
                {
                    lock(&feed).update(record.time, chart, states);
                }
            });
        });
        feed
    }

    /// Adds a subscriber, and gives it the present states unless a chart has yet to start.
    pub(super) fn add(&mut self, mut publisher: Publisher<States>, now: Time) {
        if !self.counts.contains(&0) {
            publisher.publish(States { time: now, ..self.current.clone() });
        }
        if publisher.has_subscriber() {
            self.publishers.push(publisher);
        }
    }

    /// Notes the atomic states of one chart, which goes by its place among the run's charts.
    fn update(&mut self, time: Time, chart: usize, ids: &[&str]) {
        let path = self.current.charts[chart].0.as_str();
        let (before, rest) = self.current.atomic.split_at(self.counts[..chart].iter().sum());
        let (own, after) = rest.split_at(self.counts[chart]);
        if own.iter().filter_map(|name| id_within(path, name)).eq(ids.iter().copied()) {
            return;
        }
        let own = ids.iter().map(|id| full_name(path, id));
        self.current.atomic =
            before.iter().cloned().chain(own).chain(after.iter().cloned()).collect();
        self.current.time = time;
        self.counts[chart] = ids.len();
        self.publishers.retain_mut(|publisher| {
            publisher.publish(self.current.clone());
            publisher.has_subscriber()
        });
    }
}
