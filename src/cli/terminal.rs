//! What the command tells people: results on standard output, and diagnostics on standard error.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anstream::{AutoStream, ColorChoice};
use harelay_source::coloured;

use crate::Diagnostic;

/// Writes a result to standard output. The status gives the verdict even if nobody reads this.
pub(super) fn say(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Writes a line to standard error. If that is closed too, there is nobody left to tell.
pub(super) fn remark(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes a diagnostic to standard error, in colour if that is a terminal that wants it.
pub(super) fn report(diagnostic: &Diagnostic) {
    // `choice` knows of `NO_COLOR`, `CLICOLOR` and dumb terminals.
    if io::stderr().is_terminal() && AutoStream::choice(&io::stderr()) != ColorChoice::Never {
        let text = format!("{}\n", coloured(diagnostic));
        let _ = anstream::stderr().write_all(text.as_bytes());
    } else {
        remark(diagnostic);
    }
}

pub(super) fn report_all(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        report(diagnostic);
    }
}
