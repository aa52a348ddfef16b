//! The times in front of the lines of text.

use crate::harness::{Folder, Outcome, document, system};

/// The time of each line of a `kind`.
fn times<'a>(outcome: &'a Outcome, kind: &str) -> Vec<&'a str> {
    let lines = outcome.out.lines().filter(|line| line.split_whitespace().nth(1) == Some(kind));
    lines.map(|line| line.split_whitespace().next().unwrap()).collect()
}

#[test]
fn close_samples_get_the_decimals_that_tell_them_apart() {
    let folder = Folder::new().with("s.xml", system(r#"<generator name="g" interval="300ns"/>"#));
    let outcome = folder.run("run s.xml --virtual --until 1us --track g.count");
    assert_eq!(times(&outcome, "sample"), ["0.000", "0.0000003", "0.0000006", "0.0000009"]);
    assert_eq!(times(&outcome, "end"), ["0.000001"]);
}

#[test]
fn all_records_of_an_instant_have_one_spelling_that_is_before_the_next() {
    let input = "at 0.6ms\nsend a\nat 1ms\nsend a\nat 5.6ms\nsend a";
    let chart = document(r#"<state id="s"><transition event="a"/></state>"#);
    let folder = Folder::new().with("c.scxml", chart).with("c.events", input);
    for outcome in [
        folder.pipe(input, "run c.scxml --virtual"),
        folder.run("run c.scxml --virtual --script c.events"),
        folder.run("run c.scxml --script c.events"),
    ] {
        assert_eq!(times(&outcome, "event"), ["0.0006", "0.001", "0.006"]);
        assert_eq!(times(&outcome, "state"), ["0.000", "0.0006", "0.001", "0.006"]);
    }
}

#[test]
fn lines_that_wait_for_the_next_instant_come_out_if_no_input_brings_one() {
    use std::io::{BufRead, BufReader, Write};

    let folder = Folder::new();
    for options in ["--virtual", "--speed 1"] {
        let mut child = folder.command(&format!("run crosswalk.scxml {options}")).spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        writeln!(input, "wait 0.6ms\npower").unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().ends_with("state       off")));
        child.kill().unwrap();
        child.wait().unwrap();
    }
}
