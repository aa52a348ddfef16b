//! `harelay::verify`: its verdicts, its scripts and its tests.

mod checks;
mod known;
mod language;
mod overlooked;
mod tours;
mod unknowns;

use harelay::Chart;
use harelay::script::Script;
use harelay::verify::{Check, Report, Verdict, Verifier};

/// A chart whose body begins on line 2.
fn chart(attributes: &str, body: &str) -> Chart {
    let namespaces = r#"xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1""#;
    Chart::parse(&format!("<scxml {namespaces} {attributes}>\n{body}</scxml>"))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// A report in which each script of a violated check has been seen to fail.
fn verify(verifier: Verifier, chart: &Chart) -> Report {
    let report = verifier.verify(chart).unwrap();
    for check in report.checks() {
        let is_met = check.verdict() == Verdict::Holds;
        assert_eq!(
            check.witness().is_some(),
            check.verdict() != Verdict::Undecided && is_met == (check.kind() == "reach"),
            "{report}"
        );
        assert!(
            check.witness().is_none_or(|witness| passes(&witness.to_string(), chart) == is_met),
            "{report}"
        );
    }
    report
}

fn passes(script: &str, chart: &Chart) -> bool {
    Script::parse(script).unwrap().run(chart.instantiate()).is_ok()
}

fn never(condition: &str, chart: &Chart) -> Check {
    verify(Verifier::new().never(condition), chart).checks()[0].clone()
}

/// The standard check of this kind.
fn standard(kind: &str, chart: &Chart) -> Check {
    verify(Verifier::new(), chart)
        .checks()
        .iter()
        .find(|check| check.kind() == kind)
        .unwrap()
        .clone()
}

/// The commands of a check's script, without its comments and its expectations.
fn script(check: &Check) -> String {
    let text = check.witness().unwrap_or_else(|| panic!("{check:?}")).to_string();
    let lines = text.lines().map(|line| line.split('#').next().unwrap().trim());
    lines
        .filter(|line| !line.is_empty() && !line.starts_with("expect"))
        .collect::<Vec<_>>()
        .join("; ")
}

#[track_caller]
fn assert_holds(check: &Check) {
    assert_eq!(check.verdict(), Verdict::Holds, "{check:?}");
}

#[track_caller]
fn assert_undecided(check: &Check, reason: &str) {
    let is_named = check.reasons().iter().any(|found| found.to_string().contains(reason));
    assert!(check.verdict() == Verdict::Undecided && is_named, "{check:?}");
}
