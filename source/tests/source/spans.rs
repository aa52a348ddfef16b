use std::sync::Arc;

use harelay_source::{Source, Sources, Span};

/// The bytes of the file to which the span of `word` in its text leads back.
fn bytes_of(word: &str, file: &[u8]) -> Vec<u8> {
    let source = Source::decode("file", file).unwrap();
    let start = source.text().find(word).unwrap();
    let mut sources = Sources::default();
    let id = sources.add(Arc::new(source));
    file[sources.file_range(Span::new(id, start..start + word.len()))].to_vec()
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_span_leads_back_to_the_bytes_whatever_the_line_ends() {
    assert_eq!(bytes_of("é\nc", "<a>\né\nc".as_bytes()), "é\nc".as_bytes());
    assert_eq!(bytes_of("é\nc", "<a>\r\n\r\né\r\nc\r\n".as_bytes()), "é\r\nc".as_bytes());
    assert_eq!(bytes_of("b\n", b"a\rb\r\nc"), b"b\r\n");
    assert_eq!(bytes_of("<a>", "\u{feff}<a>\r\n".as_bytes()), b"<a>");
}

#[test]
fn a_span_leads_back_to_the_bytes_whatever_the_encoding() {
    assert_eq!(bytes_of("𝄞é", &utf16("\u{feff}<a>\r\n𝄞é</a>")), utf16("𝄞é"));
    assert_eq!(bytes_of("b", &utf16("<a>é b")), utf16("b"));
    assert_eq!(bytes_of("über", b"<a>caf\xe9\r\n\xfcber</a>"), b"\xfcber");
    let japanese = b"<?xml version='1.0' encoding='Shift_JIS'?><a>\x93\xfa\x96\x7b</a>";
    assert_eq!(bytes_of("本", japanese), b"\x96\x7b");
}
