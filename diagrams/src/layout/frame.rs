//! The size of a node, from its heading and its content.

use super::{BOTTOM, Content, Context, NodeLayout, TOP};
use crate::figure::Node;
use crate::geometry::{Point, point};
use crate::scene::ShapeKind;
use crate::text::{self, Paragraph, TextStyle};

pub(super) const PADDING: Point = point(12.0, 8.0);
/// The margin around the children.
pub(super) const MARGIN: f64 = 16.0;
/// The gap between a heading and a line that passes it.
const CLEARANCE: f64 = 8.0;
/// A box grows so that this many lines can meet one side of it apart.
const MOST_APART: u32 = 40;
const PIN_ROW: f64 = 17.0;
/// The room for the mark of a final state.
pub(super) const FINAL_MARK: f64 = 22.0;

pub(super) fn around(context: Context<'_>, number: usize, content: Content) -> NodeLayout {
    let node = &context.figure.nodes[number];
    let outside = context.outside(number);
    let style = match node.kind {
        ShapeKind::Port => TextStyle::LINK,
        ShapeKind::History | ShapeKind::Relay => TextStyle::MARK,
        _ => TextStyle::NAME,
    };
    let mut heading =
        Paragraph::default().with(std::slice::from_ref(&node.title), style, &node.origin);
    for (parts, origin) in &node.notes {
        heading = heading.with(parts, TextStyle::NOTE, origin);
    }
    let text = heading.size();
    let mut layout = NodeLayout { heading, heading_at: PADDING, content, ..NodeLayout::default() };
    match node.kind {
        ShapeKind::Initial => layout.size = point(14.0, 14.0),
        ShapeKind::Bar => layout.size = outside.turn(point(64.0, 6.0)),
        ShapeKind::History => {
            (layout.size, layout.heading_at) =
                (point(26.0, 26.0), point((26.0 - text.x) / 2.0, 6.0))
        }
        ShapeKind::Port => {
            (layout.size, layout.heading_at) = (text + point(20.0, 6.0), point(10.0, 3.0))
        }
        _ if node.children.is_empty() => {
            size_leaf(node, &mut layout);
            let (size, lines) = (
                outside.turn(layout.size),
                context.topology.crowds[number].into_iter().max().unwrap_or(0).min(MOST_APART),
            );
            let needed = if node.pins.is_empty() { 14.0 + 10.0 * f64::from(lines) } else { 0.0 };
            layout.size = outside.turn(point(size.x.max(needed), size.y));
        }
        _ => size_container(context, node, &mut layout),
    }
    if !context.topology.loops[number].is_empty() {
        let size = outside.turn(layout.size);
        layout.size = outside.turn(point(size.x, size.y.max(outside.loops_size(number).y + 10.0)));
    }
    layout
}

/// How far from the top of its node a pin is.
pub(super) fn pin_height(node: &Node, layout: &NodeLayout, pin: usize) -> f64 {
    let row =
        node.pins[..pin].iter().filter(|other| other.is_input == node.pins[pin].is_input).count();
    layout.heading_at.y + layout.heading.size().y + 4.0 + PIN_ROW * (row as f64 + 0.5)
}

fn size_leaf(node: &Node, layout: &mut NodeLayout) {
    let [inputs, outputs] = [true, false].map(|is_input| {
        let names = node
            .pins
            .iter()
            .filter(|pin| pin.is_input == is_input)
            .map(|pin| text::size(&text::printable(&pin.name), TextStyle::LINK));
        names.fold(Point::default(), |all, name| point(all.x.max(name.x), all.y + PIN_ROW))
    });
    layout.heading_at.x += if node.is_final { FINAL_MARK } else { 0.0 };
    let end = layout.heading_at + layout.heading.size() + PADDING;
    layout.size =
        point(end.x.max(inputs.x + outputs.x + 40.0).max(60.0), end.y + inputs.y.max(outputs.y));
}

fn size_container(context: Context<'_>, node: &Node, layout: &mut NodeLayout) {
    let (text, margin) = (layout.heading.size(), if node.is_tiled { 0.0 } else { MARGIN });
    let is_from_above =
        |tip: &super::Tip| !context.is_across && context.topology.sides[tip.edge][tip.end] == TOP;
    let mut lines: Vec<f64> = layout
        .content
        .gates
        .iter()
        .filter(|(tip, _)| is_from_above(tip))
        .map(|(_, x)| margin + x)
        .collect();
    lines.sort_by(f64::total_cmp);
    let natural = layout.content.size.x + 2.0 * margin;
    let (left, shift) = match heading_place(&lines, text.x, natural) {
        (left, _) if lines.is_empty() && !node.is_tiled => {
            (left, ((text.x + 2.0 * PADDING.x - natural) / 2.0).floor().max(0.0))
        }
        found => found,
    };
    layout.heading_at.x = left;
    layout.inset = point(margin + shift, text.y + 2.0 * PADDING.y);
    let leaves_below =
        layout.content.gates.keys().any(|tip| context.topology.sides[tip.edge][tip.end] == BOTTOM)
            && !context.is_across;
    layout.size = point(
        (natural + shift).max(left + text.x + PADDING.x),
        layout.inset.y + layout.content.size.y + if leaves_below { margin / 2.0 } else { margin },
    );
}

/// Where a heading can begin so that none of the `lines` crosses it, and how far the content must
/// move to the right for that. The first place that widens the node least is taken.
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
