//! From bytes to text, by what the file itself says of its encoding.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded {
    pub(super) text: String,
    /// Where in `text` the encoding had to be guessed.
    pub(super) guessed_at: Option<usize>,
}

pub(super) struct Undecodable {
    /// The text up to the fault.
    pub(super) text: String,
    pub(super) reason: String,
}

/// Goes by a byte-order mark, then the zero bytes of UTF-16, then an XML declaration. Without
/// any of them it is UTF-8, or, if it cannot be, Windows-1252, which includes Latin-1.
pub(super) fn decode(bytes: Vec<u8>) -> Result<Decoded, Undecodable> {
    // Nearly every file is this, and need not be copied.
    let is_plain = bytes.starts_with(b"<")
        && bytes.get(1) != Some(&0)
        && declared_encoding(&bytes).is_none_or(|label| label.eq_ignore_ascii_case("utf-8"));
    match String::from_utf8(bytes) {
        Ok(text) if is_plain => Ok(Decoded { text, guessed_at: None }),
        Ok(text) => convert(text.as_bytes()),
        Err(error) => convert(error.as_bytes()),
    }
}

fn convert(bytes: &[u8]) -> Result<Decoded, Undecodable> {
    let refuse = |reason: String| Err(Undecodable { text: String::new(), reason });
    let (encoding, body) = match (bytes, Encoding::for_bom(bytes)) {
        ([0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..], _) => {
            return refuse("UTF-32 is not supported; save the file as UTF-8".to_owned());
        }
        (_, Some((encoding, mark))) => (encoding, &bytes[mark..]),
        ([1..=0x7F, 0, _, 0, ..], _) => (UTF_16LE, bytes),
        ([0, 1..=0x7F, 0, _, ..], _) => (UTF_16BE, bytes),
        _ => match declared_encoding(bytes) {
            // The declaration was readable as ASCII, so one that says UTF-16 is left over.
            Some(label) => match Encoding::for_label_no_replacement(label.as_bytes()) {
                Some(encoding) => (encoding.output_encoding(), bytes),
                None => return refuse(format!("unknown encoding `{label}`")),
            },
            None => (UTF_8, bytes),
        },
    };
    let text = match strictly(encoding, body) {
        Ok(text) => return Ok(Decoded { text, guessed_at: None }),
        Err(text) => text,
    };
    // Good multi-byte characters beside bad ones mean a damaged file, not another encoding.
    let has_utf8 = body.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if encoding == UTF_8 && body.len() == bytes.len() && !has_utf8 {
        let guess = WINDOWS_1252.decode_without_bom_handling(body).0.into_owned();
        return Ok(Decoded { text: guess, guessed_at: Some(text.len()) });
    }
    Err(Undecodable { text, reason: format!("the bytes here are not valid {}", encoding.name()) })
}

/// The text, or as the error the text before the first bad byte.
fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    if encoding == UTF_8
        && let Ok(text) = str::from_utf8(bytes)
    {
        return Ok(text.to_owned());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(text),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|byte| *byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
