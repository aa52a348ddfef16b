//! Stopping an executor from another thread.

use crossbeam_channel::{Receiver, Sender, bounded};

/// Stops an [`Executor`](crate::Executor) between two instants, even while it sleeps.
#[derive(Clone, Debug)]
pub struct Stopper {
    // The one message is never taken, so the channel stays ready once it is rung.
    ring: Sender<()>,
    bell: Receiver<()>,
}

impl Stopper {
    pub(crate) fn new() -> Self {
        let (ring, bell) = bounded(1);
        Self { ring, bell }
    }

    /// Asks the executor to stop, for good.
    pub fn stop(&self) {
        // A full channel has been rung already.
        let _ = self.ring.try_send(());
    }

    /// Whether the executor has been asked to stop.
    pub fn is_stopped(&self) -> bool {
        !self.bell.is_empty()
    }

    pub(crate) fn bell(&self) -> &Receiver<()> {
        &self.bell
    }
}
