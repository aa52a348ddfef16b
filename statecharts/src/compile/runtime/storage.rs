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
    keys: [Key; N],
    /// Match `m` is between `2m` and `2m + 1`, where `N + s` stands for slot `s`. The final is 1.
    winners: [Index; N],
}

/// A deadline in nanoseconds. Of two that are equal, the one with the lower number is the sooner.
#[derive(Clone, Copy)]
struct Key {
    due: u64,
    number: u64,
}

impl Key {
    const NEVER: Self = Self { due: u64::MAX, number: u64::MAX };

    #[inline(always)]
    fn rank(self) -> u128 {
        u128::from(self.due) << 64 | u128::from(self.number)
    }
}

impl<const N: usize> Deadlines<N> {
    const NONE: Self = {
        let mut none = Self { keys: [Key::NEVER; N], winners: [0; N] };
        let mut round = N;
        while round > 1 {
            round -= 1;
            none.winners[round] = none.winner(2 * round) as Index;
        }
        none
    };

    /// Its time and its slot.
    #[inline(always)]
    fn soonest(&self) -> Option<(u64, usize)> {
        let slot = self.winner(1);
        Some((self.keys.get(slot)?.due, slot)).filter(|(due, _)| *due < Key::NEVER.due)
    }

    fn set(&mut self, slot: usize, key: Key) {
        self.keys[slot] = key;
        let (mut round, mut best, mut lowest) = (N + slot, slot, key.rank());
        while round > 1 {
            let rival = self.winner(round ^ 1);
            let rank = self.keys[rival].rank();
            let is_beaten = rank < lowest;
            best = core::hint::select_unpredictable(is_beaten, rival, best);
            lowest = core::hint::select_unpredictable(is_beaten, rank, lowest);
            round /= 2;
            self.winners[round] = best as Index;
        }
    }

    #[inline(always)]
    const fn winner(&self, round: usize) -> usize {
        if round < N { self.winners[round] as usize } else { round - N }
    }
}
