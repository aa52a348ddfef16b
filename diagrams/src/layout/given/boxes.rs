//! The bounds of each node: as given, grown to hold what is inside, or else where there is room.

use harelay_model::Position;

use super::occupancy::Occupancy;
use crate::figure::{Figure, ROOT};
use crate::geometry::{Point, Rect, point};
use crate::layout::Context;
use crate::layout::frame::MARGIN;
use crate::scene::{Scene, ShapeKind};

/// The gap around a state that has no position, which leaves room for short labels.
const GAP: Point = point(90.0, 60.0);
/// The length of the arrow from an initial dot that has no position.
const STEM: f64 = 24.0;

/// A node's place among its siblings.
#[derive(Clone, Copy, Default)]
struct Seat {
    /// The node's origin, measured from its parent's.
    origin: Point,
    /// The bounds, measured from the node's own origin.
    bounds: Rect,
}

impl Seat {
    fn in_parent(self) -> Rect {
        self.bounds.moved(self.origin)
    }
}

/// The bounds of all nodes but the bars, measured from the chart's origin.
pub(super) fn place(context: Context<'_>) -> Vec<Rect> {
    let figure = context.figure;
    let mut seats = vec![Seat::default(); figure.nodes.len()];
    // For each initial dot, the node that it points at.
    let mut heads = vec![ROOT; figure.nodes.len()];
    for edge in &figure.edges {
        heads[edge.ends[0].node] = edge.ends[1].node;
    }
    for node in (0..figure.nodes.len()).rev() {
        seats[node] = given_seat(context, node);
        if !figure.nodes[node].children.is_empty() {
            seat_children(context, node, &heads, &mut seats);
        }
    }
    for node in 1..figure.nodes.len() {
        seats[node].origin = seats[node].origin + seats[figure.nodes[node].parent].origin;
    }
    seats.into_iter().map(Seat::in_parent).collect()
}

/// A node's seat as it is written, but large enough for its text. A mark keeps its own size.
fn given_seat(context: Context<'_>, number: usize) -> Seat {
    let (node, least) = (&context.figure.nodes[number], context.layouts[number].size);
    let Some(Position { origin, corner, size }) = node.position else {
        return Seat { origin: Point::default(), bounds: Rect { size: least, ..Rect::default() } };
    };
    let given = Rect { corner: Point::of(corner), size: Point::of(size) };
    let bounds = match node.kind {
        ShapeKind::Initial | ShapeKind::History => Rect::around(given.centre(), least),
        _ => given.union(Rect { size: least, ..given }),
    };
    Seat { origin: Point::of(origin), bounds }
}

/// Finds room for the children that have no position, and grows the node to hold all of them.
fn seat_children(context: Context<'_>, number: usize, heads: &[usize], seats: &mut [Seat]) {
    let nodes = &context.figure.nodes;
    let margin = if nodes[number].is_tiled { 0.0 } else { MARGIN };
    let inset = point(margin, context.layouts[number].inset.y);
    let own = seats[number].bounds;
    let inside = Rect::between(own.corner + inset, own.end());

    let (mut held, mut states, mut dot) = (None::<Rect>, Vec::<usize>::new(), None::<usize>);
    for &child in &nodes[number].children {
        match (nodes[child].position, nodes[child].kind) {
            (Some(_), _) => hold(&mut held, with_loops(context, child, seats[child])),
            (None, ShapeKind::Bar) => {}
            (None, ShapeKind::Initial) => dot = Some(child),
            (None, _) => states.push(child),
        }
    }
    let gap = if nodes[number].is_tiled { Point::default() } else { GAP };
    let start = match held {
        Some(others) => point(others.corner.x, others.end().y + gap.y),
        None if dot.is_some() => inside.corner + point(0.0, 2.0 * STEM),
        None => inside.corner,
    };
    let widest = own.size.x.max(240.0 * (states.len() as f64).sqrt());
    let (mut corner, mut bottom) = (start, start.y);
    for child in states {
        let size = with_loops(context, child, seats[child]).size;
        if corner.x > start.x && corner.x + size.x > start.x + widest {
            corner = point(start.x, bottom + gap.y);
        }
        seats[child].origin = corner - seats[child].bounds.corner;
        hold(&mut held, Rect { corner, size });
        (corner.x, bottom) = (corner.x + size.x + gap.x, bottom.max(corner.y + size.y));
    }
    if let Some(dot) = dot {
        seats[dot].origin = room_for_dot(context, dot, heads[dot], inside, seats);
        hold(&mut held, seats[dot].in_parent());
    }

    if let Some(held) = held {
        let needed = Rect::between(held.corner - inset, held.end() + point(margin, margin / 2.0));
        seats[number].bounds = if nodes[number].position.is_some() || number == ROOT {
            own.union(needed)
        } else {
            needed.grown(margin / 2.0).union(Rect { size: own.size, ..needed })
        };
    }
}

