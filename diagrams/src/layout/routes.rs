//! Routes the arcs of one connected subgraph.
//!
//! Each rank is a *band*, and so is each half rank between two, where most labels are. Within a band
//! a line runs straight down, in room that dagre has kept for it. It bends only in the gaps between
//! bands, where there is nothing. So it crosses no box and no label.

use std::collections::HashMap;

use super::level::{Arc, Level, Subgraph, Vertex};
use super::{BOTTOM, Context, Route, TOP, Tip};
use crate::geometry::{Point, Rect, point};

/// The gap between a line and its label.
pub(super) const LABEL_GAP: f64 = 6.0;
/// The gap between two bands, if no line bends there.
const LEAST_GAP: f64 = 16.0;
/// How far a line runs straight before it meets a box.
const STUB: f64 = 7.0;
/// The gap between the lines that meet one side of a box.
const SPACING: f64 = 14.0;

/// How far along its layer each thing of a subgraph lies.
pub(super) struct Spread {
    /// The left side of each vertex, in the order of the subgraph's.
    pub(super) vertices: Vec<f64>,
    /// For each arc, where it passes each rank between its ends, and each half rank.
    pub(super) arcs: Vec<Vec<f64>>,
}

/// The size of a vertex, with the loops beside it.
pub(super) fn room(context: Context<'_>, vertex: Vertex) -> Point {
    let Vertex::Child(node) = vertex else { return Point::default() };
    context.turn(context.layouts[node].size) + point(context.loops_size(node).x, 0.0)
}

/// The size of an arc's label, with the gap before it; zero if there is none.
pub(super) fn label_size(context: Context<'_>, arc: Arc) -> Point {
    let label = &context.labels[arc.edge];
    if arc.has_label && !label.0.is_empty() {
        context.turn(label.size()) + point(LABEL_GAP, 0.0)
    } else {
        Point::default()
    }
}

/// A subgraph that has been laid out, measured from its own corner.
pub(super) struct Placement {
    pub(super) size: Point,
    /// The bounds of the children, each with its vertex.
    pub(super) children: Vec<(usize, Rect)>,
    /// The routes, each with its arc.
    pub(super) routes: Vec<(usize, Route)>,
    pub(super) gates: Vec<(Tip, f64)>,
}

/// An arc in the bands.
struct Track {
    /// The bands that the arc has a point in, and how far along each.
    stops: Vec<(usize, f64)>,
    label: (usize, f64),
}

struct Router<'a> {
    context: Context<'a>,
    level: &'a Level,
    arcs: &'a [usize],
    first_rank: i32,
    /// The left side of each vertex.
    lefts: HashMap<usize, f64>,
    /// The height of each band.
    heights: Vec<f64>,
}

impl Placement {
    pub(super) fn new(
        context: Context<'_>,
        level: &Level,
        subgraph: &Subgraph,
        mut spread: Spread,
    ) -> Self {
        let Subgraph { vertices, arcs } = subgraph;
        let start = spread
            .vertices
            .iter()
            .chain(spread.arcs.iter().flatten())
            .copied()
            .fold(f64::INFINITY, f64::min);
        for x in spread.vertices.iter_mut().chain(spread.arcs.iter_mut().flatten()) {
            *x -= start;
        }
        let router = Router::new(context, level, subgraph, &spread);
        let tracks = router.tracks(&spread);
        let turns = router.turns(&tracks);
        let tops = router.tops(&tracks, &turns);

        let bounds = |vertex: usize| {
            let (size, band) = (router.size(vertex)?, router.band(vertex));
            Some(Rect {
                corner: point(
                    router.lefts[&vertex],
                    tops[band] + ((router.heights[band] - size.y) / 2.0).floor(),
                ),
                size,
            })
        };
        let children: Vec<(usize, Rect)> =
            vertices.iter().filter_map(|vertex| Some((*vertex, bounds(*vertex)?))).collect();
        let mut width = vertices
            .iter()
            .map(|vertex| router.lefts[vertex] + room(context, level.vertices[*vertex]).x)
            .fold(0.0, f64::max);
        let (mut routes, mut gates) = (Vec::new(), Vec::new());
        for (&number, Track { stops, label: (band, x) }) in arcs.iter().zip(tracks) {
            let (arc, label) = (level.arcs[number], label_size(context, level.arcs[number]));
            let passes = |&(band, x): &(usize, f64)| {
                [point(x, tops[band]), point(x, tops[band] + router.heights[band])]
            };
            let mut points: Vec<Point> = stops.iter().flat_map(passes).collect();
            let last = points.len() - 1;
            for (side, [outer, inner], stub) in
                [(TOP, [0, 1], STUB), (BOTTOM, [last, last - 1], -STUB)]
            {
                if let Some(bounds) = bounds(arc.ends[side]) {
                    points[outer].y = if side == TOP { bounds.end().y } else { bounds.corner.y };
                    points[inner].y += stub;
                } else if let Vertex::Gate(tip, _) = level.vertices[arc.ends[side]] {
                    gates.push((tip, points[outer].x));
                } else {
                    points[outer].y -= turns[&arc.ends[side]].copysign(stub);
                }
            }
            width = stops.iter().map(|(_, x)| *x).fold(width.max(x + label.x), f64::max);
            let corner =
                point(x + LABEL_GAP, tops[band] + ((router.heights[band] - label.y) / 2.0).floor());
            let label = if label.x > 0.0 { Some(corner) } else { None };
            routes.push((number, Route { points, label }));
        }
        Self {
            size: point(width, tops[tops.len() - 1] + router.heights[tops.len() - 1]),
            children,
            routes,
            gates,
        }
    }
}

