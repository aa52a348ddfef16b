//! Calls of the host's functions.

use harelay_statecharts::Bindings;
use serde_json::{Value, json};

use super::{Twins, escaped, twin_charts};
use crate::harness::Run;

/// Twins whose event `e` runs `script`. The function `note` keeps its arguments and gives the number of calls.
fn calling(script: &str) -> Twins {
    let body = format!(
        r#"<datamodel><data id="n"/><data id="digits" expr="[1, 2]" h:type="0..9[2]"/></datamodel>
        <state id="s"><transition event="e"><script>{}</script><log expr="n"/></transition></state>"#,
        escaped(script)
    );
    let bindings = Bindings::<Vec<Value>>::new()
        .with_saved_context()
        .function("note", |calls, arguments, step| {
            calls.push(arguments.into());
            step.raise("noted");
            Ok(calls.len().into())
        })
        .function("fail", |_, _, _| Err("the line is down".into()))
        .function("crash", |_, _, _| panic!("on purpose"));
    let charts = twin_charts("", &body);
    let [native, quickjs] = [&charts[0], &charts[1]]
        .map(|chart| Run::of(chart.instantiate_with(&bindings, Vec::new()).unwrap()));
    Twins { charts, native, quickjs, body }
}

fn calls(twins: &Twins) -> Value {
    let [ours, theirs] =
        [&twins.native, &twins.quickjs].map(|run| json!(run.instance.context::<Vec<Value>>()));
    assert_eq!(ours.to_string(), theirs.to_string());
    ours
}

#[test]
fn a_function_gets_its_arguments_and_gives_its_value() {
    let mut twins = calling("n = note(4 / 2, -0, digits, {x: 'a', y: undefined}) + note()");
    assert_eq!(twins.send("e"), "+s 3");
    assert_eq!(calls(&twins), json!([[2, -0.0, [1, 2], {"x": "a"}], []]));
    assert!(twins.is_native());
}

#[test]
fn a_failure_and_an_argument_that_json_cannot_hold_are_errors() {
    for (script, error) in [
        ("n = 1;\nfail()", "Error: the line is down"),
        ("note(1, [0 / 0])", "TypeError: the host takes only JSON, and argument 2 of note has NaN"),
        ("note(n)", "TypeError: the host takes only JSON, and argument 1 of note has undefined"),
    ] {
        let mut twins = calling(script);
        twins.send("e");
        assert_eq!((twins.errors(), calls(&twins)), (vec![error.to_owned()], json!([])));
        assert!(twins.is_native());
    }
}

#[test]
fn a_panic_is_a_fault_and_ends_the_script() {
    let mut twins = calling("crash(); note()");
    twins.send("e");
    assert_eq!(calls(&twins), json!([]));
    assert!(twins.native.instance.send("e").unwrap_err().to_string().contains("`crash` panicked"));
}

#[test]
fn a_handover_repeats_no_call() {
    let mut twins =
        calling("n = note('first') + note('second') + !_event.data.trim + note('third')");
    assert_eq!(twins.send_with("e", json!("xy")), "+s 6");
    assert_eq!(calls(&twins), json!([["first"], ["second"], ["third"]]));
    assert!(!twins.is_native());
}
