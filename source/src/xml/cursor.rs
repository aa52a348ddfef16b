//! A place in XML text, and the small pieces of syntax that can be read there.

use std::ops::Range;

/// The rest of a text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor<'t> {
    pub(super) rest: &'t str,
    /// The offset in the file at which `rest` stands. In an entity whose value has character
    /// references, it falls a little short.
    pub(super) at: usize,
}

impl<'t> Cursor<'t> {
    pub(super) fn range(self) -> Range<usize> {
        self.at..self.at + self.rest.len()
    }

    /// Takes the next `length` bytes.
    pub(super) fn take(&mut self, length: usize) -> Self {
        let (taken, rest) = self.rest.split_at(length);
        let taken = Self { rest: taken, at: self.at };
        *self = Self { rest, at: self.at + length };
        taken
    }

    /// Takes all before the first character that `is_end`.
    pub(super) fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> Self {
        self.take(self.rest.find(is_end).unwrap_or(self.rest.len()))
    }

    /// What has been taken between this cursor and a `later` copy of it.
    pub(super) fn up_to(mut self, later: Self) -> Self {
        self.take(later.at - self.at)
    }

    /// Passes over `text`, and says whether it was there.
    pub(super) fn skip(&mut self, text: &str) -> bool {
        let is_there = self.rest.starts_with(text);
        if is_there {
            self.take(text.len());
        }
        is_there
    }

    pub(super) fn skip_space(&mut self) {
        self.take_until(|c| !c.is_ascii_whitespace());
    }

    /// Takes a comment, a processing instruction or a CDATA section. One without an end takes all.
    pub(super) fn take_verbatim(&mut self) -> Option<Self> {
        let kinds = [("<!--", "-->"), ("<?", "?>"), ("<![CDATA[", "]]>")];
        let (start, end) = kinds.into_iter().find(|(start, _)| self.rest.starts_with(start))?;
        let inside = self.rest[start.len()..].find(end);
        Some(self.take(inside.map_or(self.rest.len(), |inside| start.len() + inside + end.len())))
    }

    /// Takes a name, after any space. It leaves the finer rules of names to the parser.
    pub(super) fn name(&mut self) -> Option<&'t str> {
        self.skip_space();
        let name = self.take_until(|c| c.is_ascii() && !c.is_alphanumeric() && !"_:-.".contains(c));
        if name.rest.is_empty() { None } else { Some(name.rest) }
    }

    /// Takes a text in quotes, after any space, and gives what is between them.
    pub(super) fn quoted(&mut self) -> Option<Self> {
        self.skip_space();
        let quote = self.rest.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let length = self.rest[1..].find(quote)?;
        self.take(1);
        let inside = self.take(length);
        self.take(1);
        Some(inside)
    }

    /// Takes a reference such as `&name;`, `&#60;` or `%name;`, and gives what is between `sign` and `;`.
    pub(super) fn reference(&mut self, sign: &str) -> Option<&'t str> {
        let mut ahead = *self;
        if !ahead.skip(sign) || ahead.rest.starts_with(|c: char| c.is_ascii_whitespace()) {
            return None;
        }
        let start = ahead;
        ahead.skip("#");
        ahead.name()?;
        let inside = start.up_to(ahead).rest;
        if !ahead.skip(";") {
            return None;
        }
        *self = ahead;
        Some(inside)
    }
}

/// The number in a reference such as `#60` or `#x3C`.
pub(super) fn character_number(reference: &str) -> Option<u32> {
    let digits = reference.strip_prefix('#')?;
    match digits.strip_prefix('x') {
        Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok(),
        None => digits.parse().ok(),
    }
}
