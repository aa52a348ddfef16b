//! `harelay check`, and what `run` says of errors.

use crate::harness::{Folder, document};

#[test]
fn each_file_gets_a_verdict_and_any_error_makes_the_status_2() {
    let folder = Folder::new()
        .with("doubtful.scxml", document(r#"<state/><state id="lost"/>"#))
        .with("wrong.scxml", document("<state id='green'>\n<transition target='gren'/>\n<onentry><beep/></onentry></state>"));
    assert_eq!(folder.run("check crosswalk.scxml doubtful.scxml").status, Some(0));

    let outcome = folder.run("check wrong.scxml missing.scxml doubtful.scxml crosswalk.scxml");
    assert_eq!(
        outcome.out,
        "wrong.scxml: 2 errors\nmissing.scxml: 1 error\ndoubtful.scxml: ok, 2 states, 1 warning\ncrosswalk.scxml: ok, 9 states\n\
         crosswalk.scxml: runs natively, since all its ECMAScript is in the typed subset\n"
    );
    let underlined = "wrong.scxml:2:21: error: unknown target `gren`\n2 | <transition target='gren'/>\n  |                     ^^^^\n  hint: did you mean `green`?\n";
    outcome.assert_fails(2, underlined);
    outcome.assert_fails(2, "wrong.scxml:3:11: error: unknown action `<beep>`");
}

#[test]
fn a_chart_with_ecmascript_is_told_which_way_it_runs_and_why() {
    let logging = |value: &str| {
        document(&format!("<state><onentry>\n<log expr='{value}'/></onentry></state>"))
    };
    let folder = Folder::new()
        .with("literal.scxml", logging("1"))
        .with("inside.scxml", logging("1 + 1"))
        .with("outside.scxml", logging("1 + Math.sin(1)"));
    let outcome = folder.run("check literal.scxml inside.scxml outside.scxml");
    assert_eq!(
        outcome.out.lines().collect::<Vec<&str>>(),
        [
            "literal.scxml: ok, 1 state",
            "inside.scxml: ok, 1 state",
            "inside.scxml: runs natively, since all its ECMAScript is in the typed subset",
            "outside.scxml: ok, 1 state",
            "outside.scxml: runs on QuickJS, since at outside.scxml:2:16 `Math.sin` is outside the typed subset: \
             the subset does not have that function of `Math`",
        ]
    );
}

#[test]
fn run_tells_of_each_unhandled_error_in_any_format_and_of_no_handled_one() {
    let folder = Folder::new().with(
        "c.scxml",
        document(
            "<state>\n<transition event='a'><log expr='missing'/></transition>
             <transition event='b'><raise event='error.mine'/></transition>
             <transition event='c'><raise event='error.handled'/></transition><transition event='error.handled'/></state>",
        ),
    );
    for format in ["text", "jsonl"] {
        let outcome =
            folder.pipe("a\nb\nc\na\n", &format!("run c.scxml --virtual --format {format}"));
        let told: Vec<&str> =
            outcome.err.lines().filter(|line| line.starts_with("c.scxml")).collect();
        let first = "c.scxml:2:34: warning: unhandled error.execution: ReferenceError: missing is not defined";
        assert_eq!(
            told,
            [first, "c.scxml:3:37: warning: unhandled error.mine: the chart raised it here", first]
        );
        assert_eq!(outcome.status, Some(0));
    }
}

#[test]
fn a_limit_can_be_set_and_passing_it_is_a_fault() {
    let folder = Folder::new()
        .with("c.scxml", document("<state id='a'><transition cond='missing'/></state>"));
    let outcome = folder.run("run c.scxml --limit microsteps=500 --format jsonl");
    outcome.assert_fails(
        1,
        "past the limit of 500 microsteps at one instant; the loop runs through `a`",
    );
    assert_eq!(outcome.err.matches("unhandled").count(), 20);
    assert_eq!(outcome.end(), "fault 0.0 [a]");
    folder
        .run("check crosswalk.scxml --limit file-size=100")
        .assert_fails(2, "file size limit of 100 bytes");
    folder
        .run("check crosswalk.scxml --limit speed=1")
        .assert_fails(2, "there is no limit `speed`");
}

#[test]
fn allow_read_opens_another_folder() {
    let folder = Folder::new().with("own/c.scxml", document("<state src='../crosswalk.scxml'/>"));
    folder.run("check own/c.scxml").assert_fails(2, "--allow-read");
    assert_eq!(folder.run("check own/c.scxml --allow-read .").status, Some(0));
}
