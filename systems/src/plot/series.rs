//! The course of one attribute in time, and of an expression over several.

use serde_json::Value;

use crate::expression::{Expression, Jet, Operand};
use crate::trace::Sample;

/// Between the changes of what it depends on, an expression is worked out so often in a plot's width.
const SAMPLES: f64 = 1000.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Reading {
    Nothing,
    /// A polynomial of the seconds since the reading.
    Number([f64; 3]),
    Text(String),
}

/// The course of one port or variable, from a trace or from [samples](Self::note).
#[derive(Clone, Debug, Default)]
pub struct Series(pub(super) Vec<(f64, Reading)>);

/// What a name in a plotted expression stands for.
#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Time,
    Series(&'a Series),
}

impl Input<'_> {
    fn at(self, time: f64) -> Reading {
        match self {
            Self::Time => Reading::Number([time, 0.0, 0.0]),
            Self::Series(series) => series.at(time),
        }
    }
}

impl Reading {
    /// Reads a text as a number if it can be one.
    pub(super) fn guess(text: &str) -> Self {
        match text.trim() {
            "None" => Self::Nothing,
            text => text.parse().map_or_else(
                |_| Self::Text(text.to_owned()),
                |value| Self::Number([value, 0.0, 0.0]),
            ),
        }
    }

    /// What the reading has become so many seconds later.
    pub(super) fn after(&self, s: f64) -> Self {
        match *self {
            Self::Number([a, b, c]) if self.moves() => {
                Self::Number([a + s * (b + s * c), b + 2.0 * s * c, c])
            }
            _ => self.clone(),
        }
    }

    pub(super) fn moves(&self) -> bool {
        matches!(self, Self::Number([_, b, c]) if *b != 0.0 || *c != 0.0)
    }

    pub(super) fn label(&self) -> Option<String> {
        match self {
            Self::Nothing => None,
            Self::Number([value, ..]) => Some(value.to_string()),
            Self::Text(text) => Some(text.clone()),
        }
    }
}

impl Series {
    /// Adds a sample, which holds until the next. Past `capacity`, the oldest quarter is forgotten.
    pub fn note(&mut self, sample: &Sample<'_>, capacity: usize) {
        let reading = match (sample.signal, sample.value) {
            (Some(signal), _) => Reading::Number(signal.terms_at(sample.time)),
            (None, Value::Null) => Reading::Nothing,
            (None, Value::String(text)) => Reading::Text(text.clone()),
            (None, other) => Reading::guess(&other.to_string()),
        };
        if self.0.len() >= capacity {
            self.0.drain(..self.0.len().div_ceil(4));
        }
        self.push(sample.time.as_secs_f64(), reading, f64::NEG_INFINITY);
    }

    /// The time of the first reading, in seconds.
    pub fn start(&self) -> Option<f64> {
        self.0.first().map(|(time, _)| *time)
    }

    /// Adds a reading. Of what is before `from`, only the last reading is kept.
    pub(super) fn push(&mut self, time: f64, reading: Reading, from: f64) {
        match self.0.last() {
            Some((_, last)) if *last == reading && !reading.moves() => return,
            Some((last, _)) if *last == time || time <= from => _ = self.0.pop(),
            _ => {}
        }
        self.0.push((time, reading));
    }

    /// Whether the series is drawn as states, and not as a curve.
    pub fn is_text(&self) -> bool {
        self.0.iter().any(|(_, reading)| matches!(reading, Reading::Text(_)))
    }

    pub(super) fn is_blank(&self) -> bool {
        self.0.iter().all(|(_, reading)| *reading == Reading::Nothing)
    }

    /// The stretches within a range: each one's start, its end, and its reading at its start.
    pub(super) fn stretches(
        &self,
        (from, to): (f64, f64),
    ) -> impl Iterator<Item = (f64, f64, Reading)> {
        let ends = self.0.iter().skip(1).map(|(time, _)| *time).chain([to]);
        let stretches =
            self.0.iter().zip(ends).filter(move |((start, _), end)| *end >= from && *start <= to);
        stretches.map(move |((start, reading), end)| {
            (start.max(from), end.min(to), reading.after(start.max(from) - start))
        })
    }

    fn at(&self, time: f64) -> Reading {
        let earlier = &self.0[..self.0.partition_point(|(start, _)| *start <= time)];
        earlier.last().map_or(Reading::Nothing, |(start, reading)| reading.after(time - start))
    }

    /// The course of an expression in a range of time. `inputs` has what each of its names stands for.
    pub(super) fn of(
        expression: &Expression,
        inputs: &[Input<'_>],
        (from, to): (f64, f64),
    ) -> Result<Self, String> {
        let mut times: Vec<f64> =
            (0..=SAMPLES as u32).map(|nth| from + (to - from) * f64::from(nth) / SAMPLES).collect();
        for input in inputs {
            if let Input::Series(series) = input {
                times.extend(series.0.iter().map(|(time, _)| time.clamp(from, to)));
            }
        }
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut result = Self::default();
        for time in times {
            let mut has_gap = false;
            let variable = |number: usize| match inputs[number].at(time) {
                Reading::Number([value, ..]) => Ok(Operand::Number(Jet::from(value))),
                Reading::Text(text) => Ok(Operand::Text(text)),
                Reading::Nothing => {
                    has_gap = true;
                    Err(String::new())
                }
            };
            let reading = match expression.evaluate(variable, None) {
                Ok(Operand::Number(jet)) => Reading::Number([jet.value(), 0.0, 0.0]),
                Ok(Operand::Text(text)) => Reading::Text(text),
                Err(_) if has_gap => Reading::Nothing,
                Err(reason) => return Err(reason),
            };
            result.push(time, reading, f64::NEG_INFINITY);
        }
        Ok(result)
    }
}
