//! What an evaluation has to say besides its result. It waits here until the evaluation is over,
//! so that a slow listener does not use up the script's time.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::interpreter::jobs::Aside;
use crate::sync::lock;

#[derive(Default)]
pub(super) struct Asides {
    waiting: Mutex<Vec<Aside>>,
    /// About how much memory they take; zero only if none waits.
    size: AtomicUsize,
}

impl Asides {
    /// Adds an aside that holds `bytes` of text.
    pub(super) fn push(&self, aside: Aside, bytes: usize) {
        const OVERHEAD: usize = 256;
        self.size.fetch_add(OVERHEAD + bytes, Relaxed);
        lock(&self.waiting).push(aside);
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.size.load(Relaxed)
    }

    pub(super) fn take(&self) -> Vec<Aside> {
        self.size.store(0, Relaxed);
        std::mem::take(&mut lock(&self.waiting))
    }
}
