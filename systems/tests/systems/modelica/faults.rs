//! What stops a run, and how that is told.

use harelay_engine::Simulation;

use super::harness::{atomic, model};
use crate::harness::seconds;

/// The line and the text of the fault of a class `A`, as the part `part` of a coupled model.
#[track_caller]
fn fault_of(class: &str) -> (usize, String) {
    let mut system = model(&format!("{class} class C extends CoupledDEVS; A part; end C;"));
    let fault = system.advance(seconds(5.0)).expect_err(class);
    assert!(fault.diagnostic().code().is_some());
    (fault.diagnostic().place().unwrap().line, fault.to_string())
}

#[test]
fn a_fault_names_the_model_the_time_and_the_line() {
    for (statement, words) in [
        ("x := job.size;", "`null` has no `size`"),
        ("x := peek(in).size;", "`null` has no `size`"),
        ("job := list.pop(0);", "out of range"),
        ("x := 1 / x;", "division by zero"),
        ("x := sqrt(-1);", "no value"),
        ("x := 9223372036854775807 + 1;", "too large"),
        ("list.append(1); job := list.pop(0);", "must be a `Job`"),
        ("x := randint(2, 1);", ""),
    ] {
        for (function, time) in [("initialization", "0s"), ("intTransition", "1s")] {
            let (line, text) = fault_of(&atomic(&format!(
                "Real x; Job job = null; DevsList list;
                 function {function} algorithm {statement} end {function};"
            )));
            assert_eq!(line, 5, "{text}");
            assert!([words, "part", time].iter().all(|own| text.contains(own)), "{text}");
        }
    }
}

#[test]
fn a_time_advance_must_be_set_and_not_negative() {
    for (body, words) in [("timespan := -1;", "negative"), ("", "without setting `timespan`")] {
        let (line, text) = fault_of(&atomic("").replace("timespan := 1;", body));
        assert!(line == 3 && text.contains(words), "{text}");
    }
}

#[test]
fn a_loop_in_zero_time_names_its_model() {
    let (_, text) = fault_of(&atomic("").replace(":= 1", ":= 0"));
    assert!(text.contains("part"), "{text}");
}

#[test]
fn a_constant_cannot_hide_a_draw_in_a_function() {
    let package = "package P constant Real k = f();
        function f output Real y; algorithm y := random(); end f; end P;";
    let (_, text) = fault_of(&format!("{package} {}", atomic("Real x = P.k;")));
    assert!(text.contains("cannot be random"), "{text}");
}
