//! Places the regions of a parallel state side by side, or one below another in a level that flows to
//! the right.

use super::topology::Passage;
use super::{Content, Context};
use crate::geometry::{Point, Rect, point};
use crate::scene::ShapeKind;

/// The margin around a history, which lies among the regions.
const MARGIN: f64 = 10.0;

/// A child of a parallel state, in its place.
pub(super) struct Tile {
    pub(super) bounds: Rect,
    /// False for a history.
    pub(super) is_region: bool,
}

/// Places the children of a parallel state. If no edge has to get out, many or wide regions wrap
/// into rows. The regions of a row are of one height.
pub(super) fn arrange(context: Context<'_>, node: usize) -> Content {
    let (children, passages) =
        (&context.figure.nodes[node].children, &context.topology.passages[node]);
    let margin = |child: usize| {
        if context.figure.nodes[child].kind == ShapeKind::Region { 0.0 } else { MARGIN }
    };
    let cell = |child: usize| {
        Rect { size: context.layouts[child].size, ..Rect::default() }.grown(margin(child)).size
    };
    let area: f64 = children.iter().map(|child| cell(*child).x * cell(*child).y).sum();
    let row = if children.len() > 4 { 900.0 } else { 1400.0 };
    let widest = if context.is_across {
        0.0
    } else if passages.is_empty() {
        (1.4 * area.sqrt()).max(row)
    } else {
        f64::INFINITY
    };

    let (mut content, mut corner) = (Content::default(), Point::default());
    for &child in children {
        if corner.x > 0.0 && corner.x + cell(child).x > widest {
            corner = point(0.0, content.size.y);
        }
        let tile = Rect { corner, size: cell(child) };
        content.children.push(tile.grown(-margin(child)));
        content.size = point(content.size.x.max(tile.end().x), content.size.y.max(tile.end().y));
        corner.x = tile.end().x;
    }
    // The edges that end at a region share its side evenly.
    let fixed = |passage: &Passage| context.fixed_offset(children[passage.seat], passage.tip);
    let (mut placed, mut shares) = (vec![0.0; children.len()], vec![1.0; children.len()]);
    for passage in passages.iter().filter(|passage| fixed(passage).is_none()) {
        shares[passage.seat] += 1.0;
    }
    for passage @ &Passage { tip, seat } in passages {
        let tile = content.children[seat];
        let offset = fixed(passage).unwrap_or_else(|| {
            placed[seat] += 1.0;
            (context.turn(tile.size).x * placed[seat] / shares[seat]).round()
        });
        content.gates.insert(tip, context.turn(tile.corner).x + offset);
    }
    content
}

/// Has the regions fill their state, whose `bounds` are final. Returns the lines between them.
pub(super) fn stretch(tiles: &mut [Tile], bounds: Rect) -> Vec<[Point; 2]> {
    let cell = |tile: &Tile| tile.bounds.grown(if tile.is_region { 0.0 } else { MARGIN }).corner;
    let corners: Vec<Point> = tiles.iter().map(cell).collect();
    let mut dividers: Vec<[Point; 2]> = Vec::new();
    for (number, tile) in tiles.iter_mut().enumerate() {
        let (own, later) = (corners[number], &corners[number + 1..]);
        let right =
            later.first().filter(|next| next.y == own.y).map_or(bounds.end().x, |next| next.x);
        let bottom =
            later.iter().find(|other| other.y > own.y).map_or(bounds.end().y, |below| below.y);
        if number == 0 || corners[number - 1].y < own.y {
            dividers.push([point(bounds.corner.x, own.y), point(bounds.end().x, own.y)]);
        } else {
            dividers.push([own, point(own.x, bottom)]);
        }
        if tile.is_region {
            tile.bounds.size = point(right - own.x, bottom - own.y);
        }
    }
    dividers
}
