//! Chooses the direction of each level, so that a chart fills a window of some shape.

use super::topology::Topology;
use crate::figure::{Figure, ROOT};
use crate::geometry::Point;

/// How many shapes and links all trials together may lay out, besides the first two.
const BUDGET: usize = 1500;
/// A trial must enlarge the picture by this factor, so that a small edit seldom turns a level.
const WORTHWHILE: f64 = 1.03;

/// For each node, whether its level flows to the right and its regions lie one below another.
///
/// `size_with` lays the figure out with some directions. The search begins with all levels flowing
/// down, and again with all flowing to the right, and turns one level at a time, the outer ones first.
pub(super) fn directions(
    figure: &Figure,
    topology: &Topology,
    aspect: f64,
    size_with: impl Fn(&[bool]) -> Point,
) -> Vec<bool> {
    // A level that an edge passes out of has to flow as the level around it does.
    let mut leaders: Vec<usize> = Vec::with_capacity(figure.nodes.len());
    for (number, node) in figure.nodes.iter().enumerate() {
        let is_free = number == ROOT || !(node.children.is_empty() || topology.is_crossed[number]);
        leaders.push(if is_free { number } else { leaders[node.parent] });
    }
    let mut free: Vec<usize> = (0..leaders.len()).filter(|node| leaders[*node] == *node).collect();
    free.sort_by_cached_key(|node| figure.lineage(*node).count());
    free.truncate(BUDGET / 2 / (figure.nodes.len() + figure.edges.len()));

    // The height of the smallest window of that shape in which the picture fits.
    let height_with = |directions: &[bool]| {
        let size = size_with(directions);
        size.y.max(size.x / aspect)
    };
    let [down, across] = [false, true].map(|start| {
        let mut best = vec![start; leaders.len()];
        let mut least = height_with(&best);
        for &turned in &free {
            let trial: Vec<bool> =
                best.iter().zip(&leaders).map(|(own, leader)| own ^ (*leader == turned)).collect();
            let height = height_with(&trial);
            if height * WORTHWHILE < least {
                (best, least) = (trial, height);
            }
        }
        (best, least)
    });
    if across.1 * WORTHWHILE < down.1 { across.0 } else { down.0 }
}
