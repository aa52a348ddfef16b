//! The models that are due later: a heap from which any entry can be taken.

use std::hint::select_unpredictable;

use crate::network::ModelId;
use crate::time::Time;

/// How many children an entry has. Four lie side by side in memory, and halve the levels of the heap.
const FAN_OUT: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Deadlines {
    heap: Vec<Entry>,
    /// Where in the heap each model is, if it is there. The list stays empty while no model is timed.
    positions: Vec<u32>,
}

impl Deadlines {
    #[inline]
    pub(crate) fn earliest(&self) -> Option<(Time, ModelId)> {
        self.heap.first().map(|entry| (entry.deadline(), entry.model()))
    }

    pub(crate) fn insert(&mut self, model: ModelId, deadline: Time) {
        if self.positions.len() <= model.index() {
            self.positions.resize(model.index() + 1, 0);
        }
        self.heap.push(Entry::new(deadline, model));
        self.sift(self.heap.len() - 1);
    }

    /// Takes out a model that is in the heap.
    pub(crate) fn remove(&mut self, model: ModelId) {
        let position = self.positions[model.index()] as usize;
        self.heap.swap_remove(position);
        if position < self.heap.len() {
            self.sift(position);
        }
    }

    /// Moves an entry up or down to where it belongs.
    fn sift(&mut self, mut position: usize) {
        let (heap, positions) = (self.heap.as_mut_slice(), self.positions.as_mut_slice());
        let entry = heap[position];
        let mut place = |heap: &mut [Entry], position: usize, entry: Entry| {
            heap[position] = entry;
            positions[entry.model().index()] = position as u32;
        };
        while position > 0 && entry < heap[(position - 1) / FAN_OUT] {
            place(heap, position, heap[(position - 1) / FAN_OUT]);
            position = (position - 1) / FAN_OUT;
        }
        while let Some(child) = earliest_child(heap, position)
            && heap[child] < entry
        {
            place(heap, position, heap[child]);
            position = child;
        }
        place(heap, position, entry);
    }
}

/// Each child is as likely to be the earliest, so the choice is made by arithmetic. A branch would
/// be mispredicted at most levels of a large heap.
#[inline]
fn earliest_child(heap: &[Entry], position: usize) -> Option<usize> {
    let first = FAN_OUT * position + 1;
    let Some(children) = heap.get(first..)?.first_chunk::<FAN_OUT>() else {
        return (first..heap.len()).min_by_key(|child| heap[*child]);
    };
    let left = usize::from(children[1] < children[0]);
    let right = 2 + usize::from(children[3] < children[2]);
    Some(first + select_unpredictable(children[right] < children[left], right, left))
}

/// A deadline and its model as one number, which is compared without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    fn new(deadline: Time, model: ModelId) -> Self {
        Self(u128::from(deadline.as_nanos()) << 64 | u128::from(model.0))
    }

    #[inline]
    fn deadline(self) -> Time {
        Time::from_nanos((self.0 >> 64) as u64)
    }

    #[inline]
    fn model(self) -> ModelId {
        ModelId(self.0 as u32)
    }
}
