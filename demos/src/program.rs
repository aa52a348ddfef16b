//! What both programs do around their window: the command line, the start and the end.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use harelay::{Chart, Runner};

/// A result whose error is only to be shown.
pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The options that both programs take.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Write the run as an event script, which `harelay test FILE` replays
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
}

impl Options {
    /// A runner for the chart, on the real clock.
    ///
    /// # Errors
    ///
    /// Fails if the recording cannot be written, or would replace a file that is no event script.
    pub fn runner(&self, chart: &Chart) -> Outcome<Runner> {
        let runner = Runner::new(chart.instantiate());
        let Some(path) = &self.record else { return Ok(runner) };
        // A slip such as `--record song.mp3` must not cost the song.
        let recording = if holds_something_else(path) {
            Err(std::io::Error::other("it exists, and is not an event script"))
        } else {
            runner.record(path)
        };
        recording.map_err(|error| format!("cannot write `{}`: {error}", path.display()).into())
    }
}

fn holds_something_else(path: &Path) -> bool {
    let is_named_so = path.extension().is_some_and(|extension| extension == "events");
    let is_recording = || std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(b"chart "));
    path.metadata().is_ok_and(|file| file.len() > 0) && !is_named_so && !is_recording()
}

/// Shows a window until it is closed, or Ctrl-C is pressed.
///
/// # Errors
///
/// Fails if the window cannot be shown, or Ctrl-C cannot be caught.
pub fn show(window: &impl slint::ComponentHandle) -> Outcome {
    ctrlc::set_handler(quit)?;
    Ok(window.run()?)
}

/// Ends [`show`], from any thread.
pub fn quit() {
    // Quitting fails only if there is no event loop to end.
    let _ = slint::quit_event_loop();
}

/// Says what went wrong, if anything did.
pub fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
