//! The plan that stands between a system's text and its runs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use harelay_engine::{Outputs, Port, Ports, Simulation, Time};
use harelay_source::Unsaved;
use harelay_statecharts::tools::{self, Options};
use harelay_systems::plan::{Kind, Plan};
use harelay_systems::{Block, Message, Outcome, SystemLoader, load_plan, plan_of};

use crate::harness::{Folder, document, number_at, system};

fn couplings(plan: &Plan) -> Vec<String> {
    let each = plan.couplings.iter();
    each.map(|one| format!("{} > {}", plan.port_path(one.from), plan.port_path(one.to))).collect()
}

#[test]
fn templates_copies_and_parameters_are_expanded() {
    let system = system(
        r#"<template name="stage"><parameter name="wait"/><input name="in"/><output name="out"/>
             <delay name="d" time="2 * $wait"/><couple from="in" to="d"/><couple from="d" to="out"/>
           </template>
           <component name="s" type="stage" count="2" wait="$i + 1"/><couple from="s[$i]" to="s[$i + 1]"/>"#,
    );
    let plan = plan_of(&system);
    let paths: Vec<&str> = plan.components.iter().map(|component| &*component.path).collect();
    assert_eq!(paths, ["", "s[0]", "s[0].d", "s[1]", "s[1].d"]);
    let time = &plan.components[4].settings[0];
    assert_eq!(time.value.as_ref().unwrap().to_expression(), "2 * ((1) + 1)");
    assert_eq!(plan.sources.text(time.span), "2 * $wait");
    assert_eq!(
        couplings(plan)[2..],
        ["s[1].in > s[1].d.in", "s[1].d.out > s[1].out", "s[0].out > s[1].in"]
    );
}

#[test]
fn a_file_with_errors_gives_a_plan_of_all_the_rest() {
    let body = r#"<generator name="g" interval="1"/><gain name="bad"/><sink name="s"/>
                  <couple from="g" to="bad s"/><couple from="g" to="nowhere"/>"#;
    let folder = Folder::new().with("broken.xml", document(body));
    let plan = load_plan(&SystemLoader::default(), &folder.path("broken.xml")).unwrap();
    assert!(plan.has_errors());
    assert_eq!(plan.diagnostics.len(), 2);
    let bad = &plan.components[2];
    assert_eq!(
        (&*bad.path, &bad.kind, plan.sources.text(bad.span)),
        ("bad", &Kind::Invalid, "gain")
    );
    assert_eq!(couplings(&plan), ["g.out > s.in"]);
}

#[test]
fn a_new_run_shares_the_plan_and_needs_no_file() {
    let folder = Folder::new()
        .with("top.xml", document(r#"<component name="c" src="inner.xml" mean="2"/>"#))
        .with("inner.xml", document(
            r#"<parameter name="mean"/><generator name="g" interval="exponential($mean)"/><chart name="k" src="k.scxml"/>"#))
        .with("k.scxml", r#"<scxml><state id="a"/></scxml>"#);
    let mut first = folder.load("top.xml").unwrap();
    drop(folder);
    let count = number_at(&mut first, "c.g.count", 1000.0);
    let mut second = first.restart().unwrap();
    assert!(std::ptr::eq(plan_of(&first), plan_of(&second)));
    assert_eq!(second.now(), Time::ZERO);
    assert!(count > 400.0 && number_at(&mut second, "c.g.count", 1000.0) == count);
}

#[test]
fn every_file_comes_through_the_loaders_file_system() {
    let (folder, mut unsaved) = (Folder::new(), Unsaved::default());
    for (name, text) in [
        ("top.xml", document(r#"<component name="c" src="inner.xml"/>"#)),
        ("inner.xml", document(r#"<chart name="k" src="k.scxml"/>"#)),
        ("k.scxml", r#"<scxml><state id="a"/></scxml>"#.to_owned()),
    ] {
        unsaved.insert(&folder.path(name), text).unwrap();
    }
    let mut options = Options::default();
    options.access.file_system = Arc::new(unsaved);
    let system = SystemLoader::new(tools::loader(options)).load(folder.path("top.xml")).unwrap();
    assert_eq!(system.charts().map(|(path, _)| path).collect::<Vec<&str>>(), ["c.k"]);
    assert!(system.path().is_some_and(|path| path.ends_with("top.xml") && !path.exists()));
}

/// A block that does nothing, and has so many inputs.
struct Idle(u32);

impl Block for Idle {
    fn ports(&self) -> Ports {
        Ports::numbered(self.0, 0)
    }
    fn deadline(&self) -> Time {
        Time::INFINITY
    }
    fn output(&self, _: Time, _: &mut Outputs<'_, Message>) {}
    fn internal(&mut self, _: Time) -> Outcome {
        Ok(())
    }
    fn external(&mut self, _: Time, _: &[(Port, Message)]) -> Outcome {
        Ok(())
    }
}

#[test]
fn a_block_is_made_once_for_each_run_and_must_keep_its_ports() {
    let made = Arc::new(AtomicU32::new(0));
    let counter = Arc::clone(&made);
    let loader = SystemLoader::default()
        .block("idle", move |_| Ok(Idle(counter.fetch_add(1, Ordering::Relaxed) / 2)));
    let system = loader.parse(&document(r#"<idle name="x"/>"#)).unwrap();
    assert_eq!(made.load(Ordering::Relaxed), 1);
    system.restart().unwrap();
    assert!(system.restart().unwrap_err().to_string().contains("`x` has other ports"));
}

#[test]
fn a_parameter_is_one_word_of_a_list_and_one_operand() {
    let mut system = system(
        r#"<parameter name="a" value="1 + 2"/><constant name="one" value="1"/><sum name="s" weights=" $a  10*$a -$a"/>
           <couple from="one" to="s.in1 s.in2 s.in3"/>"#,
    );
    assert_eq!(number_at(&mut system, "s.out", 0.0), 30.0);
}

#[test]
fn an_ignored_attribute_may_name_a_parameter_that_does_not_exist() {
    assert_eq!(system(r#"<sink name="s" price="$5"/>"#).warnings().len(), 1);
}

#[test]
fn m_and_d_are_units_after_a_number_and_names_elsewhere() {
    let mut system = system(
        r#"<constant name="two" value="2"/><function name="f" expr="1d + 2 m + 3 * m - d"/>
           <couple from="two" to="f.m f.d"/>"#,
    );
    assert_eq!(number_at(&mut system, "f.out", 0.0), 86_400.0 + 120.0 + 6.0 - 2.0);
}

#[test]
fn a_parameter_whose_default_only_looks_like_a_duration_can_be_set_to_a_word() {
    let load = |default: &str| {
        let text = document(&format!(r#"<parameter name="view" value="{default}"/>"#));
        SystemLoader::default().set("view", "flat").parse(&text)
    };
    assert!(load("3d").is_ok() && load("5m").is_ok());
    assert!(load("5min").unwrap_err().to_string().contains("is a number"));
}

#[test]
fn elements_of_other_programs_are_not_components() {
    let system = system(r#"<o:note xmlns:o="urn:other"/><note xmlns=""/><sink name="s"/>"#);
    assert_eq!((system.size().components, system.warnings().len()), (1, 0));
}
