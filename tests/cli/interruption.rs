//! A live run: it reports as it goes, and ends cleanly on a signal or when its reader leaves.

use std::io::{BufRead, BufReader, Read, Write};

use crate::harness::{Folder, Outcome};

#[cfg(unix)]
#[test]
fn typed_events_are_answered_at_once_and_a_signal_ends_the_run() {
    for signal in ["-INT", "-TERM"] {
        let folder = Folder::new();
        let mut child = folder.command("run crosswalk.scxml --format jsonl").spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        writeln!(input, "power").unwrap();
        assert!((&mut output).lines().any(|line| line.unwrap().contains(r#""states":["off"]"#)));

        crate::harness::kill(signal, &child);
        let mut outcome = Outcome::from(child.wait_with_output().unwrap());
        output.read_to_string(&mut outcome.out).unwrap();
        assert!(outcome.end().starts_with("interrupted"));
        assert_eq!((outcome.status, &*outcome.err), (Some(0), ""));
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let folder = Folder::new();
    let mut child = folder.command("run crosswalk.scxml --virtual").spawn().unwrap();
    drop(child.stdin.take());
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!((outcome.status, &*outcome.err), (Some(0), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_a_failure() {
    let folder = Folder::new();
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = folder.command("run crosswalk.scxml --virtual").stdout(full).output().unwrap();
    Outcome::from(output).assert_fails(1, "cannot write to standard output");
}
