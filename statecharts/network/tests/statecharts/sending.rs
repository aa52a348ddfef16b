//! The targets, the types and the computed delays of `<send>`.

use harelay_engine::Time;
use harelay_statecharts::Loader;

use crate::harness::{Run, chart, diagnostics, document, run, start};

/// A child that logs each event with its own session's id, and ends on `stop`.
const CHILD: &str = r#"<content><scxml>
      <state><transition event="stop" target="over"/><transition event="*"><log expr="_event.name + _sessionid"/></transition></state>
      <final id="over"/>
    </scxml></content>"#;

/// A chart that runs `actions` at the start. `restart` gives it another child, and `leave` none.
fn parent(actions: &str) -> String {
    format!(
        r##"<state>
             <onentry>{actions}</onentry>
             <transition event="error.communication"><log expr="'lost ' + _event.sendid"/></transition>
             <state id="working">
               <invoke id="pump">{CHILD}</invoke>
               <transition event="restart" target="working"/><transition event="leave" target="idle"/>
               <transition event="stop"><send event="stop" target="#_pump"/></transition>
             </state>
             <state id="idle"/>
           </state>"##
    )
}

const LATER: &str = r##"<send id="late" event="start" target="#_pump" delay="1s"/>"##;

#[test]
fn a_delayed_send_finds_the_child_that_runs_when_the_delay_is_over() {
    assert_eq!(run(&parent(LATER)).wait("1s").all("log", "value"), ["start2"]);
    assert_eq!(run(&parent(LATER)).send("restart").wait("1s").all("log", "value"), ["start3"]);
    let by_session = r##"<send event="start" target="#_scxml_3" delay="1s"/>"##;
    assert_eq!(run(&parent(by_session)).send("restart").wait("1s").all("log", "value"), ["start3"]);
}

#[test]
fn if_there_is_none_the_error_comes_then_with_the_id() {
    for event in ["leave", "stop"] {
        let mut run = run(&parent(LATER));
        assert_eq!(run.send(event).wait("999ms").all("error", "name"), [""; 0]);
        assert_eq!(run.wait("1ms").all("log", "value"), ["lost late"]);
    }
    let unnamed = parent(r##"<send event="e" target="#_nobody" delay="1s"/>"##);
    assert_eq!(run(&unnamed).wait("1s").all("log", "value"), ["lost send.1_1"]);
}

#[test]
fn such_a_send_can_be_cancelled() {
    let mut run = run(&parent(&format!(r#"{LATER}<cancel sendid="late"/>"#)));
    assert_eq!(run.send("leave").wait("2s").all("log", "value"), [""; 0]);
}

#[test]
fn such_a_send_survives_a_snapshot() {
    let chart = chart("", &parent(LATER));
    let snapshot = start(&chart).wait("0.5s").instance.snapshot().unwrap();
    let mut run = Run::new(&chart);
    run.instance.restore(&snapshot).unwrap();
    assert_eq!(run.send("restart").wait("0.5s").all("log", "value"), ["start3"]);
}

#[test]
fn a_delayed_send_to_the_parents_session_has_the_invokeid() {
    let mut run = run(r##"<state>
        <invoke id="pump"><content><scxml><state><onentry><send event="e" target="#_scxml_1" delay="1s"/></onentry></state></scxml></content></invoke>
        <transition event="e"><log expr="_event.invokeid"/></transition></state>"##);
    assert_eq!(run.wait("1s").all("log", "value"), ["pump"]);
}

#[test]
fn the_type_of_an_invoke_is_a_type_of_send() {
    for kind in ["scxml", "http://www.w3.org/TR/scxml/", "http://www.w3.org/TR/scxml"] {
        let send = format!(r##"<send event="start" target="#_pump" type="{kind}" delay="1s"/>"##);
        assert_eq!(run(&parent(&send)).wait("1s").all("log", "value"), ["start2"]);
    }
}

/// The nanoseconds of a computed delay, or else its error. `<send>` and `h:afterexpr` must agree.
fn delay(expression: &str) -> Result<u64, String> {
    let [sent, timed] = [
        format!(r#"<onentry><send event="e" delayexpr="{expression}"/></onentry><transition event="e" target="over"/>"#),
        format!(r#"<transition h:afterexpr="{expression}" target="over"/>"#),
    ]
    .map(|content| {
        let mut run = run(&format!(r#"<state>{content}</state><final id="over"/>"#));
        run.instance.advance(Time::INFINITY).unwrap();
        match run.all("error", "message").pop() {
            Some(error) => Err(error),
            None if run.states() == "over" => Ok(run.instance.now().as_nanos()),
            None => Err("it never came".to_owned()),
        }
    });
    assert_eq!(sent, timed);
    sent
}

#[test]
fn a_computed_delay_may_have_an_exponent_or_round_to_zero_from_below() {
    for (expression, nanoseconds) in [
        ("(0.1 + 0.2 - 0.3) + 's'", 0),
        ("(0.3 - 0.1 - 0.2) + 's'", 0),
        ("2.5e-7 + 's'", 250),
        ("1e-7 + 'min'", 6000),
        ("(1500).toExponential() + 'ms'", 1_500_000_000),
        ("'1E3 ms'", 1_000_000_000),
        ("5e-324 + 'd'", 0),
    ] {
        assert_eq!(delay(expression), Ok(nanoseconds), "{expression}");
    }
    let literal = document("", r#"<state><transition h:afterexpr="'1e3ms'"/></state>"#);
    assert_eq!(diagnostics(&Loader::new().lints(true), &literal), [""; 0]);
}

#[test]
fn one_that_is_negative_too_long_or_no_number_is_an_error() {
    for (expression, error) in [
        ("-1e-7 + 's'", "`-1e-7s` is not a duration: it is negative"),
        ("1e21 + 's'", "`1e+21s` is not a duration: model time ends"),
        ("'1e999s'", "`1e999s` is not a duration: model time ends"),
        ("NaN + 's'", "`NaNs` is not a duration"),
        ("Infinity + 's'", "`Infinitys` is not a duration"),
        ("1e-7", "`1e-7` is not a duration"),
    ] {
        let found = delay(expression).unwrap_err();
        assert!(found.starts_with(error), "{expression}: {found}");
    }
}