impl<'a> Router<'a> {
    fn new(
        context: Context<'a>,
        level: &'a Level,
        Subgraph { vertices, arcs }: &'a Subgraph,
        spread: &Spread,
    ) -> Self {
        let ranks = vertices.iter().map(|vertex| level.ranks[*vertex]);
        let (first_rank, last_rank) = (ranks.clone().min().unwrap_or(0), ranks.max().unwrap_or(0));
        let lefts = vertices.iter().copied().zip(spread.vertices.iter().copied()).collect();
        let mut router = Self {
            context,
            level,
            arcs,
            first_rank,
            lefts,
            heights: vec![0.0; 2 * (last_rank - first_rank) as usize + 1],
        };
        let boxes = vertices
            .iter()
            .map(|vertex| (router.band(*vertex), room(context, level.vertices[*vertex]).y));
        let labels = arcs
            .iter()
            .map(|arc| (router.label_band(*arc), label_size(context, level.arcs[*arc]).y));
        for (band, height) in boxes.chain(labels).collect::<Vec<(usize, f64)>>() {
            router.heights[band] = router.heights[band].max(height);
        }
        router
    }

    fn band(&self, vertex: usize) -> usize {
        2 * (self.level.ranks[vertex] - self.first_rank) as usize
    }

    fn label_band(&self, arc: usize) -> usize {
        self.level.arcs[arc].ends.map(|vertex| self.band(vertex)).into_iter().sum::<usize>() / 2
    }

    /// The size of a vertex that is a child.
    fn size(&self, vertex: usize) -> Option<Point> {
        let Vertex::Child(node) = self.level.vertices[vertex] else { return None };
        Some(self.context.turn(self.context.layouts[node].size))
    }

    /// The track of each arc. A line does not stop in a band that has nothing in it, unless it ends
    /// or turns there.
    fn tracks(&self, spread: &Spread) -> Vec<Track> {
        let meetings = self.meetings(spread);
        let track = |((&number, passes), meetings): ((&usize, &Vec<f64>), [Option<f64>; 2])| {
            let [upper, lower] = self.level.arcs[number].ends.map(|vertex| self.band(vertex));
            let is_needed = |&(band, _): &(usize, f64)| {
                self.heights[band] > 0.0
                    || (band == upper + 1 && meetings[TOP].is_none())
                    || (band + 1 == lower && meetings[BOTTOM].is_none())
            };
            // On its way to a turn, it need not first swerve.
            let turns = self.level.arcs[number]
                .ends
                .iter()
                .any(|vertex| self.level.vertices[*vertex] == Vertex::Turn);
            let is_direct = turns && passes.len() == 1 && self.heights[upper + 1] == 0.0;
            let direct = if is_direct { meetings[TOP].or(meetings[BOTTOM]) } else { None };
            let mut stops: Vec<(usize, f64)> = Vec::new();
            if let Some(x) = meetings[TOP] {
                stops.push((upper, x));
            }
            stops.extend(
                (upper + 1..).zip(passes.iter().map(|x| direct.unwrap_or(*x))).filter(is_needed),
            );
            if let Some(x) = meetings[BOTTOM] {
                stops.push((lower, x));
            }
            Track { stops, label: (self.label_band(number), passes[passes.len() / 2]) }
        };
        self.arcs.iter().zip(&spread.arcs).zip(meetings).map(track).collect()
    }

