//! The size of a node, from its heading and its content.

use super::{BOTTOM, Block, Board, Content, TOP};
use crate::figure::Node;
use crate::geometry::{Point, point};
use crate::text::{self, Paragraph};
use crate::{ShapeKind, TextStyle};

pub(super) const PADDING: Point = point(12.0, 8.0);
/// Around the children.
const MARGIN: f64 = 16.0;
/// Between a heading and a line that passes it.
const CLEARANCE: f64 = 8.0;
/// A box grows so that this many lines can meet one side of it apart.
const MOST_APART: u32 = 40;
const PIN_ROW: f64 = 17.0;
/// The room for the mark of a final state.
pub(super) const FINAL_MARK: f64 = 22.0;

pub(super) fn around(board: Board<'_>, number: usize, content: Content) -> Block {
    let node = &board.figure.nodes[number];
    let style = match node.kind {
        ShapeKind::Port => TextStyle::LINK,
        ShapeKind::History | ShapeKind::Relay => TextStyle::MARK,
        _ => TextStyle::NAME,
    };
    let title = Paragraph::default().with(std::slice::from_ref(&node.title), style, &node.origin);
    let heading = node
        .notes
        .iter()
        .fold(title, |heading, (parts, origin)| heading.with(parts, TextStyle::NOTE, origin));
    let text = heading.size();
    let mut block = Block { heading, heading_at: PADDING, content, ..Block::default() };
    match node.kind {
        ShapeKind::Initial => block.size = point(14.0, 14.0),
        ShapeKind::Bar => block.size = point(64.0, 6.0),
        ShapeKind::History => {
            (block.size, block.heading_at) = (point(26.0, 26.0), point((26.0 - text.x) / 2.0, 6.0))
        }
        ShapeKind::Port => {
            (block.size, block.heading_at) = (text + point(20.0, 6.0), point(10.0, 3.0))
        }
        _ if node.children.is_empty() => {
            size_leaf(node, &mut block);
            let (size, lines) = (
                board.turn(block.size),
                board.plan.crowds[number].into_iter().max().unwrap_or(0).min(MOST_APART),
            );
            let needed = if node.pins.is_empty() { 14.0 + 10.0 * f64::from(lines) } else { 0.0 };
            block.size = board.turn(point(size.x.max(needed), size.y));
        }
        _ => size_container(board, node, &mut block),
    }
    block.size.y = block
        .size
        .y
        .max(board.loops_size(number).y + 10.0 * f64::from(!board.plan.loops[number].is_empty()));
    block
}

/// How far from the top of its block a pin is.
pub(super) fn pin_height(node: &Node, block: &Block, pin: usize) -> f64 {
    let row =
        node.pins[..pin].iter().filter(|other| other.is_input == node.pins[pin].is_input).count();
    block.heading_at.y + block.heading.size().y + 4.0 + PIN_ROW * (row as f64 + 0.5)
}

fn size_leaf(node: &Node, block: &mut Block) {
    let [inputs, outputs] = [true, false].map(|is_input| {
        let names = node
            .pins
            .iter()
            .filter(|pin| pin.is_input == is_input)
            .map(|pin| text::size(&text::printable(&pin.name), TextStyle::LINK));
        names.fold(Point::default(), |all, name| point(all.x.max(name.x), all.y + PIN_ROW))
    });
    block.heading_at.x += if node.is_final { FINAL_MARK } else { 0.0 };
    let end = block.heading_at + block.heading.size() + PADDING;
    block.size =
        point(end.x.max(inputs.x + outputs.x + 40.0).max(60.0), end.y + inputs.y.max(outputs.y));
}

fn size_container(board: Board<'_>, node: &Node, block: &mut Block) {
    let (text, margin) = (block.heading.size(), if node.is_tiled { 0.0 } else { MARGIN });
    let is_from_above =
        |tip: &super::Tip| !board.figure.is_across() && board.plan.sides[tip.0][tip.1] == TOP;
    let mut lines: Vec<f64> = block
        .content
        .gates
        .iter()
        .filter(|(tip, _)| is_from_above(tip))
        .map(|(_, x)| margin + x)
        .collect();
    lines.sort_by(f64::total_cmp);
    let natural = block.content.size.x + 2.0 * margin;
    let (left, shift) = match heading_place(&lines, text.x, natural) {
        (left, _) if lines.is_empty() && !node.is_tiled => {
            (left, ((text.x + 2.0 * PADDING.x - natural) / 2.0).floor().max(0.0))
        }
        found => found,
    };
    block.heading_at.x = left;
    block.inset = point(margin + shift, text.y + 2.0 * PADDING.y);
    let leaves_below =
        block.content.gates.keys().any(|tip| board.plan.sides[tip.0][tip.1] == BOTTOM)
            && !board.figure.is_across();
    block.size = point(
        (natural + shift).max(left + text.x + PADDING.x),
        block.inset.y + block.content.size.y + if leaves_below { margin / 2.0 } else { margin },
    );
}

/// Where a heading can begin so that none of the `lines` crosses it, and how far the content must
/// move to the right for that. It takes the first place that widens the node least.
fn heading_place(lines: &[f64], width: f64, natural: f64) -> (f64, f64) {
    let shift = lines.first().map_or(0.0, |first| (PADDING.x + width + CLEARANCE - first).max(0.0));
    let fits_after = |at: &usize| {
        lines.get(at + 1).is_none_or(|next| next - lines[*at] >= width + 2.0 * CLEARANCE)
    };
    match (0..lines.len()).find(fits_after).map(|at| lines[at] + CLEARANCE) {
        Some(left) if shift > 0.0 && left + width + PADDING.x - natural < shift - 30.0 => {
            (left, 0.0)
        }
        _ => (PADDING.x, shift),
    }
}
