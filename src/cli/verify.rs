//! `harelay verify`.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::Status;
use super::arguments::{ReportFormat, VerifyOptions};
use super::destination::{self, cannot_write};
use super::setup::load_chart;
use super::terminal::{remark, report_all, say};
use crate::script::{Coverage, Script};
use crate::verify::{Check, Report, Verdict, Verifier, Witness};
use crate::{Chart, Diagnostic, LoadError};

/// A shorter search shows no progress.
const DELAY: Duration = Duration::from_millis(500);

pub(super) fn verify(options: &VerifyOptions) -> Result<Status, LoadError> {
    let chart = load_chart(&options.chart, &options.loading, "verify")?;
    report_all(chart.warnings());
    if let Some(path) = options.witness.as_deref() {
        destination::check(path, &[&options.chart])?;
    }
    if let Some(folder) = &options.tests {
        std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
    }
    let spinner =
        if io::stderr().is_terminal() { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
    let verifier = watched(options.verifier(), &spinner);
    let report = verifier.verify(&chart).inspect_err(|_| spinner.finish_and_clear())?;
    let tests = options.tests.as_ref().map(|_| verifier.tests(&chart)).transpose();
    spinner.finish_and_clear();

    match options.format {
        ReportFormat::Text => {
            report_all(report.warnings());
            say(&report);
        }
        ReportFormat::Json => say(as_json(&report)),
    }
    if let Some(path) = &options.witness {
        match report.checks().iter().find_map(Check::witness) {
            Some(witness) => save(witness, path)?,
            None => remark(format_args!(
                "note: no check has a script, so `{}` is not written",
                path.display()
            )),
        }
    }
    if let Some((folder, tests)) = options.tests.as_ref().zip(tests?) {
        write_tests(&chart, &options.chart, &tests, folder)?;
    }
    Ok(match report.verdict() {
        Verdict::Holds => Status::Success,
        Verdict::Violated => Status::Failure,
        _ => Status::Undecided,
    })
}

/// A verifier that shows its progress, and that Ctrl-C stops. A second one ends the process.
fn watched(verifier: Verifier, spinner: &ProgressBar) -> Verifier {
    let (is_stopped, spinner) = (Arc::new(AtomicBool::new(false)), spinner.clone());
    let flag = Arc::clone(&is_stopped);
    // Without the handler, Ctrl-C ends the process at once.
    _ = ctrlc::set_handler(move || {
        if flag.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    spinner.set_style(
        ProgressStyle::with_template("{spinner} {msg}; Ctrl-C gives what is known so far")
            .expect("the template is valid"),
    );
    verifier.on_progress(move |progress| {
        if !spinner.is_hidden() && spinner.elapsed() > DELAY {
            spinner
                .set_message(format!("{} states, {} waiting", progress.states, progress.waiting));
        }
        !is_stopped.load(Ordering::Relaxed)
    })
}

fn save(witness: &Witness, path: &Path) -> Result<(), Diagnostic> {
    if path == Path::new("-") {
        let text = witness.text_at(path).map_err(|error| cannot_write(path, error))?;
        return destination::print(text.as_bytes());
    }
    witness.save(path).map_err(|error| cannot_write(path, error))
}

/// Writes `CHART-1.events` and so on, and removes any further ones that an earlier call has written.
fn write_tests(
    chart: &Chart,
    file: &Path,
    tests: &[Witness],
    folder: &Path,
) -> Result<(), Diagnostic> {
    let path = |number: usize| {
        folder.join(format!("{}-{number}.events", file.file_stem().unwrap_or_default().display()))
    };
    let is_ours = |path: &Path| {
        std::fs::read_to_string(path)
            .is_ok_and(|text| text.starts_with(&format!("# {}", Witness::OF_A_TEST)))
    };
    if let Some(other) = (1..=tests.len()).map(path).find(|path| path.exists() && !is_ours(path)) {
        return Err(cannot_write(&other, "a script of another origin is there"));
    }
    let mut coverage = Coverage::new();
    for (number, test) in (1..).zip(tests) {
        save(test, &path(number))?;
        let mut instance = chart.instantiate();
        coverage.watch(&mut instance);
        _ = Script::parse(&test.to_string()).map(|script| script.run(instance));
    }
    for stale in (tests.len() + 1..).map(path).take_while(|path| is_ours(path)) {
        std::fs::remove_file(&stale).map_err(|error| cannot_write(&stale, error))?;
    }
    let all = coverage.parts().filter(|part| !part.is_state).count();
    let taken = all - coverage.missed().iter().filter(|part| !part.is_state).count();
    let (scripts, take) = if tests.len() == 1 { ("script", "takes") } else { ("scripts", "take") };
    remark(format_args!(
        "{} {scripts} in `{}` {take} {taken} of {all} transitions",
        tests.len(),
        folder.display()
    ));
    Ok(())
}

fn as_json(report: &Report) -> Value {
    let check = |check: &Check| {
        let mut fields = json!({"kind": check.kind(), "verdict": check.verdict().to_string()});
        if let Some(condition) = check.condition() {
            fields["condition"] = condition.into();
        }
        if !check.reasons().is_empty() {
            fields["reasons"] = check.reasons().iter().map(diagnostic).collect();
        }
        if let Some(witness) = check.witness() {
            fields["script"] = witness.to_string().into();
        }
        fields
    };
    json!({
        "states": report.states(),
        "complete": report.is_complete(),
        "inputs": report.inputs(),
        "unreachable": report.unreachable(),
        "checks": report.checks().iter().map(check).collect::<Value>(),
        "warnings": report.warnings().iter().map(diagnostic).collect::<Value>(),
    })
}

fn diagnostic(found: &Diagnostic) -> Value {
    json!({"kind": found.code(), "message": found.message(), "hint": found.hint(), 
        "line": found.place().map(|place| place.line), "column": found.place().map(|place| place.column)})
}
