//! The scripts that cover a chart's transitions.

use harelay::Chart;
use harelay::script::{Coverage, Script};
use harelay::verify::Verifier;

use crate::{chart, passes};

/// The scripts, each of which passes, and the lines of the transitions that they miss.
fn tour(chart: &Chart) -> (Vec<String>, Vec<usize>) {
    let scripts: Vec<String> =
        Verifier::new().tests(chart).unwrap().iter().map(ToString::to_string).collect();
    let mut coverage = Coverage::new();
    for script in &scripts {
        let mut instance = chart.instantiate();
        coverage.watch(&mut instance);
        Script::parse(script).unwrap().run(instance).unwrap();
    }
    (
        scripts,
        coverage
            .missed()
            .iter()
            .filter(|part| !part.is_state)
            .map(|part| part.place.line)
            .collect(),
    )
}

#[test]
fn a_few_short_scripts_take_every_transition_that_can_be_taken() {
    let cases: [(&str, &[usize]); 5] = [
        ("fischer-3", &[]),
        ("peterson", &[]),
        ("philosophers-5", &[]),
        ("train-gate", &[26]),
        ("off-grid", &[]),
    ];
    for (name, missed) in cases {
        let (scripts, found) =
            tour(&Chart::load(format!("tests/verify/charts/{name}.scxml")).unwrap());
        assert_eq!(found, missed, "{name}");
        assert!(
            scripts.len() <= 3 && scripts.iter().all(|script| script.matches("send ").count() < 35),
            "{scripts:#?}"
        );
    }
}

#[test]
fn they_speak_for_the_host_and_give_events_their_data() {
    let guarded = "<state id='a'><transition event='e' cond='ok' target='b'/><transition event='e' target='c'/></state><final id='b'/><final id='c'/>";
    let with_data = "<state id='a'><transition event='e' cond='_event.data.x > 9' target='b'/><transition event='e' cond='ready()'/></state><final id='b'/>";
    for chart in [chart("datamodel='rust'", guarded), chart("", with_data)] {
        let (scripts, missed) = tour(&chart);
        assert!(
            missed.is_empty() && scripts.iter().any(|script| script.contains("expect done")),
            "{scripts:#?}"
        );
    }
}

#[test]
fn their_expectations_notice_a_changed_chart() {
    let text = std::fs::read_to_string("demos/charts/crosswalk.scxml").unwrap();
    let (scripts, missed) = tour(&Chart::parse(&text).unwrap());
    assert_eq!(missed, [0; 0]);
    for (old, new) in [
        ("after=\"6s\"", "after=\"7s\""),
        ("target=\"off\"", "target=\"red\""),
        ("expr=\"'green'\"", "expr=\"'blue'\""),
    ] {
        let changed = Chart::parse(&text.replacen(old, new, 1)).unwrap();
        assert!(!scripts.iter().all(|script| passes(script, &changed)), "{new}");
    }
}
