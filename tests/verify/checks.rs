//! The standard checks, the warnings, and the limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use harelay::verify::{Verdict, Verifier};

use crate::{assert_holds, assert_undecided, chart, never, passes, script, standard, verify};

/// Each fault is found by its check alone, and its script passes once the chart is mended.
#[test]
fn a_script_fails_until_its_chart_is_mended() {
    let counter = "<datamodel><data id='n' expr='0' h:type='0..2'/></datamodel>";
    let cases = [
        ("invariant", format!("{counter}<state h:invariant='n != 2'><transition event='up'><script>n = (n + 1) % 3</script></transition></state>"), ("% 3", "% 2"), "send up; send up"),
        ("range", format!("{counter}<state><transition event='up'><script>n++</script></transition><transition event='error down'><script>n = 0</script></transition></state>"), ("n++", "n = (n + 1) % 3"), "send up; send up; send up"),
        ("error", "<datamodel><data id='p'/></datamodel><state id='a'><transition h:after='90s' target='a'><log expr='p.x'/></transition></state>".to_owned(), ("p.x", "p"), "at 90s"),
        ("deadlock", "<state id='a'><transition event='go' target='b'/></state><state id='b'><transition event='x' target='b'/><!----></state>".to_owned(), ("<!---->", "<transition event='new' target='a'/>"), "send go"),
        ("loop", "<state id='a'><transition event='go' target='b'/></state><state id='b'><transition target='c'/></state><state id='c'><transition target='b'/></state>".to_owned(), ("<transition target='b'/>", "<transition target='a'/>"), "send go"),
        ("loop", "<state id='a'><transition event='go' target='b'/></state><state id='b'><onentry><send event='e'/></onentry><transition event='e' target='b'/></state>".to_owned(), ("'e' target='b'", "'e' target='a'"), "send go"),
        ("loop", "<state id='a'><transition event='go' target='b'/></state><state id='b'><transition h:after='0s' target='b'/></state>".to_owned(), ("0s", "1s"), "send go"),
    ];
    for (kind, body, (fault, cure), commands) in cases {
        let report = verify(Verifier::new(), &chart("", &body));
        let broken: Vec<_> =
            report.checks().iter().filter(|check| check.verdict() != Verdict::Holds).collect();
        assert!(broken.len() == 1 && broken[0].kind() == kind, "{report}");
        assert_eq!(script(broken[0]), commands);
        let (witness, mended) =
            (broken[0].witness().unwrap().to_string(), chart("", &body.replace(fault, cure)));
        assert!(
            witness.starts_with("# What goes wrong: ") && passes(&witness, &mended),
            "{witness}"
        );
        assert_holds(&standard(kind, &mended));
    }
}

#[test]
fn a_loop_that_never_repeats_a_state_is_found_too() {
    let mut limits = harelay::Limits::default();
    limits.microsteps = 3000;
    for action in ["<script>n++</script>", "<raise event='e'/>"] {
        let body = format!(
            "<datamodel><data id='n' expr='0'/></datamodel><state id='a'><transition target='a'>{action}</transition></state>"
        );
        let chart = harelay::Loader::new().limits(limits).parse(chart("", &body).text()).unwrap();
        assert_eq!(standard("loop", &chart).verdict(), Verdict::Violated, "{action}");
    }
    let long = "<datamodel><data id='n' expr='0'/></datamodel><state><transition cond='2000 > n'><script>n++</script></transition></state>";
    assert_holds(&standard("loop", &chart("", long)));
    limits.microsteps = 1500;
    assert_eq!(
        standard(
            "loop",
            &harelay::Loader::new().limits(limits).parse(chart("", long).text()).unwrap()
        )
        .verdict(),
        Verdict::Violated
    );
}

#[test]
fn a_state_is_not_stuck_while_anything_can_change() {
    let ways = [
        "<transition h:after='1h' target='s'/>",
        "<transition event='e' target='end'/>",
        "<transition event='e'><send event='out' target='#_parent'/></transition>",
        "<transition event='e'><script>flag = !flag</script></transition>",
        "<transition event='dial' cond='_event.data == 77' target='end'/>",
    ];
    let head =
        "<datamodel><data id='flag' expr='true'/></datamodel><h:input event='dial' type='0..99'/>";
    let deadlock = |way: &str| {
        standard(
            "deadlock",
            &chart(
                "",
                &format!("{head}<state id='s' h:defer='later'>{way}</state><final id='end'/>"),
            ),
        )
    };
    for way in ways {
        assert_holds(&deadlock(way));
    }
    for way in [
        "",
        "<transition event='e'><log expr='1'/></transition>",
        "<transition event='dial' cond='_event.data == 100' target='end'/>",
    ] {
        assert_eq!(deadlock(way).verdict(), Verdict::Violated, "{way}");
    }
}

