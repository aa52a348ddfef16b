//! The workbench: a window in which to watch, step and debug a chart or a system.
//!
//! The model runs on a thread of its own, in a `Bench`. The window sends the bench orders, and draws
//! the latest `View` that the bench has published. Views that come faster than the window draws are
//! skipped, so neither can hold up the other.

mod bench;
mod sync;
mod window;
mod worker;

use std::path::PathBuf;

use harelay::systems::SystemLoader;
use slint::ComponentHandle;

pub use self::bench::WallClock;
use self::bench::{Bench, Order};
use self::worker::Worker;

/// The window, as Slint has compiled it from `ui/`.
#[allow(missing_docs, unreachable_pub)]
pub mod ui {
    slint::include_modules!();
}

/// A window with a model in it. Dropping it ends the run, once all files are written.
pub struct Workbench {
    /// The window, which its owner shows while running Slint's event loop.
    pub window: ui::WorkbenchWindow,
    worker: Worker,
}

impl Workbench {
    /// Makes a window for a model. Whatever is wrong with the model is shown in the window.
    ///
    /// # Errors
    ///
    /// Fails if no window can be made, as where there is no display.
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
        let worker = Worker::start(move |orders| Bench::new(path, loader, clock, orders), notify);
        window::connect(&window, &model, worker.connection());
        Ok(Self { window, worker })
    }

    /// Loads an event script to step through.
    pub fn load_script(&self, path: PathBuf) {
        self.worker.connection().send(Order::LoadScript(path));
    }

    /// Follows a recording as it grows. The file need not exist yet.
    pub fn follow(&self, path: PathBuf) {
        self.worker.connection().send(Order::Follow(path));
    }

    /// Waits until the model's files have been looked at, and the run has done all that it has been
    /// told and that its clock asks for; and then draws the result. It does not wait for a verification.
    pub fn settle(&self) {
        self.worker.settle();
        self.window.global::<ui::Controls<'_>>().invoke_refresh();
    }
}
