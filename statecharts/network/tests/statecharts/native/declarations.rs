//! `h:type`, `<h:input>` and `h:invariant`, natively and on QuickJS.

use harelay_statecharts::{Event, Loader};
use serde_json::json;

use super::{escaped, snapshot, twins, twins_with};
use crate::harness::{Run, chart, diagnostics, document, run_with, start};

const JS: &str = r#"datamodel="ecmascript""#;

const TYPED: &str = r#"<datamodel><data id="tries" expr="0" h:type="0..3"/><data id="mode" h:type="'on' | 'off'"/>
    <data id="grid" expr="[[1, 2], [3, 4]]" h:type="0..9[2][2]"/><data id="other"/></datamodel>"#;

/// A chart that runs `script` for the event `e`, and then logs its variables.
fn scripted(script: &str) -> String {
    format!(
        r#"{TYPED}<state id="s"><onexit><script>{}</script></onexit><onexit><log expr="[tries, mode, grid]"/></onexit>
        <transition event="e" target="s"/></state>"#,
        escaped(script)
    )
}

#[test]
fn a_value_that_does_not_fit_its_type_raises_an_error_and_changes_nothing() {
    for (script, error) in [
        ("tries = 4", "`tries` is declared as 0..3, and cannot take 4"),
        ("tries--", "`tries` is declared as 0..3, and cannot take -1"),
        ("tries += 0.5", "`tries` is declared as 0..3, and cannot take 0.5"),
        ("tries = '1'", "`tries` is declared as 0..3, and cannot take '1'"),
        ("mode = undefined", "`mode` is declared as 'on' | 'off', and cannot take undefined"),
        ("grid[1][0] = 10", "`grid[1][0]` is declared as 0..9, and cannot take 10"),
        ("grid[0][2] = 1", "`grid[0]` is declared as 0..9[2], and has no element 2"),
        ("grid = [[0, 0], [0]]", "`grid` is declared as 0..9[2][2], and cannot take that array"),
    ] {
        let mut twins = twins(&scripted(script));
        assert_eq!(twins.send("e"), "-s !error.execution [0,null,[[1,2],[3,4]]] +s", "{script}");
        assert_eq!(twins.errors(), [format!("RangeError: {error}")]);
        assert!(twins.is_native());
    }
}

#[test]
fn var_does_not_get_around_a_type() {
    let mut twins = twins(&scripted("other = 1\nvar tries = 4"));
    assert_eq!(twins.send("e"), "-s !error.execution [0,null,[[1,2],[3,4]]] +s");
}

