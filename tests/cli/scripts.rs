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
        "sned button\nwait 5\nsend a {b}\nexpect not in gren\nat 2s\nat 1s\nexpect\nbutton\nexpect data n = 3\nexpect data n++ == 0",
    );
    for message in [
        "s.events:1:1: error: unknown command `sned`",
        "did you mean `send`?",
        "s.events:2:6: error: `5` is not a duration",
        "s.events:3:9: error: the event's data is not JSON",
        "s.events:7:7: error: the line ends where an expectation should be",
        "s.events:8:1: error: unknown command `button`",
        "s.events:9:15: error: an expectation cannot assign",
        "s.events:10:14: error: an expectation cannot assign",
    ] {
        outcome.assert_fails(2, message);
    }
    assert_eq!(outcome.out, "");

    let outcome = crosswalk("expect not in gren\nat 2s\nat 1s");
    outcome.assert_fails(2, "s.events:1:15: error: unknown state `gren`");
    outcome.assert_fails(2, "s.events:3:1: error: 1s is in the past");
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

#[test]
fn expectations_that_a_run_ends_before_are_not_passed_over_in_silence() {
    let folder = Folder::new().with("s.events", "wait 10s\nsend power\nexpect in off");
    let outcome = folder.run("run crosswalk.scxml --script s.events --virtual --until 5s");
    assert!(
        outcome.err.starts_with("s.events:3:1: warning: the run ended before this"),
        "{outcome:?}"
    );
}

const SCRIPT: &str =
    "# é\nsend button\nwait 2s\nexpect in green\nexpect output light {\"colour\": \"green\"}\n";

#[test]
fn a_script_gives_the_same_run_however_it_was_saved_or_typed() {
    let clean = crosswalk(SCRIPT);
    assert_eq!((clean.status, &*clean.end()), (Some(0), "script 2.0 [green]"));
    let marked = format!("\u{feff}{}", SCRIPT.replace('\n', "\r\n"));
    let variants: [Vec<u8>; 8] = [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        SCRIPT.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
        SCRIPT.replace('\n', "\r").into(),
        SCRIPT
            .replace('\n', " \n\n\t ")
            .replace("2s", "\u{a0} 2 s")
            .replace("t in", "t\tin")
            .into(),
        SCRIPT
            .replace("send", "Send")
            .replace("wait 2s", "WAIT 2S")
            .replace("expect in", "EXPECT In")
            .into(),
        SCRIPT.chars().map(|c| c as u8).collect(),
    ];
    for variant in variants {
        assert_eq!(crosswalk(&variant).out, clean.out, "{variant:?}");
        let piped =
            Folder::new().pipe(&variant, "run crosswalk.scxml --virtual --format jsonl --until 2s");
        assert_eq!((piped.status, &*piped.end()), (Some(0), "until 2.0 [green]"), "{variant:?}");
    }
}

#[test]
fn an_expectation_cannot_delete() {
    let chart =
        document(r#"<datamodel><data id="l" expr="[1]"/><data id="deleted"/></datamodel><state/>"#);
    let folder = Folder::new().with("a.scxml", chart);
    let folder = folder
        .with("a.events", "expect data !deleted")
        .with("b.events", "model a.scxml\nexpect data delete l[0]");
    assert_eq!(folder.run("test a.events").status, Some(0));
    let refused = folder.run("test b.events");
    assert!(
        refused.status == Some(2) && format!("{refused:?}").contains("cannot assign"),
        "{refused:?}"
    );
}
