//! Arrows of straight lines between boxes that have their places, and the labels beside them.

use harelay_model::Course;

use super::occupancy::Occupancy;
use crate::figure::{Figure, ROOT};
use crate::geometry::{Point, Rect, point};
use crate::layout::routes::LABEL_GAP;
use crate::scene::{Link, Scene, Shape, ShapeKind};
use crate::text::Paragraph;

/// The gap between two arrows that join the same boxes.
const SPACING: f64 = 16.0;
/// The shortest arrow to the inside of a border that is chosen if there is a longer one.
const SHORTEST: f64 = 24.0;

/// An edge's place among those that would otherwise lie on the same line.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) edge: usize,
    /// How many lanes the edge is to the left of the middle, as seen from its tail.
    offset: f64,
    count: usize,
}

impl Lane {
    pub(super) fn is_from_frame(self, figure: &Figure) -> bool {
        figure.edges[self.edge].ends[0].node == ROOT
    }
}

/// The lanes of all edges but the loops. An edge with bends or anchors is alone in its lane.
pub(super) fn lanes(figure: &Figure) -> Vec<Lane> {
    let mut lanes: Vec<Lane> = Vec::with_capacity(figure.edges.len());
    let mut plain: Vec<([usize; 2], usize)> = Vec::with_capacity(figure.edges.len());
    for (number, edge) in figure.edges.iter().enumerate() {
        let [tail, head] = edge.nodes();
        match figure.courses.get(&number) {
            _ if tail == head => {}
            Some(course) if !course.bends.is_empty() || course.anchors != [None, None] => {
                lanes.push(Lane { edge: number, offset: 0.0, count: 1 });
            }
            _ => plain.push(([tail.min(head), tail.max(head)], number)),
        }
    }
    plain.sort_unstable();
    for bundle in plain.chunk_by(|a, b| a.0 == b.0) {
        for (nth, &([first, _], edge)) in bundle.iter().enumerate() {
            let offset = (bundle.len() - 1) as f64 / 2.0 - nth as f64;
            let is_forward = figure.edges[edge].ends[0].node == first;
            let offset = if is_forward { offset } else { -offset };
            lanes.push(Lane { edge, offset, count: bundle.len() });
        }
    }
    lanes
}

/// Adds an edge's arrow and its label.
pub(super) fn add(
    scene: &mut Scene,
    figure: &Figure,
    lane: Lane,
    label: Paragraph,
    taken: &mut Occupancy,
) {
    let (edge, plain) = (&figure.edges[lane.edge], Course::default());
    let course = figure.courses.get(&lane.edge).unwrap_or(&plain);
    let (ends, size) = (edge.nodes(), label.size());
    let common = figure.common(ends[0], ends[1]);
    let outer = ends.iter().position(|end| *end == common);
    let stops = stops(ends.map(|end| &scene.shapes[end]), outer, course, lane, size);

    if !label.0.is_empty() {
        let middle = stops.len() / 2;
        let bounds = label_bounds([stops[middle - 1], stops[middle]], size, lane, course, taken);
        taken.add(bounds);
        scene.write(label, bounds.corner);
    }
    let mut points: Vec<Point> = Vec::with_capacity(3 * stops.len());
    points.push(stops[0]);
    for pair in stops.windows(2) {
        let third = (pair[1] - pair[0]).scaled(1.0 / 3.0);
        points.extend([pair[0] + third, pair[1] - third, pair[1]]);
    }
    scene.links.push(Link { ends, points, origin: edge.origin.clone() });
}

/// An arrow's ends, with its bends between them. `outer` is the end that holds the other, if one does.
fn stops(
    shapes: [&Shape; 2],
    outer: Option<usize>,
    course: &Course,
    lane: Lane,
    label: Point,
) -> Vec<Point> {
    let mut aims = [0, 1].map(|end| {
        let Rect { corner, size } = shapes[end].bounds;
        let [x, y] = course.anchors[end].unwrap_or([50.0; 2]).map(|part| part.clamp(0.0, 100.0));
        corner + point(size.x * x / 100.0, size.y * y / 100.0)
    });
    let base = if course.is_local { aims[0] } else { Point::default() };
    let mut stops: Vec<Point> = Vec::with_capacity(course.bends.len() + 2);
    stops.push(aims[0]);
    stops.extend(course.bends.iter().map(|bend| base + Point::of(*bend)));
    stops.push(aims[1]);

    let on_border = if course.bends.is_empty() { outer } else { None };
    if let Some(end) = on_border {
        aims[end] = way_out(shapes[1 - end].bounds, aims[1 - end], shapes[end].bounds);
    }
    let left = left_of(aims);
    let narrowest = breadth(shapes[0].bounds.size, left).min(breadth(shapes[1].bounds.size, left));
    // Of three arrows or more, the inner ones have their labels between two lines.
    let wanted = if lane.count > 2 { breadth(label, left) + 2.0 * LABEL_GAP } else { 0.0 };
    let spacing = wanted.max(SPACING).min(narrowest / lane.count as f64);
    aims = aims.map(|aim| aim + left.scaled(lane.offset * spacing));

    let last = stops.len() - 1;
    (stops[0], stops[last]) = (aims[0], aims[1]);
    let neighbours = [stops[1], stops[last - 1]];
    for (end, stop) in [(0, 0), (1, last)] {
        if on_border != Some(end) {
            stops[stop] = cut(shapes[end], aims[end], neighbours[end]);
        }
    }
    // Where the boxes are too small for that, the arrows spread out between them.
    if wanted > spacing && lane.offset != 0.0 {
        let (from, to) = (stops[0], stops[1]);
        let (inward, aside) =
            ((to - from).scaled(0.2), left.scaled(lane.offset * (wanted - spacing)));
        stops = vec![from, from + inward + aside, to - inward + aside, to];
    }
    stops
}

