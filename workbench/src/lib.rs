//! The workbench: a window in which to watch, step and debug a chart or a system.
//!
//! The model runs on a thread of its own, in a `Bench`. The window sends that commands, and draws
//! the latest `View` that it has published. Views that come faster than the window draws are
//! skipped, so neither can hold up the other.

mod bench;
mod window;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use harelay::systems::SystemLoader;
use slint::ComponentHandle;

use self::bench::{Bench, Command};
use self::worker::Worker;

/// The window, as Slint has compiled it from `ui/`.
#[allow(missing_docs, unreachable_pub)]
pub mod ui {
    slint::include_modules!();
}

/// It tells how long the program has been running.
pub type WallClock = Arc<dyn Fn() -> Duration + Send + Sync>;

/// A window with a model in it. Dropping it ends the run, once all files are written.
pub struct Workbench {
    /// Show it, and run Slint's event loop.
    pub window: ui::WorkbenchWindow,
    worker: Worker,
}

impl Workbench {
    /// Whatever is wrong with the model is shown in the window.
    pub fn open(
        model: PathBuf,
        loader: SystemLoader,
        clock: WallClock,
    ) -> Result<Self, slint::PlatformError> {
        let window = ui::WorkbenchWindow::new()?;
        let (weak, path) = (window.as_weak(), model.clone());
        let notify = move || {
            _ = weak.upgrade_in_event_loop(|window| {
                window.global::<ui::Controls<'_>>().invoke_refresh()
            })
        };
        let worker =
            Worker::start(move |commands| Bench::new(path, loader, clock, commands), notify);
        window::connect(&window, &model, worker.link());
        Ok(Self { window, worker })
    }

    /// Loads an event script to step through.
    pub fn load_script(&self, path: PathBuf) {
        self.worker.link().send(Command::LoadScript(path));
    }

    /// Waits until the model's files have been looked at, and the run has done all that it has been
    /// told and that its clock asks for. Then it draws that.
    pub fn settle(&self) {
        self.worker.settle();
        self.window.global::<ui::Controls<'_>>().invoke_refresh();
    }
}
