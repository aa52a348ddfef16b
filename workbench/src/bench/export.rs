//! Files of a run. They are written by playing it again, so they are whole however long it is.

use std::path::{Path, PathBuf};

use harelay::script::Stepper;
use harelay::systems::Tracer;

use super::one_line;
use super::session::Session;

pub(super) fn script(stepper: &mut Stepper, path: &Path) -> Result<(), String> {
    stepper.record(path).map_err(|error| format!("Cannot write {}: {error}.", path.display()))
}

/// Without any paths, it has all outputs and variables.
pub(super) fn csv(paths: Vec<String>) -> impl FnOnce(&mut Stepper, &Path) -> Result<(), String> {
    move |stepper, file| {
        let tracer = paths.iter().fold(Tracer::new().csv(file), |tracer, path| tracer.track(path));
        stepper.run_mut().trace(tracer).map_err(one_line)
    }
}

/// Opens the file, and gives the work of filling it. That says how it went.
pub(super) fn prepare<F: FnOnce(&mut Stepper, &Path) -> Result<(), String>>(
    session: &Session,
    path: PathBuf,
    open: F,
) -> Result<impl FnOnce() -> Result<String, String> + Send + use<F>, String> {
    let real = path.canonicalize().ok();
    if real.is_some()
        && session.stepper.run().files().iter().any(|file| file.canonicalize().ok() == real)
    {
        return Err(format!("{} is a part of the model, so it is not replaced.", path.display()));
    }
    let (mut copy, steps, now) =
        (session.copy().map_err(one_line)?, session.stepper.steps(), session.now());
    open(&mut copy, &path)?;
    Ok(move || {
        // The run has had the same faults, and a file that cannot be written fails again at its end.
        (0..steps).for_each(|_| _ = copy.step());
        let _ = copy.wait(now);
        copy.finish().map(|()| format!("Wrote {}.", path.display())).map_err(one_line)
    })
}
