//! Files of a run. They are written by playing it again, so they are whole however long it is.

use std::path::PathBuf;

use harelay::Time;
use harelay::script::Stepper;
use harelay::systems::Tracer;

use super::notice::{Notice, one_line};
use super::trial::Trial;

pub(super) enum Format {
    Script,
    /// The samples of these paths; without any, of all outputs and variables.
    Csv(Vec<String>),
}

/// A file that is open, and the copy of the run that is to fill it.
pub(super) struct Export {
    path: PathBuf,
    copy: Stepper,
    /// How far the run had got.
    steps: u64,
    time: Time,
}

impl Export {
    pub(super) fn open(trial: &Trial, path: PathBuf, format: Format) -> Result<Self, String> {
        let is_in_model = path.canonicalize().is_ok_and(|real| {
            let files = trial.stepper.run().files();
            files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == real))
        });
        if is_in_model {
            return Err(format!(
                "{} is a part of the model, so it is not replaced.",
                path.display()
            ));
        }
        let mut copy = trial.copy().map_err(one_line)?;
        match format {
            Format::Script => copy
                .record(&path)
                .map_err(|error| format!("Cannot write {}: {error}.", path.display()))?,
            Format::Csv(tracked) => {
                let mut tracer = Tracer::new().csv(&path);
                for path in &tracked {
                    tracer = tracer.track(path);
                }
                copy.run_mut().trace(tracer).map_err(one_line)?;
            }
        }
        Ok(Self { path, copy, steps: trial.stepper.steps(), time: trial.now() })
    }

    /// Plays the copy into the file, and says how that went.
    pub(super) fn write(mut self) -> Notice {
        // The run has had the same faults, and a file that cannot be written fails again at its end.
        for _ in 0..self.steps {
            let _ = self.copy.step();
        }
        let _ = self.copy.wait(self.time);
        match self.copy.finish() {
            Ok(()) => Notice::news(format!("Wrote {}.", self.path.display())),
            Err(error) => Notice::trouble(one_line(error)),
        }
    }
}