#[test]
fn given_inputs_take_the_place_of_those_that_are_inferred() {
    let chart = chart(
        "",
        "<state id='a'><transition event='go' target='b'/></state><state id='b'><transition event='back' target='a'/></state>",
    );
    assert_eq!(verify(Verifier::new(), &chart).inputs(), ["back", "go"]);
    let report = verify(Verifier::new().deadlock().inputs(["go"]), &chart);
    assert!(
        report.checks()[0].witness().unwrap().to_string().ends_with("expect not stuck with go\n"),
        "{report}"
    );
    assert_eq!(verify(Verifier::new().inputs([""; 0]), &chart).unreachable(), ["b"]);
}

fn warnings(body: &str) -> Vec<String> {
    let report = verify(Verifier::new(), &chart("", body));
    report
        .warnings()
        .iter()
        .map(|found| format!("{} {}", found.code().unwrap(), found.place().unwrap().line))
        .collect()
}

#[test]
fn what_no_run_uses_is_a_warning_and_so_is_a_trap() {
    let body = "<state id='a'><transition h:after='1s' target='b'/>
        <transition h:after='2s' target='late'/></state>
        <state id='late'><state id='inner'/><transition event='x' target='a'/></state>
        <state id='b'><transition event='back' target='a'/><transition event='fail' target='c'/></state>
        <state id='c'><transition event='e' target='d'/></state><state id='d'><transition event='e' target='c'/></state>";
    assert_eq!(warnings(body), ["never-taken 3", "never-entered 4", "trap 6"]);
    assert_eq!(
        warnings(&format!("{body}<transition event='off' target='end'/><final id='end'/>")).len(),
        2
    );
}

#[test]
fn a_race_is_a_warning_only_if_the_outcome_differs() {
    let regions = |trigger: &str, second: &str| {
        let region = |value: &str| {
            format!(
                "\n<state><transition {trigger}><script>n = {value}</script></transition></state>"
            )
        };
        let body = format!(
            "<datamodel><data id='n' expr='0'/></datamodel><parallel id='p'>{}{}<transition event='again' target='p'/></parallel>",
            region("1"),
            region(second)
        );
        warnings(&body)
    };
    assert_eq!(regions("h:after='1s'", "2"), ["race 3"]);
    assert_eq!(regions("event='e'", "2"), ["race 3"]);
    assert_eq!([regions("h:after='1s'", "1"), regions("event='e'", "1")], [[""; 0]; 2]);
}

const COUNTER: &str = "<datamodel><data id='n' expr='0'/></datamodel><state id='a'><transition event='up'><script>n++</script></transition></state><state id='b'/>";

#[test]
fn nothing_holds_after_a_limit_or_an_interruption() {
    let counter = chart("", COUNTER);
    let report = verify(
        Verifier::new().never("In('b')").never("n == 30").reach("n == 500").max_states(100),
        &counter,
    );
    assert!(!report.is_complete() && report.unreachable().is_empty());
    for reason in ["limit of 100 states", "`n` keeps growing", "h:type"] {
        assert_undecided(&report.checks()[0], reason);
        assert_undecided(&report.checks()[2], reason);
    }
    assert_eq!(report.checks()[1].verdict(), Verdict::Violated);

    let seen = Arc::new(AtomicUsize::new(0));
    let listener = Arc::clone(&seen);
    let verifier = Verifier::new()
        .never("In('b')")
        .on_progress(move |progress| listener.swap(progress.states, Ordering::Relaxed) < 2000);
    let report = verify(verifier, &counter);
    assert_undecided(&report.checks()[0], "interrupted");
    assert_eq!(report.states(), seen.load(Ordering::Relaxed));
}

#[test]
fn a_variable_that_keeps_growing_leaves_undecided_only_what_rests_on_it() {
    let report = verify(Verifier::new().never("In('b')").never("n < 0"), &chart("", COUNTER));
    assert_holds(&report.checks()[0]);
    assert_undecided(&report.checks()[1], "`n` keeps growing");
    let list = "<datamodel><data id='q' expr='[]'/></datamodel><state><transition event='e'><script>q[q.length] = 1</script></transition></state>";
    assert_undecided(&never("q.length < 0", &chart("", list)), "`q` keeps growing");
}

#[test]
fn a_condition_that_cannot_be_checked_is_refused() {
    let chart = chart("datamodel='null'", "<state id='green'/>");
    for (condition, error) in [
        ("In('gren')", "did you mean `green`"),
        ("n > 1", "no variable"),
        ("ready()", "cannot call"),
        ("In('green') &&", "parsed"),
    ] {
        let refusal = Verifier::new().never(condition).verify(&chart).unwrap_err().to_string();
        assert!(refusal.contains(error), "{refusal}");
    }
}
