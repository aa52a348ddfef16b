//! The `harelay` command.
//!
//! The command is a module of the library, and not of the binary, because it uses the driver and the parts of
//! scripts, which are private.

mod arguments;
mod check;
mod compile;
mod completions;
mod destination;
mod junit;
mod list;
mod lsp;
mod plot;
mod printer;
mod progress;
mod replicate;
mod run;
mod setup;
mod show;
mod stamps;
mod terminal;
mod test;
mod typed;
mod values;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Job};

/// The exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// A failed expectation, or a fault while running.
    Failure = 1,
    /// Bad usage, or a file that cannot be loaded.
    BadInput = 2,
    /// A verification that has found nothing wrong, and has not proved all.
    Undecided = 3,
}

/// Runs the command, on the arguments of the process.
pub fn main() -> ExitCode {
    let done = |()| Status::Success;
    let outcome = match Arguments::parse().job {
        Job::Run(mut options) => match options.replications {
            Some(count) => replicate::replicate(&mut options, count),
            None => run::run(&mut options),
        },
        Job::Test(options) => test::test(&options),
        Job::Check(options) => check::check(&options),
        Job::List(options) => Ok(list::list(&options)),
        Job::Verify(options) => verify::verify(&options),
        Job::Show(options) => show::show(&options).map(done),
        Job::Plot(options) => plot::plot(&options).map(done),
        Job::Compile(options) => compile::compile(&options).map(done),
        Job::Lsp { .. } => Ok(lsp::lsp()),
        Job::Completions(options) => completions::completions(&options).map(done),
    };
    let status = outcome.unwrap_or_else(|refusal| {
        terminal::report_all(refusal.diagnostics());
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
