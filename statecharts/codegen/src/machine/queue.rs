//! A queue of a fixed size.

/// A ring buffer.
pub(super) struct Queue<T, const N: usize> {
    pub(super) items: [Option<T>; N],
    pub(super) first: usize,
    pub(super) len: usize,
}

impl<T: Copy, const N: usize> Queue<T, N> {
    pub(super) const EMPTY: Self = Self { items: [None; N], first: 0, len: 0 };

    #[inline]
    pub(super) fn len(&self) -> usize {
        if N == 0 { 0 } else { self.len }
    }

    #[inline]
    pub(super) fn slot(&mut self, place: usize) -> &mut Option<T> {
        let index = self.first + place;
        &mut self.items[if index < N { index } else { index - N }]
    }

    /// Adds an item, and says whether there was room for it.
    #[inline]
    pub(super) fn push(&mut self, item: T) -> bool {
        let has_room = self.len() < N;
        if has_room {
            *self.slot(self.len) = Some(item);
            self.len += 1;
        }
        has_room
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        self.len = self.len().checked_sub(1)?;
        let item = self.slot(0).take();
        self.first = if self.len == 0 || self.first + 1 == N { 0 } else { self.first + 1 };
        item
    }

    pub(super) fn remove(&mut self, place: usize) {
        for place in (0..place).rev() {
            *self.slot(place + 1) = *self.slot(place);
        }
        self.pop();
    }

    pub(super) fn as_mut_slice(&mut self) -> &mut [Option<T>] {
        while self.first + self.len > N {
            let last = self.items[N - 1];
            self.items.copy_within(..N - 1, 1);
            self.items[0] = last;
            self.first = (self.first + 1) % N;
        }
        &mut self.items[self.first..][..self.len]
    }
}
