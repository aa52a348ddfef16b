//! `harelay check`.

use crate::systems::Model;
use crate::{Diagnostic, Severity};

use super::arguments::CheckOptions;
use super::{Status, complain, say};

pub(crate) fn check(options: &CheckOptions) -> Status {
    let loader = options.loading.loader(true);
    let mut status = Status::Success;
    for path in &options.models {
        let loaded = loader.load_model(path);
        let diagnostics: &[Diagnostic] = match &loaded {
            Ok(model) => model.warnings(),
            Err(error) => error.diagnostics(),
        };
        diagnostics.iter().for_each(complain);
        let count = |severity: Severity| {
            diagnostics.iter().filter(|found| found.severity() == severity).count()
        };
        let mut verdict: Vec<String> = Vec::new();
        match &loaded {
            Ok(Model::Chart(chart)) => {
                verdict.extend(["ok".to_owned(), counted(chart.states().count(), "state")])
            }
            Ok(Model::System(system)) => {
                let size = system.size();
                verdict.extend([
                    "ok".to_owned(),
                    counted(size.components, "component"),
                    counted(size.ports, "port"),
                    counted(size.couplings, "coupling"),
                ]);
            }
            Err(_) => {
                status = Status::BadInput;
                verdict.push(counted(count(Severity::Error), "error"));
            }
        }
        verdict.extend(
            Some(count(Severity::Warning))
                .filter(|count| *count > 0)
                .map(|count| counted(count, "warning")),
        );
        say(format_args!("{}: {}", path.display(), verdict.join(", ")));
    }
    status
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
