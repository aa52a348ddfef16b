//! The states that have been found, whole and packed, and their zones.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::zone::Zone;

pub(crate) const NO_NODE: u32 = u32::MAX;
/// A new zone is held against so many earlier ones of its state. With all, the cost could grow with their square.
const MOST_RIVALS: usize = 256;

/// A state with a zone of its clocks.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) state: u32,
    zone: u32,
    /// The node that it was first reached from.
    pub(crate) parent: u32,
    /// The node before it that has the same state.
    sibling: u32,
}

pub(crate) struct Store {
    /// All states, one after the other.
    bytes: Vec<u8>,
    /// By state: where it begins, and then the end of the last.
    offsets: Vec<u32>,
    table: HashTable<u32>,
    /// By state.
    newest_nodes: Vec<u32>,
    pub(crate) nodes: Vec<Node>,
    zones: IndexSet<Zone, FxBuildHasher>,
    zone_bytes: usize,
    /// The nodes that have clocks, by their states and zones.
    timed_nodes: FxHashMap<(u32, u32), u32>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self {
            bytes: Vec::new(),
            offsets: vec![0],
            table: HashTable::new(),
            newest_nodes: Vec::new(),
            nodes: Vec::new(),
            zones: [Zone::default()].into_iter().collect(),
            zone_bytes: 0,
            timed_nodes: FxHashMap::default(),
        }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.newest_nodes.len()
    }

    #[inline]
    pub(crate) fn state(&self, state: u32) -> &[u8] {
        slice(&self.bytes, &self.offsets, state)
    }

    pub(crate) fn state_of(&self, node: u32) -> &[u8] {
        self.state(self.nodes[node as usize].state)
    }

    pub(crate) fn zone_of(&self, node: u32) -> &Zone {
        &self.zones[self.nodes[node as usize].zone as usize]
    }

    /// The number of a state, and whether it is new.
    #[inline]
    pub(crate) fn add_state(&mut self, state: &[u8]) -> (u32, bool) {
        let (bytes, offsets) = (&self.bytes, &self.offsets);
        let known = |number: &u32| slice(bytes, offsets, *number);
        match self.table.entry(
            FxBuildHasher.hash_one(state),
            |number| known(number) == state,
            |number| FxBuildHasher.hash_one(known(number)),
        ) {
            Entry::Occupied(entry) => (*entry.get(), false),
            Entry::Vacant(entry) => {
                let number = self.newest_nodes.len() as u32;
                entry.insert(number);
                self.bytes.extend_from_slice(state);
                self.offsets.push(self.bytes.len() as u32);
                self.newest_nodes.push(NO_NODE);
                (number, true)
            }
        }
    }

    /// The node of a state whose zone includes `zone`, which is added if there is none.
    #[inline]
    pub(crate) fn add_node(&mut self, state: u32, zone: Zone, parent: u32) -> u32 {
        let (newest, next) = (self.newest_nodes[state as usize], self.nodes.len() as u32);
        let mut number = 0;
        if zone.clocks() > 0 {
            let earlier = |node: &u32| {
                Some(self.nodes[*node as usize].sibling).filter(|sibling| *sibling != NO_NODE)
            };
            let mut rivals =
                std::iter::successors(Some(newest).filter(|node| *node != NO_NODE), earlier)
                    .take(MOST_RIVALS);
            if let Some(wider) = rivals.find(|node| self.zone_of(*node).includes(&zone)) {
                return wider;
            }
            let bytes = zone.bytes();
            let (position, is_new) = self.zones.insert_full(zone);
            self.zone_bytes += if is_new { bytes + 32 } else { 0 };
            number = position as u32;
            let equal = *self.timed_nodes.entry((state, number)).or_insert(next);
            if equal != next {
                return equal;
            }
        } else if newest != NO_NODE {
            return newest;
        }
        self.nodes.push(Node { state, zone: number, parent, sibling: newest });
        self.newest_nodes[state as usize] = next;
        next
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let states = self.bytes.len() + 8 * self.state_count() + self.table.allocation_size();
        states + size_of_val(&self.nodes[..]) + self.zone_bytes + 16 * self.timed_nodes.capacity()
    }
}

#[inline]
fn slice<'a>(bytes: &'a [u8], offsets: &[u32], state: u32) -> &'a [u8] {
    &bytes[offsets[state as usize] as usize..offsets[state as usize + 1] as usize]
}