#[test]
fn a_value_that_fits_is_copied_and_a_range_has_no_negative_zero() {
    let mut twins =
        twins(&scripted("other = [5, 6]; grid[0] = other; other[0] = 7; tries = -0; mode = 'on'"));
    assert_eq!(twins.send("e"), r#"-s [0,"on",[[5,6],[3,4]]] +s"#);
    assert_eq!(twins.native.instance.holds("1 / tries > 0"), Ok(true));
    assert!(twins.is_native());
}

#[test]
fn neither_a_function_nor_another_name_gets_around_a_type() {
    for script in [
        "(function () { globalThis['tries'] = 9 })()",
        "other = grid[0]; other[0] = 10",
        "grid[0].push(1)",
        "grid.length = 0",
        "grid[1].fill(-1)",
        "Object.defineProperty(globalThis, 'tries', {value: 9})",
    ] {
        let mut run = run_with(JS, &scripted(script));
        assert_eq!(
            run.send("e").story(),
            "-s !error.execution [0,null,[[1,2],[3,4]]] +s",
            "{script}"
        );
    }
}

#[test]
fn types_hold_after_a_restore_also_through_another_name() {
    let mut twins = twins(&format!(
        r#"{TYPED}<state id="s"><onentry><assign location="other" expr="grid[1]"/></onentry>
        <transition event="set"><assign location="other[0]" expr="_event.data"/><log expr="grid"/></transition></state>"#
    ));
    twins.swap_snapshots();
    assert_eq!(twins.send_with("set", json!(10)), "!error.execution");
    assert_eq!(twins.send_with("set", json!(9)), "[[1,2],[9,4]]");
}

#[test]
fn an_upgrade_to_a_type_that_the_saved_value_does_not_fit_is_refused() {
    let version = |declaration: &str| {
        chart(
            JS,
            &format!(
                r#"<datamodel><data id="n" expr="5" {declaration}/></datamodel><state id="s"/>"#
            ),
        )
    };
    let saved = snapshot(&mut start(&version("")));
    let error = Run::new(&version(r#"h:type="0..3""#)).instance.upgrade(&saved).unwrap_err();
    assert!(error.to_string().contains("`n` is declared as 0..3, and cannot take 5"), "{error}");
}

const INPUTS: &str = r#"<h:input event="dim"><h:field name="level" type="0..100"/></h:input>
    <h:input event="reading" type="number"/>
    <state id="s"><transition event="dim reading"><log label="taken"/></transition>
      <transition event="relay"><send event="dim"><param name="level" expr="101"/></send></transition>
      <transition event="error.execution"><log label="handled"/></transition></state>"#;

#[test]
fn an_input_that_does_not_fit_is_not_taken_and_its_error_names_the_field() {
    let mut twins =
        twins_with("", &format!(r#"<datamodel><data id="unused"/></datamodel>{INPUTS}"#));
    assert_eq!(twins.send_with("dim", json!({"level": 100, "more": true})), "taken");
    assert_eq!(twins.send_with("dim.slowly", json!("any")), "taken");
    let level = "the field `level` of `dim` is declared as 0..100, but it is";
    for (event, error) in [
        (Event::new("dim").with_data(json!({"level": "5"})), format!("{level} \"5\"")),
        (Event::new("dim"), format!("{level} missing")),
        (Event::new("relay"), format!("{level} 101")),
        (
            Event::new("reading").with_data(json!([1])),
            "the data of `reading` is declared as number, but it is [1]".into(),
        ),
    ] {
        assert_eq!(twins.send(event), "!error.execution handled");
        assert_eq!(twins.errors(), [error]);
    }
}

#[test]
fn inputs_are_checked_in_any_data_model_and_before_they_are_sent() {
    let mut run = run_with(r#"datamodel="null""#, INPUTS);
    assert!(run.instance.would_take(&Event::new("reading").with_data(json!(1.5))));
    assert!(!run.instance.would_take(&Event::new("reading")));
    assert_eq!(run.send("reading").story(), "!error.execution handled");
}

fn fault(run: &mut Run, event: &str) -> String {
    let fault = run.instance.send(event).unwrap_err();
    assert_eq!(fault.diagnostic().code(), Some("broken-invariant"));
    fault.diagnostic().message().to_owned()
}

#[test]
fn an_invariant_must_hold_after_each_macrostep_that_leaves_its_state_active() {
    let body = r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="a" h:invariant="n &lt; 2">
          <transition event="add"><assign location="n" expr="n + 1"/></transition>
          <transition event="blip"><assign location="n" expr="9"/><raise event="reset"/></transition>
          <transition event="reset"><assign location="n" expr="0"/></transition>
          <transition event="leave" target="b"><assign location="n" expr="9"/></transition></state>
        <state id="b"/>"#;
    let mut left = twins(body);
    left.send("blip");
    assert_eq!(left.send("leave"), "-a +b");

    let mut broken = twins(body);
    broken.send("add");
    broken.send("add");
    assert_eq!(
        fault(&mut broken.native, "leave"),
        "in the state `a`: at 0s, the invariant `n < 2` does not hold"
    );
    assert!(broken.is_native());
}

#[test]
fn an_invariant_of_the_chart_is_checked_at_its_end_and_must_not_fail() {
    let body = r#"<datamodel><data id="order" expr="{paid: true}"/></datamodel>
        <state id="a"><transition event="lose"><assign location="order" expr="null"/></transition>
          <transition event="quit" target="end"><assign location="order.paid" expr="false"/></transition></state>
        <final id="end"/>"#;
    for (event, finding) in [
        ("quit", "does not hold"),
        ("lose", "fails: TypeError: cannot read property 'paid' of null"),
    ] {
        let mut twins = twins_with(r#"h:invariant="order.paid""#, body);
        twins.send(event);
        let message = fault(&mut twins.quickjs, "e");
        assert!(message.ends_with(&format!("the invariant `order.paid` {finding}")), "{message}");
    }
}

#[test]
fn an_invariant_of_states_needs_no_data_model() {
    let body = r#"<parallel id="p" h:invariant="!(In('go1') &amp;&amp; In('go2')) || false">
        <state><state id="stop1"><transition event="one" target="go1"/></state><state id="go1"/></state>
        <state><state id="stop2"><transition event="two" target="go2"/></state><state id="go2"/></state></parallel>"#;
    for model in [r#"datamodel="null""#, r#"datamodel="rust""#] {
        assert_eq!(diagnostics(&Loader::new().lints(true), &document(model, body)), [""; 0]);
        let mut run = run_with(model, body);
        assert!(
            fault(run.send("one"), "two").starts_with("in the state `p`: at 0s, the invariant")
        );

        let wrong =
            diagnostics(&Loader::new(), &document(model, r#"<state h:invariant="isSafe"/>"#));
        assert!(
            wrong.len() == 1 && wrong[0].contains("error: `isSafe` is outside the typed subset"),
            "{wrong:?}"
        );
    }
}

#[test]
fn a_declaration_that_cannot_hold_is_reported_when_the_chart_is_loaded() {
    let data = |attributes: &str| format!(r#"<datamodel><data id="n" {attributes}/></datamodel>"#);
    let (typed, rust) = (data(r#"h:type="0..3""#), r#"datamodel="rust""#);
    for (model, body, message) in [
        (rust, format!("{typed}<state/>"), r#"error: `h:type` needs datamodel="ecmascript""#),
        (rust, data("") + r#"<state h:invariant="n"/>"#, "error: `n` is outside the typed subset"),
        (rust, r#"<state h:invariant="!isHot()"/>"#.to_owned(), "it calls the host"),
        (
            JS,
            format!("{typed}<state>{}</state>", data(r#"h:type="bool""#)),
            "error: `n` is declared as 0..3, and also as bool",
        ),
        (
            JS,
            data(r#"expr="4" h:type="0..3""#) + "<state/>",
            "warning: `n` is declared as 0..3, and its initial value does not fit",
        ),
    ] {
        let found = diagnostics(&Loader::new().lints(true), &document(model, &body));
        assert!(found.iter().any(|one| one.contains(message)), "{found:?}");
    }
}
