//! The children of one node and the arcs between them, as a graph without cycles, in ranks.

use std::collections::VecDeque;

use super::{BOTTOM, TOP, Tip};

#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    /// The vertices. The children come first, in their order.
    pub(super) vertices: Vec<Vertex>,
    pub(super) arcs: Vec<Arc>,
    pub(super) ranks: Vec<i32>,
    pub(super) subgraphs: Vec<Subgraph>,
}

/// A connected component of a level, as the numbers of its vertices and of its arcs.
#[derive(Clone, Debug)]
pub(super) struct Subgraph {
    pub(super) vertices: Vec<usize>,
    pub(super) arcs: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vertex {
    Child(usize),
    /// Where an edge crosses the level's border, at its top or its bottom.
    Gate(Tip, usize),
    /// Where an edge turns back.
    Turn,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub(super) edge: usize,
    /// The upper vertex and the lower one.
    pub(super) ends: [usize; 2],
    /// Whether the edge runs up the arc.
    pub(super) is_reversed: bool,
    pub(super) has_label: bool,
}

impl Arc {
    /// An arc without a label, along which its edge goes `from` one vertex `to` another.
    pub(super) fn along(edge: usize, [from, to]: [usize; 2], is_reversed: bool) -> Self {
        let ends = if is_reversed { [to, from] } else { [from, to] };
        Self { edge, ends, is_reversed, has_label: false }
    }

    /// The end of the edge that lies beyond the arc's top or bottom.
    pub(super) fn tip(self, side: usize) -> Tip {
        Tip { edge: self.edge, end: side ^ usize::from(self.is_reversed) }
    }
}

impl Level {
    pub(super) fn add(&mut self, vertex: Vertex) -> usize {
        self.vertices.push(vertex);
        self.vertices.len() - 1
    }

    pub(super) fn has_gates(&self) -> bool {
        self.vertices.iter().any(|vertex| matches!(vertex, Vertex::Gate(..)))
    }

    /// How many ranks an arc goes down.
    pub(super) fn span(&self, arc: Arc) -> i32 {
        self.ranks[arc.ends[BOTTOM]] - self.ranks[arc.ends[TOP]]
    }

    /// Gives each vertex its rank. Gates come above or below all else in their subgraph.
    pub(super) fn rank(&mut self) {
        let is_gate = |vertex: &usize| matches!(self.vertices[*vertex], Vertex::Gate(..));
        let inner: Vec<[usize; 2]> =
            self.arcs.iter().map(|arc| arc.ends).filter(|ends| !ends.iter().any(is_gate)).collect();
        let mut ranks = ranks(self.vertices.len(), &inner);
        let subgraphs = self.connected_subgraphs();
        for Subgraph { vertices, .. } in &subgraphs {
            let used =
                vertices.iter().filter(|vertex| !is_gate(vertex)).map(|vertex| ranks[*vertex]);
            let beyond = [used.clone().min().unwrap_or(0) - 1, used.max().unwrap_or(0) + 1];
            for vertex in vertices {
                if let Vertex::Gate(_, side) = self.vertices[*vertex] {
                    ranks[*vertex] = beyond[side];
                }
            }
        }
        (self.ranks, self.subgraphs) = (ranks, subgraphs);
    }

