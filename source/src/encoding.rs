//! From bytes to text, by what the file itself says of its encoding, and from the text back to the bytes.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::comments::{WithoutComments, without_xml_comments};

pub(crate) const BYTE_ORDER_MARK: &str = "\u{feff}";

/// How a file's bytes become text. The default detects the encoding, and knows the comments of XML.
#[derive(Clone, Copy, Debug)]
pub enum Decoding {
    /// By what the file says of its encoding. Bytes that are not valid in it may stand in comments.
    Detect(WithoutComments),
    /// By this encoding, unless the file has a byte-order mark.
    Given(&'static Encoding),
}

impl Decoding {
    /// Decoding by the encoding that has this name; `None` if none has.
    pub fn named(name: &str) -> Option<Self> {
        Encoding::for_label_no_replacement(name.as_bytes()).map(Self::Given)
    }
}

impl Default for Decoding {
    fn default() -> Self {
        Self::Detect(without_xml_comments)
    }
}

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The offset in `text` at which the encoding had to be guessed, or of a `�` in a comment.
    pub(crate) guessed_at: Option<usize>,
    /// `None` if `text` is the file's bytes.
    pub(crate) original: Option<Original>,
}

pub(crate) struct Undecodable {
    /// The text up to the fault.
    pub(crate) text: String,
    pub(crate) reason: String,
}

/// The bytes of a file that differ from its text: by their encoding, a mark or their line ends.
#[derive(Debug)]
pub(crate) struct Original {
    bytes: Vec<u8>,
    encoding: &'static Encoding,
    /// The length of the byte-order mark that named the encoding.
    mark: usize,
}

impl Original {
    pub(crate) fn utf8(text: &str) -> Self {
        Self { bytes: text.into(), encoding: UTF_8, mark: 0 }
    }

    /// The offset in the bytes of the character at `offset` in the text, in which each line end is `\n`.
    pub(crate) fn offset(&self, offset: usize) -> usize {
        let mut decoder = self.encoding.new_decoder_without_bom_handling();
        let mut character = String::with_capacity(32);
        let mut start = self.mark;
        let mut text_length: usize = 0;
        let mut follows_return = false;
        for end in self.mark + 1..=self.bytes.len() {
            character.clear();
            _ = decoder.decode_to_string(&self.bytes[end - 1..end], &mut character, false);
            if character.is_empty() {
                continue;
            }
            let is_dropped = (follows_return && character == "\n")
                || (start == self.mark && character == BYTE_ORDER_MARK);
            if !is_dropped {
                if text_length >= offset {
                    return start;
                }
                text_length += character.len();
            }
            follows_return = character == "\r";
            start = end;
        }
        self.bytes.len()
    }
}

/// Goes by a byte-order mark, then the zero bytes of UTF-16, then an XML declaration. Without
/// any of them the text is UTF-8, or, if it cannot be, Windows-1252, which includes Latin-1.
pub(crate) fn decode(bytes: Vec<u8>, decoding: Decoding) -> Result<Decoded, Undecodable> {
    let (encoding, mark) = match decoding {
        Decoding::Given(encoding) => Encoding::for_bom(&bytes).unwrap_or((encoding, 0)),
        Decoding::Detect(_) => {
            detect(&bytes).map_err(|reason| Undecodable { text: String::new(), reason })?
        }
    };
    if encoding != UTF_8 || mark > 0 {
        return convert(Original { bytes, encoding, mark }, decoding);
    }
    // Nearly every file is plain UTF-8, and need not be copied.
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Decoded { text, guessed_at: None, original: None }),
        Err(error) => convert(Original { bytes: error.into_bytes(), encoding, mark }, decoding),
    }
}

/// The encoding that the bytes name, and the length of their byte-order mark.
fn detect(bytes: &[u8]) -> Result<(&'static Encoding, usize), String> {
    match (bytes, Encoding::for_bom(bytes)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..], _) => {
            Err("UTF-32 is not supported; save the file as UTF-8".to_owned())
        }
        (_, Some(marked)) => Ok(marked),
        ([1..=0x7F, 0, _, 0, ..], _) => Ok((UTF_16LE, 0)),
        ([0, 1..=0x7F, 0, _, ..], _) => Ok((UTF_16BE, 0)),
        _ => {
            let Some(label) = declared_encoding(bytes) else { return Ok((UTF_8, 0)) };
            match Encoding::for_label_no_replacement(label.as_bytes()) {
                // The declaration was readable as ASCII, so one that says UTF-16 is left over.
                Some(encoding) => Ok((encoding.output_encoding(), 0)),
                None => Err(format!("unknown encoding `{label}`")),
            }
        }
    }
}

fn convert(original: Original, decoding: Decoding) -> Result<Decoded, Undecodable> {
    let body = &original.bytes[original.mark..];
    let mut decoder = original.encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(body.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    let (result, _) = decoder.decode_to_string_without_replacement(body, &mut text, true);
    if result == DecoderResult::InputEmpty {
        return Ok(Decoded { text, guessed_at: None, original: Some(original) });
    }
    let reason = format!("the bytes here are not valid {}", original.encoding.name());
    let Decoding::Detect(without_comments) = decoding else {
        return Err(Undecodable { text, reason });
    };
    let lossy = original.encoding.decode_without_bom_handling(body).0.into_owned();
    if !without_comments(&lossy.replace('\r', "\n")).contains(char::REPLACEMENT_CHARACTER) {
        return Ok(Decoded { guessed_at: Some(text.len()), text: lossy, original: Some(original) });
    }
    // Good multi-byte characters beside bad ones mean a damaged file, not another encoding.
    let has_utf8 = body.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if original.encoding == UTF_8 && original.mark == 0 && !has_utf8 {
        return Ok(Decoded {
            guessed_at: Some(text.len()),
            text: WINDOWS_1252.decode_without_bom_handling(body).0.into_owned(),
            original: Some(Original { encoding: WINDOWS_1252, ..original }),
        });
    }
    Err(Undecodable { text, reason })
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|byte| *byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