/// The point on the border of `outer` that an arrow to or from `inner` goes to, straight from `aim`.
/// It is never at the top, where the heading is.
fn way_out(inner: Rect, aim: Point, outer: Rect) -> Point {
    let ways = [
        (inner.corner.x - outer.corner.x, point(outer.corner.x, aim.y)),
        (outer.end().x - inner.end().x, point(outer.end().x, aim.y)),
        (outer.end().y - inner.end().y, point(aim.x, outer.end().y)),
    ];
    let cost = |length: f64| if length >= SHORTEST { length } else { f64::MAX / (2.0 + length) };
    ways.into_iter().min_by(|a, b| cost(a.0).total_cmp(&cost(b.0))).map_or(aim, |(_, at)| at)
}

/// Where the line from `aim`, within a shape, to `toward` crosses the shape's border. If `toward` is
/// within the shape too, the nearest point of the border.
fn cut(shape: &Shape, aim: Point, toward: Point) -> Point {
    let (bounds, way) = (shape.bounds, toward - aim);
    let (start, end) = (bounds.corner, bounds.end());
    if bounds.contains(toward) {
        let Point { x, y } = toward;
        let sides = [point(start.x, y), point(end.x, y), point(x, start.y), point(x, end.y)];
        let distance = |at: &Point| (*at - toward).length();
        return sides.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(aim);
    }
    let share = |from: f64, way: f64, low: f64, high: f64| {
        if way == 0.0 { 1.0 } else { (if way > 0.0 { high - from } else { low - from }) / way }
    };
    let share = share(aim.x, way.x, start.x, end.x).min(share(aim.y, way.y, start.y, end.y));
    let crossing = aim + way.scaled(share);
    if matches!(shape.kind, ShapeKind::Initial | ShapeKind::History) {
        let spoke = crossing - bounds.centre();
        return bounds.centre() + spoke.scaled(bounds.size.x / 2.0 / spoke.length().max(1.0));
    }
    crossing
}

/// The place of a label beside a line: where the text says, or else the first of a few that is free.
fn label_bounds(
    [from, to]: [Point; 2],
    size: Point,
    lane: Lane,
    course: &Course,
    taken: &Occupancy,
) -> Rect {
    let left = left_of([from, to]);
    // The outer side of a bundle, and else above the line or on its right.
    let is_left = if lane.offset == 0.0 { left.x > left.y } else { lane.offset > 0.0 };
    let side = left.scaled(if is_left { 1.0 } else { -1.0 });
    let near = breadth(size, left) / 2.0 + LABEL_GAP / 2.0;
    let spot = |along: f64, aside: f64| {
        let bounds = Rect::around(from + (to - from).scaled(along) + side.scaled(aside), size);
        Rect { corner: bounds.corner.floor(), size }
    };
    if let Some(shift) = course.label_shift {
        return spot(0.5, near).moved(Point::of(shift));
    }
    // The inner side of a bundle has another line.
    let other_side = if lane.count == 1 { -near } else { near + 8.0 };
    for aside in [near, other_side, near + 16.0, near + 32.0] {
        for along in [0.5, 0.3, 0.7] {
            let bounds = spot(along, aside);
            if taken.is_free(bounds) {
                return bounds;
            }
        }
    }
    spot(0.5, near)
}

/// The unit vector to the left of a line, as seen from its start.
fn left_of([from, to]: [Point; 2]) -> Point {
    let way = to - from;
    let length = way.length();
    if length < 1e-9 { point(0.0, -1.0) } else { point(way.y / length, -way.x / length) }
}

/// How far a rectangle of some size extends in the direction of a unit vector.
fn breadth(size: Point, direction: Point) -> f64 {
    size.x * direction.x.abs() + size.y * direction.y.abs()
}
