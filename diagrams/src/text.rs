//! Breaking text into lines, and guessing their size without a font.

use unicode_width::UnicodeWidthChar;

use crate::geometry::{Point, point};
use crate::{Origin, TextStyle};

/// In characters.
const LONGEST_LINE: usize = 42;
/// More are cut off.
const MOST_LINES: usize = 5;

/// Lines one below the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paragraph(pub(crate) Vec<Line>);

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) text: String,
    /// For a note that goes on from the line above.
    pub(crate) indent: f64,
    pub(crate) style: TextStyle,
    pub(crate) origin: Origin,
}

impl Line {
    fn size(&self) -> Point {
        size(&self.text, self.style) + point(self.indent, 0.0)
    }
}

impl Paragraph {
    /// Adds the parts of one phrase. A line breaks between two rather than within one.
    pub(crate) fn with(mut self, parts: &[String], style: TextStyle, origin: &Origin) -> Self {
        let mut lines: Vec<String> = Vec::new();
        for part in parts.iter().map(|part| printable(part)) {
            let length = part.chars().count();
            let open = lines.pop_if(|line| {
                line.chars().count() + if length > LONGEST_LINE { LONGEST_LINE / 2 } else { length }
                    < LONGEST_LINE
            });
            lines.extend(wrap(&open.map_or(part.clone(), |line| format!("{line} {part}"))));
        }
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES);
            lines[MOST_LINES - 1] += " …";
        }
        self.0.extend(lines.into_iter().enumerate().map(|(nth, text)| Line {
            text,
            indent: if nth > 0 && style == TextStyle::NOTE { 10.0 } else { 0.0 },
            style,
            origin: origin.clone(),
        }));
        self
    }

    pub(crate) fn size(&self) -> Point {
        self.0
            .iter()
            .map(Line::size)
            .fold(Point::default(), |all, line| point(all.x.max(line.x), all.y + line.y))
    }
}

/// Without what XML cannot hold, or would end a line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "\u{2028}\u{2029}\u{fffe}\u{ffff}".contains(c), " ")
}

/// It breaks after a semicolon if it can, else at a space, else anywhere.
fn wrap(mut text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    while let Some((limit, _)) =
        text.char_indices().nth(LONGEST_LINE).filter(|_| lines.len() <= MOST_LINES)
    {
        let after = |gap: &str| {
            text[..limit].rfind(gap).filter(|at| *at > limit / 4).map(|at| at + gap.len())
        };
        let (line, rest) = text.split_at(after("; ").or_else(|| after(" ")).unwrap_or(limit));
        lines.push(line.trim_end().to_owned());
        text = rest.trim_start();
    }
    lines.extend(Some(text.to_owned()).filter(|last| !last.is_empty()));
    lines
}

/// The widths are a little above those of DejaVu Sans and Verdana, which are wider than most.
pub(crate) fn size(text: &str, style: TextStyle) -> Point {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | 'I' | 'J' | '\'' => 0.31,
        ' ' | '.' | ',' | ':' | ';' | '/' | '\\' | '|' | '-' => 0.36,
        'f' | 't' | 'r' | '(' | ')' | '[' | ']' | '!' => 0.42,
        'c' | 's' | 'z' | '_' | '"' | '*' | '?' | '`' => 0.55,
        'm' | 'M' | 'W' | '@' | '%' | '…' => 1.0,
        'w' | '=' | '+' | '<' | '>' | '&' | '~' | '#' | '^' => 0.84,
        'A'..='Z' => 0.75,
        ' '..='~' => 0.64,
        _ => [0.0, 0.9, 1.25][c.width().unwrap_or(0).min(2)],
    };
    let width =
        text.chars().map(ems).sum::<f64>() * style.size * if style.is_bold { 1.14 } else { 1.0 };
    point(width.ceil(), (style.size * 1.25).ceil())
}
