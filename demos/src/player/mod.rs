//! The MP3 player. Its window and its [`Driver`] know nothing of each other: each exchanges events
//! with the chart.

mod device;
mod driver;
mod files;
mod track;

use harelay::{Event, Handle};
use serde::Deserialize;
use serde_json::json;
use slint::{ComponentHandle, EventLoopError, SharedString};

pub use self::device::SoundDevice;
pub use self::driver::{Driver, Feed, Speaker};
pub use self::files::file_name;
pub use self::track::{Format, OWN_TRACK};
use crate::program::quit;
use crate::ui::{PlayerWindow, Readout};

/// The chart, which the program carries inside it.
pub const CHART: &str = include_str!("../../charts/player.scxml");

/// The data of `DISPLAY`.
#[derive(Deserialize)]
struct Display<'a> {
    info: &'a str,
    state: &'a str,
    time: (u32, u32),
    total: (u32, u32),
    progress: f32,
    playpause: &'a str,
    message: &'a str,
    choosing: bool,
}

/// Sends the window's events to the chart, draws its `DISPLAY`s, and quits when it has ended.
///
/// # Errors
///
/// Fails if Slint has no event loop.
pub fn connect(window: &PlayerWindow, chart: &Handle) -> Result<(), EventLoopError> {
    // A chart that has ended refuses events, and by then the window is closing.
    let (buttons, chooser) = (chart.clone(), chart.clone());
    window.on_send(move |event| _ = buttons.send(event.as_str()));
    window.on_load(move |path| _ = chooser.send(load(&path)));
    files::answer(&window.global());

    let window = window.clone_strong();
    let drawing = chart.outputs().on_each_async(move |output| {
        if let Ok(output) = output {
            draw(&window, &output.message);
        }
    });
    slint::spawn_local(async {
        drawing.await;
        quit();
    })?;
    Ok(())
}

/// The event that asks for a file.
pub fn load(filename: &str) -> Event {
    Event::new("LOAD").with_data(json!({ "filename": filename }))
}

fn draw(window: &PlayerWindow, output: &Event) {
    if output.name() != "DISPLAY" {
        return;
    }
    let clock = |(minutes, seconds): (u32, u32)| -> SharedString {
        slint::format!("{minutes}:{seconds:02}")
    };
    match output.data_as::<Display<'_>>() {
        Ok(display) => window.set_readout(Readout {
            info: display.info.into(),
            state: display.state.into(),
            time: clock(display.time),
            total: clock(display.total),
            progress: display.progress,
            playpause: display.playpause.into(),
            message: display.message.into(),
            choosing: display.choosing,
        }),
        Err(error) => eprintln!("error: the window cannot draw `{output}`: {error}"),
    }
}
