//! Charts without their application, and recordings that hold how they were loaded.

use crate::harness::{Folder, Outcome, document};

const DOOR: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" datamodel="rust">
  <state id="boot"><transition cond="jammed" target="broken"/><transition target="shut"/></state>
  <state id="shut">
    <transition event="push" cond="unlocked" target="open"><script>chime</script></transition>
    <transition event="push"><script>buzz</script></transition>
    <transition event="alarm" target="broken"/>
  </state>
  <state id="open">
    <invoke id="motor" type="rust" src="motor"/>
    <transition event="done.invoke.motor" target="shut"/>
  </state>
  <state id="broken"/>
</scxml>"#;

fn test(script: &str) -> Outcome {
    Folder::new().with("door.scxml", DOOR).with("door.events", script).run("test door.events")
}

#[track_caller]
fn assert_passes(outcome: Outcome) {
    assert_eq!(outcome.status, Some(0), "{outcome:?}");
}

#[test]
fn a_rust_chart_runs_with_guard_lines_and_says_that_its_host_is_a_stand_in() {
    let script = "send push\nexpect action buzz\nguard unlocked true\nsend push\nexpect action chime\nexpect in open";
    test(script).assert_fails(0, "the host is a stand-in");
    test("send push\nexpect action chime").assert_fails(1, "what was called is buzz");
    test("send push\nwait 1s\nexpect action buzz").assert_fails(1, "no action was called");

    let folder = Folder::new().with("door.scxml", DOOR);
    let typed = folder
        .pipe("guard unlocked true\npush\nguard\n", "run door.scxml --virtual --format jsonl");
    typed.assert_fails(0, "the host is a stand-in");
    assert_eq!(typed.end(), "idle 0.0 [open]");
    assert!(typed.records().iter().any(|record| record["name"] == "guard"), "{typed:?}");
}

#[test]
fn guard_lines_at_the_top_hold_for_the_start() {
    assert_passes(test("guard jammed true\nexpect in broken"));
    assert_passes(test("expect in shut\nguard jammed true\nexpect in shut"));
}

#[test]
fn a_script_says_what_actions_and_services_do() {
    assert_passes(test(
        "action buzz output noise {\"db\": 80} raise alarm\nsend push\nexpect in broken\nexpect output noise {\"db\": 80}",
    ));
    test("action buzz fail \"no power\"\nsend push\nexpect no error").assert_fails(1, "no power");
    assert_passes(test(
        "guard unlocked true\nsend push\nwait 1h\nexpect in open\nreply motor done\nexpect in shut",
    ));
    assert_passes(test(
        "guard unlocked true\nservice motor done 1\nsend push\nexpect entered open shut",
    ));
}

#[test]
fn an_expectation_uses_up_no_answer() {
    let script = "guard jammed false
        guard unlocked false true
        expect always !jammed || unlocked
        expect data !unlocked && In('shut')
        expect data !unlocked
        action buzz raise push
        send push
        expect entered open";
    assert_passes(test(script));
}

#[test]
fn misspelt_names_are_refused_before_anything_runs() {
    let outcome = test(
        "send push\nguard unlokced true\nexpect action chmie\naction buz\nreply motr done\nexpect data In('shut') && jamed\npost basichttp",
    );
    for message in [
        "door.events:2:7: error: unknown guard `unlokced`",
        "did you mean `unlocked`?",
        "door.events:3:15: error: unknown action `chmie`",
        "door.events:4:8: error: unknown action `buz`",
        "door.events:5:7: error: unknown service `motr`",
        "door.events:6:27: error: unknown guard `jamed`",
        "door.events:7:6: error: unknown processor `basichttp`",
    ] {
        outcome.assert_fails(2, message);
    }
    test("guard unlocked yes").assert_fails(2, "`yes` is not `true` or `false`");
    test("action buzz rase x").assert_fails(2, "did you mean `raise`?");
}

