//! `harelay check`.

use harelay_statecharts::tools::{Evaluation, evaluation, statechart};

use super::Status;
use super::arguments::CheckOptions;
use super::terminal::{report_all, say};
use crate::systems::Model;
use crate::{Chart, Diagnostic, Severity};

pub(super) fn check(options: &CheckOptions) -> Status {
    let loader = options.loading.linting_loader();
    let mut status = Status::Success;
    for path in &options.models {
        let loaded = loader.load_model(path);
        let (mut verdict, diagnostics) = match &loaded {
            Ok(model) => (format!("ok, {}", size(model)), model.warnings()),
            Err(error) => {
                status = Status::BadInput;
                let errors = count(error.diagnostics(), Severity::Error);
                (counted(errors, "error"), error.diagnostics())
            }
        };
        report_all(diagnostics);
        let warnings = count(diagnostics, Severity::Warning);
        if warnings > 0 {
            verdict += &format!(", {}", counted(warnings, "warning"));
        }
        say(format_args!("{}: {verdict}", path.display()));
        if let Ok(Model::Chart(chart)) = &loaded
            && let Some(way) = way_of_running(chart)
        {
            say(format_args!("{}: {way}", path.display()));
        }
    }
    status
}

/// Whether a chart's ECMAScript runs natively or on QuickJS, and why; `None` if it needs neither.
fn way_of_running(chart: &Chart) -> Option<String> {
    match evaluation(statechart(chart)) {
        Evaluation::Needless => None,
        Evaluation::Native => {
            Some("runs natively, since all its ECMAScript is in the typed subset".to_owned())
        }
        Evaluation::Interpreted(outside) => {
            let place = outside.place().map_or(String::new(), |place| format!(" at {place}"));
            Some(format!("runs on QuickJS, since{place} {}", outside.message()))
        }
    }
}

fn size(model: &Model) -> String {
    match model {
        Model::Chart(chart) => counted(chart.states().count(), "state"),
        Model::System(system) => {
            let size = system.size();
            let parts = [
                counted(size.components, "component"),
                counted(size.ports, "port"),
                counted(size.couplings, "coupling"),
            ];
            parts.join(", ")
        }
    }
}

fn count(diagnostics: &[Diagnostic], severity: Severity) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
