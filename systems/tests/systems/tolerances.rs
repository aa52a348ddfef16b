//! Which tolerance reaches a block.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_systems::{Block, Message, Outcome, System, SystemLoader};
use serde_json::Value;

use crate::harness::Folder;

/// Shows the tolerance that it was given as its variable `tolerance`.
struct Probe(Option<f64>);

impl Block for Probe {
    fn ports(&self) -> Ports {
        Ports::default()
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
    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("tolerance", self.0.into())]
    }
}

fn loader() -> SystemLoader {
    SystemLoader::default().block("probe", |settings| Ok(Probe(settings.tolerance())))
}

fn tolerance(system: &mut System, probe: &str) -> Option<f64> {
    system.value(&format!("{probe}.tolerance")).unwrap().as_f64()
}

const OWN: &str = r#"<system tolerance="$fine"><parameter name="fine" value="1e-8"/><probe name="p"/>
    <template name="t"><probe name="p"/></template><component name="c" type="t"/></system>"#;

#[test]
fn a_system_s_tolerance_reaches_its_templates_and_its_next_run() {
    let mut system = loader().parse(OWN).unwrap().restart().unwrap();
    assert_eq!(["p", "c.p"].map(|probe| tolerance(&mut system, probe)), [Some(1e-8); 2]);
    assert_eq!(system.tolerance_override(), None);
}

#[test]
fn the_loader_overrides_the_file_and_a_recording_yields_to_both() {
    let mut system = loader().tolerance(1e-3).or_tolerance(1e-5).parse(OWN).unwrap();
    assert_eq!(tolerance(&mut system, "c.p"), Some(1e-3));
    assert_eq!(system.tolerance_override(), Some(1e-3));
    assert_eq!(tolerance(&mut loader().or_tolerance(1e-5).parse(OWN).unwrap(), "p"), Some(1e-5));
}

#[test]
fn an_included_file_keeps_its_own_tolerance_unless_the_loader_has_one() {
    let folder = Folder::new()
        .with("own.xml", OWN)
        .with("plain.xml", r#"<system><probe name="p"/></system>"#)
        .with(
            "all.xml",
            r#"<system tolerance="1e-4"><component name="a" src="own.xml" fine="1e-9"/>
            <component name="b" src="own.xml" type="t"/><component name="c" src="plain.xml"/>
            <probe name="p"/></system>"#,
        );
    let tolerances = |loader: SystemLoader| {
        let mut system = loader.load(folder.path("all.xml")).unwrap();
        ["a.p", "b.p", "c.p", "p"].map(|probe| tolerance(&mut system, probe).unwrap())
    };
    assert_eq!(tolerances(loader()), [1e-9, 1e-8, 1e-4, 1e-4]);
    assert_eq!(tolerances(loader().tolerance(0.1)), [0.1; 4]);
}

#[test]
fn a_tolerance_out_of_range_or_for_a_chart_is_refused() {
    for wrong in [0.0, -1e-6, 1e-14, 0.2, f64::NAN] {
        let error = loader().tolerance(wrong).parse(OWN).unwrap_err().to_string();
        assert!(error.contains("from 1e-13 to 0.1"), "{error}");
    }
    let error = loader().set("fine", "1").parse(OWN).unwrap_err().to_string();
    assert!(error.contains("<system>:1:20: error: a tolerance must be"), "{error}");
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"/></scxml>"#;
    let error = loader().tolerance(1e-6).parse_model("a.scxml", chart).unwrap_err().to_string();
    assert!(error.contains("is a chart, so it has no tolerance"), "{error}");
}
