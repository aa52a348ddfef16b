//! Warnings for likely mistakes.

use harelay_statecharts::Loader;

use crate::harness::{diagnostics, document, folder};

fn lints(attributes: &str, body: &str) -> Vec<String> {
    diagnostics(&Loader::new().lints(true), &document(attributes, body))
}

#[track_caller]
fn assert_only(attributes: &str, body: &str, message: &str) {
    let found = lints(attributes, body);
    assert!(
        found.len() == 1 && found[0].contains(": warning: ") && found[0].contains(message),
        "{body}: {found:?}"
    );
}

#[test]
fn only_the_outermost_unreachable_state_is_reported() {
    assert_eq!(
        lints(
            "",
            "<state id=\"a\"/>\n<state id=\"b\"><state><transition target=\"a\"/></state></state>"
        ),
        ["3:12: warning: the state `b` is unreachable"]
    );
}

#[test]
fn a_default_child_that_every_transition_passes_by_is_unreachable() {
    let body = r#"<state><transition event="e" target="b2"/></state><state><state id="b1"/><state id="b2"/></state>"#;
    assert_only("", body, "`b1` is unreachable");
}

#[test]
fn sound_charts_get_no_warning() {
    for body in [
        r#"<state><transition event="e" target="y2"/></state>
           <parallel><state><state/></state><state><state id="y2"/></state></parallel>"#,
        r#"<state id="a"><transition event="e" target="b2"/><transition event="f" target="h"/></state>
           <state><history id="h"><transition target="b2"/></history><transition event="e" target="a"/>
             <state><state id="b1"/><state id="b2"/></state></state>"#,
        r#"<state id="a"><transition cond="Date.now() > 0" target="b"/><transition target="a"/></state><state id="b"/>"#,
        r#"<state><transition event="a.b"/><transition event="a"/><transition event="a c"/><transition event="*"/></state>"#,
        r#"<state id="s"><transition event="done.state.s"/><final/></state>"#,
        r#"<state id="s.t"><transition event="done.state.s"/><final/></state>"#,
        r#"<state><transition h:after="1s"/><transition h:after="2s"/></state>"#,
    ] {
        assert_eq!(lints("", body), [""; 0], "{body}");
    }
}

#[test]
fn a_transition_that_can_never_fire_is_reported_with_the_reason() {
    for (body, reason) in [
        (
            "<state><transition event=\"a\"/>\n<transition event=\"a.b\" cond=\"x\"/></state>",
            "the one at line 2 is always",
        ),
        (
            r#"<state><transition event="*"/><transition event="a b"/></state>"#,
            "is always taken first",
        ),
        (
            r#"<state><transition event="a"/><transition target="b"/></state><state id="b"/>"#,
            "the eventless one",
        ),
        (
            r#"<state id="a"><transition h:after="2s"/><transition h:after="1s" target="a"/></state>"#,
            "leaves the state after 1s",
        ),
        (r#"<state><transition event="a" cond="false"/></state>"#, "its guard is false"),
        (
            r#"<state id="a"><transition event="a" cond="In('b')"/><transition event="b" target="b"/></state><state id="b"/>"#,
            "never active together",
        ),
        (
            r#"<state id="s"><transition event="done.state.s"/><state/></state>"#,
            "`s` has no final state",
        ),
        (r#"<state><transition event="done.state.x"/></state>"#, "there is no state `x`"),
        (
            r#"<state><transition event="a"/><state><transition event="a"/></state></state>"#,
            "the states inside",
        ),
    ] {
        assert_only("", body, reason);
        assert_only("", body, "this transition can never fire");
    }
    let nested = r#"<state><transition event="a"/><state><transition event="a"/></state></state>"#;
    assert_only(r#"h:priority="outer-first""#, nested, "a state around its source");
}

#[test]
fn an_expression_that_does_not_compile_is_only_a_warning_and_is_never_run() {
    for (body, reason) in [
        (r#"<state><transition event="e" cond="n >"/></state>"#, "it ends before it is complete"),
        (r#"<state><onentry><assign location="1 + 1" expr="2"/></onentry></state>"#, "SyntaxError"),
        (
            "<script>while (true) {}</script><state><onentry><script>\n1;\nvar = 2;</script></onentry></state>",
            "4:1: warning",
        ),
    ] {
        assert_only("", body, reason);
    }
    assert_only(
        r#"datamodel="null""#,
        r#"<state id="a"><transition event="e" cond="In('a') || 1"/></state>"#,
        "needs datamodel",
    );
}

#[test]
fn an_eventless_cycle_without_a_guard_is_named() {
    let body = r#"<state id="a"><transition target="b"/></state>
        <state id="b"><transition target="a"/><state id="b1"/></state>"#;
    assert_only("", body, "never ends: a → b1 → a");
    assert_only("", r#"<state id="a"><transition/></state>"#, "never ends: a → a");
}

#[test]
fn after_an_error_only_expressions_are_looked_at() {
    let found = lints(
        "",
        r#"<state><transition event="e" cond="(" target="gren"/></state><state id="green"/>"#,
    );
    assert!(
        found.len() == 2
            && found[0].contains("does not compile")
            && found[1].contains("unknown target"),
        "{found:?}"
    );
}

#[test]
fn invoked_files_are_checked_too_and_only_once() {
    let folder = folder(&[
        (
            "a.scxml",
            document("", r#"<state><invoke src="b.scxml"/><invoke src="b.scxml"/></state>"#),
        ),
        (
            "b.scxml",
            document("", r#"<state><invoke src="a.scxml"/><transition target="x"/></state>"#),
        ),
    ]);
    let error = Loader::new().lints(true).load(folder.path().join("a.scxml")).unwrap_err();
    assert_eq!(error.diagnostics().len(), 1, "{error}");
    assert!(error.to_string().contains("b.scxml:2:51: error: unknown target `x`"), "{error}");
}

#[test]
fn sends_and_invocations_that_cannot_work_are_reported() {
    let child =
        "<content><scxml><datamodel><data id=\"count\"/></datamodel><state/></scxml></content>";
    for (inside, message) in [
        (
            r#"<onentry><if cond="1"><send event="e" target="_parent"/></if></onentry>"#,
            "did you mean `#_parent`?",
        ),
        (
            r##"<onexit><send event="e" target="#_nobody"/></onexit>"##,
            "nothing has the address `#_nobody`",
        ),
        (r#"<transition h:afterexpr="1000"/>"#, "`1000` is not a duration"),
        (
            &format!(r#"<invoke><param name="cont" expr="1"/>{child}</invoke>"#),
            "did you mean `count`?",
        ),
        (
            &format!(r#"<invoke id="c">{child}</invoke>"#).repeat(2),
            "another `<invoke>` with the id `c`",
        ),
    ] {
        assert_only("", &format!("<state>{inside}</state>"), message);
    }
}

#[test]
fn the_trap_of_line_breaks_in_an_attribute_is_pointed_out() {
    assert_only(
        "",
        "<state><transition event=\"e\" cond=\"1 // one\n+ 1\"/></state>",
        "`//` hides all that follows",
    );
    assert_only(
        "",
        "<state><transition event=\"e\" cond=\"(() => { let a\nreturn a })()\"/></state>",
        "need semicolons",
    );
}