    fn connected_subgraphs(&self) -> Vec<Subgraph> {
        let both_ways = self.arcs.iter().flat_map(|&Arc { ends: [a, b], .. }| [[a, b], [b, a]]);
        let neighbours = successors(self.vertices.len(), both_ways);
        let mut subgraph_of: Vec<Option<usize>> = vec![None; self.vertices.len()];
        let mut subgraphs: Vec<Subgraph> = Vec::new();
        for start in 0..self.vertices.len() {
            let (mut pending, mut members) = (vec![start], Vec::<usize>::new());
            while let Some(vertex) = pending.pop() {
                if subgraph_of[vertex].is_none() {
                    subgraph_of[vertex] = Some(subgraphs.len());
                    members.push(vertex);
                    pending.extend(&neighbours[vertex]);
                }
            }
            members.sort_unstable();
            if !members.is_empty() {
                subgraphs.push(Subgraph { vertices: members, arcs: Vec::new() });
            }
        }
        for (number, arc) in self.arcs.iter().enumerate() {
            if let Some(subgraph) = subgraph_of[arc.ends[TOP]] {
                subgraphs[subgraph].arcs.push(number);
            }
        }
        subgraphs
    }
}

/// For each vertex its place in an order that most links follow. The search begins at `first`.
///
/// Depth first, only links that close a cycle go against it, but a dense graph comes out very
/// tall. Then breadth first is better.
pub(super) fn order(count: usize, first: usize, links: &[[usize; 2]]) -> Vec<usize> {
    let next = successors(count, links.iter().copied());
    let roots = || [first].into_iter().chain(0..count).take(2 * count);
    let length = |places: &[usize]| -> i32 {
        let downward: Vec<[usize; 2]> = links
            .iter()
            .map(|&[a, b]| if places[a] < places[b] { [a, b] } else { [b, a] })
            .collect();
        let ranks = ranks(count, &downward);
        downward.iter().map(|&[upper, lower]| ranks[lower] - ranks[upper]).sum()
    };
    let [deep, broad] =
        [depth_first(&next, roots()), breadth_first(&next, roots())].map(|sorted| {
            let mut places = vec![0; count];
            for (place, vertex) in sorted.into_iter().enumerate() {
                places[vertex] = place;
            }
            places
        });
    if length(&deep) <= 2 * length(&broad) + 20 { deep } else { broad }
}

fn successors(count: usize, links: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut next: Vec<Vec<usize>> = vec![Vec::new(); count];
    for [from, to] in links {
        next[from].push(to);
    }
    next
}

/// The vertices in reverse postorder, which is a topological order if there is no cycle.
fn depth_first(next: &[Vec<usize>], roots: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut is_seen, mut finished) = (vec![false; next.len()], Vec::<usize>::new());
    let mut path: Vec<(usize, std::slice::Iter<'_, usize>)> = Vec::new();
    for root in roots {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        path.push((root, next[root].iter()));
        while let Some((vertex, untried)) = path.last_mut() {
            if let Some(&unseen) = untried.find(|other| !is_seen[**other]) {
                is_seen[unseen] = true;
                path.push((unseen, next[unseen].iter()));
            } else {
                finished.push(*vertex);
                path.pop();
            }
        }
    }
    finished.reverse();
    finished
}

fn breadth_first(next: &[Vec<usize>], roots: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut is_seen, mut sorted) = (vec![false; next.len()], Vec::<usize>::new());
    for root in roots {
        let mut pending = VecDeque::from([root]);
        while let Some(vertex) = pending.pop_front() {
            if !std::mem::replace(&mut is_seen[vertex], true) {
                sorted.push(vertex);
                pending.extend(&next[vertex]);
            }
        }
    }
    sorted
}

/// The rank of each vertex. A vertex is as high as it can be, unless more links leave it than enter
/// it: then as low.
fn ranks(count: usize, downward: &[[usize; 2]]) -> Vec<i32> {
    let next = successors(count, downward.iter().copied());
    let (sorted, mut ranks, mut entering) =
        (depth_first(&next, 0..count), vec![0; count], vec![0; count]);
    for (upper, lower) in
        sorted.iter().flat_map(|upper| next[*upper].iter().map(|lower| (*upper, *lower)))
    {
        ranks[lower] = ranks[lower].max(ranks[upper] + 1);
        entering[lower] += 1;
    }
    for vertex in sorted.into_iter().rev().filter(|vertex| next[*vertex].len() > entering[*vertex])
    {
        ranks[vertex] = next[vertex].iter().map(|lower| ranks[*lower] - 1).min().unwrap_or(0);
    }
    ranks
}