fn hold(held: &mut Option<Rect>, bounds: Rect) {
    *held = Some(held.map_or(bounds, |others| others.union(bounds)));
}

/// A node's bounds in its parent, with the loops at its side.
fn with_loops(context: Context<'_>, node: usize, seat: Seat) -> Rect {
    let bounds = seat.in_parent();
    Rect { size: bounds.size + point(context.loops_size(node).x, 0.0), ..bounds }
}

/// The corner of an initial dot: beside the state that it leads to, clear of the other states, and
/// if possible `inside` its parent as that is.
fn room_for_dot(
    context: Context<'_>,
    dot: usize,
    head: usize,
    inside: Rect,
    seats: &[Seat],
) -> Point {
    let nodes = &context.figure.nodes;
    let parent = nodes[dot].parent;
    let is_state = |node: &usize| !matches!(nodes[*node].kind, ShapeKind::Initial | ShapeKind::Bar);
    let states = || nodes[parent].children.iter().copied().filter(is_state);
    let toward = context.figure.lineage(head).find(|node| nodes[*node].parent == parent);
    let Some(target) = toward.filter(is_state).or_else(|| states().next()) else {
        return inside.corner;
    };
    let (target, size) = (seats[target].in_parent(), seats[dot].bounds.size);
    let (middle, ring) = (target.centre(), target.grown(STEM + size.x / 2.0));
    let spots = [
        point(middle.x, ring.corner.y),
        point(ring.corner.x, middle.y),
        point(middle.x, ring.end().y),
        point(ring.end().x, middle.y),
    ];
    let faults = |spot: &Rect| {
        let room = spot.grown(4.0);
        let is_taken =
            states().any(|state| with_loops(context, state, seats[state]).overlaps(room));
        let is_before = spot.corner.x < inside.corner.x || spot.corner.y < inside.corner.y;
        (is_taken, is_before || (parent != ROOT && !inside.contains(room.end())))
    };
    let best = spots.into_iter().map(|spot| Rect::around(spot, size)).min_by_key(faults);
    best.map_or(inside.corner, |spot| spot.corner)
}

/// Puts each bar between its sources and its targets, or as near there as is free.
pub(super) fn place_bars(scene: &mut Scene, figure: &Figure, taken: &mut Occupancy) {
    // The arrows of one bar follow one another.
    let bar_of =
        |ends: [usize; 2]| ends.into_iter().find(|node| figure.nodes[*node].kind == ShapeKind::Bar);
    let ends: Vec<[usize; 2]> = figure.edges.iter().map(|edge| edge.nodes()).collect();
    for arrows in ends.chunk_by(|a, b| bar_of(*a) == bar_of(*b)) {
        let Some(bar) = bar_of(arrows[0]) else { continue };
        let [sources, targets] = [0, 1].map(|end| {
            let others = arrows.iter().map(|ends| ends[end]).filter(|node| *node != bar);
            others.map(|node| scene.shapes[node].bounds).reduce(Rect::union).unwrap_or_default()
        });
        let (middle, way) = (
            (sources.centre() + targets.centre()).scaled(0.5),
            targets.centre() - sources.centre(),
        );
        let size = scene.shapes[bar].bounds.size.turned(way.x.abs() > way.y.abs());
        let home = scene.shapes[figure.nodes[bar].parent].bounds;
        let mut spots = (0..12).flat_map(|step| {
            let far = 16.0 * f64::from(step);
            [point(0.0, -far), point(0.0, far), point(-far, 0.0), point(far, 0.0)]
        });
        let is_free = |shift: &Point| {
            let room = Rect::around(middle + *shift, size).grown(14.0);
            home.contains(room.corner) && home.contains(room.end()) && taken.is_free(room)
        };
        let bounds = Rect::around(middle + spots.find(is_free).unwrap_or_default(), size);
        scene.shapes[bar].bounds = bounds;
        taken.add(bounds);
    }
}
