//! Runs the command in a folder of its own.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const CROSSWALK: &str = include_str!("../../demos/charts/crosswalk.scxml");

pub(crate) fn document(body: &str) -> String {
    format!(
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1">{body}</scxml>"#
    )
}

pub(crate) fn system(body: &str) -> String {
    format!(r#"<system xmlns="urn:harelay:system:1">{body}</system>"#)
}

/// Sends a process a signal, such as `-INT`.
#[cfg(unix)]
pub(crate) fn kill(signal: &str, child: &std::process::Child) {
    let kill = format!("kill {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder with the crosswalk in it, as `crosswalk.scxml`.
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap()).with("crosswalk.scxml", CROSSWALK)
    }

    pub(crate) fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_harelay"));
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Outcome {
        self.pipe("", arguments)
    }

    pub(crate) fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        // The command may end without reading it.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), out, err }
    }
}

impl Outcome {
    pub(crate) fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| line.parse().unwrap()).collect()
    }

    /// The last record, as `reason time states`.
    pub(crate) fn end(&self) -> String {
        let end = self.records().pop().unwrap_or_else(|| panic!("{self:?}"));
        assert_eq!(end["kind"], "end");
        format!("{} {} {}", end["reason"], end["t"], end["states"]).replace('"', "")
    }

    #[track_caller]
    pub(crate) fn assert_fails(&self, status: i32, message: &str) {
        assert!(self.status == Some(status) && self.err.contains(message), "{self:?}");
    }
}
