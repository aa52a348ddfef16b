//! The moves that a chart makes by itself at one instant. A cycle of them is a loop.

use rustc_hash::FxHashMap;

/// The states between which there are such moves.
#[derive(Default)]
pub(super) struct Instants {
    /// By state: each state that it leads to, with the microsteps on the way.
    edges: FxHashMap<u32, Vec<(u32, u32)>>,
    /// By state: one of its nodes, and the microsteps since time last passed on the first way there.
    arrivals: FxHashMap<u32, (u32, usize)>,
    /// The most microsteps of any other move, and the most clocks of any state.
    pub(super) most_effort: usize,
    pub(super) most_clocks: usize,
}

impl Instants {
    /// Adds a move, and gives the microsteps at this instant on the first way to its end.
    pub(super) fn add(&mut self, from: u32, to: u32, node: u32, effort: u32) -> usize {
        let edges = self.edges.entry(from).or_default();
        if edges.last() != Some(&(to, effort)) {
            edges.push((to, effort));
        }
        let before = self.arrivals.get(&from).map_or(0, |(_, effort)| *effort);
        self.arrivals.entry(to).or_insert((node, before + effort as usize)).1
    }

    pub(super) fn bytes(&self) -> usize {
        100 * self.edges.capacity()
    }

    /// Nodes from which the chart may make more than `limit` microsteps at one instant, the nearest to the start first.
    pub(super) fn loops(&self, limit: usize) -> Vec<u32> {
        // `None` while a state is on the way of the walk, and then the most microsteps from it on.
        let mut lengths: FxHashMap<u32, Option<usize>> = FxHashMap::default();
        let (mut roots, mut found): (Vec<u32>, Vec<u32>) =
            (self.edges.keys().copied().collect(), Vec::new());
        roots.sort_unstable();
        for root in roots {
            let mut way: Vec<(u32, usize)> =
                Vec::from_iter((!lengths.contains_key(&root)).then_some((root, 0)));
            while let Some((state, nth)) = way.pop() {
                lengths.insert(state, None);
                let edges = self.edges.get(&state).map_or(&[][..], Vec::as_slice);
                let Some(&(next, _)) = edges.get(nth) else {
                    let onward = edges
                        .iter()
                        .map(|(to, effort)| lengths[to].unwrap_or(0) + *effort as usize);
                    let length = onward.max().unwrap_or(0);
                    lengths.insert(state, Some(length));
                    // Each timer of a tie can begin such a way.
                    if (length + self.most_effort).saturating_mul(self.most_clocks.max(1)) > limit {
                        found.extend(edges.first().map(|(to, _)| self.arrivals[to].0));
                    }
                    continue;
                };
                way.push((state, nth + 1));
                match lengths.get(&next) {
                    None => way.push((next, 0)),
                    Some(None) => found.push(self.arrivals[&next].0),
                    Some(Some(_)) => {}
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
