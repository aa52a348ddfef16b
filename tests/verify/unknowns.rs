//! What the search does not understand proves nothing, and leaves the rest provable.

use harelay::Chart;
use harelay::verify::{Verdict, Verifier};

use crate::{assert_holds, assert_undecided, chart, never, script, standard, verify};

#[test]
fn a_guard_of_the_host_may_give_either_answer() {
    let body = "<state id='a'><transition event='go' cond='ready' target='b'/></state><state id='b'><transition event='go' cond='!ready' target='c'/></state>
        <final id='c'/><state id='d'/>";
    let chart = chart("datamodel='rust'", body);
    assert_eq!(
        script(&never("In('c')", &chart)),
        "guard ready true; send go; guard ready false; send go"
    );
    assert_holds(&never("In('d')", &chart));
    assert_undecided(&standard("deadlock", &chart), "`ready` may give any answer");
}

#[test]
fn an_action_of_the_host_may_raise_anything_unless_it_is_trusted() {
    let body = |call: &str| {
        format!(
            "<state id='a'><transition event='go'><script>{call}</script></transition><transition event='alarm' target='b'/></state><state id='b'/><state id='c'/>"
        )
    };
    for chart in [chart("datamodel='rust'", &body("work")), chart("", &body("work(1)"))] {
        let verifier = Verifier::new().never("In('b')").never("In('c')").inputs(["go"]);
        let report = verify(verifier.clone(), &chart);
        assert_undecided(&report.checks()[0], "--trust-actions");
        assert_holds(&report.checks()[1]);
        assert_undecided(&standard("error", &chart), "may raise any event here, or fail");
        assert_eq!(verify(verifier.trust_actions(), &chart).verdict(), Verdict::Holds);
    }
}

#[test]
fn a_function_of_the_host_is_tried_with_the_constants_of_the_chart() {
    let chart = chart(
        "",
        "<state id='a'><transition event='go' cond='level() > 40' target='b'/></state><state id='b'/>",
    );
    assert_eq!(script(&never("In('b')", &chart)), "function level 41; send go");
}

#[test]
fn data_that_is_not_declared_may_be_anything() {
    let body = "<state id='a'><transition event='e' cond='_event.data.x > 3' target='b'/>
        <transition event='e' cond='_event.data.x * _event.data.x == 2' target='c'/></state><state id='b'/><state id='c'/><state id='d'/>";
    assert_eq!(script(&never("In('b')", &chart("", body))), r#"send e {"x":4}"#);
    assert_undecided(&never("In('c')", &chart("", body)), r#"<h:input event="e">"#);
    assert_eq!(script(&standard("error", &chart("", body))), "send e");
    assert_holds(&never("In('d')", &chart("", body)));
    let declared = |of: &str| {
        chart("", &format!("<h:input event='e'><h:field name='x' type='{of}'/></h:input>{body}"))
    };
    assert_holds(&never("In('c')", &declared("-9..9")));
    assert_holds(&standard("error", &declared("number")));
    assert_undecided(&never("In('c')", &declared("number")), "few enough values");
}

/// Each of these sets `n` to 5, by ways that the search does not follow.
#[test]
fn code_outside_the_subset_may_change_whatever_it_can_reach() {
    let ways = [
        ("function f() { n = 5 }", "f()"),
        ("", "eval('n = 5')"),
        ("", "this['n'] = 5"),
        ("", "globalThis.n = 5"),
        ("", "for (n = 0; n != 5; n++);"),
        ("", "[n] = [5]"),
        ("", "var c = [], k = 'constr' + 'uctor'; c = c[k]; c = c[k]; c('n = 5')()"),
        ("var o = { get x() { n = 5 } }", "m = o.x"),
        ("var o = { valueOf() { return n = 5 } }", "m = o + 1"),
        ("Math.abs = () => 5", "n = Math.abs(0)"),
        ("var alias = Math; alias.abs = () => 5", "n = Math.abs(0)"),
        ("function f(list) { list.push(5) }", "f(list); n = list[1]"),
    ];
    for (definitions, statement) in ways {
        let body = format!(
            "<datamodel><data id='n' expr='0'/><data id='m'/><data id='list' expr='[0]'/></datamodel><script>{definitions}</script>
             <state id='a'><transition event='go' target='b'><script>{statement}</script></transition></state>
             <state id='b'><transition cond='n == 5' target='bad'/></state><state id='bad'/>"
        );
        assert_eq!(script(&never("In('bad')", &chart("", &body))), "send go", "{statement}");
    }
}

#[test]
fn what_such_code_does_not_mention_stays_known() {
    let body = "<datamodel><data id='n' expr='0'/><data id='time'/></datamodel><script>function stamp() { time = Date.now() }</script>
        <state id='a'><transition event='go'><script>stamp(); n = (n + 1) % 3</script></transition>
          <transition cond='time > 5000' target='late'/></state><state id='late'/>";
    assert_holds(&never("n == 3", &chart("", body)));
    assert_undecided(&never("In('late')", &chart("", body)), "is not evaluated");
}

#[test]
fn a_child_may_send_anything_and_a_service_answers() {
    let child = "<state id='a'><invoke><content><scxml><state><transition h:after='1s'><send event='hi' target='#_parent'/></transition></state></scxml></content></invoke>
        <transition event='hi' target='b'/></state><state id='b'/><state id='c'/>";
    let report = verify(
        Verifier::new().never("In('b')").never("In('c')").inputs([""; 0]),
        &chart("", child),
    );
    assert_undecided(&report.checks()[0], "what is invoked");
    assert_holds(&report.checks()[1]);
    let service = chart(
        "datamodel='rust'",
        "<state><invoke id='pay' type='rust' src='bank'/><transition event='done.invoke.pay' target='b'/></state><final id='b'/>",
    );
    assert_eq!(script(&never("In('b')", &service)), "reply bank done");
    assert_eq!(script(&standard("error", &service)), r#"reply bank fail "it has failed""#);
    assert_holds(&standard("deadlock", &service));
}

#[test]
fn of_the_player_the_states_can_be_proved_but_not_the_data() {
    let verifier = Verifier::new()
        .never("In('playing') && In('display_nothing')")
        .never("offset_ms > total_ms");
    let report = verify(verifier, &Chart::load("demos/charts/player.scxml").unwrap());
    assert_holds(&report.checks()[0]);
    assert_ne!(report.checks()[1].verdict(), Verdict::Holds);
}
