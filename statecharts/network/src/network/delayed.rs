//! The events that were sent with a delay.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use harelay_engine::Time;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::envelope::{Destination, Envelope};

/// Delayed events by deadline. Cancelling takes constant time: it marks an id, and the events
/// with that id are dropped when they come to the top, or once they are the majority.
#[derive(Clone, Debug, Default)]
pub(super) struct Delayed {
    heap: BinaryHeap<Pending>,
    ids: FxHashMap<SmolStr, IdUse>,
    next_number: u64,
    cancelled: usize,
}

#[derive(Clone, Debug)]
struct Pending {
    due: Time,
    /// Events that are due together go in the order in which they were sent.
    number: u64,
    envelope: Envelope,
    destination: Destination,
}

/// The events in the heap that have one send id.
#[derive(Clone, Debug, Default)]
struct IdUse {
    live: usize,
    cancelled: usize,
    first_live_number: u64,
}

impl Delayed {
    pub(super) fn len(&self) -> usize {
        self.heap.len() - self.cancelled
    }

    #[inline]
    pub(super) fn next_due(&self) -> Time {
        self.heap.peek().map_or(Time::INFINITY, |pending| pending.due)
    }

    pub(super) fn insert(&mut self, due: Time, envelope: Envelope, destination: Destination) {
        if let Some(id) = envelope.send_id() {
            self.ids.entry(id.clone()).or_default().live += 1;
        }
        self.heap.push(Pending { due, number: self.next_number, envelope, destination });
        self.next_number += 1;
    }

    #[inline]
    pub(super) fn take_due(&mut self, now: Time) -> Option<(Envelope, Destination)> {
        if self.next_due() > now {
            return None;
        }
        let pending = self.heap.pop()?;
        release(&mut self.ids, &pending);
        self.drop_cancelled();
        Some((pending.envelope, pending.destination))
    }

    /// The events that have not been cancelled, in the order in which they come.
    pub(super) fn pending(&self) -> impl Iterator<Item = (Time, &Envelope, &Destination)> {
        let mut live: Vec<&Pending> =
            self.heap.iter().filter(|pending| !is_cancelled(&self.ids, pending)).collect();
        live.sort_unstable_by(|a, b| b.cmp(a));
        live.into_iter().map(|pending| (pending.due, &pending.envelope, &pending.destination))
    }

    pub(super) fn cancel(&mut self, id: &str) {
        if let Some(uses) = self.ids.get_mut(id) {
            self.cancelled += uses.live;
            *uses = IdUse {
                live: 0,
                cancelled: uses.cancelled + uses.live,
                first_live_number: self.next_number,
            };
            self.drop_cancelled();
        }
    }

    fn drop_cancelled(&mut self) {
        let Self { heap, ids, cancelled, .. } = self;
        if *cancelled > heap.len() / 2 {
            heap.retain(|pending| {
                let is_cancelled = is_cancelled(ids, pending);
                if is_cancelled {
                    release(ids, pending);
                }
                !is_cancelled
            });
            *cancelled = 0;
        }
        while let Some(top) = heap.peek().filter(|top| is_cancelled(ids, top)) {
            release(ids, top);
            heap.pop();
            *cancelled -= 1;
        }
    }
}

fn is_cancelled(ids: &FxHashMap<SmolStr, IdUse>, pending: &Pending) -> bool {
    let uses = pending.envelope.send_id().and_then(|id| ids.get(id));
    uses.is_some_and(|uses| pending.number < uses.first_live_number)
}

/// Notes that an event leaves the heap.
fn release(ids: &mut FxHashMap<SmolStr, IdUse>, pending: &Pending) {
    if let Some(id) = pending.envelope.send_id()
        && let Some(uses) = ids.get_mut(id)
    {
        if pending.number < uses.first_live_number {
            uses.cancelled -= 1;
        } else {
            uses.live -= 1;
        }
        if uses.live + uses.cancelled == 0 {
            ids.remove(id);
        }
    }
}

impl Ord for Pending {
    /// The heap gives its greatest element first.
    fn cmp(&self, other: &Self) -> Ordering {
        (other.due, other.number).cmp(&(self.due, self.number))
    }
}

impl PartialOrd for Pending {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Pending {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Pending {}
