//! The bar that asks for the name of a file.

use std::path::{Path, PathBuf};

use slint::ComponentHandle;

use crate::bench::Order;
use crate::ui::{Controls, FileJob, WorkbenchWindow};
use crate::worker::Connection;

pub(super) fn connect(window: &WorkbenchWindow, model: &Path, connection: &Connection) {
    let (weak, model) = (window.as_weak(), model.to_owned());
    window.global::<Controls<'_>>().on_ask_for_file(move |job| {
        let Some(window) = weak.upgrade() else { return };
        let controls = window.global::<Controls<'_>>();
        controls.set_file(suggestion(&model, job).into());
        controls.set_file_exists(false);
        controls.set_job(job);
    });
    let (weak, connection) = (window.as_weak(), connection.clone());
    window.global::<Controls<'_>>().on_file_chosen(move || {
        if let Some(window) = weak.upgrade()
            && let Some(order) = choose(&window.global::<Controls<'_>>())
        {
            connection.send(order);
        }
    });
}

/// The name that the bar begins with. What is written goes to the working folder.
fn suggestion(model: &Path, job: FileJob) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    match job {
        FileJob::LoadScript => model.with_extension("events").display().to_string(),
        FileJob::SaveScript | FileJob::Follow => format!("{stem}-run.events"),
        FileJob::ExportCsv => format!("{stem}.csv"),
        FileJob::OpenTrace | FileJob::None => String::new(),
    }
}

/// The order for the file that is named, if any. A file that exists is replaced only when it is
/// chosen a second time.
fn choose(controls: &Controls<'_>) -> Option<Order> {
    let path = PathBuf::from(controls.get_file().trim());
    if path.as_os_str().is_empty() {
        return None;
    }
    let order = match controls.get_job() {
        FileJob::SaveScript | FileJob::ExportCsv
            if path.exists() && !controls.get_file_exists() =>
        {
            controls.set_file_exists(true);
            return None;
        }
        FileJob::SaveScript => Order::SaveScript(path),
        FileJob::ExportCsv => Order::ExportCsv(path),
        FileJob::LoadScript => Order::LoadScript(path),
        FileJob::Follow => Order::Follow(path),
        FileJob::OpenTrace => Order::OpenTrace(path),
        FileJob::None => return None,
    };
    controls.set_job(FileJob::None);
    Some(order)
}
