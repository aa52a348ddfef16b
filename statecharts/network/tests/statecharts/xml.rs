//! XInclude within values and scripts, `xml:base`, file URLs, and comments in other encodings.

use harelay_statecharts::Chart;

use crate::harness::{document, folder, start};

const XI: &str = r#"xmlns:xi="http://www.w3.org/2001/XInclude""#;

const FILES: [(&str, &[u8]); 12] = [
    ("list.xml", b"<list><item xml:id='first'>1</item><item id='second'>2</item></list>"),
    ("word.txt", b"word"),
    ("latin.txt", b"\xA4"),
    ("n.json", b"{\"n\": 1}"),
    ("parts/n.json", b"{\"n\": 2}"),
    ("parts/more/n.json", b"{\"n\": 3}"),
    ("parts/log.xml", b"<log label='part'/>"),
    ("parts/outer.xml", b"<outer xmlns:xi='http://www.w3.org/2001/XInclude'><xi:include href='../list.xml'/></outer>"),
    ("parts/lib.js", b"var from = 'parts'; // no line end"),
    ("parts/child.scxml", b"<scxml xmlns='http://www.w3.org/2005/07/scxml'><final id='c'/></scxml>"),
    // GBK, of which the first two bytes happen to be UTF-8, and Shift-JIS with a backslash for a second byte.
    ("commented.js", b"// \xC2\xA8\xD6\xD0\nvar from = '\xC3\xA9//'; /* \x95\x5C */"),
    ("damaged.js", b"var from = '\xC3\xA9 // \xD6\xD0';"),
];

/// The story of a chart's start, and its diagnostics. In `body`, `FOLDER` is the path of its folder.
fn outcome(body: &str) -> (String, Vec<String>) {
    let folder = folder(&FILES);
    let path = folder.path().join("main.scxml");
    let body = body.replace("FOLDER", folder.path().to_str().unwrap().trim_start_matches('/'));
    std::fs::write(&path, document(XI, &body)).unwrap();
    let (story, found) = match Chart::load(path) {
        Ok(chart) => (start(&chart).story().replace("+s ", ""), chart.warnings().to_vec()),
        Err(error) => ("refused".to_owned(), error.diagnostics().to_vec()),
    };
    (story, found.iter().map(|found| found.message().to_owned()).collect())
}

/// A chart that runs `actions` and then logs `expression`.
fn logging(actions: &str, expression: &str) -> String {
    format!(
        r#"<datamodel><data id="d"/></datamodel>
        <state id="s"><onentry>{actions}<log expr="{expression}"/></onentry></state>"#
    )
}

#[track_caller]
fn assert_outcome(body: &str, story: &str, message: Option<&str>) {
    let (found_story, messages) = outcome(body);
    let is_expected = |message| messages.len() == 1 && messages[0].contains(message);
    assert!(message.map_or(messages.is_empty(), is_expected), "{body}: {messages:?}");
    assert_eq!(found_story, story, "{body}");
}

