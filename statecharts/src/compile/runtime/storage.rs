/// A ring buffer.
struct Queue<T, const N: usize> {
    items: [Option<T>; N],
    first: usize,
    len: usize,
}

impl<T: Copy, const N: usize> Queue<T, N> {
    const EMPTY: Self = Self { items: [None; N], first: 0, len: 0 };

    #[inline(always)]
    fn len(&self) -> usize {
        if N == 0 { 0 } else { self.len }
    }

    #[inline(always)]
    fn slot(&mut self, place: usize) -> &mut Option<T> {
        let index = self.first + place;
        &mut self.items[if index < N { index } else { index - N }]
    }

    /// It says whether there was room.
    #[inline]
    fn push(&mut self, item: T) -> bool {
        let has_room = self.len() < N;
        if has_room {
            *self.slot(self.len) = Some(item);
            self.len += 1;
        }
        has_room
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<T> {
        self.len = self.len().checked_sub(1)?;
        let item = self.slot(0).take();
        self.first = if self.len == 0 || self.first + 1 == N { 0 } else { self.first + 1 };
        item
    }

    fn remove(&mut self, place: usize) {
        for place in (0..place).rev() {
            *self.slot(place + 1) = *self.slot(place);
        }
        self.pop();
    }

    fn as_mut_slice(&mut self) -> &mut [Option<T>] {
        while self.first + self.len > N {
            let last = self.items[N - 1];
            self.items.copy_within(..N - 1, 1);
            self.items[0] = last;
            self.first = (self.first + 1) % N;
        }
        &mut self.items[self.first..][..self.len]
    }
}

/// Slots that may have a deadline, as a tournament: a change takes logarithmic time.
struct Deadlines<const N: usize> {
    /// Of two that are due together, the one with the lower number is the sooner.
    keys: [Option<(Duration, u64)>; N],
    /// Match `m` is between `2m` and `2m + 1`, where `N + s` stands for slot `s`. The final is 1.
    winners: [Option<Index>; N],
}

impl<const N: usize> Deadlines<N> {
    const NONE: Self = Self { keys: [None; N], winners: [None; N] };

    /// Its time and its slot.
    #[inline(always)]
    fn soonest(&self) -> Option<(Duration, usize)> {
        self.winner(1).map(|((due, _), slot)| (due, slot))
    }

    fn set(&mut self, slot: usize, key: Option<(Duration, u64)>) {
        self.keys[slot] = key;
        let mut round = (N + slot) / 2;
        while round > 0 {
            let winner = match (self.winner(2 * round), self.winner(2 * round + 1)) {
                (Some(left), Some(right)) => Some(left.min(right)),
                (left, right) => left.or(right),
            };
            let winner = winner.map(|(_, slot)| slot as Index);
            let before = core::mem::replace(&mut self.winners[round], winner);
            if before == winner && winner != Some(slot as Index) {
                return;
            }
            round /= 2;
        }
    }

    #[inline]
    fn winner(&self, round: usize) -> Option<((Duration, u64), usize)> {
        let slot = if round < N { self.winners[round]? as usize } else { round - N };
        Some(((*self.keys.get(slot)?)?, slot))
    }
}
