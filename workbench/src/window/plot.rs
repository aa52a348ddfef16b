//! A graph in the terms of the window's plot.

use harelay::diagrams::Point;
use harelay::systems::Palette;
use slint::{ComponentHandle, Model, ModelRc};

use super::paint::trace;
use super::{colour, updated};
use crate::bench::{Graph, GraphRow};
use crate::ui::{Lane, Plot, Span, Tick, WorkbenchWindow};

/// The room above and below a curve, within its lane.
const MARGIN: f64 = 7.0;
const CURVE_HEIGHT: f64 = 44.0;
const TEXT_LANE: f64 = 28.0;

pub(super) fn show(window: &WorkbenchWindow, graph: &Graph) {
    let (plot, mut palette) = (window.global::<Plot<'_>>(), Palette::default());
    let before = plot.get_lanes();
    let mut lanes: Vec<Lane> = Vec::new();
    for (number, row) in graph.rows.iter().enumerate() {
        lanes.push(lane(row, before.row_data(number).unwrap_or_default(), &mut palette));
    }
    plot.set_lanes_height(lanes.iter().map(|lane| lane.height).sum());
    plot.set_lanes(updated(before, lanes));
    plot.set_times(ticks(plot.get_times(), &graph.times));
    plot.set_range(graph.range.into());
    plot.set_trace((&graph.trace).into());
}

/// Makes the lane for a row, with the Slint models of the `old` lane in its place.
fn lane(GraphRow { name, is_text, lane }: &GraphRow, old: Lane, palette: &mut Palette) -> Lane {
    let mut curve = String::new();
    for piece in &lane.curve {
        let point =
            |&(x, share): &(f64, f64)| Point { x, y: MARGIN + CURVE_HEIGHT * (1.0 - share) };
        trace(&mut curve, piece.iter().map(point));
    }
    let spans = lane.states.iter().map(|stretch| Span {
        left: stretch.pixels.0 as f32,
        width: (stretch.pixels.1 - stretch.pixels.0) as f32,
        text: stretch.text.as_deref().unwrap_or_default().into(),
        fill: colour(palette.fill(stretch)),
    });
    Lane {
        name: name.into(),
        is_text: *is_text,
        height: if *is_text { TEXT_LANE } else { CURVE_HEIGHT + 2.0 * MARGIN } as f32,
        spans: updated(old.spans, spans.collect()),
        curve: curve.into(),
        ticks: ticks(old.ticks, &lane.ticks),
    }
}

fn ticks(model: ModelRc<Tick>, ticks: &[(f64, String)]) -> ModelRc<Tick> {
    updated(
        model,
        ticks.iter().map(|(at, text)| Tick { at: *at as f32, text: text.into() }).collect(),
    )
}
