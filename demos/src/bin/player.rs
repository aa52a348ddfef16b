//! The MP3 player program.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use harelay::Chart;
use harelay_demos::player::{self, Driver, OWN_TRACK, SoundDevice};
use harelay_demos::program::{self, Options, Outcome};
use harelay_demos::ui::PlayerWindow;

/// An MP3 player, controlled by a statechart
#[derive(Debug, Parser)]
#[command(name = "player", version)]
struct Arguments {
    /// The file to load; without it, a short track that the player carries
    #[arg(value_name = "FILE.mp3")]
    file: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    program::exit_code(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Outcome {
    let window = PlayerWindow::new()?;
    let runner = arguments.options.runner(&Chart::parse(player::CHART)?)?;
    let chart = runner.handle();

    player::connect(&window, &chart)?;
    let (driver, commands) = (Driver::new(SoundDevice::default(), chart.clone()), chart.outputs());
    let driving = std::thread::spawn(move || driver.run(commands));

    let running = runner.spawn();
    chart.send(player::load(
        &arguments.file.as_deref().map_or(OWN_TRACK.into(), player::file_name),
    ))?;
    program::show(&window)?;
    // The chart has ended already, unless the window was closed by other means.
    let _ = chart.send("QUIT");
    running.stop()?;
    driving.join().map_err(|_| "the audio driver has panicked".into())
}
