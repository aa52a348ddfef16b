//! The warnings that a system's blocks give during a run, and at its end.

use std::io::{BufRead, BufReader};

use crate::harness::{Folder, system};

/// Each way to run `s.xml` for 20 s.
const COMMANDS: [&str; 4] = [
    "run s.xml --virtual --until 20s",
    "run s.xml --virtual --script s.events",
    "run s.xml --until 20s --replications 3",
    "test s.events",
];

#[track_caller]
fn assert_warns_once(body: &str, warning: &str) {
    let folder = Folder::new().with("s.xml", system(body)).with("s.events", "wait 20s");
    for command in COMMANDS {
        let outcome = folder.run(command);
        let count = outcome.err.matches(warning).count();
        assert_eq!((outcome.status, count), (Some(0), 1), "{command}: {outcome:?}");
    }
}

#[test]
fn a_warning_during_a_run_is_shown_once_and_fails_nothing() {
    let ball = r#"<integrator name="v" der="-9.81"/><integrator name="h" initial="10" der="v"/>
        <cross-down name="floor"/><sampler name="bounce" expr="-0.8 * value"/>
        <couple from="v" to="bounce"/><couple from="h" to="floor"/>
        <couple from="floor" to="bounce.trigger"/><couple from="bounce" to="v.reset"/>"#;
    assert_warns_once(ball, "its events pile up");
}

const UNMOVED: &str =
    r#"<integrator name="x" initial="1e-6" der="x / 100" method="qss1" quantum="1"/>"#;

#[test]
fn a_warning_at_the_end_is_shown_once_and_fails_nothing() {
    assert_warns_once(UNMOVED, "never moved");
}

#[test]
fn a_run_that_fails_has_its_last_warnings_too() {
    let script = "wait 20s\nexpect data x.out > 1";
    let folder = Folder::new().with("s.xml", system(UNMOVED)).with("s.events", script);
    folder.run("test s.events").assert_fails(1, "never moved");
    folder.run("run s.xml --virtual --script s.events").assert_fails(1, "never moved");
}

#[test]
fn a_run_that_crawls_says_so_while_it_crawls() {
    let stiff = r#"<integrator name="x" der="1e6 * (sin(t) - x)"/>"#;
    let folder = Folder::new().with("s.xml", system(stiff));
    for command in ["run s.xml --virtual", "run s.xml --replications 2"] {
        let mut child = folder.command(command).spawn().unwrap();
        drop(child.stdin.take());
        let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(first.unwrap().unwrap().contains("crawls"));
    }
}
