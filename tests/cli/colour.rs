//! Diagnostics are in colour on a terminal, and nowhere else.

use std::fs::File;
use std::io::Read;
use std::process::{Command, Stdio};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::harness::{Folder, Outcome, document};

/// Commands that give a diagnostic, each by another way.
const COMMANDS: [&str; 7] = [
    "check typo.scxml",
    "show typo.scxml",
    "test crosswalk.events",
    "run crosswalk.scxml --virtual --script crosswalk.events",
    "run crosswalk.scxml --restore typo.scxml",
    "run failing.scxml --virtual",
    "compile crosswalk.scxml -o crosswalk.scxml",
];

fn folder() -> Folder {
    let failing = r#"<state id="s"><onentry><send event="e" target="nowhere"/></onentry></state>"#;
    Folder::new()
        .with("typo.scxml", document(r#"<state id="red"><transition target="rde"/></state>"#))
        .with("failing.scxml", document(failing))
        .with("crosswalk.events", "expect in green")
}

/// A command whose environment says only that the terminal has colours.
fn command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(arguments);
    command.env_clear().env("TERM", "xterm").stdin(Stdio::null());
    command
}

/// A new pseudo-terminal: what is written to the second file is read from the first.
fn pseudo_terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&screen).unwrap();
    unlockpt(&screen).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    (screen.into(), rustix::fs::open(name, flags, Mode::empty()).unwrap().into())
}

/// Runs a command with its standard error on a terminal, and its standard output in a pipe.
fn on_a_terminal(mut command: Command) -> Outcome {
    let (mut screen, terminal) = pseudo_terminal();
    let child = command.stderr(terminal).spawn().unwrap();
    drop(command);
    let mut shown: Vec<u8> = Vec::new();
    // Reading ends with an error, once the command has closed the terminal.
    let _ = screen.read_to_end(&mut shown);
    let err = String::from_utf8(shown).unwrap().replace("\r\n", "\n");
    Outcome { err, ..child.wait_with_output().unwrap().into() }
}

#[test]
fn a_terminal_gets_the_same_words_in_colour() {
    let folder = folder();
    for arguments in COMMANDS {
        let piped = Outcome::from(command(&folder, arguments).output().unwrap());
        let shown = on_a_terminal(command(&folder, arguments));
        assert!(shown.err.contains("\x1b["), "{arguments}: {shown:?}");
        let err = anstream::adapter::strip_str(&shown.err).to_string();
        assert_eq!(Outcome { err, ..shown }, piped);
    }
}

#[test]
fn no_color_and_a_dumb_terminal_get_none() {
    let folder = folder();
    let piped = folder.run(COMMANDS[0]);
    for (name, value) in [("NO_COLOR", "1"), ("TERM", "dumb"), ("CLICOLOR", "0")] {
        let mut command = command(&folder, COMMANDS[0]);
        command.env(name, value);
        assert_eq!(on_a_terminal(command), piped, "{name}");
    }
}

#[test]
fn an_empty_no_color_counts_as_unset() {
    let folder = folder();
    let mut command = command(&folder, COMMANDS[0]);
    command.env("NO_COLOR", "");
    assert!(on_a_terminal(command).err.contains("\x1b["));
}

#[test]
fn a_pipe_gets_none_even_if_the_results_go_to_a_terminal() {
    let folder = folder();
    let (_screen, terminal) = pseudo_terminal();
    let output = command(&folder, COMMANDS[0]).env("CLICOLOR_FORCE", "1").stdout(terminal).output();
    let outcome = Outcome::from(output.unwrap());
    outcome.assert_fails(2, "error: unknown target `rde`");
    assert!(!outcome.err.contains('\x1b'));
}
