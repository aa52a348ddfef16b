//! The requests that a chart's `<send>`s make.

use std::io::{Read, Write};
use std::net::TcpListener;

use super::{read_head, serve};

/// The head and the body of the request that `send` makes to `peer`. In both, `PEER` is its address.
fn request_to(peer: TcpListener, send: &str) -> (String, String) {
    let address = peer.local_addr().unwrap().to_string();
    let send = send.replace("PEER", &address);
    let (_running, _) = serve(&format!("<state><onentry>{send}</onentry></state>"));
    let (mut stream, _) = peer.accept().unwrap();
    let head = read_head(&mut stream);
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
    let mut body = vec![0; length.parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    stream.write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
    (head.replace(&address, "PEER"), String::from_utf8(body).unwrap())
}

fn request(send: &str) -> (String, String) {
    request_to(TcpListener::bind("127.0.0.1:0").unwrap(), send)
}

#[test]
fn a_query_needs_no_path_and_credentials_are_no_part_of_the_host() {
    let (head, body) =
        request(r#"<send type="basichttp" event="e" target="http://user:p%40w@PEER?k=1#top"/>"#);
    assert!(head.starts_with("POST /?k=1 HTTP/1.1\r\nhost: PEER\r\n"), "{head}");
    assert!(head.contains("authorization: Basic dXNlcjpwQHc=\r\n"), "{head}");
    assert_eq!(body, "_scxmleventname=e");
}

#[test]
fn an_ipv6_address_keeps_its_brackets_in_the_host() {
    // Not every machine has IPv6.
    let Ok(peer) = TcpListener::bind("[::1]:0") else { return };
    let (head, _) = request_to(peer, r#"<send type="basichttp" event="e" target="http://PEER/"/>"#);
    assert!(head.contains("host: PEER\r\n"), "{head}");
}

#[test]
fn beside_content_the_name_is_a_parameter_of_the_query() {
    for (content, content_type, expected) in [
        ("some text", "application/x-www-form-urlencoded", "some%20text"),
        ("[1, 2]", "application/json", "[1,2]"),
        (r#"<a b="c"/>"#, "application/xml", r#"<a xmlns:h="urn:harelay:scxml:1" b="c"></a>"#),
    ] {
        let (head, body) = request(&format!(
            r#"<send type="basichttp" event="a.b&amp;c" target="http://PEER/in?k=1"><content>{content}</content></send>"#
        ));
        assert!(head.starts_with("POST /in?k=1&_scxmleventname=a.b%26c "), "{head}");
        assert!(head.contains(&format!("content-type: {content_type}\r\n")), "{head}");
        assert_eq!(body, expected);
    }
}

#[test]
fn the_json_type_posts_any_data_as_json() {
    for (inside, expected) in [
        (
            r#"<param name="cups" expr="2"/><param name="with" expr="['milk']"/>"#,
            r#"{"cups":2,"with":["milk"]}"#,
        ),
        (r#"<content expr="{a: {b: null}}"/>"#, r#"{"a":{"b":null}}"#),
        ("<content>some text</content>", r#""some text""#),
        ("", "{}"),
    ] {
        let (head, body) = request(&format!(
            r#"<send type="basichttp-json" target="http://PEER/">{inside}</send>"#
        ));
        assert!(
            head.starts_with("POST / ") && head.contains("content-type: application/json"),
            "{head}"
        );
        assert_eq!(body, expected);
    }
}
