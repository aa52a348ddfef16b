//! The `harelay` command.

mod arguments;
mod check;
mod compile;
mod destination;
mod junit;
mod plot;
mod printer;
mod progress;
mod run;

mod setup;
mod show;
mod test;
mod typed;
mod values;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Job};

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// A failed expectation, or a fault while running.
    Failure = 1,
    /// Bad usage, or a file that cannot be loaded.
    BadInput = 2,
}

/// Why a job was not done. It displays as a whole diagnostic.
type Refusal = Box<dyn std::error::Error>;

/// Runs the command, on the arguments of the process.
pub fn main() -> ExitCode {
    let status = match Arguments::parse().job {
        Job::Run(options) => run::run(&options).map_err(complain).unwrap_or(Status::BadInput),
        Job::Test(options) => test::test(&options),
        Job::Check(options) => check::check(&options),
        Job::Show(options) => verdict(show::show(&options)),
        Job::Plot(options) => verdict(plot::plot(&options)),
        Job::Compile(options) => verdict(compile::compile(&options)),
    };
    ExitCode::from(status as u8)
}

/// The status of a job that runs nothing, so that only its input can be at fault.
fn verdict(outcome: Result<(), Refusal>) -> Status {
    outcome.map_err(complain).map_or(Status::BadInput, |()| Status::Success)
}

/// Writes to standard error. If that is closed too, there is nobody left to tell.
fn complain(message: impl Display) {
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Writes a result to standard output. The status gives the verdict even if nobody reads this.
fn say(line: impl Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}
