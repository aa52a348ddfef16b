//! Short systems, and what happens in them.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use harelay_engine::{Simulation, Time};
use harelay_statecharts::LoadError;
use harelay_systems::{System, SystemLoader, Tracer};
use serde_json::Value;
use tempfile::TempDir;

pub(crate) fn document(body: &str) -> String {
    format!(r#"<system xmlns="urn:harelay:system:1">{body}</system>"#)
}

#[track_caller]
pub(crate) fn system(body: &str) -> System {
    SystemLoader::default().parse(&document(body)).unwrap()
}

/// A system with a `tolerance`.
#[track_caller]
pub(crate) fn tolerant(tolerance: f64, body: &str) -> System {
    SystemLoader::default().tolerance(tolerance).parse(&document(body)).unwrap()
}

/// The code, the message and the hint of each warning of a run that ends at a time.
#[track_caller]
pub(crate) fn warnings_by(mut system: System, time: f64) -> Vec<String> {
    system.advance(seconds(time)).unwrap();
    let mut warnings: Vec<_> = std::iter::from_fn(|| system.poll_warning()).collect();
    warnings.extend(system.final_warnings());
    warnings.iter().map(|warning| format!("{}: {warning}", warning.code().unwrap())).collect()
}

pub(crate) fn seconds(seconds: f64) -> Time {
    Time::from_nanos((seconds * 1e9).round() as u64)
}

/// The samples of a path up to a time, each with its own in seconds.
#[track_caller]
pub(crate) fn samples(system: &mut System, path: &str, until: f64) -> Vec<(f64, Value)> {
    let samples = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&samples);
    let tracer = Tracer::new().track(path).on_sample(move |sample| {
        noted.lock().unwrap().push((sample.time.as_secs_f64(), sample.value.clone()));
    });
    system.trace(tracer).unwrap();
    system.advance(seconds(until)).unwrap();
    samples.lock().unwrap().clone()
}

#[track_caller]
pub(crate) fn times(body: &str, path: &str, until: f64) -> Vec<f64> {
    samples(&mut system(body), path, until).into_iter().map(|(time, _)| time).collect()
}

#[track_caller]
pub(crate) fn number_at(system: &mut System, path: &str, time: f64) -> f64 {
    system.advance(seconds(time)).unwrap();
    system.value(path).unwrap().as_f64().unwrap()
}

#[track_caller]
pub(crate) fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not within {tolerance} of {wanted}");
}

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn load(&self, name: &str) -> Result<System, LoadError> {
        SystemLoader::default().load(self.path(name))
    }
}
