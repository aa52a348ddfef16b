//! Which events the active states have transitions for. An offer of any other would come back
//! without a bid, so the root does not make it.

use harelay_model::{Mask, Statechart};

/// For each bit of a [`Mask`], how many active states take it. Each model publishes its own part as
/// it is entered and left, as it does its scope flag.
pub(super) struct Audible(Box<[u32]>);

impl Audible {
    pub(super) fn new(chart: &Statechart) -> Self {
        Self(vec![0; chart.triggers.mask_width()].into())
    }

    /// Notes that a state which `takes` these triggers has been entered.
    #[inline]
    pub(super) fn add(&mut self, takes: Mask) {
        for bit in takes.bits() {
            self.0[bit] += 1;
        }
    }

    /// Notes that a state which `takes` these triggers has been left.
    #[inline]
    pub(super) fn remove(&mut self, takes: Mask) {
        for bit in takes.bits() {
            self.0[bit] -= 1;
        }
    }

    /// Whether an active state might have a transition for an event, or for no event.
    #[inline]
    pub(super) fn includes(&self, offered: Mask) -> bool {
        offered.bits().any(|bit| self.0.get(bit).is_some_and(|count| *count > 0))
    }
}
