//! From a file's bytes to a text with the file's own line ends, and back to the very same bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use harelay_source::{Diagnostic, Source};

use crate::code;
use crate::document::Document;
use crate::edit::{Edit, Replacement};

/// How a file holds its text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    encoding: &'static Encoding,
    has_mark: bool,
}

impl Format {
    pub(crate) const PLAIN: Self = Self { encoding: UTF_8, has_mark: false };

    /// The format and the text of a file. [`Source`] decides what the bytes say; the format is the one
    /// that gives that text, and the same bytes again.
    pub(crate) fn read(name: &str, bytes: &[u8]) -> Result<(Self, String), Diagnostic> {
        let source = Source::decode(name, bytes)?;
        let (named, mark) =
            Encoding::for_bom(bytes).unwrap_or((declared(bytes).unwrap_or(UTF_8), 0));
        for encoding in [named, UTF_16LE, UTF_16BE, WINDOWS_1252] {
            let format = Self { encoding, has_mark: mark > 0 };
            let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
            if Source::new(name, &*text).text() == source.text() && format.write(&text) == bytes {
                return Ok((format, text.into_owned()));
            }
        }
        let error =
            code::READ_ONLY.error("saving this file would change bytes that were not edited");
        Err(error.at(&source, 0..0).with_hint("save the file as UTF-8"))
    }

    pub(crate) fn write(self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { &format!("\u{feff}{text}") } else { text };
        // encoding_rs does not write UTF-16.
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(text).0.into_owned()
        }
    }

    /// The edit, with a character reference for each character that the encoding lacks.
    pub(crate) fn fit(self, edit: &Edit, text: &str) -> Result<Edit, Diagnostic> {
        let mut replacements = Vec::new();
        let mut lacking = None;
        for replacement in edit.replacements() {
            let mut fitted = String::new();
            for c in replacement.text.chars() {
                if self.has(c) {
                    fitted.push(c);
                } else {
                    fitted += &format!("&#{};", u32::from(c));
                    lacking = Some(c);
                }
            }
            replacements.push(Replacement::new(replacement.range.clone(), fitted));
        }
        let fitted = Edit::new(replacements)?;
        if let Some(lacking) = lacking {
            // In a name, a comment or CDATA, a reference does not stand for its character.
            let meant = meaning(edit, text);
            if meant.is_none() || meant != meaning(&fitted, text) {
                let message =
                    format!("{lacking:?} cannot be written here in {}", self.encoding.name());
                return Err(harelay_source::code::ENCODING
                    .error(message)
                    .with_hint("save the file as UTF-8"));
            }
        }
        Ok(fitted)
    }

    fn has(self, c: char) -> bool {
        if c.is_ascii() || self.encoding.output_encoding() == UTF_8 {
            return true;
        }
        // Some encodings write a look-alike without a word, so only reading it back tells.
        let text = c.to_string();
        self.encoding.decode_without_bom_handling(&self.encoding.encode(&text).0).0 == text
    }
}

/// All the values, texts and comments that the edited text has; `None` if it is not XML.
fn meaning(edit: &Edit, text: &str) -> Option<Vec<String>> {
    let mut text = text.to_owned();
    _ = edit.apply(&mut text).ok()?;
    let document = Document::parse("", &text).ok()?;
    let mut parts = Vec::new();
    for node in document.root().parsed.node.document().descendants() {
        parts.extend(
            node.text().or(node.pi().and_then(|instruction| instruction.value)).map(str::to_owned),
        );
        parts.extend(node.attributes().map(|attribute| attribute.value().to_owned()));
    }
    Some(parts)
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|byte| *byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Some(Encoding::for_label_no_replacement(label.as_bytes())?.output_encoding())
}
