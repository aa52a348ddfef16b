//! Templates, files, parameters, copies, specialisations and charts.

use harelay_engine::{Simulation, Time};
use harelay_systems::SystemLoader;

use crate::harness::{Folder, document, number_at, samples, system, times};

const STAGE: &str = r#"<parameter name="time" value="1"/><input name="in"/><output name="out"/>
    <delay name="d" time="$time"/><couple from="in" to="d"/><couple from="d" to="out"/>"#;

#[test]
fn copies_know_their_index_and_can_be_chained() {
    let body = format!(
        r#"<template name="stage">{STAGE}</template><generator name="g" interval="1" limit="1"/>
        <component name="s" type="stage" count="3" time="10 ^ $i"/>
        <couple from="g" to="s[0]"/><couple from="s[$i]" to="s[$i + 1]"/>"#
    );
    assert_eq!(times(&body, "s[?].out", 999.0), [2.0, 12.0, 112.0]);
    let size = system(&body).size();
    assert_eq!((size.components, size.ports, size.couplings), (7, 14, 9));
}

#[test]
fn a_parameter_is_one_term_of_an_expression_and_can_be_set() {
    let text = document(
        r#"<parameter name="a" value="1 + 1"/><parameter name="b" value="$a * 3"/><constant name="c" value="$b"/>"#,
    );
    let value = |loader: SystemLoader| number_at(&mut loader.parse(&text).unwrap(), "c.out", 0.0);
    assert_eq!(value(SystemLoader::default()), 6.0);
    assert_eq!(value(SystemLoader::default().set("a", "2min").or_set("a", "0")), 360.0);
}

#[test]
fn a_specialisation_is_chosen_where_the_template_is_used() {
    let mut system = system(
        r#"<template name="t" default="low"><output name="out"/><couple from="c" to="out"/>
          <specialisation name="low"><constant name="c" value="1"/></specialisation>
          <specialisation name="high"><constant name="c" value="9"/></specialisation></template>
        <component name="a" type="t"/><component name="b" type="t" as="high"/>"#,
    );
    assert_eq!(["a.out", "b.out"].map(|path| number_at(&mut system, path, 0.0)), [1.0, 9.0]);
}

#[test]
fn a_component_may_be_another_file_or_a_template_in_one_in_any_encoding() {
    let utf16: Vec<u8> =
        format!("\u{feff}{}", document(STAGE)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new()
        .with("parts/stage.xml", utf16)
        .with("parts/all.xml", document(r#"<template name="slow"><input name="in"/><output name="out"/>
            <component name="s" src="stage.xml" time="20"/><couple from="in" to="s"/><couple from="s" to="out"/></template>"#))
        .with("main.xml", document(r#"<generator name="g" interval="1" limit="1"/>
            <component name="a" src="parts/stage.xml"/><component name="b" src="parts/all.xml" type="slow"/>
            <couple from="g" to="a"/><couple from="a" to="b"/>"#));
    assert_eq!(samples(&mut folder.load("main.xml").unwrap(), "b.out", 99.0)[0].0, 22.0);
}

#[test]
fn a_chart_takes_signals_and_gives_events_and_its_timer_goes_before_input() {
    let chart = r##"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:h="urn:harelay:scxml:1">
        <state id="a"><transition h:after="2s" target="b"/><transition event="level" cond="_event.data.value > 0" target="early"/></state>
        <state id="b"><transition event="level" target="c">
          <send event="twice" target="#_parent"><param name="value" expr="2 * _event.data.value"/></send></transition></state>
        <state id="c"/><state id="early"/></scxml>"##;
    let folder = Folder::new().with("c.scxml", chart).with(
        "s.xml",
        document(
            r#"<step name="s" at="2" to="21"/><chart name="c" src="c.scxml"/><hold name="h"/>
        <couple from="s" to="c.level"/><couple from="c.twice" to="h"/>"#,
        ),
    );
    let mut system = folder.load("s.xml").unwrap();
    system.advance(Time::INFINITY).unwrap();
    assert_eq!(
        (system.value("c.state"), system.value("h.out")),
        (Some("c".into()), Some(42.0.into()))
    );
}

#[test]
fn a_chain_of_ten_thousand_blocks_passes_a_job() {
    let mut chain = system(
        r#"<generator name="g" interval="1" limit="1"/><delay name="d" count="10000" time="1"/><sink name="s"/>
        <couple from="g" to="d[0]"/><couple from="d[$i]" to="d[$i + 1]"/><couple from="d[9999]" to="s"/>"#,
    );
    assert_eq!(number_at(&mut chain, "s.mean", 20_000.0), 10_000.0);
}
