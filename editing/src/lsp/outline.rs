//! The tags of an XML text that need not be well-formed, as it seldom is while one types.
//!
//! A `<` ends any tag or value that is still open, since XML allows it in neither.

use std::ops::Range;

/// How many open elements an end tag may close. The bound keeps stray end tags cheap.
const MOST_CLOSED_AT_ONCE: usize = 64;

pub(super) struct Outline<'t> {
    /// The elements, in the order of the text. Other fields refer to them by their index here.
    pub(super) tags: Vec<Tag<'t>>,
    /// The elements that have no end tag, from the outermost inward.
    pub(super) open: Vec<usize>,
    /// What the text ends in the middle of.
    pub(super) tail: Tail,
}

pub(super) struct Tag<'t> {
    /// The name, with its prefix.
    pub(super) written_name: &'t str,
    /// From the `<` to the end of the element.
    pub(super) range: Range<usize>,
    pub(super) attributes: Vec<Attribute<'t>>,
    pub(super) parent: Option<usize>,
}

pub(super) struct Attribute<'t> {
    pub(super) name: &'t str,
    /// The value as it is written, with its entities.
    pub(super) value: &'t str,
    /// Where the value is, without its quotes.
    pub(super) range: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tail {
    /// The text between tags.
    Content,
    /// A comment, a CDATA section, a declaration or a processing instruction.
    Comment,
    /// The name of the last tag.
    ElementName,
    /// The last tag, after its name and outside any value.
    Attributes,
    /// The last value of the last tag.
    Value,
    EndTag,
}

impl<'t> Outline<'t> {
    pub(super) fn of(text: &'t str) -> Self {
        let mut outline = Self { tags: Vec::new(), open: Vec::new(), tail: Tail::Content };
        let mut at: usize = 0;
        while let Some(distance) = text[at..].find('<') {
            let start = at + distance;
            (at, outline.tail) = match text.as_bytes().get(start + 1) {
                Some(b'!' | b'?') => skip_comment(text, start),
                Some(b'/') => outline.end_tag(text, start),
                _ => outline.start_tag(text, start),
            };
        }
        for &index in &outline.open {
            outline.tags[index].range.end = text.len();
        }
        outline
    }

    /// The element `index` and those around it, from the innermost outward.
    pub(super) fn ancestry(&self, index: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(index, |index| self.tags[*index].parent)
    }

    /// The elements directly inside `parent`, with their indices.
    pub(super) fn children(&self, parent: usize) -> impl Iterator<Item = (usize, &Tag<'t>)> {
        let end = self.tags[parent].range.end;
        let after = self.tags.iter().enumerate().skip(parent + 1);
        let inside = after.take_while(move |(_, tag)| tag.range.start < end);
        inside.filter(move |(_, tag)| tag.parent == Some(parent))
    }

    /// Reads a start tag. One that lacks its `>` counts as an empty element.
    fn start_tag(&mut self, text: &'t str, start: usize) -> (usize, Tail) {
        let written_name = name_at(text, start + 1);
        let mut at = start + 1 + written_name.len();
        let mut attributes: Vec<Attribute<'t>> = Vec::new();
        let (mut name, mut tail) = ("", Tail::ElementName);
        while let Some(next) = text[at..].chars().next() {
            if next == '<' {
                break;
            }
            tail = Tail::Attributes;
            let word = name_at(text, at);
            at += word.len().max(next.len_utf8());
            if next == '>' {
                tail = Tail::Content;
                break;
            } else if next == '"' || next == '\'' {
                let end = text[at..].find([next, '<']).map_or(text.len(), |length| at + length);
                attributes.push(Attribute { name, value: &text[at..end], range: at..end });
                let is_closed = text[end..].starts_with(next);
                (name, at) = ("", end + usize::from(is_closed));
                tail = if is_closed { Tail::Attributes } else { Tail::Value };
            } else if !word.is_empty() {
                name = word;
            }
        }
        let parent = self.open.last().copied();
        if tail == Tail::Content && !text[..at].ends_with("/>") {
            self.open.push(self.tags.len());
        }
        self.tags.push(Tag { written_name, range: start..at, attributes, parent });
        (at, tail)
    }

    fn end_tag(&mut self, text: &str, start: usize) -> (usize, Tail) {
        let name = name_at(text, start + 2);
        let after_name = start + 2 + name.len();
        let Some(rest) = text[after_name..].trim_start().strip_prefix('>') else {
            return (
                after_name,
                if after_name == text.len() { Tail::EndTag } else { Tail::Content },
            );
        };
        let end = text.len() - rest.len();
        let mut innermost = self.open.iter().rev().take(MOST_CLOSED_AT_ONCE);
        if let Some(depth) = innermost.position(|index| self.tags[*index].written_name == name) {
            for index in self.open.split_off(self.open.len() - 1 - depth) {
                self.tags[index].range.end = end;
            }
        }
        (end, Tail::Content)
    }
}

impl<'t> Tag<'t> {
    /// The name, without its prefix.
    pub(super) fn name(&self) -> &'t str {
        local_name(self.written_name)
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&Attribute<'t>> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    pub(super) fn value(&self, name: &str) -> Option<&'t str> {
        Some(self.attribute(name)?.value)
    }

    /// The attribute with which the element names another file.
    pub(super) fn file_reference(&self) -> Option<&Attribute<'t>> {
        self.attribute(if self.name() == "include" { "href" } else { "src" })
    }

    /// A well-formed start tag for the element, without attributes that are repeated or have no name.
    pub(super) fn mended(&self) -> String {
        let mut tag = format!("<{}", self.written_name);
        let mut written = std::collections::HashSet::from([""]);
        for Attribute { name, value, .. } in &self.attributes {
            if written.insert(name) {
                tag += &format!(" {name}=\"{}\"", value.replace('"', "&quot;"));
            }
        }
        tag + ">"
    }
}

/// A name without its prefix.
pub(super) fn local_name(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_-.:".contains(character)
}

fn name_at(text: &str, start: usize) -> &str {
    text[start..].split(|character| !is_in_name(character)).next().unwrap_or_default()
}

/// Skips what begins with `<!` or `<?`. Each declaration within a DOCTYPE is skipped by itself.
fn skip_comment(text: &str, start: usize) -> (usize, Tail) {
    let rest = &text[start..];
    let brackets = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let length = match brackets.into_iter().find(|(opening, _)| rest.starts_with(opening)) {
        Some((_, closing)) => rest.find(closing).map(|at| at + closing.len()),
        None => declaration_length(rest),
    };
    match length {
        Some(length) => (start + length, Tail::Content),
        None => (text.len(), Tail::Comment),
    }
}

/// The length of a declaration, up to the first `>` or `[` that is not in quotes.
fn declaration_length(text: &str) -> Option<usize> {
    let mut quote: Option<char> = None;
    for (at, character) in text.char_indices() {
        match (quote, character) {
            (None, '>' | '[') => return Some(at + 1),
            (None, '"' | '\'') => quote = Some(character),
            (Some(opening), _) if opening == character => quote = None,
            _ => {}
        }
    }
    None
}
