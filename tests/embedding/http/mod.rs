//! The Basic HTTP event processor, over loopback.

mod pages;
mod receiving;
mod sending;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use harelay::http::Http;
use harelay::json::json;
use harelay::{Event, Running, Time};

use crate::harness::{chart, timeless};

/// It puts out each event that it gets, and on `post` sends one to the URL in the data.
const RELAY: &str = r##"<state id="s">
    <transition event="post">
      <send type="basichttp" event="hello" targetexpr="_event.data"><param name="to" expr="'a&amp;b ü'"/></send>
    </transition>
    <transition event="*"><send eventexpr="_event.name" target="#_parent"><content expr="_event.data"/></send></transition>
</state>"##;

fn relay() -> (Running, String) {
    relay_at(Http::bind("127.0.0.1:0").unwrap().body_limit(64))
}

fn relay_at(http: Http) -> (Running, String) {
    let location = http.location().to_owned();
    let instance = chart(r#"datamodel="ecmascript""#, RELAY).instantiate();
    (timeless(instance).http(http).unwrap().spawn(), location)
}

fn connect(location: &str) -> TcpStream {
    TcpStream::connect(location.trim_start_matches("http://").trim_end_matches('/')).unwrap()
}

/// Makes a request, and returns the head of the answer.
fn answer(location: &str, head: &str, body: &[u8]) -> String {
    let mut stream = connect(location);
    let head = format!("{head}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n", body.len());
    stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
    read_head(&mut stream)
}

fn read_head(stream: &mut TcpStream) -> String {
    let mut head: Vec<u8> = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        head.extend(byte);
    }
    String::from_utf8(head).unwrap()
}

fn status(location: &str, head: &str, body: &str) -> String {
    answer(location, head, body.as_bytes())[9..12].to_owned()
}

#[test]
fn one_chart_posts_to_another() {
    let ((sender, _), (receiver, location)) = (relay(), relay());
    sender.send(Event::new("post").with_data(location)).unwrap();
    let event = receiver.outputs().recv().unwrap().message;
    assert_eq!((event.name(), event.data()), ("hello", Some(&json!({"to": "a&b ü"}))));
}

/// The first request is the W3C's manual test 513.
#[test]
fn a_request_is_answered_by_what_became_of_it() {
    let (running, location) = relay();
    let (post, json) =
        ("POST / HTTP/1.1", "POST /?_scxmleventname=b HTTP/1.1\r\ncontent-type: application/json");
    for (head, body, expected) in [
        (post, "_scxmleventname=a&key=1", "200"),
        (json, "[1]", "200"),
        (json, "[1", "400"),
        ("POST / HTTP/1.1\r\ncontent-type: multipart/form-data", "--", "400"),
        (post, "_scxmleventname=", "400"),
        (post, &"x".repeat(65), "413"),
        ("GET /?_scxmleventname=c HTTP/1.1", "", "405"),
    ] {
        assert_eq!(status(&location, head, body), expected, "{head} {body}");
    }
    let outputs = running.outputs();
    running.stop().unwrap();
    assert_eq!(
        outputs.map(|output| output.unwrap().message).collect::<Vec<_>>(),
        [Event::new("a").with_data(json!({"key": "1"})), Event::new("b").with_data(json!([1]))]
    );
}

#[test]
fn a_peer_that_hangs_up_is_a_communication_error() {
    let (peer, (sender, _)) = (TcpListener::bind("127.0.0.1:0").unwrap(), relay());
    sender
        .send(Event::new("post").with_data(format!("http://{}/", peer.local_addr().unwrap())))
        .unwrap();
    drop(peer.accept().unwrap());
    assert_eq!(sender.outputs().recv().unwrap().message.name(), "error.communication");
}

#[test]
fn it_is_off_unless_asked_for() {
    let mut instance = chart(r#"datamodel="ecmascript""#, RELAY).instantiate();
    instance.advance(Time::ZERO).unwrap();
    assert!(instance.holds("_ioprocessors.basichttp === undefined").unwrap());
    instance.send(Event::new("post").with_data("http://127.0.0.1:1/")).unwrap();
    assert_eq!(instance.poll_output().unwrap().message.name(), "error.execution");
}

/// Runs an ECMAScript chart with `body` and HTTP, and returns it with its URL.
fn serve(body: &str) -> (Running, String) {
    let http = Http::bind("127.0.0.1:0").unwrap();
    let location = http.location().to_owned();
    let instance = chart(r#"datamodel="ecmascript""#, body).instantiate();
    (timeless(instance).http(http).unwrap().spawn(), location)
}

/// The data of the first output of a chart that has posted to a peer that hangs up.
fn after_a_failed_post(body: &str) -> harelay::json::Value {
    let peer = TcpListener::bind("127.0.0.1:0").unwrap();
    let (running, _) =
        serve(&body.replace("PEER", &format!("http://{}/", peer.local_addr().unwrap())));
    let mut outputs = running.outputs();
    running.send("go").unwrap();
    drop(peer.accept().unwrap());
    outputs.recv().unwrap().message.data().unwrap().clone()
}

#[test]
fn a_failed_post_is_an_internal_error_with_the_id_of_its_send() {
    let report = after_a_failed_post(
        r##"<state id="s">
        <invoke autoforward="true"><content><scxml><state>
          <transition event="error"><send event="forwarded" target="#_parent"/></transition>
          <transition event="ask"><send event="report" target="#_parent"/></transition>
        </state></scxml></content></invoke>
        <transition event="go"><send id="order" type="basichttp" event="e" target="PEER"/></transition>
        <transition event="error.communication">
          <script>seen = [_event.type, _event.sendid, _event.data.tagname]</script>
          <send event="ask"/>
        </transition>
        <transition event="forwarded"><script>seen = "forwarded"</script></transition>
        <transition event="report"><send event="seen" target="#_parent"><content expr="seen"/></send></transition>
        <datamodel><data id="seen"/></datamodel>
      </state>"##,
    );
    assert_eq!(report, json!(["platform", "order", "send"]));
}

#[test]
fn a_failed_post_of_an_invoked_chart_is_an_error_in_that_chart() {
    let report = after_a_failed_post(
        r##"<state id="s">
        <invoke autoforward="true"><content><scxml datamodel="ecmascript"><state>
          <transition event="go"><send type="basichttp" event="e" target="PEER"/></transition>
          <transition event="error.communication">
            <send event="child" target="#_parent"><content expr="typeof _event.sendid"/></send>
          </transition>
        </state></scxml></content></invoke>
        <transition event="child error">
          <send event="seen" target="#_parent"><content expr="[_event.name, _event.data]"/></send>
        </transition>
      </state>"##,
    );
    assert_eq!(report, json!(["child", "string"]));
}

#[test]
fn an_xml_body_is_a_dom_and_the_origin_type_is_the_processors() {
    let (running, location) = serve(
        r##"<state id="s"><transition event="*"><send event="seen" target="#_parent">
          <content expr="[_event.origintype, _event.data.documentElement.getAttribute('cups')]"/>
        </send></transition></state>"##,
    );
    let head = "POST / HTTP/1.1\r\ncontent-type: application/xml";
    assert_eq!(status(&location, head, "<order cups='2'/>"), "200");
    assert_eq!(status(&location, head, "<order"), "400");
    assert_eq!(
        running.outputs().recv().unwrap().message.data(),
        Some(&json!(["http://www.w3.org/TR/scxml/#BasicHTTPEventProcessor", "2"]))
    );
}