#[test]
fn an_include_in_a_value_stands_for_its_file() {
    let text = "d.documentElement.tagName + ':' + d.documentElement.textContent";
    for (content, expression, expected) in [
        (r#"<xi:include href="list.xml"/>"#, text, "list:12"),
        (r#" <xi:include href="list.xml" xpointer="second"/> "#, text, "item:2"),
        (r#"<xi:include href="list.xml" xpointer="element(first)"/>"#, text, "item:1"),
        (r#"<xi:include href="parts/outer.xml"/>"#, text, "outer:12"),
        (r#"<a>a <xi:include href="word.txt" parse="text"/></a>"#, text, "a:a word"),
        (r#"<a>0</a><xi:include href="list.xml"/>"#, text, "assign:012"),
        (
            r#"<a><xi:include href="list.xml"/></a>"#,
            "'' + d.documentElement.firstChild.namespaceURI",
            "null",
        ),
        (r#"<xi:include href="n.json" parse="text"/>"#, "d.n", "1"),
        (r#"[<xi:include href="n.json" parse="text"/>, 2]"#, "d[0].n + d[1]", "3"),
        (r#"<xi:include href="latin.txt" parse="text" encoding="ISO-8859-15"/>"#, "d", "€"),
        (r#"<xi:include href="none"><xi:fallback>[7]</xi:fallback></xi:include>"#, "d[0]", "7"),
        (r#"<xi:include href="list.xml#second"><xi:fallback/></xi:include>"#, text, "item:2"),
    ] {
        let assign = format!(r#"<assign location="d">{content}</assign>"#);
        assert_outcome(&logging(&assign, expression), expected, None);
    }
    let include = r#"<xi:include href="n.json" parse="text"/>"#;
    let body = format!(
        r##"<datamodel><data id="d">{include}</data></datamodel><state id="s">
        <onentry><send event="e"><content>{include}</content></send></onentry>
        <transition event="e"><log expr="d.n + _event.data.n"/></transition></state>"##
    );
    assert_outcome(&body, "2", None);
}

#[test]
fn an_include_that_cannot_be_honoured_is_reported() {
    for (include, story, message) in [
        (r#"href="none.xml""#, "!error.execution", "cannot read"),
        (r#"href="list.xml" xpointer="xpointer(/list)""#, "refused", "can only be the id"),
        (r#"href="list.xml" xpointer="third""#, "refused", "no element with the id `third`"),
        (r#"href="word.txt""#, "refused", "malformed XML"),
        (r#"href="main.scxml" xpointer="s""#, "refused", "cycle"),
        (r#"href="word.txt" parse="text" fragid="line=1""#, "word", "`fragid` is ignored"),
    ] {
        let assign = format!(r#"<assign location="d"><xi:include {include}/></assign>"#);
        assert_outcome(&logging(&assign, "d"), story, Some(message));
    }
    assert_outcome(&logging("<xi:fallback/>", "1"), "1", Some("means nothing here"));
}

#[test]
fn an_include_in_a_script_stands_where_it_is_written() {
    for (script, expected) in [
        (r#"d = "a <xi:include href="word.txt" parse="text"/>"; d += "!""#, "a word!"),
        (r#"<xi:include href="parts/lib.js"/> d = from"#, "parts"),
        (
            r#"d = <xi:include href="none.js" parse="text"><xi:fallback>7</xi:fallback></xi:include>"#,
            "7",
        ),
    ] {
        assert_outcome(&logging(&format!("<script>{script}</script>"), "d"), expected, None);
    }
}

#[test]
fn an_included_chart_can_be_text_or_a_fallback() {
    for include in [
        r#"<xi:include href="parts/child.scxml" parse="text"/>"#,
        r#"<xi:include href="none"><xi:fallback><xi:include href="parts/child.scxml"/></xi:fallback></xi:include>"#,
    ] {
        let body =
            format!(r#"<state id="s"><invoke><content>{include}</content></invoke></state>"#);
        assert_outcome(&body, "+c -c", None);
    }
}

fn data_from(attributes: &str) -> String {
    format!(
        r#"<datamodel {attributes}/></datamodel><state id="s"><onentry><log expr="d.n"/></onentry></state>"#
    )
}

#[test]
fn references_are_relative_to_xml_base() {
    for (attributes, expected) in [
        (r#"xml:base="parts/"><data id="d" src="n.json""#, "2"),
        (r#"xml:base="parts/any.xml"><data id="d" src="n.json""#, "2"),
        (r#"xml:base="parts"><data id="d" src="n.json""#, "1"),
        (r#"xml:base="parts/"><data id="d" xml:base="more/" src="n.json""#, "3"),
        (r#"xml:base="parts/more/"><data id="d" xml:base=".." src="n.json""#, "2"),
        (r#"xml:base="file:///FOLDER/parts/"><data id="d" src="n.json""#, "2"),
    ] {
        assert_outcome(&data_from(attributes), expected, None);
    }
    let body = r#"<state id="s" xml:base="parts/">
        <onentry><script src="lib.js"/><log expr="from"/><xi:include href="log.xml"/></onentry>
        <invoke src="child.scxml"/><invoke srcexpr="'child' + '.scxml'"/></state>"#;
    assert_outcome(body, "parts part +c -c +c -c", None);
}

#[test]
fn an_xml_base_that_leads_to_no_file_is_ignored_with_a_warning() {
    for base in ["http://example.test/", "elsewhere/"] {
        let attributes = format!(r#"xml:base="{base}"><data id="d" src="n.json""#);
        assert_outcome(&data_from(&attributes), "1", Some("`xml:base` is ignored"));
    }
}

#[test]
fn a_file_url_may_name_this_machine_but_no_other() {
    assert_outcome(&data_from(r#"><data id="d" src="file://localhost/FOLDER/n.json""#), "1", None);
    let script = |src: &str| format!(r#"<script src="{src}"/><state/>"#);
    assert_outcome(&script("file://server/lib.js"), "refused", Some("on the host `server`"));
    if !cfg!(windows) {
        assert_outcome(&script("file:///C:/lib.js"), "refused", Some("on a drive of Windows"));
    }
}

#[test]
fn spaces_and_instructions_that_a_value_loses_are_warned_of() {
    let assign = r#"<assign location="d" xml:space="preserve">a  b</assign>"#;
    assert_outcome(&logging(assign, "d"), "a b", Some("whatever `xml:space` says"));
    let assign = r#"<assign location="d" xml:space="preserve">"a  b"</assign>"#;
    assert_outcome(&logging(assign, "d"), "a  b", None);
    let assign = r#"<assign location="d"><a><?mark?></a></assign>"#;
    assert_outcome(&logging(assign, "1"), "1", Some("processing instructions"));
}

#[test]
fn a_script_may_have_bytes_of_another_encoding_only_in_its_comments() {
    let body = logging(r#"<script src="commented.js"/>"#, "from");
    assert_outcome(&body, "é//", Some("this comment is in another encoding"));
    assert_outcome(
        &logging(r#"<script src="damaged.js"/>"#, "from"),
        "refused",
        Some("not valid UTF-8"),
    );
}
