//! The networks of the charts that an instance has invoked, so that each chart is transformed once.

use std::sync::Arc;

use harelay_model::Statechart;
use rustc_hash::FxHashMap;

use crate::network::Blueprint;

#[derive(Default)]
pub(super) struct Blueprints {
    /// The key is the chart's address, which stays its own while the blueprint holds the chart.
    by_chart: FxHashMap<usize, Blueprint>,
    /// How many blueprints were left by the last sweep.
    kept: usize,
}

impl Blueprints {
    pub(super) fn of(&mut self, chart: Arc<Statechart>) -> &Blueprint {
        // A run can invoke ever new texts. A chart that only its blueprint holds cannot come again.
        if self.by_chart.len() > 2 * self.kept {
            self.by_chart.retain(|_, blueprint| Arc::strong_count(&blueprint.chart) > 1);
            self.kept = self.by_chart.len();
        }
        self.by_chart.entry(Arc::as_ptr(&chart).addr()).or_insert_with(|| Blueprint::new(chart))
    }
}

#[cfg(test)]
mod tests {
    use harelay_model::{Options, load};
    use harelay_source::Source;

    use super::*;

    #[test]
    fn a_chart_is_transformed_once_and_forgotten_when_nothing_can_invoke_it() {
        let new_chart = || {
            let source = Source::new("child", "<scxml><state/></scxml>");
            load(source, None, &Options::default()).chart.unwrap()
        };
        let (mut blueprints, lasting) = (Blueprints::default(), new_chart());
        for _ in 0..100 {
            blueprints.of(Arc::clone(&lasting));
            blueprints.of(new_chart());
        }
        assert_eq!(Arc::strong_count(&lasting), 2);
        assert!(blueprints.by_chart.len() <= 3);
    }
}
