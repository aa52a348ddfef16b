//! Charts whose answers are known from elsewhere.

use harelay::Chart;
use harelay::verify::{Report, Verdict, Verifier};

use crate::{assert_undecided, script, verify};

const TWO_IN_CS: &str = "In('cs1') + In('cs2') + In('cs3') > 1";

fn report(name: &str, verifier: Verifier) -> Report {
    let report =
        verify(verifier, &Chart::load(format!("tests/verify/charts/{name}.scxml")).unwrap());
    assert!(report.is_complete());
    report
}

#[test]
fn the_locks_and_the_gate_are_safe() {
    let cases = [
        ("fischer-3", TWO_IN_CS, 42),
        ("peterson", "In('cs1') && In('cs2')", 20),
        ("train-gate", "In('crossing') && !In('down')", 11),
    ];
    for (name, condition, states) in cases {
        let report = report(name, Verifier::new().never(condition));
        assert_eq!((report.verdict(), report.states()), (Verdict::Holds, states), "{name}");
    }
}

#[test]
fn the_broken_lock_fails_in_six_steps_at_two_seconds() {
    let report = report("fischer-3-broken", Verifier::new().never(TWO_IN_CS));
    assert_eq!(
        script(&report.checks()[0]),
        "send try1; send try2; send write1; at 1s; send write2; at 2s"
    );
}

#[test]
fn the_gate_is_safe_only_by_the_rule_for_ties() {
    let text = std::fs::read_to_string("tests/verify/charts/train-gate.scxml").unwrap();
    let later = Chart::parse(
        &text.replace(r#"h:after="1s" target="down""#, r#"h:after="1000000002ns" target="down""#),
    )
    .unwrap();
    assert_eq!(crate::never("In('crossing') && !In('down')", &later).verdict(), Verdict::Violated);
}

#[test]
fn philosophers_get_stuck_after_one_input_each() {
    let five = report("philosophers-5", Verifier::new().deadlock());
    assert_eq!((five.states(), five.inputs().len()), (82, 15));
    assert_eq!(
        script(&five.checks()[0]),
        "send left0; send left1; send left2; send left3; send left4"
    );
    for (count, states) in [(10, 6_726), (15, 551_614)] {
        let report = verify(Verifier::new().deadlock(), &philosophers(count));
        assert_eq!(
            (report.states(), script(&report.checks()[0]).matches("send").count()),
            (states, count)
        );
    }
}

fn philosophers(count: usize) -> Chart {
    let one = |own: usize| {
        let (left, right) = ((own + count - 1) % count, (own + 1) % count);
        format!(
            r#"<state><state id="think{own}"><transition event="left{own}" cond="!In('eat{left}')" target="hungry{own}"/></state>
            <state id="hungry{own}"><transition event="right{own}" cond="In('think{right}')" target="eat{own}"/></state>
            <state id="eat{own}"><transition event="rest{own}" target="think{own}"/></state></state>"#
        )
    };
    crate::chart(
        "datamodel='null'",
        &format!("<parallel>{}</parallel>", (0..count).map(one).collect::<String>()),
    )
}

#[test]
fn the_bridge_takes_seventeen_minutes() {
    assert!(
        script(&report("bridge-17", Verifier::new().reach("In('safe')")).checks()[0])
            .ends_with("at 17min")
    );
    let too_short = report("bridge-16", Verifier::new().reach("In('safe')"));
    assert_eq!(
        (too_short.verdict(), too_short.unreachable()),
        (Verdict::Violated, &["safe".to_owned()][..])
    );
}

#[test]
fn an_input_can_come_between_any_two_ticks_but_not_between_two_nanoseconds() {
    assert_eq!(
        script(&report("off-grid", Verifier::new().reach("In('bad')")).checks()[0]),
        "send a; at 0.1s; send b; at 1s"
    );
    let too_fine = report("off-grid-1ns", Verifier::new().reach("In('bad')"));
    assert_undecided(&too_fine.checks()[0], "between two nanoseconds");
    assert!(too_fine.unreachable().is_empty());
}

#[test]
fn the_crosswalk_keeps_its_invariants() {
    let text = std::fs::read_to_string("demos/charts/crosswalk.scxml").unwrap();
    let report = verify(Verifier::new(), &Chart::parse(&text).unwrap());
    assert!(report.verdict() == Verdict::Holds && report.warnings().is_empty(), "{report}");
    let careless = text.replacen(r#"<assign location="signal" expr="'dark'"/>"#, "", 1);
    assert!(
        script(&crate::standard("invariant", &Chart::parse(&careless).unwrap()))
            .ends_with("send police")
    );
}
