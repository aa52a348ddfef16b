//! The crosswalk's window, connected to its chart.

use harelay::{Chart, Event, Handle, States};
use slint::{ComponentHandle, EventLoopError, ModelRc, VecModel};

use crate::program::quit;
use crate::ui::{CrosswalkWindow, StateRow};

/// The chart, which the program carries inside it.
pub const CHART: &str = include_str!("../charts/crosswalk.scxml");

/// Sends the window's events to a run of `chart`, and draws that run's outputs and states.
///
/// # Errors
///
/// Fails if Slint has no event loop.
pub fn connect(window: &CrosswalkWindow, chart: Chart, run: &Handle) -> Result<(), EventLoopError> {
    let sender = run.clone();
    window.on_send(move |event| sender.send(event.as_str()).unwrap_or_else(|_| quit()));
    window.on_quit(quit);

    let lights = window.clone_strong();
    slint::spawn_local(run.outputs().on_each_async(move |output| {
        if let Ok(output) = output {
            draw(&lights, &output.message);
        }
    }))?;
    let list = window.clone_strong();
    slint::spawn_local(run.states().on_each_async(move |states| {
        if let Ok(states) = states {
            list.set_states(rows(&chart, &states));
        }
    }))?;
    Ok(())
}

fn draw(window: &CrosswalkWindow, output: &Event) {
    let field = |name: &str| output.data().and_then(|data| data[name].as_str()).unwrap_or("dark");
    match output.name() {
        "light" => window.set_colour(field("colour").into()),
        "pedestrian" => window.set_signal(field("signal").into()),
        _ => {}
    }
}

fn rows(chart: &Chart, states: &States) -> ModelRc<StateRow> {
    let row = |id: &str| StateRow {
        id: id.into(),
        depth: std::iter::successors(chart.parent(id), |id| chart.parent(id)).count() as i32,
        active: states.contains(id),
    };
    ModelRc::new(chart.states().map(row).collect::<VecModel<StateRow>>())
}
