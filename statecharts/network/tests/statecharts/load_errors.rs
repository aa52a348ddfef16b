//! A chart that cannot run is refused with the cause and the place.

use harelay_statecharts::{Chart, Loader};

use crate::harness::{diagnostics, document};

fn errors(body: &str) -> Vec<String> {
    let mut all = diagnostics(&Loader::new(), &document("", body));
    all.retain(|line| line.contains(": error: "));
    all
}

#[test]
fn an_error_shows_its_line_underlined_and_a_hint() {
    let text = document(
        "",
        "<state id=\"green\">\n  <transition event=\"é\" target=\"green gren\"/></state>",
    );
    assert_eq!(
        Chart::parse(&text).unwrap_err().to_string(),
        "<chart>:3:39: error: unknown target `gren`\n\
         3 |   <transition event=\"é\" target=\"green gren\"/></state></scxml>\n  \
         |                                       ^^^^\n  \
         hint: did you mean `green`?"
    );
}

#[test]
fn a_duplicate_id_names_both_places() {
    assert_eq!(
        errors("<state id=\"a\"/>\n<final id=\"a\"/>"),
        ["3:12: error: duplicate id `a`  hint: it is first used at 2:12"]
    );
}

#[test]
fn malformed_xml_is_placed() {
    assert_eq!(
        errors("<state>\n</stat>"),
        ["3:1: error: malformed XML: expected 'state' tag, not 'stat'"]
    );
    assert_eq!(
        errors("<state><transition cond=\"a < b\"/></state>"),
        ["2:28: error: malformed XML: expected '\"' not '<'  hint: in XML, write `<` as `&lt;`"]
    );
    let unclosed = diagnostics(&Loader::new(), "<scxml>\n<state/>\n");
    assert_eq!(unclosed, ["2:9: error: malformed XML: the root node was opened but never closed"]);
}

#[test]
fn a_missing_file_is_named() {
    let message = Chart::load("no/such.scxml").unwrap_err().to_string();
    assert!(message.starts_with("no/such.scxml:1:1: error: cannot read the file"), "{message}");
}

#[test]
fn all_errors_come_at_once_in_the_order_of_the_text() {
    let found = errors(
        "<state initial=\"x\">\n<onentry><rase/></onentry>\n<transition target=\"y\"/></state>",
    );
    let places: Vec<&str> = found.iter().map(|line| line.split(": ").next().unwrap()).collect();
    assert_eq!(places, ["2:17", "3:11", "4:21"]);
}

#[test]
fn each_kind_of_nonsense_has_its_own_message() {
    for (body, message) in [
        ("", "the chart has no states"),
        (r##"<state id="#root"/>"##, "the id `#root` is reserved"),
        (
            r#"<state id="a"><transition target="a b"/></state><state id="b"/>"#,
            "`a` and `b` are not in different regions",
        ),
        (
            r#"<parallel id="p"><state id="a"><transition target="p a"/></state></parallel>"#,
            "`p` and `a` are not in",
        ),
        (r#"<state id="a" initial="b"><state/></state><state id="b"/>"#, "`b` is not inside `a`"),
        (
            r#"<state id="a" initial="b"><initial><transition target="b"/></initial><state id="b"/></state>"#,
            "already has a default",
        ),
        (r#"<state><initial/><state/></state>"#, "`<initial>` needs a `<transition>`"),
        (
            r#"<state><initial><transition event="e" target="b"/></initial><state id="b"/></state>"#,
            "cannot have a trigger",
        ),
        (
            r#"<state id="a"><history id="h"><transition target="h"/></history><state/></state>"#,
            "cannot lead to a history",
        ),
        (r#"<state id="a"><history/></state>"#, "`a` has no child states to remember"),
        (r#"<state><history type="depe"/><state/></state>"#, "did you mean `deep`?"),
        (r#"<final><transition/></final>"#, "`<transition>` cannot stand inside `<final>`"),
        (r#"<state><transtion/></state>"#, "did you mean `transition`?"),
        (r#"<state><transition event="e" h:after="1s"/></state>"#, "both `event` and `h:after`"),
        (r#"<state><transition h:after="2"/></state>"#, "`2` is not a duration"),
        (r#"<state><transition h:aftr="2s"/></state>"#, "did you mean `after`?"),
        (r#"<state><onentry><send/></onentry></state>"#, "`<send>` needs `event` or `eventexpr`"),
        (
            r#"<state><onentry><send event="a" eventexpr="b"/></onentry></state>"#,
            "both `event` and `eventexpr`",
        ),
        (r#"<state><onentry><raise/></onentry></state>"#, "`<raise>` needs `event`"),
        (
            r#"<state><onentry><else/></onentry></state>"#,
            "`<else>` cannot stand inside `<onentry>`",
        ),
        (
            r#"<state><onentry><if cond="1"><else/><else/></if></onentry></state>"#,
            "`<else>` cannot follow `<else>`",
        ),
        (
            r#"<state><onentry><x:beep xmlns:x="urn:x"/></onentry></state>"#,
            "unknown action `<x:beep>`",
        ),
        (r#"<state><invoke/></state>"#, "`<invoke>` needs exactly one of"),
        (
            r#"<state><invoke><content><scxml><state initial="x"/></scxml></content></invoke></state>"#,
            "unknown initial state `x`",
        ),
        (
            r#"<state id="a"><transition event="e" h:join="b"/></state><state id="b"/>"#,
            "not in different regions",
        ),
        (r#"<state id="a"><transition event="e" h:join="c"/></state>"#, "unknown state `c`"),
        (
            r#"<state id="a"><onentry><raise event="e" h:to="c"/></onentry></state>"#,
            "unknown state `c`",
        ),
        (
            r#"<state><transition h:after="1s" h:afterexpr="'1s'"/></state>"#,
            "both `h:after` and `h:afterexpr`",
        ),
    ] {
        let found = errors(body);
        assert!(found.len() == 1 && found[0].contains(message), "{body}: {found:?}");
    }
}
