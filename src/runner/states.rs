//! The active states, as subscribers get them.

use std::sync::Arc;

use super::subscription::Publisher;
use crate::{Chart, Time};

/// The states that were active after a macrostep.
#[derive(Clone, Debug)]
pub struct States {
    time: Time,
    atomic: Arc<[String]>,
    chart: Chart,
}

impl States {
    /// The model time at which they became so, or for a subscription's first item, at which it began.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The atomic states, in document order.
    pub fn atomic(&self) -> &[String] {
        &self.atomic
    }

    /// Whether the state with that id, atomic or not, was active.
    pub fn contains(&self, id: &str) -> bool {
        self.atomic.iter().any(|atomic| {
            std::iter::successors(Some(atomic.as_str()), |state| self.chart.parent(state))
                .any(|state| state == id)
        })
    }
}

pub(super) struct StateWatchers {
    current: States,
    publishers: Vec<Publisher<States>>,
}

impl StateWatchers {
    pub(super) fn new(chart: Chart) -> Self {
        Self {
            current: States { time: Time::ZERO, atomic: Arc::default(), chart },
            publishers: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, mut publisher: Publisher<States>, now: Time) {
        if self.current.atomic.is_empty()
            || publisher.publish(States { time: now, ..self.current.clone() })
        {
            self.publishers.push(publisher);
        }
    }

    pub(super) fn update(&mut self, time: Time, atomic: &[&str]) {
        if *self.current.atomic != *atomic {
            (self.current.time, self.current.atomic) =
                (time, atomic.iter().map(|id| (*id).to_owned()).collect());
            self.publishers.retain_mut(|publisher| publisher.publish(self.current.clone()));
        }
    }
}