    /// Where each arc meets the boxes at its top and at its bottom. If it can, it comes straight.
    fn meetings(&self, spread: &Spread) -> Vec<[Option<f64>; 2]> {
        let fixed = |arc: usize, side: usize| {
            let arc = self.level.arcs[self.arcs[arc]];
            let Vertex::Child(node) = self.level.vertices[arc.ends[side]] else { return None };
            Some(self.lefts[&arc.ends[side]] + self.context.fixed_offset(node, arc.tip(side))?)
        };
        let mut meetings: Vec<[Option<f64>; 2]> =
            (0..self.arcs.len()).map(|arc| [fixed(arc, TOP), fixed(arc, BOTTOM)]).collect();
        let mut sides: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
        for (arc, side) in (0..self.arcs.len()).flat_map(|arc| [(arc, TOP), (arc, BOTTOM)]) {
            sides.entry((self.level.arcs[self.arcs[arc]].ends[side], side)).or_default().push(arc);
        }
        for ((vertex, side), arcs) in sides {
            let Some(size) = self.size(vertex) else { continue };
            let wish = |arc: usize| match &spread.arcs[arc][..] {
                [only] if self.heights[self.label_band(self.arcs[arc])] == 0.0 => {
                    fixed(arc, 1 - side).unwrap_or(*only)
                }
                passes => passes[side * (passes.len() - 1)],
            };
            let taken: Vec<f64> = arcs.iter().filter_map(|arc| fixed(*arc, side)).collect();
            let mut free: Vec<(f64, usize)> = arcs
                .into_iter()
                .filter(|arc| fixed(*arc, side).is_none())
                .map(|arc| (wish(arc), arc))
                .collect();
            free.sort_by(|a, b| a.0.total_cmp(&b.0));
            let margin = (size.x / 2.0).min(if size.x > 50.0 { 12.0 } else { 8.0 });
            space_out(
                &mut free,
                (self.lefts[&vertex] + margin, self.lefts[&vertex] + size.x - margin),
            );
            for (x, arc) in free {
                meetings[arc][side] = Some(if taken.iter().any(|other| (other - x).abs() < 4.0) {
                    x + 8.0
                } else {
                    x
                });
            }
        }
        meetings
    }

    /// For each turn, how far its lines go on into the gap. The wider ones of a band go round the others.
    fn turns(&self, tracks: &[Track]) -> HashMap<usize, f64> {
        let mut lines: HashMap<usize, (usize, Vec<f64>)> = HashMap::new();
        for (arc, Track { stops, .. }) in self.arcs.iter().zip(tracks) {
            for (vertex, (band, x)) in
                self.level.arcs[*arc].ends.into_iter().zip([stops[0], stops[stops.len() - 1]])
            {
                if self.level.vertices[vertex] == Vertex::Turn {
                    lines.entry(vertex).or_insert((band + self.band(vertex), Vec::new())).1.push(x);
                }
            }
        }
        let mut turns: Vec<(usize, u64, usize)> = lines
            .into_iter()
            .map(|(vertex, (gap, xs))| (gap, (xs[0] - xs[1]).abs() as u64, vertex))
            .collect();
        turns.sort_unstable();
        let nested = turns.chunk_by(|a, b| a.0 == b.0).flat_map(|gap| gap.iter().enumerate());
        nested.map(|(nth, (.., vertex))| (*vertex, 9.0 * nth as f64)).collect()
    }

    /// Where each band begins. A gap grows with how far its lines have to bend.
    fn tops(&self, tracks: &[Track], turns: &HashMap<usize, f64>) -> Vec<f64> {
        let mut gaps = vec![LEAST_GAP; self.heights.len()];
        for pair in tracks.iter().flat_map(|track| track.stops.windows(2)) {
            let share =
                (0.22 * (pair[0].1 - pair[1].1).abs()).min(70.0) / (pair[1].0 - pair[0].0) as f64;
            for gap in &mut gaps[pair[0].0..pair[1].0] {
                *gap = gap.max(LEAST_GAP + share.round());
            }
        }
        for arc in self.arcs.iter().map(|arc| self.level.arcs[*arc]) {
            for (side, vertex) in arc.ends.into_iter().enumerate() {
                let gap = &mut gaps[self.band(vertex) - side];
                match self.level.vertices[vertex] {
                    // A band of gates lies beyond the border.
                    Vertex::Gate(..) => *gap = 0.0,
                    Vertex::Turn => *gap = gap.max(LEAST_GAP + turns[&vertex] + 4.0),
                    Vertex::Child(_) => {}
                }
            }
        }
        self.heights
            .iter()
            .zip(gaps)
            .scan(0.0, |top, (height, gap)| Some(std::mem::replace(top, *top + height + gap)))
            .collect()
    }
}

/// Moves sorted positions as little as it takes to have them apart and within a range.
fn space_out(positions: &mut [(f64, usize)], (low, high): (f64, f64)) {
    let spacing = SPACING.min((high - low) / positions.len().saturating_sub(1).max(1) as f64);
    let mut least = low;
    for (x, _) in positions.iter_mut() {
        *x = x.max(least);
        least = *x + spacing;
    }
    let mut most = high;
    for (x, _) in positions.iter_mut().rev() {
        *x = x.min(most);
        most = *x - spacing;
    }
}
