//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use harelay::rt::Clock;
use harelay::{Loader, Time};

/// Runs SCXML statecharts in real time.
#[derive(Debug, Parser)]
#[command(name = "harelay", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) job: Job,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Job {
    /// Run a chart, in real time unless told otherwise
    ///
    /// Without --script, it reads event names and script commands from standard input as they are
    /// typed. Once the input has ended, it goes on until the chart ends or has nothing scheduled.
    Run(RunOptions),
}

#[derive(Debug, Args)]
pub(crate) struct RunOptions {
    /// The SCXML file
    pub(crate) model: PathBuf,

    /// Take input from an event script; the run ends with it, or at --until if given
    #[arg(long, value_name = "FILE")]
    pub(crate) script: Option<PathBuf>,

    /// Do not wait: jump from one deadline to the next
    #[arg(long = "virtual", conflicts_with = "speed")]
    pub(crate) is_virtual: bool,

    /// Run in real time, scaled: 2 is twice as fast
    #[arg(long, value_name = "FACTOR", value_parser = speed, allow_negative_numbers = true)]
    speed: Option<Clock>,

    /// Stop at this model time, after what is due then: 500ms, 2.5s, 1h
    #[arg(long, value_name = "DURATION", allow_hyphen_values = true)]
    pub(crate) until: Option<Time>,

    /// How to print what happens
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(crate) format: Format,

    /// Also report each message of the network
    #[arg(long)]
    pub(crate) protocol: bool,

    #[command(flatten)]
    pub(crate) loading: LoadOptions,
}

#[derive(Debug, Args)]
pub(crate) struct LoadOptions {
    /// Let the chart read files in this folder and below it, besides those in its own
    #[arg(long, value_name = "DIR", value_parser = folder)]
    allow_read: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// A line for each change, for people
    Text,
    /// A JSON object for each record, for programs
    Jsonl,
}

impl RunOptions {
    pub(crate) fn clock(&self) -> Clock {
        if self.is_virtual { Clock::virtual_time() } else { self.speed.unwrap_or(Clock::real()) }
    }
}

impl LoadOptions {
    pub(crate) fn loader(&self) -> Loader {
        self.allow_read.iter().fold(Loader::new(), Loader::allow_read)
    }
}

fn speed(text: &str) -> Result<Clock, &'static str> {
    text.parse().ok().and_then(Clock::scaled).ok_or("it must be a number above zero")
}

fn folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}
