//! Running, stepping, events, breakpoints and the log.

use slint::platform::{Key, WindowEvent};

use crate::harness::{CROSSWALK, User, document};

#[test]
fn it_runs_by_the_clock_at_any_speed_and_stands_still_in_a_pause() {
    let user = User::with(CROSSWALK);
    user.wait(100.0);
    assert_eq!(user.moment(), "red 0.000");
    user.click("Run");
    user.wait(9.0);
    assert_eq!(user.moment(), "green 9.000");
    user.fill_in("Speed", "10");
    user.wait(0.55);
    assert_eq!(user.moment(), "yellow 14.500");
    user.click("Pause");
    user.wait(50.0);
    assert_eq!(user.moment(), "yellow 14.500");
    user.click("Reset");
    assert_eq!((user.moment(), user.log().len()), ("red 0.000".to_owned(), 3));
}

#[test]
fn steps_go_from_one_deadline_to_the_next() {
    let user = User::with(CROSSWALK);
    user.click("Step");
    assert_eq!(user.moment(), "green 8.000");
    user.fill_in("Number of steps", "4");
    user.click("Run steps:");
    assert_eq!(user.moment(), "yellow 30.000");
    user.dispatch([WindowEvent::KeyPressed { text: Key::F6.into() }]);
    assert_eq!(user.moment(), "red 32.000");
    user.click("Send power");
    user.click("Step");
    assert!(user.read("Status").contains("waits for an event"));
}

#[test]
fn the_events_that_would_be_taken_are_set_apart_by_their_guards_and_the_typed_data() {
    let user = User::with(&document(
        r#"<datamodel><data id="tries" expr="0"/><data id="n" expr="0"/></datamodel>
        <state id="a"><transition event="set" cond="++tries &amp;&amp; _event.data?.n > 1" target="b"><assign location="n" expr="_event.data.n"/></transition></state>
        <state id="b"><transition event="back" target="a"/></state>"#,
    ));
    let taken = || {
        ["Send set", "Send back"].map(|button| {
            user.element(button).accessible_description().unwrap() == "would be taken"
        })
    };
    assert_eq!(taken(), [false, false]);
    user.fill_in("Event data", r#"{"n": 7}"#);
    assert_eq!((taken(), user.read("Value of tries")), ([true, false], "0".to_owned()));
    user.click("Send set");
    assert_eq!((taken(), user.read("Value of n")), ([false, true], "7".to_owned()));
}

#[test]
fn what_is_mistyped_is_named_and_does_nothing() {
    let user = User::with(CROSSWALK);
    for speed in ["fast", "0", "1e308"] {
        user.fill_in("Speed", speed);
        assert!(user.read("Status").ends_with("stays 1."));
    }
    user.fill_in("Number of steps", "-3");
    user.click("Run steps:");
    assert!(user.read("Status").contains("`-3` is not a number of steps"));
    user.fill_in("Event data", "{oops");
    user.click("Send power");
    assert!(user.read("Status").contains("not JSON"));
    assert_eq!(user.moment(), "red 0.000");
}

#[test]
fn a_run_stops_at_a_breakpoint_on_a_state_or_on_a_transition() {
    let user = User::with(CROSSWALK);
    user.click("Break at yellow");
    user.click("Run");
    user.wait(100.0);
    assert_eq!(
        (user.moment(), user.read("Status")),
        ("yellow 14.000".to_owned(), "Stopped at the breakpoint on yellow.".to_owned())
    );
    user.click("Break at yellow");
    user.click("Break at red → green: after 8s");
    user.click("Run");
    user.wait(100.0);
    assert_eq!(user.moment(), "green 24.000");
}

#[test]
fn an_entry_of_the_log_leads_back_and_forth_until_another_event_is_sent() {
    let user = User::with(CROSSWALK);
    user.click("Run");
    user.wait(9.0);
    user.click("Send police");
    user.wait(0.7);
    let whole = user.log();
    user.click("8.000 state green");
    assert_eq!((user.moment(), user.log()), ("green 8.000".to_owned(), whole));
    assert_eq!(
        user.element("9.500 state yellow_off").accessible_description().unwrap(),
        "still to come"
    );
    user.click("9.500 state yellow_off");
    assert_eq!(user.moment(), "yellow_off 9.500");

    user.click("8.000 state green");
    user.click("Send power");
    assert_eq!(user.log()[0], "8.000 state off");
    assert!(!user.log().iter().any(|entry| entry.contains("police")));
}

#[test]
fn the_network_is_followed_message_by_message() {
    let user = User::with(&document(
        r#"<state id="a"><transition event="go" target="b"/></state><state id="b"><transition h:after="1s" target="a"/></state>"#,
    ));
    user.click("Network");
    user.click("Send go");
    let mut seen: Vec<String> = Vec::new();
    for _ in 0..5 {
        let badge = slint::Model::row_data(&user.diagram().get_badge_words(), 0).unwrap().text;
        let lit =
            ["a", "b"].map(|state| if user.read(state) == "active" { state } else { "-" }).concat();
        assert!(!user.diagram().get_marked().lines.is_empty());
        seen.push(format!("{badge} {lit}"));
        user.click("Next message");
    }
    assert_eq!(seen, ["offer a-", "bid a-", "χ --", "χ* --", "α -b"]);
    assert!(user.read("Message").contains("timeout from b to #root"));
    user.click("Next message");
    user.click("Previous message");
    assert!(user.read("Message").starts_with("1 of"));
}

#[test]
fn a_fault_and_the_end_stop_the_run_and_are_said() {
    let user = User::with(&document(
        r#"<state id="a"><transition event="end" target="z"/></state><final id="z"/>"#,
    ));
    user.click("Run");
    user.click("Send end");
    assert_eq!(
        (user.read("Status"), user.find("Pause").is_none()),
        ("The chart has ended.".to_owned(), true)
    );
    user.click("Reset");
    user.click("Send end");
    assert_eq!(user.read("Status"), "The chart has ended.");
    let endless = r#"<state id="spin"><transition target="spin"/></state>"#;
    user.write("model.scxml", &document(endless));
    user.click("Step");
    assert!(user.read("Status").contains("spin"), "{}", user.read("Status"));
}

#[test]
fn ten_thousand_events_a_second_leave_a_bounded_log_and_plot() {
    let user = User::with(&document(
        r#"<state id="a"><transition h:after="100us" target="b"/></state><state id="b"><transition h:after="100us" target="a"/></state>"#,
    ));
    user.click("Value of state");
    user.click("Run");
    user.wait(5.0);
    assert!(user.read("Clock").ends_with("step 50001"));
    assert_eq!(user.log().len(), 1000);
    let lanes =
        slint::ComponentHandle::global::<harelay_workbench::ui::Plot<'_>>(&user.workbench.window)
            .get_lanes();
    assert!(slint::Model::row_count(&slint::Model::row_data(&lanes, 0).unwrap().spans) < 1500);
}

#[test]
fn no_step_is_lost_however_fast_the_keys_come() {
    let user = User::with(CROSSWALK);
    user.dispatch(vec![WindowEvent::KeyPressed { text: Key::F6.into() }; 30]);
    assert!(user.read("Clock").ends_with("step 31"), "{}", user.read("Clock"));
}

#[test]
fn a_run_stops_where_model_time_ends() {
    let user = User::with(&document("<state/>"));
    user.fill_in("Speed", "1e6");
    user.click("Run");
    assert_eq!(user.read("Status"), "Running at speed × 1000000.");
    user.wait(20_000.0);
    assert!(user.read("Status").contains("584 years") && user.find("Pause").is_none());
}
