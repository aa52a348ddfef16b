//! `harelay run`: its output, its clocks, typed input and the ways in which it ends.

use serde_json::json;

use crate::harness::{Folder, document};

const VIRTUAL: &str = "--virtual --format jsonl";

#[test]
fn text_shows_each_change_on_a_line() {
    let outcome =
        Folder::new().pipe("wait 1s\nbutton\nhonk\n", "run crosswalk.scxml --virtual --until 3s");
    let expected = r#"    0.000  output      light {"colour":"red"}
    0.000  output      pedestrian {"signal":"stop"}
    0.000  state       red
    1.000  event       button
    1.000  transition  red (stays)
    1.000  output      pedestrian {"signal":"wait"}
    1.000  state       red
    1.000  event       honk
    1.000  ignored     honk: no transition of an active state names it
    1.000  state       red
    3.000  event       hurry
    3.000  transition  red → green
    3.000  output      light {"colour":"green"}
    3.000  output      pedestrian {"signal":"walk"}
    3.000  state       green
    3.000  end         until, in green
"#;
    assert_eq!((outcome.status, &*outcome.out, &*outcome.err), (Some(0), expected, ""));
}

#[test]
fn json_lines_have_the_documented_fields() {
    let folder = Folder::new().with(
        "chart.scxml",
        document(
            r##"<state id="a"><transition event="go" target="z">
                  <log label="n" expr="_event.data.n"/><send event="out" target="#_parent"/><script>oops</script>
                </transition></state><final id="z"/>"##,
        ),
    );
    let outcome =
        folder.pipe("wait 0.25s\ngo {\"n\": 2}\ngo\n", &format!("run chart.scxml {VIRTUAL}"));
    let message = "ReferenceError: oops is not defined";
    assert_eq!(
        outcome.records(),
        [
            json!({"t": 0.0, "kind": "enter", "state": "a"}),
            json!({"t": 0.0, "kind": "stable", "states": ["a"]}),
            json!({"t": 0.25, "kind": "event", "name": "go", "data": {"n": 2}}),
            json!({"t": 0.25, "kind": "exit", "state": "a"}),
            json!({"t": 0.25, "kind": "transition", "source": "a", "targets": ["z"], "event": "go"}),
            json!({"t": 0.25, "kind": "log", "label": "n", "value": 2}),
            json!({"t": 0.25, "kind": "error", "name": "error.execution", "message": message, "line": 2}),
            json!({"t": 0.25, "kind": "enter", "state": "z"}),
            json!({"t": 0.25, "kind": "output", "name": "out", "data": null}),
            json!({"t": 0.25, "kind": "stable", "states": ["z"]}),
            json!({"t": 0.25, "kind": "exit", "state": "z"}),
            json!({"t": 0.25, "kind": "ignored", "name": "error.execution", "reason": "the chart has ended"}),
            json!({"t": 0.25, "kind": "ignored", "name": "go", "reason": "the chart has ended"}),
            json!({"t": 0.25, "kind": "end", "reason": "final", "states": ["z"]}),
        ]
    );
}

#[test]
fn protocol_adds_the_messages_and_changes_nothing_else() {
    let run = |flag: &str| {
        Folder::new().run(&format!("run crosswalk.scxml {VIRTUAL} --until 20s{flag}")).records()
    };
    let (messages, others): (Vec<_>, Vec<_>) =
        run(" --protocol").into_iter().partition(|record| record["kind"] == "message");
    assert_eq!(
        messages[0],
        json!({"t": 0.0, "kind": "message", "from": "#root", "to": "on", "message": "alpha"})
    );
    assert_eq!(others, run(""));
}

#[test]
fn a_scaled_run_of_a_script_gives_the_virtual_trace() {
    let folder =
        Folder::new().with("s.events", "wait 3s\nsend button\nwait 7s\nsend police\nwait 2s");
    let run = |clock: &str| {
        folder.run(&format!("run crosswalk.scxml --script s.events --format jsonl {clock}"))
    };
    assert_eq!(run("--speed 1000"), run("--virtual"));
}

