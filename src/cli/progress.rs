//! How far a long virtual run has got, on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::RunOptions;
use crate::Time;

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_millis(500);
/// The time between two drawings of the bar.
const INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Progress {
    is_wanted: bool,
    until: Option<Time>,
    /// When the bar is next drawn; `None` while the run rests.
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(super) fn new(options: &RunOptions) -> Self {
        let is_wanted = options.is_virtual && io::stderr().is_terminal();
        Self { is_wanted, until: options.until, due: None, bar: None }
    }

    pub(super) fn reach(&mut self, time: Time) {
        if !self.is_wanted {
            return;
        }
        let now = Instant::now();
        if now >= *self.due.get_or_insert(now + DELAY) {
            self.due = Some(now + INTERVAL);
            let bar = self.bar.get_or_insert_with(|| bar(self.until, time));
            bar.set_message(format!("{:.3} s", time.as_secs_f64()));
            bar.set_position(time.as_nanos());
        }
    }

    /// Takes the bar away, until the run has been busy for long again.
    pub(super) fn rest(&mut self) {
        self.due = None;
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }

    pub(super) fn hide_for<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

fn bar(until: Option<Time>, now: Time) -> ProgressBar {
    let (bar, template) = match until {
        Some(until) => {
            (ProgressBar::new(until.as_nanos()), "{bar:30} {percent}%, at {msg}, {eta} left")
        }
        None => (ProgressBar::no_length(), "{spinner} at {msg}; Ctrl-C ends the run"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = bar.with_style(style).with_position(now.as_nanos());
    bar.reset_eta();
    bar
}