#[test]
fn the_names_of_a_chart_in_another_file_count_too() {
    let parent = document(r#"<state id="s"><invoke src="door.scxml"/></state>"#);
    let folder = Folder::new().with("door.scxml", DOOR).with("parent.scxml", parent);
    let folder = folder.with("a.events", "guard jammed true").with("b.events", "guard jamed true");
    let outcome = folder.run("run parent.scxml --virtual --script a.events");
    outcome.assert_fails(0, "stand-in");
    assert!(outcome.out.contains("boot → broken"), "{outcome:?}");
    folder.run("run parent.scxml --script b.events").assert_fails(2, "did you mean `jammed`?");
}

#[test]
fn answers_that_the_chart_does_not_ask_for_fail_at_their_line() {
    for (script, failure) in [
        (
            "wait 1s\naction chime raise x\nsend push",
            "2:1: error: at 1s: this does not fit the chart: the action `chime` was to be called once more",
        ),
        (
            "guard unlocked false true false\nsend push",
            "1:1: error: at 0s: this does not fit the chart: the guard `unlocked` was to be called 2 times more",
        ),
        (
            "reply motor done",
            "1:1: error: at 0s: this does not fit the chart: no service is running",
        ),
        (
            "guard unlocked true\nsend push\nreply motor 2 done",
            "3:1: error: at 0s: this does not fit the chart: fewer than 2 services `motor` are running",
        ),
        (
            "send push\nservice motor done",
            "2:1: error: at 0s: this does not fit the chart: the service `motor`",
        ),
        ("send push\nexpect in open", "was asked before a `guard` line gave its answer"),
    ] {
        test(script).assert_fails(1, failure);
    }
}

#[test]
fn a_run_with_a_stand_in_is_recorded_like_any_other() {
    let (folder, run) = (Folder::new().with("door.scxml", DOOR), "run door.scxml --virtual");
    let input =
        "push\nguard unlocked true\naction chime output ding\npush\nwait 1s\nreply motor done 3\n";
    let live = folder.pipe(input, &format!("{run} --record a.events"));
    let replay = folder.run(&format!("{run} --script a.events"));
    assert_eq!(live.out.replace("idle, in", "script, in"), replay.out);
    assert!(replay.out.contains("done.invoke.motor 3"), "{replay:?}");
}

#[test]
fn a_recording_keeps_the_limits_and_an_option_goes_before_them() {
    let chart = r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="a"><transition event="go" target="b"/></state>
        <state id="b"><transition cond="n &lt; 50"><assign location="n" expr="n + 1"/></transition></state>"#;
    let folder = Folder::new().with("c.scxml", document(chart));
    let options = "--limit microsteps=20 --limit script-time=2s --record a.events";
    folder.pipe("go\n", &format!("run c.scxml --virtual {options}")).assert_fails(1, "limit of 20");
    assert!(folder.read("a.events").contains("set microsteps 20\nset script-time 2s\n"));
    folder.run("test a.events").assert_fails(1, "limit of 20");
    assert_passes(folder.run("test a.events --limit microsteps=1000000"));
}

#[test]
fn a_script_cannot_allow_itself_a_folder_and_is_refused_where_it_would_need_one() {
    let parent = r#"<state id="a"><transition event="go" target="b"/></state>
        <state id="b"><invoke srcexpr="'../shared/child.scxml'"/></state>"#;
    let folder = Folder::new()
        .with("own/c.scxml", document(parent))
        .with("shared/child.scxml", document("<state id='secret'/>"));
    let record = "run own/c.scxml --virtual --allow-read shared --record";
    assert_passes(folder.pipe("go\n", &format!("{record} used.events")));
    assert!(folder.read("used.events").starts_with("model own/c.scxml\nreads shared\n"));
    let refused = folder.run("test used.events");
    refused.assert_fails(1, "used.events:2:1: error: the chart is refused a file");
    assert!(!refused.err.contains("secret"), "{refused:?}");
    assert_passes(folder.run("test used.events --allow-read ."));

    assert_passes(folder.run(&format!("{record} unused.events")));
    assert_passes(folder.run("test unused.events"));
}

#[test]
fn the_recording_of_a_system_without_charts_or_outputs_expects_its_values() {
    let system = include_str!("../../examples/systems/mm1.xml");
    let folder = Folder::new().with("mm1.xml", system);
    assert_passes(folder.run("run mm1.xml --virtual --until 100s --record a.events"));
    assert_passes(folder.run("test a.events"));
    folder.run("test a.events --set service=0.9").assert_fails(1, "`expect data ");
}

#[test]
fn a_recording_with_jumps_in_time_gives_one_trace_on_every_clock() {
    let folder = Folder::new()
        .with("gate.scxml", include_str!("../fixtures/gate.scxml"))
        .with("gate.events", include_str!("../fixtures/gate-2.events"));
    let run = |clock: &str| folder.run(&format!("run gate.scxml --script gate.events {clock}"));
    let exact = run("--virtual --record again.events");
    assert!(exact.out.contains("1.750  transition  open → open"), "{exact:?}");
    assert_eq!(run("--speed 100"), exact);
    assert_eq!(folder.run("run gate.scxml --script again.events --virtual"), exact);
    assert!(run("--virtual --until 1.6s").out.ends_with("until, in open\n"));
}

#[test]
fn the_rust_charts_of_a_system_have_stand_ins_too() {
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" datamodel="rust">
        <state id="off"><transition event="press" cond="live" target="on"><script>click</script></transition></state>
        <state id="on"/></scxml>"#;
    let system = |file: &str| {
        format!(
            r#"<system xmlns="urn:harelay:system:1"><input name="press"/>
                 <chart name="a" src="{file}"/><chart name="b" src="{file}"/><couple from="press" to="a b"/>
               </system>"#
        )
    };
    let folder = Folder::new()
        .with("lamp.scxml", chart)
        .with("door.scxml", DOOR)
        .with("lamps.xml", system("lamp.scxml"))
        .with("doors.xml", system("door.scxml"))
        .with(
            "lamps.events",
            "guard b.live true\nsend press\nexpect states a.off b.on\nexpect action b.click",
        )
        .with("vague.events", "model lamps.xml\nguard live true");
    folder.run("test lamps.events").assert_fails(0, "stand-in");
    folder.run("test vague.events").assert_fails(2, "say which, as in `a.live`");
    folder
        .run("check doors.xml")
        .assert_fails(2, "invokes the service `motor`, and a system cannot run one");
}
