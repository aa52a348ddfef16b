//! Measured data, from CSV files as spreadsheets save them.
//!
//! Such a file does not say how it is written, so reading has four stages: find the separator, find
//! the header and the rows of data below it, find the decimal mark, and read the numbers. A stage
//! that cannot be sure refuses the file.

mod decimal;
mod layout;
mod number;
mod rows;

use harelay_source::{Diagnostic, Source};

use self::layout::Layout;
pub(crate) use self::number::Mark;
use self::rows::{Row, Sheet};
use crate::code;

/// The most seconds, either side of zero, whose nanoseconds fit a [`Point`].
const LATEST: f64 = 9e9;

/// What a `<table>` says about its file. What it leaves out is found from the file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub(crate) column: Option<String>,
    pub(crate) separator: Option<u8>,
    pub(crate) decimal: Option<Mark>,
}

/// The time and the value in one row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    /// The time, which may lie before the start of a run.
    pub(crate) nanos: i64,
    pub(crate) value: f64,
}

/// Reads one column. There is at least one point, and the times do not go back.
///
/// An error has its place in the file, unless it is about the choice of the column.
pub(crate) fn read(source: &Source, request: &Request) -> Result<Vec<Point>, Diagnostic> {
    let sheet = Sheet::new(source, request.separator);
    let layout = Layout::find(sheet, request.column.as_deref())?;
    let mark = match request.decimal {
        Some(mark) => mark,
        None => decimal::find(sheet, &layout)?,
    };
    let mut points: Vec<Point> = Vec::new();
    for row in sheet.rows_from(layout.start) {
        row.check_quotes()?;
        layout.check_width(&row)?;
        let nanos = time(&row, mark)?;
        if points.last().is_some_and(|last| nanos < last.nanos) {
            let message = format!("the time goes back, to `{}`", row.cell(0));
            return Err(row.error(0, message).with_hint("sort the rows by their first column"));
        }
        points.push(Point { nanos, value: value(&row, layout.column, mark)? });
    }
    Ok(points)
}

/// The time of a row, in nanoseconds.
fn time(row: &Row<'_>, mark: Mark) -> Result<i64, Diagnostic> {
    const HINT: &str = "the first column is the time, as a number of seconds";
    let seconds = match value(row, 0, mark) {
        Ok(seconds) => seconds,
        Err(error) if number::is_number(row.cell(0)) => return Err(error),
        Err(error) => return Err(error.with_hint(HINT)),
    };
    if seconds.abs() > LATEST {
        let error = code::LIMIT.error(format!("this time is past the limit of {LATEST:e} seconds"));
        return Err(row.point(error, 0).with_hint(HINT));
    }
    Ok((seconds * 1e9).round() as i64)
}

fn value(row: &Row<'_>, column: usize, mark: Mark) -> Result<f64, Diagnostic> {
    let cell = row.cell(column);
    match number::parse(cell, mark) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(row.error(column, format!("`{cell}` is not a finite number"))),
        None if cell.is_empty() => Err(row
            .error(column, format!("this row has nothing in column {}", column + 1))
            .with_hint("fill the gap, or delete the row")),
        None if number::is_number(cell) => {
            let message = format!("`{cell}` is not a number with a decimal {}", mark.word());
            Err(row.error(column, message))
        }
        None => {
            let shown: String = cell.chars().take(40).collect();
            Err(row.error(column, format!("`{shown}` is not a number")))
        }
    }
}
