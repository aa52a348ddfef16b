//! A series as it is seen in a range of time, for whoever draws it.

use super::axis::Axis;
use super::series::{Reading, Series};

/// What to draw of a [`Series`]. Distances across are in pixels from the start of the range.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lane {
    /// For text, the stretches in which it stays the same.
    pub states: Vec<Stretch>,
    /// For numbers, the curve's pieces between its gaps. Heights go from 0, the lowest, to 1.
    pub curve: Vec<Vec<(f64, f64)>>,
    /// Round values, each with its height.
    pub ticks: Vec<(f64, String)>,
}

/// A time in which a text stays the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch {
    /// Where the stretch begins and ends, in pixels.
    pub pixels: (f64, f64),
    /// When the stretch begins and ends, in seconds.
    pub times: (f64, f64),
    /// The text; `None` for several stretches that are each too short to see.
    pub text: Option<String>,
}

/// Round times within a range of seconds, each with its pixel in a plot of that width.
pub fn time_ticks(range: (f64, f64), width: f64) -> Vec<(f64, String)> {
    let axis = Axis { values: range, pixels: (0.0, width) };
    let ticks = axis.ticks((width / 62.0).max(1.0) as usize).into_iter();
    ticks.map(|(time, label)| (axis.at(time), label)).collect()
}

/// A part of a curve that has no gap, as pixels across and values.
type Piece = Vec<(f64, f64)>;

/// The upright axis of a lane of numbers, in thousandths of the lane's height.
#[derive(Clone, Copy)]
pub(super) struct Scale(Axis);

impl Scale {
    /// The scale that just holds some pieces; `None` if they have no points.
    pub(super) fn of<'a>(pieces: impl IntoIterator<Item = &'a Piece>) -> Option<Self> {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for (_, value) in pieces.into_iter().flatten() {
            (low, high) = (low.min(*value), high.max(*value));
        }
        (low <= high).then_some(Self(Axis { values: (low, high), pixels: (0.0, 1000.0) }))
    }

    /// The lane of a curve on this scale.
    pub(super) fn lane(self, mut curve: Vec<Piece>, most_ticks: usize) -> Lane {
        let height = |value: f64| self.0.at(value) / 1000.0;
        for (_, value) in curve.iter_mut().flatten() {
            *value = height(*value);
        }
        let ticks =
            self.0.ticks(most_ticks).into_iter().map(|(value, label)| (height(value), label));
        Lane { states: Vec::new(), curve, ticks: ticks.collect() }
    }
}

impl Series {
    /// What to draw of the series in a range of seconds. The lane's size is bounded by the width in
    /// pixels, however long the series is.
    pub fn lane(&self, range: (f64, f64), width: f64) -> Lane {
        let time = Axis { values: range, pixels: (0.0, width) };
        if self.is_text() {
            return Lane { states: self.states(time), ..Lane::default() };
        }
        let curve = self.points(time);
        match Scale::of(&curve) {
            Some(scale) => scale.lane(curve, 4),
            None => Lane::default(),
        }
    }

    fn states(&self, time: Axis) -> Vec<Stretch> {
        let mut states: Vec<Stretch> = Vec::new();
        for (start, end, reading) in self.stretches(time.values) {
            let (left, right) = (time.at(start), time.at(end));
            let is_wide = right - left >= 1.5;
            match states.last_mut() {
                _ if reading == Reading::Nothing => {}
                Some(band) if !is_wide && band.text.is_none() && left - band.pixels.1 < 1.0 => {
                    (band.pixels.1, band.times.1) = (right.max(band.pixels.1), end);
                }
                _ => states.push(Stretch {
                    pixels: (left, right.max(left + 0.5)),
                    times: (start, end),
                    text: if is_wide { reading.label() } else { None },
                }),
            }
        }
        states
    }

    /// The curve's pieces between its gaps.
    pub(super) fn points(&self, time: Axis) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = vec![Vec::new()];
        for (start, end, reading) in self.stretches(time.values) {
            let width = time.at(end) - time.at(start);
            let steps = if reading.moves() { (width / 2.0).ceil().max(1.0) } else { 1.0 };
            for seconds in (0..=steps as u32).map(|step| (end - start) * f64::from(step) / steps) {
                match (reading.after(seconds), pieces.last_mut()) {
                    (Reading::Number([value, ..]), Some(piece)) if value.is_finite() => {
                        piece.push((time.at(start + seconds), value))
                    }
                    (_, Some(piece)) if piece.is_empty() || width < 1.0 => {}
                    _ => pieces.push(Vec::new()),
                }
            }
        }
        let columns = |piece: &Piece| {
            piece.chunk_by(|a, b| a.0.floor() == b.0.floor()).flat_map(thin).collect()
        };
        pieces.iter().map(columns).collect()
    }
}

/// Of the points in one pixel's width, the first, the lowest, the highest and the last.
fn thin(column: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let by_value = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
    let last = column.len() - 1;
    let lowest = (0..=last).min_by(by_value).unwrap_or(0);
    let highest = (0..=last).max_by(by_value).unwrap_or(0);
    let mut kept = vec![0, lowest, highest, last];
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|place| column[place]).collect()
}
