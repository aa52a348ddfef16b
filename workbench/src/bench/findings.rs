//! What the window shows of the reports on a chart: a list, and the parts to grey out.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use harelay::diagrams::Diagram;
use harelay::verify::{Check, Report, Verdict};
use harelay::{Chart, Diagnostic, PartId, Place};

use crate::ui::{FindingRow, Tone};

/// How many warnings are listed.
const MOST_WARNINGS: usize = 200;

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) rows: Vec<FindingRow>,
    /// The states that no run enters, and the transitions that no run takes.
    pub(crate) unused: HashSet<PartId>,
}

impl Findings {
    /// Lists the reports in their order. A row names its check by its place among the checks of all of them.
    pub(super) fn new(chart: &Chart, reports: &[&Report]) -> Self {
        let mut findings = Self::default();
        let checks = reports.iter().flat_map(|report| report.checks());
        for (number, check) in checks.enumerate() {
            findings.list_check(check, number);
        }
        if let Some(report) = reports.first() {
            let inputs = report.inputs().join(" ");
            findings.list("inputs", if inputs.is_empty() { "none" } else { &inputs }, Tone::Plain);
        }
        for report in reports {
            let warnings = report.warnings();
            for warning in warnings.iter().take(MOST_WARNINGS) {
                findings.list_diagnostic("warning", warning, Tone::Doubtful);
            }
            if warnings.len() > MOST_WARNINGS {
                let rest = format!("and {} more", warnings.len() - MOST_WARNINGS);
                findings.list("", &rest, Tone::Plain);
            }
            findings.unused.extend(unused(chart, report));
        }
        findings
    }

    fn list(&mut self, head: &str, text: &str, tone: Tone) {
        self.rows.push(FindingRow { head: head.into(), text: text.into(), tone, check: -1 });
    }

    fn list_check(&mut self, check: &Check, number: usize) {
        let tone = match check.verdict() {
            Verdict::Holds => Tone::Good,
            Verdict::Violated => Tone::Bad,
            _ => Tone::Doubtful,
        };
        let (verdict, line) = (check.verdict().to_string(), check.to_string());
        self.rows.push(FindingRow {
            text: line.trim_start_matches(&verdict).trim_start().into(),
            head: verdict.into(),
            tone,
            check: if check.witness().is_some() { number as i32 } else { -1 },
        });
        for reason in check.reasons() {
            self.list_diagnostic("", reason, Tone::Plain);
        }
    }

    fn list_diagnostic(&mut self, head: &str, diagnostic: &Diagnostic, tone: Tone) {
        let message = diagnostic.message().replace('\n', " ");
        let text = match diagnostic.place() {
            Some(Place { file, line, column, .. }) => {
                let name = Path::new(file).file_name().unwrap_or_default().display();
                format!("{name}:{line}:{column}: {message}")
            }
            None => message,
        };
        self.list(head, &text, tone);
        if let Some(hint) = diagnostic.hint() {
            self.list("", &format!("hint: {hint}"), Tone::Plain);
        }
    }
}

/// The states that a report proves unreachable, with all that is in them, and the transitions that it proves untaken.
fn unused(chart: &Chart, report: &Report) -> Vec<PartId> {
    let unreachable: HashSet<&String> = report.unreachable().iter().collect();
    let mut parts: Vec<PartId> = Vec::new();
    let mut other_transitions: HashMap<Place, Vec<PartId>> = HashMap::new();
    // The depth of the unreachable state that the walk is in.
    let mut within: Option<usize> = None;
    for branch in Diagram::of_chart(chart).tree() {
        within.take_if(|depth| branch.depth <= *depth);
        let Some(part) = branch.origin.part else { continue };
        if within.is_some() {
            parts.push(part);
        } else if branch.kind.is_none() {
            other_transitions.entry(branch.origin.place).or_default().push(part);
        } else if unreachable.contains(&branch.origin.name) {
            within = Some(branch.depth);
            parts.push(part);
        }
    }
    let mut warned: HashMap<&Place, usize> = HashMap::new();
    for warning in report.warnings() {
        if let (Some("never-taken"), Some(place)) = (warning.code(), warning.place()) {
            *warned.entry(place).or_default() += 1;
        }
    }
    // A file that is included twice has two transitions at one place, and a warning does not say which it means.
    for (place, transitions) in other_transitions {
        if warned.get(&place) == Some(&transitions.len()) {
            parts.extend(transitions);
        }
    }
    parts
}
