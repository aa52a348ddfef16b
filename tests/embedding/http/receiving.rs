//! What a request's query, body and charset come to.

use std::io::{ErrorKind, Read};
use std::net::TcpStream;

use harelay::json::{Value, json};

use super::{answer, connect, relay, serve, status};

/// The data that a chart sees for a request, with a DOM as `{"dom": TEXT}`; or else the status.
fn data(path: &str, content_type: &str, body: &[u8]) -> Result<Value, String> {
    let (running, location) = serve(
        r##"<state id="s"><transition event="*"><send event="seen" target="#_parent">
          <content expr="_event.data.documentElement ? {dom: _event.data.documentElement.textContent} : _event.data"/>
        </send></transition></state>"##,
    );
    let head = format!("POST {path} HTTP/1.1\r\ncontent-type: {content_type}");
    match &answer(&location, &head, body)[9..12] {
        "200" => Ok(running.outputs().recv().unwrap().message.data().unwrap().clone()),
        status => Err(status.to_owned()),
    }
}

const FORM: &str = "application/x-www-form-urlencoded";

#[test]
fn the_fields_of_the_query_join_a_json_object() {
    let body = br#"{"same": 1, "both": 2, "own": [3]}"#;
    assert_eq!(
        data("/?_scxmleventname=e&room=a+b&same=1&both=x", "application/json", body),
        Ok(json!({"room": "a b", "same": 1, "both": ["x", 2], "own": [3]}))
    );
}

#[test]
fn a_body_is_decoded_by_its_charset() {
    let latin_form = format!("{FORM}; charset=ISO-8859-1");
    let cases: [(&str, &[u8], Value); 8] = [
        ("text/plain; charset=\"iso-8859-1\"", b"caf\xE9", json!("café")),
        ("text/plain;charset=Shift_JIS", b"\x95\x5C", json!("表")),
        ("application/json; charset=utf-16le", b"[\x001\x00]\x00", json!([1])),
        ("application/json", b"\xEF\xBB\xBF[1]", json!([1])),
        (&latin_form, b"a=caf%E9&b=caf\xE9", json!({"a": "café", "b": "café"})),
        ("text/xml", b"<?xml\nversion='1.0' encoding='latin1'?><a>\xE9</a>", json!({"dom": "é"})),
        ("image/svg+xml; charset=latin1", b"<a>\xE9</a>", json!({"dom": "é"})),
        (FORM, b"<a b='c'>d</a>", json!({"dom": "d"})),
    ];
    for (content_type, body, expected) in cases {
        assert_eq!(data("/", content_type, body), Ok(expected), "{content_type}");
    }
}

#[test]
fn text_that_is_not_valid_in_its_charset_is_refused() {
    let cases: [(&str, &str, &[u8]); 5] = [
        ("/", FORM, b"a=caf%E9"),
        ("/?a=caf%E9", FORM, b""),
        ("/", "text/plain", b"caf\xE9"),
        ("/", "text/xml", b"<a>caf\xE9</a>"),
        ("/", "text/plain; charset=klingon", b"a"),
    ];
    for (path, content_type, body) in cases {
        assert_eq!(data(path, content_type, body), Err("400".to_owned()), "{content_type}");
    }
}

#[test]
fn another_method_is_told_which_is_allowed() {
    let (_running, location) = relay();
    let head = answer(&location, "GET / HTTP/1.1", b"");
    assert!(head.contains(" 405 ") && head.contains("allow: POST\r\n"), "{head}");
}

#[test]
fn idle_connections_give_way_to_a_request() {
    let (_running, location) = relay();
    let mut idle: Vec<TcpStream> = (0..256).map(|_| connect(&location)).collect();
    assert_eq!(status(&location, "POST / HTTP/1.1", "a=1"), "200");
    // Had the request waited for them to time out, more than one would be closed.
    let mut open: usize = 0;
    for stream in &mut idle {
        stream.set_nonblocking(true).unwrap();
        if stream.read(&mut [0]).is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            open += 1;
        }
    }
    assert!(open >= 255, "{open}");
}
