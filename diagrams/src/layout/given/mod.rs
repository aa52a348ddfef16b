//! The layout of a chart whose text says where its states are.
//!
//! [`boxes`] finds the bounds of each node, and [`arrows`] joins them with straight lines. [`occupancy`]
//! knows which room is taken, so that a label can stand clear. An editor asks for this layout after
//! each edit, so nothing here searches further than a few places.

mod arrows;
mod boxes;
mod occupancy;

use self::occupancy::Occupancy;
use super::frame::{self, MARGIN};
use super::topology::Topology;
use super::{Content, Context, NodeLayout, assemble, link_labels};
use crate::figure::{Figure, ROOT};
use crate::geometry::{Point, Rect, point};
use crate::scene::{Scene, ShapeKind};

pub(super) fn lay_out(figure: &Figure) -> Scene {
    let topology = Topology::of_loops(figure);
    let mut labels = link_labels(figure);
    let directions = vec![false; figure.nodes.len()];
    let bare = Context::new(figure, &topology, &labels, &directions);
    // Without content, a node's layout has the least size in which its text fits.
    let layouts: Vec<NodeLayout> =
        (0..figure.nodes.len()).map(|node| frame::around(bare, node, Content::default())).collect();
    let context = Context { layouts: &layouts, ..bare };

    let mut scene = assemble::unplaced(context);
    for (shape, bounds) in scene.shapes.iter_mut().zip(boxes::place(context)) {
        shape.bounds = bounds;
    }
    for node in 1..figure.nodes.len() {
        scene.decorate(context, node);
        scene.add_loops(context, node);
        if figure.nodes[node].is_tiled {
            add_dividers(&mut scene, figure, node);
        }
    }
    let mut taken = occupancy_of(&scene, figure);
    boxes::place_bars(&mut scene, figure, &mut taken);

    // An arrow from the frame has to wait until the frame holds all the others.
    let (from_frame, others): (Vec<_>, Vec<_>) =
        arrows::lanes(figure).into_iter().partition(|lane| lane.is_from_frame(figure));
    for lane in others {
        arrows::add(&mut scene, figure, lane, std::mem::take(&mut labels[lane.edge]), &mut taken);
    }
    grow_frame(&mut scene, layouts[ROOT].inset.y);
    for lane in from_frame {
        arrows::add(&mut scene, figure, lane, std::mem::take(&mut labels[lane.edge]), &mut taken);
    }
    let context = Context::new(figure, &topology, &labels, &directions);
    scene.decorate(Context { layouts: &layouts, ..context }, ROOT);
    move_to_origin(&mut scene);
    scene
}

/// Draws a dashed line along each side of a region, but not on its state's border, and not twice.
fn add_dividers(scene: &mut Scene, figure: &Figure, node: usize) {
    let outer = scene.shapes[node].bounds;
    let children = figure.nodes[node].children.iter().map(|child| &scene.shapes[*child]);
    let regions: Vec<Rect> = children
        .filter(|shape| shape.kind == ShapeKind::Region)
        .map(|shape| shape.bounds)
        .collect();
    for region in &regions {
        let (start, end) = (region.corner, region.end());
        let (top_right, bottom_left) = (point(end.x, start.y), point(start.x, end.y));
        scene.dividers.push([start, top_right]);
        if start.x > outer.corner.x {
            scene.dividers.push([start, bottom_left]);
        }
        let is_beside = |other: &Rect| other.corner == top_right && other.end().y >= end.y;
        if end.x < outer.end().x && !regions.iter().any(is_beside) {
            scene.dividers.push([top_right, end]);
        }
        if end.y < outer.end().y && !regions.iter().any(|other| other.corner.y == end.y) {
            scene.dividers.push([bottom_left, end]);
        }
    }
}

/// The room that the text so far, the boxes without children, and the borders of the others take.
fn occupancy_of(scene: &Scene, figure: &Figure) -> Occupancy {
    let mut taken = Occupancy::new(scene.shapes[ROOT].bounds, figure.nodes.len());
    for (node, shape) in figure.nodes.iter().zip(&scene.shapes).skip(1) {
        let Rect { corner, size } = shape.bounds;
        if !node.children.is_empty() {
            let (level, upright) = (point(size.x, 1.0), point(1.0, size.y));
            taken.add(Rect { corner, size: level });
            taken.add(Rect { corner, size: upright });
            taken.add(Rect { corner: corner + point(0.0, size.y), size: level });
            taken.add(Rect { corner: corner + point(size.x, 0.0), size: upright });
        } else if node.kind != ShapeKind::Bar {
            taken.add(shape.bounds);
        }
    }
    for label in &scene.labels {
        if label.title_of.is_none_or(|node| !figure.nodes[node].children.is_empty()) {
            taken.add(label.bounds);
        }
    }
    taken
}

/// Has the frame hold every shape, line and label, below a heading of the height `top`.
fn grow_frame(scene: &mut Scene, top: f64) {
    let mut frame = scene.shapes[ROOT].bounds;
    let shapes = scene.shapes[1..].iter().map(|shape| shape.bounds);
    let labels = scene.labels.iter().map(|label| label.bounds);
    let points = scene.links.iter().flat_map(|link| &link.points).map(|at| Rect::at(*at));
    if let Some(all) = shapes.chain(labels).chain(points).reduce(Rect::union) {
        let heading = Rect::at(all.corner - point(0.0, top));
        frame = frame.union(all.grown(MARGIN)).union(heading);
    }
    scene.shapes[ROOT].bounds = Rect::between(frame.corner.floor(), frame.end().floor());
}

/// Moves everything so that the frame's corner is at zero, as in every scene.
fn move_to_origin(scene: &mut Scene) {
    let corner = scene.shapes[ROOT].bounds.corner;
    if corner == Point::default() {
        return;
    }
    let shapes = scene.shapes.iter_mut().map(|shape| &mut shape.bounds.corner);
    let labels = scene.labels.iter_mut().map(|label| &mut label.bounds.corner);
    let links = scene.links.iter_mut().flat_map(|link| &mut link.points);
    for at in shapes.chain(labels).chain(links).chain(scene.dividers.iter_mut().flatten()) {
        *at = *at - corner;
    }
}
