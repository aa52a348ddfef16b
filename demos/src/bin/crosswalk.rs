//! The crosswalk program.

use std::process::ExitCode;

use clap::Parser;
use harelay::Chart;
use harelay_demos::crosswalk::{CHART, connect};
use harelay_demos::program::{self, Options, Outcome};
use harelay_demos::ui::CrosswalkWindow;

/// A traffic light at a crosswalk, controlled by a statechart
#[derive(Debug, Parser)]
#[command(name = "crosswalk", version)]
struct Arguments {
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    program::exit_code(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Outcome {
    let (window, chart) = (CrosswalkWindow::new()?, Chart::parse(CHART)?);
    let running = arguments.options.runner(&chart)?.spawn();
    connect(&window, chart, &running)?;
    program::show(&window)?;
    running.stop()?;
    Ok(())
}
