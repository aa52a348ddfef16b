//! The states that have been found, whole and packed, and their zones.

use std::hash::BuildHasher;

use harelay_codegen::stepping::{Reader, write_number};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::index::Index;
use crate::zone::Zone;

pub(crate) const NO_NODE: u32 = u32::MAX;
/// A new zone is held against so many earlier ones of its state. With all, the cost could grow with their square.
const MOST_RIVALS: usize = 256;
const NODE_BYTES: usize = size_of::<u32>();

/// A state with a zone of its clocks.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// The place of the state's record.
    pub(crate) state: u32,
    zone: u32,
    /// The node that it was first reached from.
    pub(crate) parent: u32,
    /// The node before it that has the same state.
    sibling: u32,
}

pub(crate) struct Store {
    /// A record for each state: its newest node in four bytes, its length, and its bytes. All that a look-up
    /// needs lies together, so that it waits for memory only once.
    records: Vec<u8>,
    index: Index,
    pub(crate) nodes: Vec<Node>,
    zones: IndexSet<Zone, FxBuildHasher>,
    zone_bytes: usize,
    /// The nodes that have clocks, by their states and zones.
    timed_nodes: FxHashMap<(u32, u32), u32>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self {
            records: Vec::new(),
            index: Index::new(),
            nodes: Vec::new(),
            zones: [Zone::default()].into_iter().collect(),
            zone_bytes: 0,
            timed_nodes: FxHashMap::default(),
        }
    }

    #[inline]
    pub(crate) fn state_of(&self, node: u32) -> &[u8] {
        state_at(&self.records, self.nodes[node as usize].state)
    }

    pub(crate) fn zone_of(&self, node: u32) -> &Zone {
        &self.zones[self.nodes[node as usize].zone as usize]
    }

    /// The place of a state's record, and whether the state is new.
    #[inline]
    pub(crate) fn add_state(&mut self, state: &[u8]) -> (u32, bool) {
        let (hash, end) = (FxBuildHasher.hash_one(state) as u32, self.records.len() as u32);
        let place =
            self.index.find_or_add(hash, |place| state_at(&self.records, place) == state, end);
        if place == end {
            self.records.extend(NO_NODE.to_le_bytes());
            write_number(&mut self.records, state.len() as u64);
            self.records.extend_from_slice(state);
        }
        (place, place == end)
    }

    /// The node of a state whose zone includes `zone`, which is added if there is none.
    #[inline]
    pub(crate) fn add_node(&mut self, state: u32, zone: Zone, parent: u32) -> u32 {
        let (newest, next) =
            (u32::from_le_bytes(*self.newest_node(state)), self.nodes.len() as u32);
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
        *self.newest_node(state) = next.to_le_bytes();
        next
    }

    #[inline]
    fn newest_node(&mut self, state: u32) -> &mut [u8; NODE_BYTES] {
        self.records[state as usize..].first_chunk_mut().expect("a record begins with a node")
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let states = self.records.len() + self.index.bytes();
        states + size_of_val(&self.nodes[..]) + self.zone_bytes + 16 * self.timed_nodes.capacity()
    }
}

#[inline]
fn state_at(records: &[u8], place: u32) -> &[u8] {
    let mut record = Reader(&records[place as usize + NODE_BYTES..]);
    let length = record.number() as usize;
    &record.0[..length]
}
