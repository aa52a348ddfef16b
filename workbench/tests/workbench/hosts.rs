//! Charts of an application: with a stand-in for it, and following the recording that it writes.

use harelay::{Bindings, Chart, Clock, Loader, Runner};

use crate::harness::{CROSSWALK, User};

const DOOR: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" datamodel="rust">
  <state id="boot"><transition cond="jammed" target="broken"/><transition target="shut"/></state>
  <state id="shut"><transition event="push" cond="unlocked" target="open"><script>chime</script></transition></state>
  <state id="open"><transition event="push" target="shut"/></state>
  <state id="broken"/>
</scxml>"#;

fn follow(user: &User) {
    user.choose_file("Follow…", "live.events");
}

#[test]
fn a_rust_chart_runs_with_switches_and_says_that_its_host_is_a_stand_in() {
    let user = User::with(DOOR);
    assert!(user.find("the host is a stand-in: no Rust code runs").is_some());
    let verdict = || user.element("Send push").accessible_description().unwrap();
    user.click("Send push");
    assert_eq!((&*user.moment(), &*verdict()), ("shut 0.000", "would be ignored"));
    user.click("Guard unlocked");
    assert_eq!((&*user.read("Guard unlocked"), &*verdict()), ("true", "would be taken"));
    user.click("Send push");
    assert_eq!(user.moment(), "open 0.000");

    user.choose_file("Save script…", "run.events");
    harelay::script::run(user.path("run.events")).unwrap();
    user.click("0.000 ▸ send push");
    user.click("0.000 ▸ guard unlocked true");
    assert_eq!((&*user.moment(), &*user.read("Guard unlocked")), ("shut 0.000", "true"));

    user.click("Guard jammed");
    user.click("Reset");
    assert_eq!(user.moment(), "broken 0.000");
}

#[test]
fn a_chart_that_needs_no_host_has_no_switches() {
    assert!(User::with(CROSSWALK).find("Guards").is_none());
}

#[test]
fn a_live_application_is_followed_and_its_recording_can_be_loaded_later() {
    let user = User::with(DOOR);
    follow(&user);
    assert!(user.read("Status").starts_with("Waiting for a recording"), "{}", user.read("Status"));

    let bindings = Bindings::<u8>::new()
        .guard("jammed", |_, _| false)
        .guard("unlocked", |_, step| step.event().is_some_and(|event| event.data().is_some()))
        .action("chime", |_, step| step.output("ding"));
    let door =
        Chart::load(user.path("model.scxml")).unwrap().instantiate_with(&bindings, 0).unwrap();
    let door = Runner::new(door)
        .clock(Clock::virtual_time())
        .record(user.path("live.events"))
        .unwrap()
        .spawn();
    for (event, state) in
        [("push".into(), "shut"), (harelay::Event::new("push").with_data(1), "open")]
    {
        door.send(event).unwrap();
        door.inspect(|_| ()).wait().unwrap();
        user.settle();
        assert_eq!(user.read("Diagram"), state);
    }
    assert_eq!(user.read("Guard unlocked"), "true");
    assert!(user.log().iter().any(|entry| entry.contains("ding")), "{:?}", user.log());
    assert!(user.read("Status").starts_with("Following"), "{}", user.read("Status"));

    user.click("Send push");
    assert!(user.read("Status").contains("Stop following first"), "{}", user.read("Status"));
    user.click("Stop following");
    user.click("Send push");
    assert_eq!(user.read("Diagram"), "shut");

    door.stop().unwrap();
    user.choose_file("Load script…", "live.events");
    user.click("Run");
    assert_eq!((&*user.read("Diagram"), user.find("Errors").is_none()), ("open", true));
}

#[test]
fn following_waits_for_whole_lines_and_never_runs_ahead_of_the_recording() {
    let user = User::with(CROSSWALK);
    user.write("live.events", "expect states red\nat 1s\nsend but");
    follow(&user);
    user.wait(100.0);
    assert_eq!(user.moment(), "red 1.000");
    user.write("live.events", "expect states red\nat 1s\nsend button\nat 3.5s # so far");
    assert_eq!(user.moment(), "green 3.500");

    user.click("Pause");
    user.write("live.events", "expect states red\nat 1s\nsend button\nat 4s\nsend power\n");
    assert_eq!(user.moment(), "green 3.500");
    user.click("Run");
    assert_eq!(user.moment(), "off 4.000");

    user.click("1.000 ▸ send button");
    assert_eq!(user.moment(), "red 1.000");
    user.click("Run");
    assert_eq!(user.moment(), "off 4.000");
}

#[test]
fn following_starts_again_with_a_new_recording_or_an_edited_chart() {
    let user = User::with(CROSSWALK);
    user.write("live.events", "at 5s\nsend power\n");
    follow(&user);
    user.write("live.events", "");
    user.write("live.events", "at 9s\nexpect in verde\n");
    assert!(user.read("Errors").contains("unknown state `verde`"), "{}", user.read("Errors"));
    assert_eq!(user.moment(), "off 5.000");

    user.write("model.scxml", &CROSSWALK.replace("green", "verde"));
    assert_eq!((&*user.moment(), user.find("Errors").is_none()), ("verde 9.000", true));
    std::fs::remove_file(user.path("live.events")).unwrap();
    user.settle();
    assert!(user.read("Status").starts_with("Waiting for a recording"), "{}", user.read("Status"));
}

#[test]
fn a_recording_of_functions_and_elements_is_followed_without_the_application() {
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:x="urn:bell">
      <state id="shut"><transition event="push" cond="code() == 42" target="open"><x:ring/></transition></state>
      <state id="open"><transition event="rung" target="heard"/></state>
      <state id="heard"/>
    </scxml>"#;
    let user = User::with(chart);
    follow(&user);
    let bindings = Bindings::<()>::new().function("code", |(), _, _| Ok(42.into())).element(
        "urn:bell",
        "ring",
        |(), _, step| step.raise("rung"),
    );
    let chart = Loader::new().action_namespace("urn:bell").load(user.path("model.scxml")).unwrap();
    let runner = Runner::new(chart.instantiate_with(&bindings, ()).unwrap());
    let door =
        runner.clock(Clock::virtual_time()).record(user.path("live.events")).unwrap().spawn();
    door.send("push").unwrap();
    door.stop().unwrap();
    user.settle();
    assert_eq!(user.moment(), "heard 0.000", "{}", user.read("Status"));
}
