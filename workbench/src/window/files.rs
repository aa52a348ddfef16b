//! The bar that asks for the name of a file.

use std::path::{Path, PathBuf};

use slint::ComponentHandle;

use crate::bench::Command;
use crate::ui::{Controls, FileJob, WorkbenchWindow};
use crate::worker::Link;

pub(super) fn connect(window: &WorkbenchWindow, model: &Path, link: &Link) {
    let (weak, model) = (window.as_weak(), model.to_owned());
    window.global::<Controls<'_>>().on_ask_for_file(move |job| {
        let Some(window) = weak.upgrade() else { return };
        let controls = window.global::<Controls<'_>>();
        controls.set_file(suggestion(&model, job).into());
        controls.set_file_exists(false);
        controls.set_job(job);
    });
    let (weak, link) = (window.as_weak(), link.clone());
    window.global::<Controls<'_>>().on_file_chosen(move || {
        weak.upgrade()
            .and_then(|window| choose(&window.global::<Controls<'_>>()))
            .into_iter()
            .for_each(|command| link.send(command));
    });
}

/// What is written goes to the working folder.
fn suggestion(model: &Path, job: FileJob) -> String {
    let stem = model.file_stem().unwrap_or_default().to_string_lossy();
    match job {
        FileJob::LoadScript => model.with_extension("events").display().to_string(),
        FileJob::SaveScript => format!("{stem}-run.events"),
        FileJob::ExportCsv => format!("{stem}.csv"),
        FileJob::OpenTrace | FileJob::None => String::new(),
    }
}

/// A file that exists is replaced only when it is chosen a second time.
fn choose(controls: &Controls<'_>) -> Option<Command> {
    let path =
        Some(controls.get_file().trim()).filter(|name| !name.is_empty()).map(PathBuf::from)?;
    let command = match controls.get_job() {
        FileJob::SaveScript | FileJob::ExportCsv
            if path.exists() && !controls.get_file_exists() =>
        {
            controls.set_file_exists(true);
            return None;
        }
        FileJob::SaveScript => Command::SaveScript(path),
        FileJob::ExportCsv => Command::ExportCsv(path),
        FileJob::LoadScript => Command::LoadScript(path),
        FileJob::OpenTrace => Command::OpenTrace(path),
        FileJob::None => return None,
    };
    controls.set_job(FileJob::None);
    Some(command)
}
