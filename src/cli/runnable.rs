//! What `harelay run` needs of a chart or a system, beyond what a script does.

use std::path::PathBuf;

use serde_json::Value;

use crate::engine::Simulation;
use crate::script::Subject;
use crate::systems::{System, TracedChart, Tracer};
use crate::{Diagnostic, Instance};

pub(super) trait Runnable: Subject + 'static {
    /// The chart, unless it is a system.
    fn lone_chart(&mut self) -> Option<&mut Instance>;

    /// The events to suggest.
    fn inputs(&self) -> Vec<String>;

    /// The other files that it has read.
    fn parts(&self) -> &[PathBuf];

    fn results(&self) -> Vec<(&str, Value)>;

    fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic>;

    fn flush_trace(&mut self) -> Result<(), Diagnostic>;

    fn finish_trace(&mut self) -> Result<(), Diagnostic>;
}

impl Runnable for TracedChart {
    fn lone_chart(&mut self) -> Option<&mut Instance> {
        Some(self.instance_mut())
    }

    fn inputs(&self) -> Vec<String> {
        self.instance().chart().inputs().into_iter().map(str::to_owned).collect()
    }

    fn parts(&self) -> &[PathBuf] {
        &[]
    }

    fn results(&self) -> Vec<(&str, Value)> {
        Vec::new()
    }

    fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.trace(tracer)
    }

    fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        self.flush_trace()
    }

    fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        self.finish_trace()
    }
}

impl Runnable for System {
    fn lone_chart(&mut self) -> Option<&mut Instance> {
        None
    }

    fn inputs(&self) -> Vec<String> {
        self.ports().inputs().collect()
    }

    fn parts(&self) -> &[PathBuf] {
        self.parts()
    }

    fn results(&self) -> Vec<(&str, Value)> {
        self.results()
    }

    fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.trace(tracer)
    }

    fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        self.flush_trace()
    }

    fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        self.finish_trace()
    }
}
