//! What a script can expect of the past and of every macrostep, and how it is told of its slips.

use crate::harness::{Folder, Outcome, document};

/// `go` passes through `via` within a macrostep, and `hop` rests in `between` for no time.
const PASSAGE: &str = r#"
    <state id="start">
      <transition event="go" target="via"/>
      <transition event="hop" target="between"><send event="on"/></transition>
      <transition event="later" target="waiting"/>
    </state>
    <state id="via"><transition target="goal"/></state>
    <state id="waiting"><transition h:after="1s" target="between"/></state>
    <state id="between"><transition event="on" target="goal"/><transition h:after="1s" target="goal"/></state>
    <state id="goal"><transition event="quit" target="end"/></state>
    <final id="end"/>"#;

const COUNTER: &str = r#"
    <datamodel><data id="n" expr="0"/><data id="list" expr="[1, 2]"/></datamodel>
    <state id="s">
      <transition event="add"><assign location="n" expr="n + 1"/></transition>
      <transition event="roll"><log expr="Math.random()"/></transition>
      <transition event="break"><assign location="n" expr="missing"/></transition>
      <transition event="caught" target="careful"/>
    </state>
    <state id="careful">
      <onentry><assign location="n" expr="missing"/></onentry><transition event="error"/>
    </state>"#;

const PAIR: &str = r#"<system xmlns="urn:harelay:system:1">
    <input name="in"/><output name="alarm"/>
    <chart name="a" src="passage.scxml"/><chart name="b" src="passage.scxml"/><sink name="seen"/>
    <couple from="in" to="a b seen"/>
  </system>"#;

fn test(chart: &str, script: &str) -> Outcome {
    Folder::new().with("t.scxml", chart).with("t.events", script).run("test t.events")
}

fn passage(language: &str) -> String {
    document(PASSAGE).replacen("<scxml", &format!("<scxml datamodel='{language}'"), 1)
}

fn test_pair(script: &str) -> Outcome {
    let folder = Folder::new().with("passage.scxml", passage("null")).with("t.xml", PAIR);
    folder.with("t.events", script).run("test t.events")
}

#[track_caller]
fn assert_passes(outcome: Outcome) {
    assert_eq!((outcome.status, &*outcome.err), (Some(0), ""));
}

#[test]
fn entered_sees_states_in_passing_and_only_since_the_last_command() {
    let chart = passage("null");
    assert_passes(test(
        &chart,
        "expect entered start\nsend go\nexpect entered via goal\nexpect not entered start between\nwait 1s\nexpect not entered goal",
    ));
    test(&chart, "send go\nexpect not entered end via")
        .assert_fails(1, "t.events:2:1: error: `expect not entered end via` failed at 0s: what was entered is via, goal");
    test(&chart, "send go\nsend other\nexpect entered goal")
        .assert_fails(1, "no state was entered");
    test(&chart, "expect not entered vai").assert_fails(2, "did you mean `via`?");
    assert_passes(test_pair("send go\nexpect entered a.via b.goal\nexpect not entered b.start"));
    test_pair("expect entered via").assert_fails(2, "several charts have a state `via`");
}

#[test]
fn an_error_that_nothing_took_is_shown_and_fails_only_where_none_is_expected() {
    let chart = document(COUNTER);
    let shown = test(&chart, "send break\nsend caught\nexpect no error");
    shown.assert_fails(0, "t.scxml:6:");
    assert_eq!(shown.err.matches("warning: unhandled error.execution").count(), 1, "{shown:?}");
    test(&chart, "send break\nexpect no error").assert_fails(
        1,
        "`expect no error` failed at 0s: nothing took error.execution at 0s: t.scxml:6:",
    );
}

#[test]
fn always_holds_now_and_after_every_macrostep_but_not_within_one() {
    for language in ["null", "rust", "ecmascript"] {
        let chart = passage(language);
        assert_passes(test(&chart, "expect always !In('via')\nsend go"));
        for (script, failure) in [
            ("expect always !In('start')", "1:1: error: `expect always !In('start')` failed at 0s"),
            (
                "expect always !In('between')\nsend hop",
                "1:1: error: `expect always !In('between')` failed at 0s: it is false: the chart is in between",
            ),
            (
                "send later\nexpect always !In('between')\nwait 1h",
                "2:1: error: `expect always !In('between')` failed at 1s",
            ),
            (
                "send go\nexpect always In('goal')\nat 3s\nsend quit",
                "2:1: error: `expect always In('goal')` failed at 3s",
            ),
        ] {
            test(&chart, script).assert_fails(1, failure);
        }
    }
    test(&document(COUNTER), "expect always n < 2\nsend add\nsend add")
        .assert_fails(1, "it is false: n is 2");
}

