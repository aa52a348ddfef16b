//! Finds the place of a state's record by its hash.
//!
//! A large search spends much of its time waiting for memory. The usual hash table makes a look-up wait twice, for
//! its control bytes and for its slot. This one, with linear probing, waits once at most.

/// How many of the last look-ups are remembered: few enough to stay in the processor's cache.
const RECENT: usize = 1 << 13;

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    place: u32,
}

impl Slot {
    const EMPTY: Self = Self { hash: 0, place: u32::MAX };

    #[inline]
    fn is_empty(self) -> bool {
        self.place == Self::EMPTY.place
    }
}

pub(super) struct Index {
    /// As many as a power of two, of which a quarter or more are empty.
    slots: Vec<Slot>,
    count: usize,
    /// Neighbouring nodes share many successors, so about half of all look-ups end here.
    recent: Vec<Slot>,
}

impl Index {
    pub(super) fn new() -> Self {
        Self { slots: vec![Slot::EMPTY; 16], count: 0, recent: vec![Slot::EMPTY; RECENT] }
    }

    /// The place with this hash that `is_wanted`. If there is none, `new_place` is added and returned.
    #[inline]
    pub(super) fn find_or_add(
        &mut self,
        hash: u32,
        is_wanted: impl Fn(u32) -> bool,
        new_place: u32,
    ) -> u32 {
        let ends_look_up =
            |slot: Slot| slot.is_empty() || (slot.hash == hash && is_wanted(slot.place));
        let recent = &mut self.recent[hash as usize % RECENT];
        if !recent.is_empty() && ends_look_up(*recent) {
            return recent.place;
        }
        let slot = probe(&mut self.slots, hash, ends_look_up);
        if slot.is_empty() {
            *slot = Slot { hash, place: new_place };
            self.count += 1;
        }
        *recent = *slot;
        let place = slot.place;
        if 4 * self.count > 3 * self.slots.len() {
            self.grow();
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        let mut larger = vec![Slot::EMPTY; 2 * self.slots.len()];
        for slot in self.slots.iter().filter(|slot| !slot.is_empty()) {
            *probe(&mut larger, slot.hash, Slot::is_empty) = *slot;
        }
        self.slots = larger;
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}

/// The first slot that `is_wanted`, from the one that a hash points to.
#[inline]
fn probe(slots: &mut [Slot], hash: u32, is_wanted: impl Fn(Slot) -> bool) -> &mut Slot {
    let mask = slots.len() - 1;
    let mut position = hash as usize & mask;
    while !is_wanted(slots[position]) {
        position = (position + 1) & mask;
    }
    &mut slots[position]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_with_equal_hashes_stay_apart_as_the_index_grows() {
        let mut index = Index::new();
        let hash = |place: u32| u32::MAX - place % 7;
        for place in 0..200 {
            assert_eq!(index.find_or_add(hash(place), |other| other == place, place), place);
        }
        for place in 0..200 {
            assert_eq!(index.find_or_add(hash(place), |other| other == place, 200), place);
        }
    }
}
