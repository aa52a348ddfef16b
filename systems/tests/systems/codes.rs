//! Programs tell diagnostics apart by their codes.

use harelay_engine::{Simulation, Time};
use harelay_source::Diagnostic;
use harelay_statecharts::Loader;
use harelay_systems::{Plot, SystemLoader, Tracer};

use crate::harness::{Folder, document, system};

/// The errors and warnings of a text.
fn diagnostics(text: &str) -> Vec<Diagnostic> {
    match SystemLoader::new(Loader::new().lints(true)).parse(text) {
        Ok(system) => system.warnings().to_vec(),
        Err(error) => error.diagnostics().to_vec(),
    }
}

fn codes(text: &str) -> Vec<&'static str> {
    diagnostics(text).iter().map(|diagnostic| diagnostic.code().unwrap()).collect()
}

#[test]
fn each_mistake_in_a_file_has_its_code() {
    for (body, code) in [
        (r#"<integrater name="x"/>"#, "unknown-element"),
        (r#"<sink name="x"><sink/></sink>"#, "misplaced"),
        ("stray", "misplaced"),
        (r#"<sink name="x" colour="red"/>"#, "unknown-attribute"),
        (r#"<gain name="x"/>"#, "missing-attribute"),
        (r#"<integrator name="x" quantum="0"/>"#, "invalid-value"),
        (r#"<integrator name="x" method="rk4"/>"#, "unknown-value"),
        (r#"<gain name="x" factor="1,5"/>"#, "invalid-expression"),
        (r#"<sink name="a.b"/>"#, "invalid-name"),
        (r#"<sink name="s"/>"#, "duplicate-name"),
        (r#"<constant name="x" value="$nothing"/>"#, "unknown-parameter"),
        (r#"<parameter name="p"/>"#, "missing-parameter"),
        (r#"<component name="x" type="t"/>"#, "unknown-template"),
        (r#"<template name="t"/><component name="x" type="t" as="u"/>"#, "unknown-specialisation"),
        (r#"<template name="t"/>"#, "unused-template"),
        (r#"<couple from="g[2]" to="s"/>"#, "unknown-component"),
        (r#"<couple from="g.put" to="s"/>"#, "unknown-port"),
        (r#"<couple from="g" to="s s"/>"#, "invalid-coupling"),
        (r#"<couple from="g[0]" to="g[0].stop"/>"#, "invalid-coupling"),
        (r#"<input name="a"/><output name="b"/><couple from="a" to="b"/>"#, "invalid-coupling"),
        (r#"<couple from="g[$i + 2]" to="s"/>"#, "empty-coupling"),
        (r#"<integrator name="x"/>"#, "open-input"),
        (
            r#"<constant name="c" count="2" value="1"/><integrator name="x"/><couple from="c" to="x"/>"#,
            "rival-signals",
        ),
        (
            r#"<template name="t"><component name="x" type="t"/></template><component name="x" type="t"/>"#,
            "limit",
        ),
        (r#"<chart name="x" src="missing.scxml"/>"#, "unreadable-file"),
        (r#"<sink name="x">"#, "malformed-xml"),
    ] {
        let text = document(&format!(
            r#"<generator name="g" count="2" interval="1"/><sink name="s"/>{body}"#
        ));
        assert_eq!(codes(&text), [code], "{body}");
    }
    assert_eq!(codes("<system/>"), ["namespace"]);
    assert_eq!(codes("<scxml/>"), ["not-a-system"]);
}

#[test]
fn whatever_is_cut_from_a_file_each_diagnostic_has_a_code_and_a_range() {
    let original = document(
        r#"<parameter name="n" value="2" choices="1 2"/><input name="go"/>
        <template name="t" default="a"><input name="in"/><couple from="in" to="d"/>
        <specialisation name="a"><delay name="d" time="uniform(1s, 2)"/></specialisation></template>
        <component name="c" type="t" count="$n"/><sum name="s" weights="$n"/><couple from="go" to="c[$i].in"/>
        <couple from="go" to="s.in1"/>"#,
    );
    assert_eq!(diagnostics(&original), []);
    let mut seen = 0;
    for at in 0..original.len() {
        let text = [&original[..at], &original[at + 1..]].concat();
        for diagnostic in diagnostics(&text) {
            assert!(diagnostic.code().is_some() && diagnostic.range().is_some(), "{diagnostic}");
            seen += 1;
        }
    }
    assert!(seen > 300, "{seen}");
}

#[test]
fn each_fault_of_a_run_has_its_code() {
    let fault =
        |body: &str| system(body).advance(Time::from_secs(2)).unwrap_err().diagnostic().code();
    assert_eq!(fault(r#"<function name="f" expr="1 / 0"/>"#), Some("block-fault"));
    let mut limits = harelay_statecharts::Limits::default();
    limits.microsteps = 100;
    let endless = document(r#"<generator name="g" interval="0"/>"#);
    let mut endless = SystemLoader::new(Loader::new().limits(limits)).parse(&endless).unwrap();
    assert_eq!(
        endless.advance(Time::ZERO).unwrap_err().diagnostic().code(),
        Some("zero-time-loop")
    );

    let mut idle = system(r#"<sink name="s"/>"#);
    assert_eq!(idle.send("go").unwrap_err().diagnostic().code(), Some("unknown-port"));
    assert_eq!(idle.holds("s.total").unwrap_err().code(), Some("invalid-expression"));
}

#[test]
fn each_refusal_of_a_trace_or_a_plot_has_its_code() {
    let folder = Folder::new().with("other.xml", "<scxml/>").with("broken.xml", "<trace></event>");
    let mut run = system(r#"<generator name="g" interval="1"/>"#);
    let mut refusal = |tracer: Tracer| run.trace(tracer).unwrap_err().code();
    assert_eq!(refusal(Tracer::new().track("h")), Some("unknown-path"));
    assert_eq!(refusal(Tracer::new().csv(folder.path("no/such.csv"))), Some("unwritable-file"));

    run.trace(Tracer::new().xml(folder.path("run.xml"))).unwrap();
    run.advance(Time::from_secs(3)).unwrap();
    run.finish_trace().unwrap();
    for (plot, file, code) in [
        (Plot::new(), "missing.xml", "unreadable-file"),
        (Plot::new(), "other.xml", "invalid-trace"),
        (Plot::new(), "broken.xml", "malformed-xml"),
        (Plot::new().from(Time::from_secs(9)), "run.xml", "empty-range"),
        (Plot::new().model("h"), "run.xml", "unknown-path"),
        (Plot::new().expression("count +"), "run.xml", "invalid-expression"),
    ] {
        assert_eq!(plot.draw(folder.path(file)).unwrap_err().code(), Some(code), "{plot:?} {file}");
    }
}
