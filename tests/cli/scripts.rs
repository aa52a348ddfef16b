//! Event scripts.

use crate::harness::{Folder, Outcome, document};

fn crosswalk(script: impl AsRef<[u8]>) -> Outcome {
    Folder::new()
        .with("s.events", script)
        .run("run crosswalk.scxml --virtual --format jsonl --script s.events")
}

#[test]
fn the_crosswalk_does_what_its_script_expects() {
    let outcome = crosswalk(include_str!("../../demos/charts/crosswalk.events"));
    assert_eq!((outcome.status, &*outcome.err), (Some(0), ""));
}

#[test]
fn a_failed_expectation_gives_its_line_and_what_was_found() {
    for (expectation, found) in [
        ("in red green", "the chart is in red"),
        ("not in green normal", "the chart is in red"),
        ("states red normal", "the chart is in red"),
        ("done", "the chart is in red"),
        (r#"output light {"colour": "green"}"#, r#"the output was light {"colour":"red"}"#),
        ("no output light", r#"the output was light {"colour":"red"}"#),
        ("data In('green')", "it is false"),
    ] {
        let outcome = crosswalk(format!("# A comment.\nexpect {expectation}\nsend power"));
        outcome.assert_fails(
            1,
            &format!("s.events:2:1: error: `expect {expectation}` failed at 0s: {found}"),
        );
        assert_eq!(outcome.end(), "script 0.0 [red]");
    }
}

#[test]
fn a_bad_script_is_refused_whole_before_anything_runs() {
    let outcome = crosswalk(
        "sned button\nwait 5\nsend a {b}\nexpect not in gren\nat 2s\nat 1s\nexpect\nbutton",
    );
    for message in [
        "s.events:1:1: error: unknown command `sned`",
        "did you mean `send`?",
        "s.events:2:6: error: `5` is not a duration",
        "s.events:3:9: error: the event's data is not JSON",
        "s.events:4:15: error: unknown state `gren`",
        "s.events:6:1: error: 1s is in the past",
        "s.events:7:7: error: the line ends where what to expect should be",
        "s.events:8:1: error: unknown command `button`",
    ] {
        outcome.assert_fails(2, message);
    }
    assert_eq!(outcome.out, "");
}

#[test]
fn data_outputs_and_the_end_can_be_expected() {
    let chart = document(
        r##"<datamodel><data id="n" expr="0"/></datamodel>
            <state id="s">
              <transition event="add">
                <assign location="n" expr="n + _event.data.by"/>
                <send event="sum" target="#_parent"><content expr="{n, more: {tag: _event.data.tag, x: 1}}"/></send>
              </transition>
              <transition event="quit" target="end"/>
            </state><final id="end"/>"##,
    );
    let script = r#"
        send add {"by": 3, "tag": "a # b"}   # not part of the data
        expect data n == 3
        expect output sum {"n": 3.0, "more": {"tag": "a # b"}}
        expect no output sum {"n": 4}
        wait 1s
        expect no output sum
        send quit
        expect done
        wait 1h
        send add {"by": 1}
        expect states end
        expect data n == 3"#;
    let outcome = Folder::new()
        .with("c.scxml", chart)
        .with("s.events", script)
        .run("run c.scxml --script s.events --virtual --format jsonl");
    assert_eq!((outcome.status, &*outcome.err, &*outcome.end()), (Some(0), "", "final 1.0 [end]"));
}
