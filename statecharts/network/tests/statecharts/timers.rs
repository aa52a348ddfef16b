//! `h:after`, delayed `<send>` and `<cancel>`.

use harelay_engine::Time;

use crate::harness::run;

#[test]
fn a_timer_counts_from_entry_whatever_passes_through_its_state() {
    let mut run = run(r#"
        <state id="s">
          <transition h:after="3s" target="t"/>
          <state id="a"><transition event="go" target="a"/><transition h:after="2s" target="a"/></state>
        </state><state id="t"/>"#);
    run.wait("0.5s").send("go").wait("2.499999999s");
    assert_eq!(run.states(), "a");
    assert_eq!(run.wait("1ns").all("transition", "t"), ["0.5", "2.5", "3.0"]);
    assert_eq!(run.states(), "t");
}

#[test]
fn leaving_a_state_cancels_its_timer_and_entering_starts_it_again() {
    let mut run = run(r#"
        <state id="s"><transition h:after="2s" target="t"/><transition event="again" target="s"/></state>
        <state id="t"/>"#);
    run.wait("1s").send("again");
    assert_eq!(run.instance.next_deadline(), Some(Time::from_secs(3)));
    assert_eq!(run.wait("2s").instance.next_deadline(), None);
}

#[test]
fn a_timer_fires_once_and_only_if_its_guard_holds_then() {
    let mut run = run(r#"
        <state id="s">
          <transition h:after="1s" cond="false" target="t"/>
          <transition h:after="2s"><log label="tick"/></transition>
        </state><state id="t"/>"#);
    assert_eq!(run.wait("1h").story(), "+s tick");
}

#[test]
fn a_timer_that_ran_out_is_void_if_its_state_is_left_in_the_same_instant() {
    let mut run = run(r#"
        <parallel id="p">
          <state id="x"><transition h:after="1s" target="p"/></state>
          <state id="y"><transition h:after="1s" target="wrong"/></state>
        </parallel><state id="wrong"/>"#);
    assert_eq!(run.wait("5s").states(), "x y");
}

#[test]
fn timers_come_before_host_input_at_the_same_instant() {
    let mut run = run(r#"
        <state id="a"><transition h:after="0s" target="b"/></state>
        <state id="b"><onentry><send event="due" delay="1s"/></onentry><transition event="due" target="c"/></state>
        <state id="c"><transition event="host" target="d"/></state><state id="d"/>"#);
    assert_eq!(run.wait("1s").send("host").states(), "d");
}

#[test]
fn delayed_events_come_by_deadline_then_in_the_order_sent() {
    let mut run = run(r##"<state><onentry>
        <send event="c" delay="0.5m"/><send event="a" delay="1s"/><send event="b" delayexpr="'1000ms'"/>
        <send event="out" target="#_parent" delay="1d"/>
        </onentry></state>"##);
    assert_eq!(run.wait("24h").all("event", "name"), ["a", "b", "c"]);
    assert_eq!(run.instance.poll_output().unwrap().time, Time::from_secs(86_400));
}

#[test]
fn cancel_takes_every_pending_event_with_the_id_and_no_later_one() {
    let mut run = run(r#"<state>
        <onentry>
          <send id="x" event="first" delay="1s"/><send id="x" event="second" delay="3s"/>
          <send id="y" event="kept" delay="2s"/><send id="z" event="overtaken" delay="2s"/>
          <cancel sendid="x"/><cancel sendid="unknown"/><send id="x" event="later" delay="4s"/>
        </onentry>
        <transition event="kept"><cancel sendid="z"/></transition></state>"#);
    assert_eq!(run.instance.next_deadline(), Some(Time::from_secs(2)));
    assert_eq!(run.wait("9s").all("event", "name"), ["kept", "later"]);
}
