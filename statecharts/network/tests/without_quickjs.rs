//! A build without the `ecmascript` feature runs the typed subset, and refuses what needs more.
//!
//! These tests exist only under `--no-default-features`, as `.ci/run` runs them.

#![cfg(not(feature = "ecmascript"))]

use harelay_statecharts::{Chart, Event, Instance};
use serde_json::json;

fn document(script: &str) -> String {
    format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1" datamodel="ecmascript">
          <datamodel><data id="n" expr="0" h:type="0..9"/><data id="list" expr="[1]"/><data id="other"/></datamodel>
          <state id="s"><transition event="e"><script>{script}</script></transition>
            <transition event="error.execution" target="failed"/></state><state id="failed"/></scxml>"#
    )
}

fn instance(script: &str) -> Instance {
    Chart::parse(&document(script)).unwrap().instantiate()
}

#[test]
fn a_chart_of_the_subset_runs_and_goes_on_from_a_snapshot() {
    let add = Event::new("e").with_data(json!({"by": 4}));
    let [mut first, mut second] = ["n += _event.data.by"; 2].map(instance);
    first.send(add.clone()).unwrap();
    second.restore(&first.snapshot().unwrap()).unwrap();
    second.send(add.clone()).unwrap();
    assert_eq!(second.holds("n === 8 && In('s')"), Ok(true));
    second.send(add).unwrap();
    assert_eq!(second.holds("n === 8 && In('failed')"), Ok(true));
}

#[test]
fn what_throws_in_ecmascript_raises_an_error() {
    for script in ["n = _event.data[0]", "other.x = 1", "other[0]++", "n = other[list]", "n =\nf()"]
    {
        let mut instance = instance(script);
        instance.send("e").unwrap();
        assert!(instance.is_in("failed"), "{script}");
    }
}

#[test]
fn a_chart_outside_the_subset_is_refused_with_the_reason() {
    let error = Chart::parse(&document("n = Math.sin(1)")).unwrap_err().to_string();
    assert!(error.contains("`ecmascript` feature, since `Math.sin` is outside"), "{error}");
}

#[test]
fn what_only_quickjs_could_do_is_a_fault() {
    let fault = instance("other = list; list[0] = 2").send("e").unwrap_err();
    assert_eq!(fault.diagnostic().code(), Some("missing-feature"));
    assert!(fault.to_string().contains("two names refer to"), "{fault}");
}

#[test]
fn a_question_that_only_quickjs_could_answer_leaves_the_chart_running() {
    let mut instance = instance("n++");
    let error = instance.holds("list.includes(1)").unwrap_err().to_string();
    assert!(error.contains("needs Harelay's `ecmascript` feature"), "{error}");
    instance.send("e").unwrap();
    assert_eq!(instance.holds("n === 1"), Ok(true));
}
