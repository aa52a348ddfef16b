//! The models that are due later: a binary heap from which any entry can be taken.

use crate::network::ModelId;
use crate::time::Time;

#[derive(Debug, Default)]
pub(crate) struct Deadlines {
    heap: Vec<(Time, ModelId)>,
    /// Where in the heap each model is, if it is there. The list stays empty while no model is timed.
    positions: Vec<u32>,
}

impl Deadlines {
    #[inline]
    pub(crate) fn earliest(&self) -> Option<(Time, ModelId)> {
        self.heap.first().copied()
    }

    pub(crate) fn insert(&mut self, model: ModelId, deadline: Time) {
        if self.positions.len() <= model.index() {
            self.positions.resize(model.index() + 1, 0);
        }
        self.heap.push((deadline, model));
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
        let entry = self.heap[position];
        while position > 0 && entry < self.heap[(position - 1) / 2] {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        while let Some(child) = self.earlier_child(position)
            && self.heap[child] < entry
        {
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }

    fn earlier_child(&self, position: usize) -> Option<usize> {
        (2 * position + 1..self.heap.len().min(2 * position + 3))
            .min_by_key(|child| self.heap[*child])
    }

    fn place(&mut self, position: usize, entry: (Time, ModelId)) {
        self.heap[position] = entry;
        self.positions[entry.1.index()] = position as u32;
    }
}
