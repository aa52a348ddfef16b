//! Breaking text into lines, and guessing their size without a font.

use unicode_width::UnicodeWidthChar;

use crate::geometry::{Point, point};
use crate::origin::Origin;

/// The most characters in a line.
const LONGEST_LINE: usize = 42;
/// The lines of a phrase beyond this many are cut off.
const MOST_LINES: usize = 5;

/// A size, a weight and a colour.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextStyle {
    /// The size of the font, in pixels.
    pub size: f64,
    /// Whether the text is bold.
    pub is_bold: bool,
    /// The colour, as `0xRRGGBB`.
    pub colour: u32,
}

impl TextStyle {
    pub(crate) const NAME: Self = Self { size: 13.0, is_bold: true, colour: 0x1c2733 };
    pub(crate) const MARK: Self = Self { size: 11.0, is_bold: true, colour: 0x1c2733 };
    pub(crate) const NOTE: Self = Self { size: 11.0, is_bold: false, colour: 0x55626f };
    pub(crate) const LINK: Self = Self { size: 11.0, is_bold: false, colour: 0x1c2733 };

    /// Room enough for a line in the widest of the common sans-serif fonts.
    pub fn width_of(self, text: &str) -> f64 {
        size(text, self).x
    }
}

/// Lines one below the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paragraph(pub(crate) Vec<Line>);

#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) text: String,
    /// The indentation, for a note that goes on from the line above.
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
        // Most phrases are one short word, which needs none of the copies below.
        if let [part] = parts
            && (1..=LONGEST_LINE).contains(&part.len())
            && part.bytes().all(|byte| (b' '..=b'~').contains(&byte))
        {
            self.0.push(Line { text: part.clone(), indent: 0.0, style, origin: origin.clone() });
            return self;
        }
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

/// A text without what XML cannot hold, or would end a line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || "\u{2028}\u{2029}\u{fffe}\u{ffff}".contains(c), " ")
}

/// Breaks a text into lines: after a semicolon if it can, else at a space, else anywhere.
fn wrap(mut text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    while lines.len() <= MOST_LINES
        && let Some((limit, _)) = text.char_indices().nth(LONGEST_LINE)
    {
        let after = |gap: &str| {
            text[..limit].rfind(gap).filter(|at| *at > limit / 4).map(|at| at + gap.len())
        };
        let (line, rest) = text.split_at(after("; ").or_else(|| after(" ")).unwrap_or(limit));
        lines.push(line.trim_end().to_owned());
        text = rest.trim_start();
    }
    if !text.is_empty() {
        lines.push(text.to_owned());
    }
    lines
}

/// The size of a line. The widths are a little above those of DejaVu Sans and Verdana, which are
/// wider than most.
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
