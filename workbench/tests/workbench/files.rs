//! Scripts, CSV, traces, and the model's own file.

use harelay::Time;
use harelay::engine::Simulation;
use harelay::systems::{SystemLoader, Tracer};
use harelay_workbench::ui::Lists;
use slint::ComponentHandle;

use crate::harness::{CROSSWALK, User, document};

#[test]
fn a_run_is_saved_as_a_script_that_passes_and_can_be_stepped_through() {
    let user = User::with(CROSSWALK);
    user.click("Run");
    user.wait(1.0);
    user.click("Send button");
    user.wait(2.5);
    user.choose_file("Save script…", "run.events");
    let script = std::fs::read_to_string(user.path("run.events")).unwrap();
    assert!(
        script.contains("at 1s\nsend button\n")
            && script.ends_with("expect states green\nat 3.5s\n"),
        "{script}"
    );
    harelay::script::run(user.path("run.events")).unwrap();

    user.choose_file("Load script…", "run.events");
    assert_eq!(user.moment(), "red 0.000");
    user.fill_in("Number of steps", "4");
    user.click("Run steps:");
    assert_eq!(user.read("Status"), "The next input is: send button");
    user.click("Run");
    user.wait(4.0);
    assert_eq!(user.moment(), "green 4.000");
}

#[test]
fn a_script_stops_at_an_unmet_expectation_and_one_with_errors_is_not_loaded() {
    let user = User::with(CROSSWALK);
    user.write("a.events", "wait 9s\nexpect in red\nsend power");
    user.choose_file("Load script…", "a.events");
    user.click("Run");
    user.wait(20.0);
    assert!(user.read("Status").contains("a.events:2:1: error: `expect in red` failed at 9s"));
    assert!(user.read("Errors").contains("2 | expect in red"));
    user.click("Step");
    user.write("b.events", "\nexpect in gren");
    user.choose_file("Load script…", "b.events");
    assert!(user.read("Errors").contains("b.events:2:11"));
    assert_eq!(user.moment(), "off 9.000");
    user.click("Reset");
    assert_eq!(user.read("Status"), "The next input is: wait 9s");
}

#[test]
fn what_is_followed_is_exported_and_no_file_is_replaced_unasked() {
    let user = User::with(CROSSWALK);
    user.click("Step");
    user.click("Value of state");
    user.click("Step");
    user.write("old.csv", "kept");
    user.choose_file("Export CSV…", "old.csv");
    assert_eq!(std::fs::read_to_string(user.path("old.csv")).unwrap(), "kept");
    user.click("Replace");
    assert_eq!(
        std::fs::read_to_string(user.path("old.csv")).unwrap(),
        "time,path,value\n0,state,red\n8,state,green\n14,state,yellow\n"
    );

    user.choose_file("Export CSV…", "model.scxml");
    user.click("Replace");
    assert!(user.read("Status").contains("a part of the model"));
    user.choose_file("Save script…", "no/such.events");
    assert!(user.read("Status").starts_with("Cannot write"));
}

#[test]
fn a_saved_trace_is_shown_in_place_of_the_run() {
    let user = User::with(CROSSWALK);
    let mut tanks = SystemLoader::default().load("../examples/systems/two-tanks.xml").unwrap();
    tanks.trace(Tracer::new().track("controller.state.control").xml(user.path("t.xml"))).unwrap();
    tanks.advance(Time::from_secs(5)).unwrap();
    drop(tanks);
    user.click("Value of state");
    user.choose_file("Open trace…", "t.xml");
    assert_eq!(
        (user.read("Lane controller.state.control"), user.find("Lane state").is_none()),
        ("fill2".to_owned(), true)
    );
    user.click("Back to the run");
    assert_eq!(user.read("Lane state"), "red");
    user.choose_file("Open trace…", "model.scxml");
    assert!(user.read("Status").contains("not a trace"));
}

#[test]
fn a_changed_file_is_loaded_and_played_to_the_same_time_and_a_broken_one_leaves_the_last() {
    let user = User::with(CROSSWALK);
    user.click("Break at yellow");
    user.click("Run");
    user.wait(9.0);
    user.write(
        "model.scxml",
        &CROSSWALK.replace(r#"h:after="8s" target="green""#, r#"h:after="8s" target="gren""#),
    );
    let line = 1 + CROSSWALK.lines().position(|line| line.contains("h:after=\"8s\"")).unwrap();
    assert!(user.read("Errors").contains(&format!("model.scxml:{line}:")));
    user.wait(1.0);
    assert_eq!(
        (user.moment(), user.words("after 8s").text.as_str()),
        ("green 10.000".to_owned(), "after 8s")
    );

    user.write("model.scxml", &CROSSWALK.replace("\"8s\"", "\"11s\""));
    assert_eq!(
        (user.moment(), user.words("after 11s").text.as_str()),
        ("red 10.000".to_owned(), "after 11s")
    );
    assert!(user.find("Errors").is_none());
    user.wait(60.0);
    assert_eq!(user.moment(), "yellow 17.000");
}

#[test]
fn a_model_that_starts_broken_and_one_in_several_files_are_watched_too() {
    let user = User::with("<scxml>");
    assert!(user.read("Errors").contains("model.scxml:1:"));
    user.click("Step");
    assert!(user.read("Status").contains("cannot run"));
    user.write("part.scxml", &document(r#"<state id="first"/>"#));
    user.write("model.scxml", &document(r#"<state id="outer" src="part.scxml"/>"#));
    assert_eq!(user.moment(), "first 0.000");
    user.write("part.scxml", &document(r#"<state id="second"/>"#));
    assert_eq!(user.moment(), "second 0.000");
}

#[test]
fn a_reload_plays_no_input_that_was_still_to_come() {
    let user = User::with(CROSSWALK);
    user.click("Step");
    user.click("Send police");
    user.click("Send power");
    user.click("8.000 state yellow_on");
    user.write("model.scxml", &format!("{CROSSWALK}\n"));
    assert_eq!(user.moment(), "yellow_on 8.000");

    // No step of this version falls on the time of the inputs.
    user.click("8.000 state green");
    user.write("model.scxml", &CROSSWALK.replace("\"8s\"", "\"7.5s\""));
    assert_eq!(user.moment(), "green 8.000");
    user.click("Step");
    assert_eq!(user.moment(), "yellow_on 8.000");
}

#[test]
fn an_event_for_which_a_system_has_no_input_is_no_part_of_the_run() {
    let user = User::with_the_tanks();
    let clock = user.read("Clock");
    user.workbench.window.global::<Lists<'_>>().invoke_event_clicked("stpo".into());
    user.settle();
    assert!(user.read("Errors").contains("did you mean `stop`?"));
    assert_eq!(user.read("Clock"), clock);
    user.click("Send stop");
    user.choose_file("Save script…", "run.events");
    harelay::script::run(user.path("run.events")).unwrap();
}

#[test]
fn a_run_starts_anew_if_the_system_has_lost_an_input_that_it_used() {
    let system = |input: &str| {
        format!("<system xmlns='urn:harelay:system:1'><input name='{input}'/></system>")
    };
    let user = User::with(&system("go"));
    user.click("Send go");
    user.write("model.scxml", &system("start"));
    assert!(user.read("Errors").contains("no input `go`"));
    assert!(user.log().is_empty());
}