#[test]
fn always_watches_a_system_whose_charts_move_together() {
    assert_passes(test_pair("expect always In('a.goal') == In(b.goal)\nsend later\nwait 1h"));
    test_pair("expect always !In('b.between')\nsend hop")
        .assert_fails(1, "failed at 0s: it is false: In('b.between') is true");
    test_pair("expect always a.state != 'between'\nsend hop")
        .assert_fails(1, "a.state is \"between\"");
    test_pair("expect always !In('a.between')\nsend later\nwait 1h")
        .assert_fails(1, "failed at 1s");
    test_pair("expect always seen.count < 2\nsend x\nat 2s\nsend x")
        .assert_fails(1, "at 2s: it is false: seen.count is 2");
}

#[test]
fn always_sees_a_signal_that_has_moved_without_any_step() {
    test_pair("expect always t < 5\nwait 4s\nwait 4s")
        .assert_fails(1, "failed at 8s: it is false: t is 8");
}

#[test]
fn always_ends_with_its_script_and_lasts_as_long_as_standard_input_does() {
    let script = "send later\nexpect always !In('between')\n";
    let folder = Folder::new().with("t.scxml", passage("null")).with("t.events", script);
    assert_passes(folder.run("run t.scxml --virtual --script t.events --until 5s"));
    folder.pipe(script, "run t.scxml --virtual --until 5s").assert_fails(1, "<stdin>:2:1: error:");
}

#[test]
fn in_works_with_logic_for_every_data_model_and_for_systems() {
    for language in ["null", "rust", "ecmascript"] {
        let chart = passage(language);
        assert_passes(test(
            &chart,
            "expect data In('goal') && In('via') || !(In(\"end\") || !In('start'))",
        ));
        test(&chart, "expect data (In('start') || In('via')) && !!In('goal')")
            .assert_fails(1, "it is false: the chart is in start");
        test(&chart, "expect data In('start') && !In('gaol')")
            .assert_fails(2, "t.events:1:33: error: unknown state `gaol`");
    }
    test(&passage("null"), "expect always !In(gaol)").assert_fails(2, "unknown state `gaol`");
    assert_passes(test_pair("expect data In('a.start') && !(In('b.goal') || seen.count > 0)"));
    test_pair("expect data In('a.strat')").assert_fails(2, "did you mean `a.start`?");
}

#[test]
fn a_failed_expression_shows_the_values_that_it_names() {
    test(&document(COUNTER), "send add\nexpect data n == list.length && Math.abs(n) > 0")
        .assert_fails(1, "it is false: n is 1, list is [1,2]\n");
    test_pair("expect data seen.count == 3").assert_fails(1, "it is false: seen.count is 0\n");
}

#[test]
fn an_expectation_draws_no_random_number_and_changes_no_data_in_silence() {
    let run = |script: &str| {
        let folder = Folder::new().with("t.scxml", document(COUNTER)).with("t.events", script);
        folder.run("run t.scxml --virtual --script t.events")
    };
    let watched =
        run("expect always Math.random() < 1\nsend roll\nexpect data Math.random() < 1\nsend roll");
    assert_eq!(watched, run("send roll\nsend roll"));
    run("expect data list.pop() == 2")
        .assert_fails(0, "warning: a function in this expectation has changed `list`");
    run("expect always n == 0 || list.pop()\nsend add").assert_fails(1, "it has changed `list`");
}

#[test]
fn no_output_warns_only_of_a_name_that_can_never_be_sent() {
    let outcome = Folder::new().with("crosswalk.events", "expect no output lihgt").run("test .");
    outcome.assert_fails(0, "warning: the model has no output `lihgt`, so this always holds");
    test_pair("expect no output alram").assert_fails(0, "did you mean `alarm`?");
    let computed = r##"<state><transition event="e"><send eventexpr="_event.data" target="#_parent"/></transition></state>"##;
    assert_passes(test(&document(computed), "expect no output any"));
}

#[test]
fn a_chart_and_a_script_in_each_other_s_place_are_told_apart() {
    let folder = Folder::new().with("a.events", "send button\n");
    for (arguments, message) in [
        (
            "run a.events --script crosswalk.scxml",
            "a.events:1:1: error: this is an event script, not a chart",
        ),
        ("run a.events", "harelay run MODEL --script a.events"),
        ("test crosswalk.scxml", "crosswalk.scxml:1:1: error: this is XML, not an event script"),
    ] {
        let outcome = folder.run(arguments);
        outcome.assert_fails(2, message);
        assert_eq!(outcome.err.matches("error:").count(), 1, "{outcome:?}");
    }
}

#[test]
fn a_minute_may_be_written_as_m() {
    let run = "run crosswalk.scxml --virtual --format jsonl";
    let folder = Folder::new().with("a.events", "wait 1m");
    assert!(folder.run(&format!("{run} --script a.events")).end().starts_with("script 60.0"));
    assert!(folder.run(&format!("{run} --until 1m")).end().starts_with("until 60.0"));
}
