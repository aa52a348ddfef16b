//! Scripts that speak for the functions and the elements of a host.

use crate::harness::{Folder, Outcome, document};

const TILL: &str = r#"<datamodel><data id="total" expr="0"/></datamodel>
  <state id="open">
    <transition event="scan" cond="isReady()"><script>total += price(_event.data); beep(total)</script></transition>
    <transition event="jam" target="jammed"/>
  </state>
  <state id="jammed"/>"#;

fn folder() -> Folder {
    Folder::new().with("till.scxml", document(TILL))
}

fn test(script: &str) -> Outcome {
    folder().with("till.events", script).run("test till.events")
}

#[track_caller]
fn assert_passes(outcome: Outcome) {
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
}

#[test]
fn a_function_that_no_line_names_is_a_reference_error() {
    let outcome = test("send scan 1\nexpect no error");
    outcome.assert_fails(1, "ReferenceError: isReady is not defined");
    assert!(!outcome.err.contains("stand-in"), "{outcome:?}");
}

#[test]
fn a_function_gives_its_values_in_turn_and_keeps_to_the_last() {
    assert_passes(test(
        "function isReady true\nfunction beep\nfunction price 5\nsend scan 1\nsend scan 1\nexpect action beep\n\
         expect data total == 10 && price() == 5\nfunction isReady false\nsend scan 1\nexpect data total == 10",
    ));
    let thrice = document("<script>var all = [next(), next(), next()]</script><state/>");
    let script = "function next {\"a\": 1} \"b\"\nexpect data JSON.stringify(all) == '[{\"a\":1},\"b\",\"b\"]'";
    assert_passes(
        Folder::new().with("a.scxml", thrice).with("a.events", script).run("test a.events"),
    );
}

#[test]
fn guard_and_action_lines_speak_for_functions_too() {
    assert_passes(test(
        "guard isReady true\nfunction price 1\naction beep raise jam\nsend scan 1\nexpect in jammed",
    ));
}

#[test]
fn a_call_line_answers_one_call_and_checks_its_arguments() {
    let ready = "function isReady true\nfunction beep\n";
    let test = |lines: &str| test(&format!("{ready}{lines}"));
    assert_passes(test(
        "call price [\"tea\"] output sold return 3\nsend scan \"tea\"\nexpect data total == 3\nexpect output sold",
    ));
    test("call price fail \"unknown\"\nsend scan 1\nexpect no error")
        .assert_fails(1, "Error: unknown");
    test("call price [\"tea\"] return 3\nsend scan \"milk\"")
        .assert_fails(1, "`price` was called with [\"milk\"]");
    test("call price return 3\nsend scan 1\nsend scan 2")
        .assert_fails(1, "called with [2], and no line answers");
    test("binds price\nsend scan 2").assert_fails(1, "called with [2], and no line answers");
    test("call price return 3\nsend jam")
        .assert_fails(1, "the function `price` was to be called once more");
}

#[test]
fn a_bad_line_about_a_function_is_refused_before_anything_runs() {
    test("function prise 1").assert_fails(2, "`price`");
    test("function total 1").assert_fails(2, "unknown function `total`");
    test("function price tea").assert_fails(2, "the value is not JSON");
    test("call price [1").assert_fails(2, "the list of arguments is not JSON");
    test("call price return").assert_fails(2, "where a value should be");
    test("call price return 1 raise jam").assert_fails(2, "the call is over before this");
    test("binds").assert_fails(2, "a function's name");
}

#[test]
fn a_function_that_is_named_late_is_missing_until_then_in_the_replay_too() {
    let ticking = r#"<state id="s"><transition h:after="1s" target="s"><log expr="now()"/></transition></state>"#;
    let (folder, run) =
        (Folder::new().with("a.scxml", document(ticking)), "run a.scxml --virtual --until 5s");
    let live = folder
        .pipe("wait 2.5s\nfunction now 7\ncall 1\nwait 1h\n", &format!("{run} --record a.events"));
    assert_eq!(
        (live.err.contains("ReferenceError"), live.out.matches(" 7\n").count()),
        (true, 3),
        "{live:?}"
    );
    let replay = folder.run(&format!("{run} --script a.events"));
    assert_eq!(live.out.rsplit_once("end").unwrap().0, replay.out.rsplit_once("end").unwrap().0);
}

#[test]
fn the_elements_of_a_namespace_run_with_a_stand_in() {
    let chart =
        document(r#"<state id="s"><onentry><x:glow xmlns:x="urn:lamp"/></onentry></state>"#);
    let folder = Folder::new().with("a.scxml", chart).with("a.events", "expect action glow");
    folder.run("test a.events").assert_fails(2, "--action-namespace");
    folder
        .run("test a.events --action-namespace urn:lamp")
        .assert_fails(0, "the host is a stand-in");
    assert_passes(folder.run("check a.scxml --action-namespace urn:lamp"));
    assert_passes(
        folder.with("a.events", "namespace urn:lamp\nexpect action glow").run("test a.events"),
    );
}
