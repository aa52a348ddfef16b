//! A search through all runs of a chart, on a thread of its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crossbeam_channel::{Receiver, TryRecvError, bounded};
use harelay::verify::{Report, Verifier};
use harelay::{Chart, Diagnostic};

/// A search that is going. Dropping it stops the search.
pub(super) struct Search {
    shared: Arc<Shared>,
    outcome: Receiver<Result<Report, Diagnostic>>,
}

/// What the search and the bench tell each other meanwhile.
#[derive(Default)]
struct Shared {
    states: AtomicUsize,
    is_stopped: AtomicBool,
}

impl Search {
    pub(super) fn start(verifier: Verifier, chart: Chart) -> Self {
        let shared: Arc<Shared> = Arc::default();
        let own = Arc::clone(&shared);
        let verifier = verifier.on_progress(move |progress| {
            own.states.store(progress.states, Ordering::Relaxed);
            !own.is_stopped.load(Ordering::Relaxed)
        });
        let (sender, outcome) = bounded(1);
        std::thread::spawn(move || _ = sender.send(verifier.verify(&chart)));
        Self { shared, outcome }
    }

    /// How many stable states have been found so far.
    pub(super) fn states(&self) -> usize {
        self.shared.states.load(Ordering::Relaxed)
    }

    /// Has the search end soon, with what it knows.
    pub(super) fn stop(&self) {
        self.shared.is_stopped.store(true, Ordering::Relaxed);
    }

    /// What has come of the search; `None` until it has ended.
    pub(super) fn outcome(&self) -> Option<Result<Report, Diagnostic>> {
        match self.outcome.try_recv() {
            Ok(outcome) => Some(outcome),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => {
                Some(Err(Diagnostic::error("the search has crashed, which is a fault of Harelay")))
            }
        }
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.stop();
    }
}
