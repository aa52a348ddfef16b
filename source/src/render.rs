//! Diagnostics as people see them, plain or in a terminal's colours.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};

use crate::diagnostic::{Diagnostic, LoadError, Severity};
use crate::words::Printable;

struct Theme {
    error: Style,
    warning: Style,
    message: Style,
    hint: Style,
    gutter: Style,
}

const PLAIN: Theme = Theme {
    error: Style::new(),
    warning: Style::new(),
    message: Style::new(),
    hint: Style::new(),
    gutter: Style::new(),
};

const COLOURED: Theme = Theme {
    error: AnsiColor::Red.on_default().bold(),
    warning: AnsiColor::Yellow.on_default().bold(),
    message: Style::new().bold(),
    hint: AnsiColor::Cyan.on_default().bold(),
    gutter: AnsiColor::Blue.on_default().bold(),
};

/// Displays `diagnostic` with ANSI colours. Without its escape codes, the text is that of `Display`.
pub fn coloured(diagnostic: &Diagnostic) -> impl fmt::Display {
    fmt::from_fn(|f| render(f, diagnostic, &COLOURED))
}

fn render(f: &mut fmt::Formatter<'_>, diagnostic: &Diagnostic, theme: &Theme) -> fmt::Result {
    let (label, style) = match diagnostic.severity() {
        Severity::Error => ("error", theme.error),
        Severity::Warning => ("warning", theme.warning),
    };
    if let Some(place) = diagnostic.place() {
        write!(f, "{place}: ")?;
    }
    let (message, emphasis) = (Printable(diagnostic.message()), theme.message);
    write!(f, "{style}{label}:{style:#} {emphasis}{message}{emphasis:#}")?;
    if let Some(location) = diagnostic.location()
        && !location.excerpt.trim().is_empty()
    {
        let snippet = Snippet::source(location.excerpt.as_str())
            .line_start(location.start.line)
            .annotation(AnnotationKind::Primary.span(location.underline.clone()));
        let renderer = Renderer::plain().error(style).line_num(theme.gutter);
        let lines = renderer.render(&[Group::with_level(Level::ERROR).element(snippet)]);
        // The first line is an empty gutter.
        for line in lines.lines().skip(1) {
            write!(f, "\n{line}")?;
        }
    }
    if let Some(hint) = diagnostic.hint() {
        write!(f, "\n  {0}hint:{0:#} {1}", theme.hint, Printable(hint))?;
    }
    Ok(())
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        render(f, self, &PLAIN)
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<String> = self.diagnostics().iter().map(Diagnostic::to_string).collect();
        f.write_str(&all.join("\n"))
    }
}

/// Gives the text of `Display`, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Gives the text of `Display`, since `unwrap` and a failing `main` show this to people.
impl fmt::Debug for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

impl std::error::Error for LoadError {}
