//! Snapshots of format 1. `version1.jsonl` has some that were written in that format, each with the body of
//! its chart. They were taken one second after the event `go`.

use harelay_statecharts::Snapshot;
use harelay_statecharts::tools::has_interpreter;
use serde_json::Value;

use super::upgrades::{EDITS, upgrade, with_script};
use super::{JS, reborn};
use crate::harness::{Run, chart};

fn stored(name: &str) -> (String, Snapshot) {
    let mut lines =
        include_str!("version1.jsonl").lines().map(|line| line.parse::<Value>().unwrap());
    let case = lines.find(|case| case["name"] == name).unwrap();
    let [body, snapshot] = ["body", "snapshot"].map(|field| case[field].as_str().unwrap());
    assert!(snapshot.contains(r#""version":1"#));
    (body.to_owned(), snapshot.parse().unwrap())
}

fn refusal(snapshot: &Snapshot, body: &str) -> String {
    chart(JS, body).instantiate().restore(snapshot).unwrap_err().to_string()
}

/// The check holds after the restore, and after one more in the present format.
#[track_caller]
fn assert_restores(name: &str, check: &str) {
    let (body, snapshot) = stored(name);
    let chart = chart(JS, &body);
    let mut run = Run::new(&chart);
    run.instance.restore(&snapshot.to_string().parse().unwrap()).unwrap();
    let mut next = reborn(&chart, &mut run);
    for part in check.split("&&") {
        assert_eq!(
            [&mut run, &mut next].map(|run| run.instance.holds(part)),
            [Ok(true), Ok(true)],
            "{part}"
        );
    }
}

#[test]
fn all_kinds_of_value_open() {
    assert_restores(
        "values",
        "isNaN(a[0]) && Object.is(a[1], -0) && 2 in a && a[3] === 1n && !(1 in sparse) && sparse.length == 3
         && o.self.a === a && o.$ == 1 && max === Math.max && m.get(a).has(2) && +d == 5 && r.lastIndex == 1
         && e instanceof TypeError && e.message == 'x' && Object.isFrozen(frozen) && next() == 3 && made() == 3
         && b instanceof A && b.m() == 2 && b.g == 3 && [...b][0] == 7 && doc.getElementById('x').tagName == 'b'",
    );
}

#[test]
fn a_chart_of_the_typed_subset_goes_on_natively() {
    let (body, snapshot) = stored("subset");
    let chart = chart(JS, &body);
    let mut run = Run::new(&chart);
    run.instance.restore(&snapshot).unwrap();
    let mut run = reborn(&chart, &mut run);
    assert_eq!(run.send("go").story(), r#"[4,6,"busy"]"#);
    let check =
        "same === point && point.$ == 'a' && 1 / odd[0] < 0 && odd + unset == '0,NaN,undefined'";
    assert_eq!(run.instance.holds(check), Ok(true));
    assert!(!has_interpreter(&run.instance));
}

#[test]
fn classes_with_static_initialisers_and_computed_parents_open() {
    assert_restores("damaged", "made == 1 && C.id == 1 && new D().m() == 1");
}

#[test]
fn a_closure_that_was_saved_without_its_variables_opens_only_with_an_upgrade_that_says_so() {
    let (body, snapshot) = stored("closure");
    assert!(refusal(&snapshot, &body).contains("format 1 does not hold all of `tooHot`"));
    let (mut run, changes) = upgrade(&snapshot, &body);
    assert!(
        changes[0].starts_with("kept the function `tooHot` with global names only"),
        "{changes:?}"
    );
    assert_eq!(run.instance.holds("tooHot(101)"), Ok(true));
}

#[test]
fn an_edited_function_never_runs_as_it_was() {
    let (body, snapshot) = stored("edit 0");
    assert!(
        refusal(&snapshot, &body.replace("return 1", "return 2"))
            .contains("the function `f` has been edited")
    );
    assert!(
        refusal(&snapshot, &body.replace("function f", "function g() {} function f"))
            .contains("`g` is new")
    );
    assert!(refusal(&snapshot, &body.replace(r#"id="s""#, r#"id="t""#)).contains("the state `s`"));
}

#[test]
fn code_comes_from_the_edited_chart() {
    for (number, [old, action, new, check, _]) in EDITS.iter().enumerate() {
        let (body, snapshot) = stored(&format!("edit {number}"));
        assert!(body.contains(old));
        assert_eq!(upgrade(&snapshot, &body).1, [""; 0], "{old}");
        let (mut run, changes) = upgrade(&snapshot, &with_script(new, action));
        assert_eq!(run.instance.holds(check), Ok(true), "{new}\n{changes:?}");
    }
}

#[test]
fn a_class_that_only_its_instance_leads_to_keeps_its_methods() {
    let (body, snapshot) = stored("class of an action");
    assert_eq!(upgrade(&snapshot, &body).0.instance.holds("o.f() == 1"), Ok(true));
}

#[test]
fn one_added_transition_is_found_from_the_fingerprint() {
    let (body, snapshot) = stored("timers");
    let edited = body.replace(
        r#"id="s">"#,
        r#"id="s"><transition h:after="1s"><log label="new"/></transition>"#,
    );
    assert!(refusal(&snapshot, &edited).contains("the transition of `s` after `"));
    let (mut run, _) = upgrade(&snapshot, &edited);
    assert_eq!(run.wait("4s").story(), "new late -s +t");
}

#[test]
fn after_a_larger_edit_timers_are_found_by_their_deadlines() {
    let (body, snapshot) = stored("timers");
    let edited =
        body.replace(r#"id="s">"#, r#"id="s"><transition event="x"/><transition event="y"/>"#);
    let (mut run, changes) = upgrade(&snapshot, &edited);
    assert_eq!(changes, ["kept the timer of `s` after `0.5s` as one that has run out"]);
    assert_eq!(run.wait("2s").story(), "late");
    assert_eq!(run.wait("2s").story(), "late -s +t");

    let unclear = edited.replace(r#"id="s">"#, r#"id="s"><transition h:after="9s"/>"#);
    let error = chart(JS, &unclear).instantiate().upgrade(&snapshot).unwrap_err().to_string();
    assert!(error.contains("the timers of `s` have been edited"), "{error}");
}
