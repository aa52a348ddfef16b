//! A table with a row for each multiple of an interval: the time, and then a column for each track.
//!
//! A row has the values that last at its instant, so it is written only once a later instant has
//! come, or the trace ends.

use std::borrow::Cow;
use std::io::{self, Write};

use harelay_engine::Time;
use serde_json::Value;

use super::csv::as_text;
use super::{TraceFile, Track, Writer, plain, real};
use crate::message::{Message, Seconds, Signal};

pub(super) struct Grid {
    file: TraceFile,
    interval: Time,
    /// The time of the next row.
    next: Time,
    /// What each track has now; `None` for a track that has no column.
    cells: Vec<Option<Cell>>,
    /// The row under way. The file gets whole rows, so a run that is killed leaves no half of one.
    row: Vec<u8>,
}

enum Cell {
    Held(Value),
    Signal(Signal),
}

/// Which tracks get a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Columns {
    All,
    /// All but the ports that carry events, which have no value between two events.
    SignalsAndVariables,
}

impl Grid {
    pub(super) fn new(
        mut file: TraceFile,
        interval: Time,
        tracks: &[Track],
        columns: Columns,
    ) -> io::Result<Self> {
        let mut cells: Vec<Option<Cell>> = Vec::new();
        file.write_all(b"time")?;
        for track in tracks {
            if columns == Columns::All || track.is_number || track.is_variable {
                write!(file, ",{}", quoted(&as_text(heading(track))))?;
                cells.push(Some(Cell::Held(Value::Null)));
            } else {
                cells.push(None);
            }
        }
        file.write_all(b"\n")?;
        Ok(Self { file, interval, next: Time::ZERO, cells, row: Vec::new() })
    }

    /// Gives a track's column a new cell from `time` on.
    fn set(&mut self, time: Time, number: usize, cell: Cell) -> io::Result<()> {
        self.write_rows_before(time)?;
        if let Some(present) = &mut self.cells[number] {
            *present = cell;
        }
        Ok(())
    }

    fn write_rows_before(&mut self, time: Time) -> io::Result<()> {
        while self.next < time {
            self.row.clear();
            write!(self.row, "{}", Seconds(self.next))?;
            for cell in self.cells.iter().flatten() {
                self.row.push(b',');
                match cell {
                    Cell::Held(value) => write_value(&mut self.row, value)?,
                    Cell::Signal(signal) => write_number(&mut self.row, signal.at(self.next))?,
                }
            }
            self.row.push(b'\n');
            self.file.write_all(&self.row)?;
            self.next += self.interval;
        }
        Ok(())
    }
}

impl Writer for Grid {
    fn begin(&mut self, time: Time) {
        let first = time.as_nanos().checked_next_multiple_of(self.interval.as_nanos());
        self.next = first.map_or(Time::INFINITY, Time::from_nanos);
    }

    /// An event stands for its value, as it does at a signal input, or else for its text.
    fn message(&mut self, time: Time, number: usize, message: &Message) -> io::Result<()> {
        let cell = match message.to_signal() {
            Ok(signal) => Cell::Signal(signal),
            Err(_) => Cell::Held(message.to_sample(time)),
        };
        self.set(time, number, cell)
    }

    fn sample(
        &mut self,
        time: Time,
        number: usize,
        track: &Track,
        value: &Value,
    ) -> io::Result<()> {
        if track.is_variable { self.set(time, number, Cell::Held(value.clone())) } else { Ok(()) }
    }

    fn next_row(&self) -> Time {
        self.next
    }

    fn row(&mut self, time: Time, values: &[(usize, Value)]) -> io::Result<()> {
        for (number, value) in values {
            self.set(time, *number, Cell::Held(value.clone()))?;
        }
        self.write_rows_before(time + Time::from_nanos(1))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }

    fn close(&mut self, time: Time) -> io::Result<()> {
        self.write_rows_before(time + Time::from_nanos(1))
    }
}

/// A track's path, unless the first column has that name.
fn heading(track: &Track) -> String {
    match track.path.as_str() {
        "time" if track.is_variable => "data.time".to_owned(),
        "time" => "port.time".to_owned(),
        path => path.to_owned(),
    }
}

fn write_value(row: &mut Vec<u8>, value: &Value) -> io::Result<()> {
    match (value, real(value)) {
        (Value::Null, _) => Ok(()),
        (Value::Bool(flag), _) => write!(row, "{}", u8::from(*flag)),
        (Value::Number(number), _) => write!(row, "{number}"),
        (_, Some(number)) => write_number(row, number),
        (_, None) => write!(row, "{}", quoted(&as_text(plain(value)))),
    }
}

/// Writes a number as JSON does, or else as `inf`, `-inf` or `NaN`.
fn write_number(row: &mut Vec<u8>, number: f64) -> io::Result<()> {
    match serde_json::Number::from_f64(number) {
        Some(finite) => write!(row, "{finite}"),
        None => write!(row, "{number}"),
    }
}

/// Puts a text in quotes if it would not be one cell without them.
fn quoted(text: &str) -> Cow<'_, str> {
    if text.contains([',', '"', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}
