//! Algebraic loops, and continuous signals at inputs for events.

use harelay_source::Diagnostic;
use harelay_statecharts::Loader;
use harelay_systems::SystemLoader;

use crate::harness::{Folder, document, system};

fn messages(warnings: &[Diagnostic], code: &str) -> Vec<String> {
    let found = warnings.iter().filter(|warning| warning.code() == Some(code));
    found.map(|warning| warning.message().to_owned()).collect()
}

fn loops(body: &str) -> Vec<String> {
    messages(system(body).warnings(), "algebraic-loop")
}

fn ring(element: &str) -> String {
    format!(
        r#"<gain name="a" factor="2"/><{element} name="b"/><couple from="a" to="b"/><couple from="b" to="a"/>"#
    )
}

#[test]
fn a_loop_through_templates_is_named_in_order_and_once_for_all_copies() {
    let found = loops(
        r#"<template name="inner"><input name="in"/><output name="out"/><gain name="g" factor="1"/>
          <couple from="in" to="g"/><couple from="g" to="out"/></template>
        <template name="outer"><function name="f" expr="x"/><hold name="h"/><component name="i" type="inner"/>
          <couple from="f" to="i"/><couple from="i" to="h"/><couple from="h" to="f.x"/></template>
        <component name="c" type="outer" count="3"/>"#,
    );
    assert_eq!(found.len(), 1);
    assert!(found[0].ends_with("`c[0].f` → `c[0].i.g` → `c[0].h` → `c[0].f`"), "{found:?}");
}

#[test]
fn a_loop_is_an_error_with_lints() {
    let loader = SystemLoader::new(Loader::new().lints(true));
    let error = loader.parse(&document(&ring("hold"))).unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), Some("algebraic-loop"));
}

#[test]
fn only_a_block_that_takes_time_breaks_a_loop() {
    assert_eq!(loops(&ring(r#"delay time="1 - 1""#)).len(), 1);
    for element in ["integrator", r#"delay time="1ms""#, r#"delay time="integer(0, 1)""#] {
        assert_eq!(loops(&ring(element)), [""; 0], "{element}");
    }
}

#[test]
fn a_loop_of_very_many_blocks_is_found_and_cut_short() {
    let found = loops(
        r#"<gain name="g" factor="1" count="50000"/>
        <couple from="g[$i]" to="g[$i + 1]"/><couple from="g[49999]" to="g[0]"/>"#,
    );
    assert!(found[0].ends_with("`g[19]` → 49980 more → `g[0]`"), "{found:?}");
}

/// The warnings if the integrator `x` and the step `jump` are at hand.
fn misfed(body: &str) -> Vec<String> {
    let text = format!(r#"<integrator name="x" der="1"/><step name="jump" at="1"/>{body}"#);
    messages(system(&text).warnings(), "signal-as-events")
}

#[test]
fn an_input_for_events_warns_of_a_continuous_signal_but_not_of_jumps() {
    for (element, port) in [
        ("sink", "in"),
        ("queue", "in"),
        ("processor", "in"),
        ("hold", "in"),
        ("switch", "in"),
        ("sampler", "trigger"),
        ("integrator", "reset"),
    ] {
        let body =
            |from: &str| format!(r#"<{element} name="b"/><couple from="{from}" to="b.{port}"/>"#);
        let found = misfed(&body("x"));
        assert!(found[0].starts_with(&format!("`b.{port}` takes events")), "{found:?}");
        assert_eq!(misfed(&body("jump")), [""; 0]);
    }
}

#[test]
fn a_signal_stays_continuous_through_a_delay_a_gain_and_a_template() {
    let found = misfed(
        r#"<template name="t"><input name="in"/><sink name="s"/><couple from="in" to="s"/></template>
        <delay name="d" time="1"/><gain name="g" factor="2"/><component name="c" type="t" count="2"/>
        <couple from="x" to="d"/><couple from="d" to="g"/><couple from="g" to="c"/>"#,
    );
    assert!(found.len() == 1 && found[0].contains("`c[0].s.in`") && found[0].contains("`g.out`"));
}

#[test]
fn a_function_is_continuous_only_if_its_value_follows_what_varies() {
    for (expression, count) in [
        ("x * jump", 1),
        ("sin(t) + 0 * x + jump", 1),
        ("if(x > 20, x, jump)", 1),
        ("(x > 1) * jump", 0),
        ("floor(x) + if(t > 3, jump, 0)", 0),
    ] {
        let found = misfed(&format!(
            r#"<function name="f" expr="{expression}"/><sink name="s"/>
            <couple from="x" to="f.x"/><couple from="jump" to="f.jump"/><couple from="f" to="s"/>"#
        ));
        assert_eq!(found.len(), count, "{expression}");
    }
}

#[test]
fn sound_uses_of_a_continuous_signal_get_no_warning() {
    let found = misfed(
        r#"<switch name="w"/><switch name="fixed" cond="1 == 1"/><quantizer name="q" quantum="1"/>
        <statistics name="m"/><cross-up name="u"/><sink name="s"/>
        <couple from="x" to="w.control fixed q u"/><couple from="fixed.yes" to="m"/><couple from="q u" to="s"/>"#,
    );
    assert_eq!(found, [""; 0]);
}

#[test]
fn a_chart_warns_of_a_linear_table_but_not_of_one_that_holds() {
    for (interpolation, count) in [("linear", 1), ("hold", 0)] {
        let body = format!(
            r#"<table name="x" src="x.csv" interpolation="{interpolation}"/><chart name="c" src="c.scxml"/>
            <couple from="x" to="c"/>"#
        );
        let folder = Folder::new()
            .with("x.csv", "0,1\n1,2")
            .with(
                "c.scxml",
                r#"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"/></scxml>"#,
            )
            .with("system.xml", document(&body));
        let system = folder.load("system.xml").unwrap();
        assert_eq!(messages(system.warnings(), "signal-as-events").len(), count);
    }
}
