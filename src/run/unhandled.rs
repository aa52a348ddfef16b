//! Warnings of the `error.*` events that no transition has taken.

use std::collections::HashMap;

use harelay_source::at_place_of;

use super::Run;
use crate::{Diagnostic, Place, Record, RecordKind, Time, code};

/// How often one place's error is told at one instant, so that a loop cannot flood the terminal.
const MOST_REPEATS: u32 = 20;

#[derive(Default)]
pub(crate) struct Unhandled {
    /// How often each place has caused an unhandled error at the present instant.
    told: HashMap<Option<Place>, u32>,
    told_at: Time,
}

impl Unhandled {
    /// The warning for a record, if that is of an unhandled error which has not been told too often.
    pub(crate) fn warning(&mut self, record: &Record<'_>) -> Option<Diagnostic> {
        let RecordKind::Ignored { name, error: Some(error), .. } = record.kind else { return None };
        if record.time != self.told_at {
            self.told_at = record.time;
            self.told.clear();
        }
        let count = self.told.entry(error.place().cloned()).or_default();
        *count = count.saturating_add(1);
        if *count > MOST_REPEATS {
            return None;
        }
        let mut warning =
            code::UNHANDLED_ERROR.warning(format!("unhandled {name}: {}", error.message()));
        if *count == MOST_REPEATS {
            warning = warning.with_hint("it is not shown again until time has passed");
        }
        Some(at_place_of(warning, error))
    }
}

/// Has `warn` told of the errors that the run's charts leave unhandled.
pub(crate) fn watch_for_unhandled(
    run: &mut Run,
    warn: impl Fn(Diagnostic) + Clone + Send + 'static,
) {
    run.visit_charts(|_, chart| {
        let (mut unhandled, warn) = (Unhandled::default(), warn.clone());
        chart.listen(move |record| {
            if let Some(warning) = unhandled.warning(record) {
                warn(warning);
            }
        });
    });
}
