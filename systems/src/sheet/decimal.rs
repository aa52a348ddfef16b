//! Which decimal mark a file has. `1,5` shows it, but `1,500` may as well be fifteen hundred.

use harelay_source::Diagnostic;

use super::layout::Layout;
use super::number::{Mark, parse};
use super::rows::{Row, Sheet};

/// What one cell shows of the decimal mark.
enum Clue {
    Nothing,
    Settles(Mark),
    /// The cell is one number with a decimal point, and another with a decimal comma.
    Ambiguous,
}

/// Goes by the two columns that are read, or else by the others if those agree, or else by the separator.
pub(super) fn find(sheet: Sheet<'_>, layout: &Layout) -> Result<Mark, Diagnostic> {
    let mut settled: Option<(Mark, String)> = None;
    let mut doubt: Option<Diagnostic> = None;
    for row in sheet.rows_from(layout.start) {
        for column in [0, layout.column] {
            let cell = row.cell(column);
            match (clue(cell), &settled) {
                (Clue::Settles(mark), None) => settled = Some((mark, cell.to_owned())),
                (Clue::Settles(mark), Some((earlier, example))) if mark != *earlier => {
                    let message = format!(
                        "the decimal marks are mixed: `{cell}` needs a {}, and `{example}` before it a {}",
                        mark.word(),
                        earlier.word()
                    );
                    return Err(row.error(column, message).with_hint("use one mark throughout"));
                }
                // Where commas part the cells, a point is the decimal mark unless a cell says otherwise.
                (Clue::Ambiguous, _) if sheet.separator == b',' && cell.contains('.') => {}
                (Clue::Ambiguous, _) if doubt.is_none() => doubt = Some(ambiguous(&row, column)),
                _ => {}
            }
        }
    }
    match (settled, doubt) {
        (Some((mark, _)), _) => Ok(mark),
        (None, Some(doubt)) => mark_of_all_columns(sheet, layout).ok_or(doubt),
        (None, None) => Ok(mark_of_all_columns(sheet, layout).unwrap_or(Mark::Point)),
    }
}

/// The decimal mark that some cell shows and no cell contradicts.
fn mark_of_all_columns(sheet: Sheet<'_>, layout: &Layout) -> Option<Mark> {
    let mut found: Option<Mark> = None;
    for row in sheet.rows_from(layout.start) {
        for cell in row.cells() {
            if let Clue::Settles(mark) = clue(cell)
                && *found.get_or_insert(mark) != mark
            {
                return None;
            }
        }
    }
    found
}

fn clue(cell: &str) -> Clue {
    if !cell.contains(['.', ',']) {
        return Clue::Nothing;
    }
    match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
        (Some(_), Some(_)) => Clue::Ambiguous,
        (Some(_), None) => Clue::Settles(Mark::Point),
        (None, Some(_)) => Clue::Settles(Mark::Comma),
        (None, None) => Clue::Nothing,
    }
}

fn ambiguous(row: &Row<'_>, column: usize) -> Diagnostic {
    let cell = row.cell(column);
    let message = format!(
        "`{cell}` is ambiguous: its mark may be a decimal mark or a thousands separator, and no other \
         number in the file shows which"
    );
    row.error(column, message).with_hint("give the `<table>` decimal=\".\" or decimal=\",\"")
}
