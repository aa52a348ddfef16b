//! Statistics over time, of signals and of blocks' variables.

use harelay_engine::Simulation;
use harelay_systems::SystemLoader;

use crate::harness::{assert_near, document, number_at, samples, seconds, system};

const THROW: &str = r#"<constant name="g" value="-9.81"/><integrator name="v" initial="10"/>
    <integrator name="h"/><statistics name="s"/>
    <couple from="g" to="v"/><couple from="v" to="h"/><couple from="h" to="s"/>"#;

const LINE: &str = r#"<generator name="g" interval="10" limit="2"/><processor name="p" time="15"/>
    <couple from="g" to="p"/>"#;

#[test]
fn the_statistics_of_a_parabola_are_exact_between_its_messages() {
    let (mut system, flight) = (system(THROW), 20.0 / 9.81);
    let peak = 50.0 / 9.81;
    assert_near(number_at(&mut system, "s.max", flight), peak, 1e-7);
    assert_near(number_at(&mut system, "s.mean", flight), peak * 2.0 / 3.0, 1e-7);
    assert_near(
        number_at(&mut system, "s.deviation", flight),
        peak * (4.0_f64 / 45.0).sqrt(),
        1e-7,
    );
    assert_near(number_at(&mut system, "s.min", 3.0), 30.0 - 4.905 * 9.0, 1e-7);
    let results = system.results();
    let (_, result) = results.iter().find(|(path, _)| *path == "s").unwrap();
    assert_near(result["min"].as_f64().unwrap(), 30.0 - 4.905 * 9.0, 1e-7);
}

#[test]
fn the_warm_up_may_end_between_messages() {
    let mut system = system(
        r#"<function name="f" expr="t"/><statistics name="s" warm-up="4"/><couple from="f" to="s"/>"#,
    );
    assert_eq!(number_at(&mut system, "s.mean", 3.0), 0.0);
    assert_eq!(system.final_warnings()[0].code(), Some("nothing-measured"));
    for (variable, wanted) in [("s.min", 4.0), ("s.mean", 7.0), ("s.max", 10.0)] {
        assert_near(number_at(&mut system, variable, 10.0), wanted, 1e-12);
    }
    assert_eq!(system.final_warnings(), []);
}

#[test]
fn a_value_that_lasts_no_time_does_not_count() {
    let mut system = system(
        r#"<step name="a" at="1" from="5" to="7"/><gain name="late" factor="1"/><sum name="d" weights="2 -1"/>
        <statistics name="s"/><couple from="a" to="late d.in1"/><couple from="late" to="d.in2"/>
        <couple from="d" to="s"/>"#,
    );
    let found =
        ["s.min", "s.mean", "s.max", "s.deviation"].map(|path| number_at(&mut system, path, 2.0));
    assert_eq!(found, [5.0, 6.0, 7.0, 1.0]);
}

#[test]
fn the_mean_number_in_an_m_m_1_queue_is_that_of_the_theory() {
    let mut system = system(
        r#"<generator name="g" interval="exponential(1)"/><processor name="server" time="exponential(0.6)"/>
        <statistics name="s" warm-up="100"/><couple from="g" to="server"/><couple from="server.inside" to="s"/>"#,
    );
    assert_near(number_at(&mut system, "s.mean", 40_000.0), 0.6 / (1.0 - 0.6), 0.08);
}

#[test]
fn a_variable_is_a_signal_in_der_and_in_a_new_run() {
    let system = system(&format!(r#"{LINE}<integrator name="work" der="p.inside"/>"#));
    assert_near(number_at(&mut system.restart().unwrap(), "work.out", 99.0), 15.0 + 20.0, 1e-6);
}

#[test]
fn coupling_a_variable_changes_neither_its_track_nor_the_block_s_events() {
    let coupled = format!(r#"{LINE}<statistics name="s"/><couple from="p.inside" to="s"/>"#);
    for path in ["p.inside", "p.out"] {
        assert_eq!(
            samples(&mut system(&coupled), path, 99.0),
            samples(&mut system(LINE), path, 99.0)
        );
    }
    let mut run = harelay_systems::Run::from(system(&coupled));
    run.advance(seconds(30.0)).unwrap();
    assert_eq!(run.values("p", 99).len(), 4);
}

#[test]
fn a_variable_that_is_no_number_or_changes_by_itself_cannot_be_coupled() {
    for (from, message) in [("p.phase", "inside, finished"), ("s.mean", "has no output `mean`")] {
        let text = format!(
            r#"{LINE}<statistics name="s"/><statistics name="u"/><couple from="{from}" to="u"/>"#
        );
        let error = SystemLoader::default().parse(&document(&text)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
