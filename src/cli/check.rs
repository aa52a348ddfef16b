//! `harelay check`.

use harelay_statecharts::tools::{Evaluation, evaluation, statechart};
use harelay_systems::catalogue::{Catalogue, Content, Seen, Verdict, check_file};

use super::Status;
use super::arguments::CheckOptions;
use super::terminal::{report, report_all, say};
use crate::systems::Size;
use crate::{Chart, Diagnostic, LoadError, Severity, code};

pub(super) fn check(options: &CheckOptions) -> Result<Status, LoadError> {
    if options.loading.is_for_one_model() && options.models.iter().any(|path| path.is_dir()) {
        let reason = "--set, --experiment and --tolerance take a file, not a folder";
        return Err(code::UNFIT_OPTION.error(reason).into());
    }
    let loader = options.loading.linting_loader();
    let (mut status, mut seen) = (Status::Success, Seen::default());
    for path in &options.models {
        if !path.is_dir() {
            status = status.max(tell(&check_file(&loader, path), &mut seen));
            continue;
        }
        let catalogue = Catalogue::of_folder(&loader, path);
        for verdict in &catalogue.files {
            status = status.max(tell(verdict, &mut seen));
        }
        if catalogue.files.is_empty() {
            report(&code::WRONG_FILE.error(format!("there is no model in `{}`", path.display())));
            status = Status::BadInput;
        }
    }
    Ok(status)
}

/// Prints the verdict on a file, after those of its diagnostics that no earlier file has had.
fn tell(verdict: &Verdict, seen: &mut Seen) -> Status {
    report_all(&seen.keep_new(&verdict.diagnostics));
    let errors = count(&verdict.diagnostics, Severity::Error);
    let mut words = match &verdict.content {
        _ if errors > 0 => counted(errors, "error"),
        Some(Content::Chart(chart)) => format!("ok, {}", counted(chart.states().count(), "state")),
        Some(Content::System(size)) => format!("ok, {}", size_in_words(*size)),
        None => "ok".to_owned(),
    };
    let warnings = count(&verdict.diagnostics, Severity::Warning);
    if warnings > 0 {
        words += &format!(", {}", counted(warnings, "warning"));
    }
    if verdict.unchecked > 0 {
        words += &format!(", {} unchecked", verdict.unchecked);
    }
    say(format_args!("{}: {words}", verdict.path.display()));
    if let Some(Content::Chart(chart)) = &verdict.content
        && let Some(way) = way_of_running(chart)
    {
        say(format_args!("{}: {way}", verdict.path.display()));
    }
    if errors > 0 { Status::BadInput } else { Status::Success }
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

pub(super) fn size_in_words(size: Size) -> String {
    let parts = [
        counted(size.components, "component"),
        counted(size.ports, "port"),
        counted(size.couplings, "coupling"),
    ];
    parts.join(", ")
}

fn count(diagnostics: &[Diagnostic], severity: Severity) -> usize {
    diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity).count()
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