#[test]
fn the_end_record_gives_the_reason() {
    let folder = Folder::new()
        .with(
            "once.scxml",
            document(
                r#"<state id="a"><transition h:after="2s" target="b"/></state><state id="b"/>"#,
            ),
        )
        .with("s.events", "wait 5s");
    for (arguments, end) in [
        ("once.scxml", "idle 2.0 [b]"),
        ("once.scxml --until 9s", "idle 2.0 [b]"),
        ("once.scxml --until 1s", "until 1.0 [a]"),
        ("once.scxml --script s.events", "script 5.0 [b]"),
        ("once.scxml --script s.events --until 9s", "until 9.0 [b]"),
        ("once.scxml --script s.events --until 1s", "until 1.0 [a]"),
        ("crosswalk.scxml --until 8s", "until 8.0 [green]"),
        ("crosswalk.scxml --until 0s", "until 0.0 [red]"),
    ] {
        let outcome = folder.run(&format!("run {arguments} {VIRTUAL}"));
        assert_eq!((outcome.status, &*outcome.end()), (Some(0), end), "{arguments}");
    }
}

#[test]
fn a_bad_typed_line_is_reported_and_the_rest_is_obeyed() {
    let outcome =
        Folder::new().pipe("\nwiat 2s\npower\n", &format!("run crosswalk.scxml {VIRTUAL}"));
    outcome.assert_fails(2, "<stdin>:2:1: error: unknown command `wiat`");
    assert_eq!(outcome.end(), "idle 0.0 [off]");
}

#[test]
fn a_chart_that_cannot_be_loaded_gets_its_place_and_status_2() {
    let folder = Folder::new()
        .with("malformed.scxml", "<scxml>\n  <state id=a/>")
        .with("target.scxml", document("\n<state><transition target='b'/></state>"))
        .with("twice.scxml", document("\n<state id='a'/>\n<state id='a'/>"))
        .with("empty.scxml", "")
        .with("binary.scxml", [0xFF, 0xD8, 0xFF, 0xE0, 0, 1]);
    for (file, message) in [
        ("missing.scxml", "missing.scxml:1:1: error: cannot read the file"),
        (".", ".:1:1: error: cannot read the file"),
        ("malformed.scxml", "malformed.scxml:2:13: error: malformed XML"),
        ("target.scxml", "target.scxml:2:28: error: unknown target `b`"),
        ("twice.scxml", "twice.scxml:3:12: error: duplicate id `a`"),
        ("empty.scxml", "empty.scxml:1:1: error: malformed XML"),
        ("binary.scxml", "binary.scxml:1:1: error: malformed XML"),
    ] {
        let outcome = folder.run(&format!("run {file}"));
        outcome.assert_fails(2, message);
        assert_eq!(outcome.out, "");
    }
}

#[test]
fn bad_usage_gets_status_2() {
    for (flags, message) in [
        ("--speed 0", "above zero"),
        ("--speed -1", "above zero"),
        ("--speed NaN", "above zero"),
        ("--until 5", "units"),
        ("--virtual --speed 2", "cannot be used with"),
        ("--format xml", "jsonl"),
    ] {
        Folder::new().run(&format!("run crosswalk.scxml {flags}")).assert_fails(2, message);
    }
}

#[test]
fn a_chart_cannot_forge_a_line_or_drive_the_terminal() {
    let folder = Folder::new().with(
        "c.scxml",
        document(r#"<state><onentry><log expr="'a\n\x1b[2J'"/></onentry></state>"#),
    );
    assert!(folder.run("run c.scxml").out.starts_with("    0.000  log         a\\n\\u{1b}[2J\n"));
}

#[test]
fn flags_override_the_semantics() {
    let region = |id: &str| {
        format!(
            "<state id='{id}'><transition event='e' target='{id}'><log label='{id}'/></transition><onexit><log label='-'/></onexit></state>"
        )
    };
    let body = format!(
        "<parallel><transition event='e'><log label='outer'/></transition><state>{}</state><state>{}</state></parallel>",
        region("a"),
        region("b")
    );
    let folder = Folder::new().with("c.scxml", document(&body));
    let logs = |flags: &str| {
        let records = folder
            .pipe(
                "e\n".repeat(if flags.contains("seed") { 20 } else { 1 }),
                &format!("run c.scxml {VIRTUAL} {flags}"),
            )
            .records();
        records.iter().filter_map(|record| record["label"].as_str()).collect::<String>()
    };
    assert_eq!(logs("--priority inner-first"), "--ab");
    assert_eq!(logs("--priority outer-first"), "outer");
    assert_eq!(logs("--regions reverse"), "--ba");
    assert_eq!(logs("--action before-exit"), "ab--");
    assert_eq!(logs("--regions random --seed 1"), logs("--regions random --seed 1"));
    assert_ne!(logs("--regions random --seed 1"), logs("--regions random --seed 2"));
}
