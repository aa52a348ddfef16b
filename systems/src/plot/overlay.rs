//! Curves that are laid over one another, on one axis.

use super::axis::Axis;
use super::lane::Scale;
use super::{Lane, Row};

/// Colours that stay apart for most readers who are colour-blind.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#8c6d31"];
/// The dashes that tell curves apart once the colours are used up.
const DASHES: [&str; 3] = ["none", "7 3", "2 3"];

/// The most curves that each have a look of their own.
pub(super) const MOST_CURVES: usize = COLOURS.len() * DASHES.len();

/// The attributes of the stroke of the `nth` curve.
pub(super) fn stroke(nth: usize) -> String {
    let (colour, dashes) = (COLOURS[nth % COLOURS.len()], DASHES[nth / COLOURS.len()]);
    format!("stroke=\"{colour}\" stroke-dasharray=\"{dashes}\"")
}

/// What to draw of each row, on an axis that holds them all. All lanes have the same ticks.
pub(super) fn lanes(rows: &[Row<'_>], time: Axis, most_ticks: usize) -> Vec<Lane> {
    let series = rows.iter().filter_map(|row| row.series);
    let curves: Vec<_> = series.map(|series| series.points(time)).collect();
    match Scale::of(curves.iter().flatten()) {
        Some(scale) => curves.into_iter().map(|curve| scale.lane(curve, most_ticks)).collect(),
        None => vec![Lane::default(); rows.len()],
    }
}
