//! Where the data begin, below any titles and the header, and which column is meant.

use harelay_source::Diagnostic;

use super::number::is_number;
use super::rows::{Row, Sheet};
use crate::code;

pub(super) struct Layout {
    /// The offset of the first row of data.
    pub(super) start: usize,
    /// The column of the values. That of the time is 0.
    pub(super) column: usize,
    /// How many columns the header has, or else the first row.
    width: usize,
    has_header: bool,
    has_commas: bool,
}

impl Layout {
    /// An error about the `wanted` column has no place yet.
    pub(super) fn find(sheet: Sheet<'_>, wanted: Option<&str>) -> Result<Self, Diagnostic> {
        let (header, first) = header_and_first_row(sheet, wanted)?;
        if !first.has_time() {
            let message = match first.cell(0) {
                "" => "this row has numbers, but no time".to_owned(),
                cell => format!("`{}` is not a number", cell.chars().take(40).collect::<String>()),
            };
            let hint = "the first column is the time, as a number of seconds";
            return Err(first.error(0, message).with_hint(hint));
        }
        if let Some(header) = &header {
            check_time_is_first(header)?;
        }
        let width = header.as_ref().unwrap_or(&first).width().max(2);
        Ok(Self {
            start: first.start,
            column: column(header.as_ref(), width, wanted)?,
            width,
            has_header: header.is_some(),
            has_commas: sheet.separator == b',',
        })
    }

    /// Refuses a row whose cells may not lie in their columns, as when a decimal comma has split one.
    pub(super) fn check_width(&self, row: &Row<'_>) -> Result<(), Diagnostic> {
        let is_long = row.width() > self.width
            && (self.has_commas || row.cells().skip(self.width).any(is_number));
        let is_short = self.has_commas && !self.has_header && row.length() < self.width;
        if !is_long && !is_short {
            return Ok(());
        }
        let model = if self.has_header { "the header" } else { "the first row" };
        let message = format!("this row has {} cells, and {model} has {}", row.width(), self.width);
        let error = row.error(self.width, message);
        if !self.has_commas {
            return Err(error);
        }
        Err(error.with_hint(
            "a comma within a number looks like one between cells; put such numbers in quotes, or \
             save the file with semicolons",
        ))
    }
}

/// The header is the last row above the data that has the `wanted` name, or else the last that has
/// words beyond its first cell.
fn header_and_first_row<'s>(
    sheet: Sheet<'s>,
    wanted: Option<&str>,
) -> Result<(Option<Row<'s>>, Row<'s>), Diagnostic> {
    let mut header: Option<Row<'s>> = None;
    let mut is_named = false;
    // A row with some number in it is a title if a header follows, and else a faulty row of data.
    let mut doubtful: Option<Row<'s>> = None;
    for row in sheet.rows_from(sheet.start) {
        row.check_quotes()?;
        let (has_time, has_value) = (row.has_time(), row.has_value());
        if !has_time
            && row.cells().skip(1).any(|cell| wanted.is_some_and(|name| is_alike(cell, name)))
        {
            (header, is_named, doubtful) = (Some(row), true, None);
        } else if (has_time && has_value) || (is_named && (has_time || has_value)) {
            return Ok((header, doubtful.unwrap_or(row)));
        } else if has_time || has_value || row.cells().any(is_error_of_formula) {
            doubtful.get_or_insert(row);
        } else if !is_named && row.width() > 1 {
            (header, doubtful) = (Some(row), None);
        }
    }
    match doubtful {
        Some(row) => Ok((header, row)),
        None => Err(code::INVALID_TABLE
            .error("there is no row with a time and a value")
            .with_hint(
                "the first column is the time in seconds, and `,`, `;` or tabs part the cells",
            )
            .at(sheet.source, 0..0)),
    }
}

/// Whether a cell is what a spreadsheet saves for a formula that has failed, such as `#DIV/0!`.
fn is_error_of_formula(cell: &str) -> bool {
    cell.starts_with('#') && (cell.ends_with(['!', '?']) || ["#N/A", "#NV"].contains(&cell))
}

/// Refuses a first column that only numbers the rows, as pandas and R write one.
fn check_time_is_first(header: &Row<'_>) -> Result<(), Diagnostic> {
    let is_index = ["", "index", "Unnamed: 0"].iter().any(|name| is_alike(header.cell(0), name));
    match header.cells().position(|cell| is_alike(cell, "time") || cell == "t") {
        Some(column) if is_index => Err(header
            .error(column, "the time must be the first column")
            .with_hint("save the file without the numbers of its rows")),
        _ => Ok(()),
    }
}

/// Whether two names differ in nothing but letter case.
fn is_alike(one: &str, other: &str) -> bool {
    one.to_lowercase() == other.to_lowercase()
}

/// The column that has the `wanted` name, or that number. The error has no place yet.
fn column(
    header: Option<&Row<'_>>,
    width: usize,
    wanted: Option<&str>,
) -> Result<usize, Diagnostic> {
    let names: Vec<&str> = match header {
        Some(header) => header.cells().take(width).skip(1).collect(),
        None => Vec::new(),
    };
    let hint = match header {
        Some(_) => format!("choose from {}", names[..names.len().min(20)].join(", ")),
        None => format!("there is no header, so give a number from 2 to {width}; 1 is the time"),
    };
    let Some(wanted) = wanted else {
        if width == 2 {
            return Ok(1);
        }
        let message =
            format!("`<table>` needs `column`, since its file has {} of values", width - 1);
        return Err(code::MISSING_ATTRIBUTE.error(message).with_hint(hint));
    };
    let is_exact = names.contains(&wanted);
    let is_meant = |name: &str| if is_exact { name == wanted } else { is_alike(name, wanted) };
    let places: Vec<usize> = (1..=names.len()).filter(|place| is_meant(names[place - 1])).collect();
    match (&places[..], wanted.parse::<usize>()) {
        ([only], _) => Ok(*only),
        ([first, second, ..], _) => Err(code::INVALID_VALUE
            .error(format!(
                "the columns {} and {} are both called `{wanted}`",
                first + 1,
                second + 1
            ))
            .with_hint("give the number of one")),
        ([], Ok(number)) if (2..=width).contains(&number) => Ok(number - 1),
        ([], _) => Err(code::UNKNOWN_VALUE
            .error(format!("the file has no column of values `{wanted}`"))
            .with_hint(hint)
            .with_suggestion(wanted, names)),
    }
}
