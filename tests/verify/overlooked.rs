//! Runs that are easy to overlook. None of them may end in a proof.

use harelay::verify::{Verdict, Verifier};

use crate::{assert_holds, assert_undecided, chart, never, script, standard, verify};

#[test]
fn two_names_for_one_object_are_equal_and_two_objects_that_are_alike_are_not() {
    let body = "<datamodel><data id='all' expr='[{n: 1}, {n: 1}]'/><data id='chosen' expr='all[0]'/></datamodel>
        <state id='a'><transition event='next'><script>chosen = all[1]</script></transition>
        <transition event='go' cond='chosen === all[1]' target='b'/></state><state id='b'/>";
    let chart = chart("", body);
    assert_eq!(script(&never("In('b')", &chart)), "send next; send go");
    assert_holds(&never("chosen != all[0] && chosen != all[1]", &chart));
    assert_holds(&never("all[0] === all[1]", &chart));
}

#[test]
fn an_input_may_have_a_longer_name() {
    let with = |transition: &str| {
        let data = "<datamodel><data id='last' expr='0'/></datamodel>";
        chart("", &format!("{data}<state id='a'>{transition}</state><state id='b'/>"))
    };
    let compared = with(r#"<transition event='key' cond="_event.name != 'key'" target='b'/>"#);
    assert_eq!(script(&never("In('b')", &compared)), "send key.other");

    for descriptor in ["key", "*"] {
        let kept = with(&format!(
            r#"<transition event='{descriptor}'><script>last = _event.name</script></transition>
            <transition cond="last == 'key.esc'" target='b'/>"#
        ));
        assert_eq!(script(&never("In('b')", &kept)), "send key.esc");
    }

    let measured = with("<transition event='key' cond='_event.name.length == 20' target='b'/>");
    assert_undecided(&never("In('b')", &measured), "`key.other` stands for many names");
}

#[test]
fn nothing_takes_an_error_of_the_last_step() {
    let failure = "<assign location='nowhere' expr='1'/>";
    for (on_the_way, at_the_end) in [(failure, ""), ("", failure)] {
        let body = format!(
            "<state id='a'><transition event='go' target='b'>{on_the_way}</transition></state>
            <final id='b'><onexit>{at_the_end}</onexit></final>"
        );
        assert_eq!(script(&standard("error", &chart("", &body))), "send go");
    }
}

#[test]
fn a_type_is_broken_by_methods_functions_and_ids_too() {
    for action in [
        "<script>list.push(1)</script>",
        "<script>put(list, 9)</script>",
        "<send event='out' target='#_parent' idlocation='n'/>",
    ] {
        let body = format!(
            "<datamodel><data id='list' expr='[0, 0]' h:type='0..3[2]'/><data id='n' expr='0' h:type='0..3'/></datamodel>
            <script>function put(to, value) {{ to[0] = value }}</script>
            <state id='a'><transition event='go'>{action}</transition><transition event='error'/></state>"
        );
        assert_ne!(standard("range", &chart("", &body)).verdict(), Verdict::Holds, "{action}");
    }
    let body = "<datamodel><data id='n' expr='0' h:type='0..3'/></datamodel>
        <state id='a'><invoke idlocation='n' type='rust' src='work'/><transition event='error'/></state>";
    assert_eq!(standard("range", &chart("", body)).verdict(), Verdict::Violated);
}

#[test]
fn an_invoked_chart_is_not_proved_free_of_faults() {
    let with = |child: &str| {
        let invoke = format!("<invoke><content><scxml>{child}</scxml></content></invoke>");
        chart("", &format!("<state id='a'>{invoke}<transition event='error'/></state>"))
    };
    let late = |action: &str, invariant: &str| {
        format!(
            "<datamodel><data id='n' expr='0' h:type='0..3'/></datamodel>
            <state id='c'><transition h:after='1s' target='d'>{action}</transition></state><state id='d' {invariant}/>"
        )
    };
    let (breaks, misfits) = (late("", "h:invariant='false'"), late("<script>n = 9</script>", ""));
    assert_undecided(&standard("invariant", &with(&breaks)), "its own faults");
    assert_undecided(&standard("range", &with(&misfits)), "its own faults");
    assert_undecided(&standard("error", &with(&misfits)), "its own faults");
    assert_holds(&standard("invariant", &with(&misfits)));
}

#[test]
fn delayed_events_that_multiply_may_pass_the_limit_of_one_instant() {
    let send = "<send event='tick' delay='1s'/>";
    let body = format!(
        "<state id='a'><onentry>{send}{send}</onentry><transition event='tick' target='a'/></state>"
    );
    assert_undecided(&standard("loop", &chart("", &body)), "any number of these delayed events");
}

#[test]
fn a_tie_of_timers_may_release_any_number_of_deferred_events() {
    let body = "<state id='a'><transition h:after='3s'/>
        <state id='b' h:defer='later'><transition h:after='3s' target='c'/></state>
        <state id='c'><transition event='back' target='b'/></state></state>";
    let report = verify(Verifier::new(), &chart("", body));
    assert_holds(&report.checks()[0]);
}

#[test]
fn a_number_may_lie_between_two_close_constants() {
    let body = "<h:input event='level' type='number'/>
        <state id='a'><transition event='level' cond='_event.data > 1 &amp;&amp; 2 > _event.data' target='b'/></state><state id='b'/>";
    assert_eq!(script(&never("In('b')", &chart("", body))), "send level 1.5");
}

#[test]
fn a_misspelt_input_is_warned_of() {
    let chart =
        chart("", "<state id='a'><transition event='start' target='b'/></state><state id='b'/>");
    let warnings = |input: &str| {
        let report = verify(Verifier::new().never("In('b')").inputs([input]), &chart);
        report
            .warnings()
            .iter()
            .map(|warning| warning.hint().map(str::to_owned))
            .collect::<Vec<_>>()
    };
    assert_eq!(warnings("strat"), [Some("did you mean `start`?".to_owned())]);
    assert_eq!(warnings("start.now"), []);
}

#[test]
fn an_event_that_the_chart_sends_itself_in_vain_is_no_way_out() {
    let with = |taker: &str| {
        let body = format!(
            "<state id='a'><transition event='press'><send event='own'/></transition>{taker}</state><final id='b'/>"
        );
        standard("deadlock", &chart("", &body))
    };
    assert_eq!(with("").verdict(), Verdict::Violated);
    assert_holds(&with("<transition event='own' target='b'/>"));
    assert_holds(&with(
        "<transition event='own'><send event='out' target='#_parent'/></transition>",
    ));
}
