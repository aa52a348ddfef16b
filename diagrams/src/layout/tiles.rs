//! Places the regions of a parallel state side by side.

use super::{Board, Content};
use crate::ShapeKind;
use crate::geometry::{Point, Rect, point};

/// Around a history, which lies among the regions.
const MARGIN: f64 = 10.0;

/// If no edge has to get out, many or wide regions wrap into rows. The regions of a row are of one height.
pub(super) fn arrange(board: Board<'_>, node: usize) -> Content {
    let (children, passages) = (&board.figure.nodes[node].children, &board.plan.passages[node]);
    let margin = |child: usize| {
        if board.figure.nodes[child].kind == ShapeKind::Region { 0.0 } else { MARGIN }
    };
    let cell = |child: usize| {
        Rect { size: board.blocks[child].size, ..Rect::default() }.grown(margin(child)).size
    };
    let area: f64 = children.iter().map(|child| cell(*child).x * cell(*child).y).sum();
    let row = if children.len() > 4 { 900.0 } else { 1400.0 };
    let widest = if passages.is_empty() { (1.4 * area.sqrt()).max(row) } else { f64::INFINITY };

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
    // Those that end at a region share its side.
    let mut ending = vec![(0.0, 1.0); children.len()];
    let through = |&(tip, seat): &(super::Tip, usize)| board.fixed_offset(children[seat], tip);
    passages
        .iter()
        .filter(|passage| through(passage).is_none())
        .for_each(|(_, seat)| ending[*seat].1 += 1.0);
    for passage @ &(tip, seat) in passages {
        let (tile, (nth, shares)) = (content.children[seat], &mut ending[seat]);
        let offset = through(passage).unwrap_or_else(|| {
            *nth += 1.0;
            (tile.size.x * *nth / *shares).round()
        });
        content.gates.insert(tip, tile.corner.x + offset);
    }
    content
}

/// Has the regions fill their state, whose `bounds` are final. It gives the lines between them.
pub(super) fn stretch(tiles: &mut [(Rect, bool)], bounds: Rect) -> Vec<[Point; 2]> {
    let cell =
        |(tile, is_region): &(Rect, bool)| tile.grown(if *is_region { 0.0 } else { MARGIN }).corner;
    let corners: Vec<Point> = tiles.iter().map(cell).collect();
    let mut dividers: Vec<[Point; 2]> = Vec::new();
    for (number, (tile, is_region)) in tiles.iter_mut().enumerate() {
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
        if *is_region {
            tile.size = point(right - own.x, bottom - own.y);
        }
    }
    dividers
}
