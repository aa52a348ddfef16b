//! Tolerances, the stiff method, and the warnings of integrators and detectors. The references are
//! scipy's, by DOP853 or Radau at a tolerance of 1e-12.

use harelay_engine::{Simulation, Time};

use crate::harness::{assert_near, number_at, system, tolerant, warnings_by};

fn van_der_pol(method: &str) -> String {
    format!(
        r#"<integrator name="x" initial="2" der="v" method="{method}"/>
        <integrator name="v" der="1000 * (1 - x^2) * v - x" method="{method}"/>"#
    )
}

fn epidemic(quantum: &str) -> String {
    format!(
        r#"<integrator name="s" initial="1 - 1e-6" der="-0.3 * s * i" {quantum}/>
        <integrator name="i" initial="1e-6" der="0.3 * s * i - 0.1 * i" {quantum}/>"#
    )
}

fn ball(bounce: f64, quantum: f64) -> String {
    format!(
        r#"<integrator name="v" der="-9.81" quantum="{quantum}"/>
        <integrator name="h" initial="10" der="v" quantum="{quantum}"/>
        <cross-down name="floor"/><sampler name="bounce" expr="-{bounce} * value"/>
        <couple from="v" to="bounce"/><couple from="h" to="floor"/>
        <couple from="floor" to="bounce.trigger"/><couple from="bounce" to="v.reset"/>"#
    )
}

#[test]
fn a_pendulum_near_the_top_keeps_its_phase_at_a_fine_tolerance() {
    let mut pendulum = tolerant(
        1e-9,
        r#"<integrator name="th" initial="3" der="w"/><integrator name="w" der="-9.81 * sin(th)"/>"#,
    );
    assert_near(number_at(&mut pendulum, "th.out", 100.0), -2.694211, 1e-3);
    assert_near(number_at(&mut pendulum, "w.out", 100.0), -1.317040, 1e-3);
}

#[test]
fn an_epidemic_grows_from_one_in_a_million() {
    assert_near(number_at(&mut system(&epidemic("")), "i.out", 70.0), 0.288127, 1e-3);
    let mut fine = tolerant(1e-9, &epidemic(""));
    assert_near(number_at(&mut fine, "i.out", 70.0), 0.288126616822, 1e-8);
    assert_near(number_at(&mut fine, "i.out", 200.0) / 1.89996709751e-5, 1.0, 1e-6);
    assert_eq!(warnings_by(fine, 200.0), [""; 0]);
}

#[test]
fn a_state_below_its_quantum_is_warned_of_whether_it_moves_late_or_never() {
    for time in [200.0, 5000.0] {
        let warnings = warnings_by(system(&epidemic(r#"quantum="1e-4""#)), time);
        assert!(warnings.len() == 1 && warnings[0].starts_with("below-quantum"), "{warnings:?}");
        assert!(warnings[0].contains("`i`"), "{warnings:?}");
    }
    let harmless = r#"<integrator name="still" initial="1e-6" der="0" quantum="1e-4"/>
        <integrator name="zero" der="zero" quantum="1e-4"/>
        <integrator name="pushed" initial="1e-9" der="1 - pushed" quantum="1e-4"/>"#;
    assert_eq!(warnings_by(system(harmless), 10.0), [""; 0]);
}

#[test]
fn liqss2_takes_few_steps_on_van_der_pol_with_der_or_with_a_function() {
    let blocks = r#"<integrator name="x" initial="2" method="liqss2"/><integrator name="v" method="liqss2"/>
        <function name="f" expr="1000 * (1 - x * x) * v - x"/>
        <couple from="v" to="x f.v"/><couple from="x" to="f.x"/><couple from="f" to="v"/>"#;
    for mut oscillator in [system(&van_der_pol("liqss2")), system(blocks), tolerant(1e-6, blocks)] {
        assert_near(number_at(&mut oscillator, "x.out", 1000.0), -1.863646, 1e-4);
        let steps = ["x.steps", "v.steps"].map(|path| number_at(&mut oscillator, path, 1000.0));
        assert!(steps[0] + steps[1] < 70_000.0, "{steps:?}");
        assert_eq!(warnings_by(oscillator, 1000.0), [""; 0]);
    }
}

#[test]
fn liqss2_follows_robertson_s_reactions() {
    let mut reactions = system(
        r#"<integrator name="a" initial="1" der="-0.04 * a + 1e4 * b * c" method="liqss2"/>
        <integrator name="b" der="0.04 * a - 1e4 * b * c - 3e7 * b^2" method="liqss2"/>
        <integrator name="c" der="3e7 * b^2" method="liqss2"/>"#,
    );
    for (path, wanted) in [("a.out", 0.3368745), ("b.out", 2.013702e-6), ("c.out", 0.6631235)] {
        assert_near(number_at(&mut reactions, path, 1000.0) / wanted, 1.0, 1e-3);
    }
    assert!(number_at(&mut reactions, "b.steps", 1000.0) < 20_000.0);
}

#[test]
fn liqss2_comes_to_rest_but_not_where_rest_is_unstable() {
    let mut tea = system(r#"<integrator name="x" initial="100" der="20 - x" method="liqss2"/>"#);
    let settled = number_at(&mut tea, "x.steps", 100.0);
    assert!(number_at(&mut tea, "x.steps", 1e6) < settled + 10.0);
    assert_near(number_at(&mut tea, "x.out", 1e6), 20.0, 1e-9);
    let mut growth = system(r#"<integrator name="x" initial="1e-9" der="x" method="liqss2"/>"#);
    assert_near(number_at(&mut growth, "x.out", 20.0) / (1e-9 * 20_f64.exp()), 1.0, 1e-2);
}

#[test]
fn an_explicit_method_that_crawls_or_blows_up_suggests_liqss2() {
    for method in ["qss1", "qss2", "qss3"] {
        let stiff = format!(r#"<integrator name="x" der="1e6 * (1 + t - x)" method="{method}"/>"#);
        let warnings = warnings_by(system(&stiff), 0.4);
        assert!(
            warnings[0].starts_with("crawling") && warnings[0].contains("liqss2"),
            "{warnings:?}"
        );
    }
    let warnings = warnings_by(system(&van_der_pol("qss3")), 30.0);
    assert!(warnings.len() == 1 && warnings[0].starts_with("crawling"), "{warnings:?}");
    for der in ["-1e12 * x", "-1e12 * x^3", "x * x"] {
        let mut system = system(&format!(r#"<integrator name="x" initial="1" der="{der}"/>"#));
        let fault = system.advance(Time::from_secs(2)).unwrap_err().to_string();
        assert!(fault.contains("liqss2"), "{der}: {fault}");
    }
}

#[test]
fn friction_that_holds_a_state_at_zero_does_not_hold_time_up() {
    let mut stuck = system(r#"<integrator name="v" der="0.5 - sign(v)"/>"#);
    assert_near(number_at(&mut stuck, "v.out", 1.0), 0.0, 2e-4);
    assert!(number_at(&mut stuck, "v.steps", 1.0) < 30_000.0);
    let warnings = warnings_by(stuck, 12.0);
    assert!(warnings.len() == 1 && warnings[0].contains("switching sides"), "{warnings:?}");
}

#[test]
fn a_reset_starts_a_der_anew() {
    let mut sawtooth = system(
        r#"<integrator name="x" initial="1" der="-x"/><generator name="g" interval="2" value="3"/>
        <couple from="g" to="x.reset"/>"#,
    );
    assert_near(number_at(&mut sawtooth, "x.out", 5.0), 3.0 / 1_f64.exp(), 3e-4);
}

#[test]
fn copies_name_their_neighbours_by_worked_out_indices() {
    let mut chain = system(
        r#"<integrator name="x" count="3" initial="$i == 0" der="($i > 0) * x[max($i - 1, 0)] - {x[$i]}"/>"#,
    );
    assert_near(number_at(&mut chain, "x[2].out", 2.0), 2.0 * (-2_f64).exp(), 2e-4);
}

#[test]
fn bounces_that_pile_up_are_warned_of_with_the_detector_and_the_time() {
    for (bounce, quantum, time) in
        [(0.8, 1e-4, "12.85"), (0.1, 1e-4, "1.745"), (0.5, 0.1, "4.28"), (0.95, 1e-2, "55.6")]
    {
        let warnings = warnings_by(system(&ball(bounce, quantum)), 100.0);
        assert!(warnings.len() == 1 && warnings[0].starts_with("events-pile-up"), "{warnings:?}");
        assert!(warnings[0].contains("`floor`") && warnings[0].contains(time), "{warnings:?}");
    }
    assert_eq!(warnings_by(system(&ball(0.8, 1e-4)), 9.0), [""; 0]);
    assert_eq!(warnings_by(system(&ball(1.0, 1e-4)), 500.0), [""; 0]);
}

#[test]
fn events_that_only_quicken_or_come_at_random_do_not_pile_up() {
    let body = r#"<function name="chirp" expr="sin(t^3)" quantum="1e-3"/><cross-up name="a"/><couple from="chirp" to="a"/>
        <generator name="g" interval="exponential(1ms)" value="uniform(-1, 1)"/><hold name="noise"/>
        <cross-up name="b"/><couple from="g" to="noise"/><couple from="noise" to="b"/>"#;
    assert_eq!(warnings_by(system(body), 20.0), [""; 0]);
}

#[test]
fn a_state_that_is_too_quick_for_nanoseconds_is_warned_of() {
    for time in [1e-8, 1e-6] {
        let warnings = warnings_by(system(r#"<integrator name="v" der="(1 - v) / 1ns"/>"#), time);
        assert!(warnings.len() == 1 && warnings[0].starts_with("too-quick"), "{warnings:?}");
        assert!(warnings[0].contains("liqss2"), "{warnings:?}");
    }
    let circuit =
        r#"<integrator name="u" initial="1" der="6e7 * i"/><integrator name="i" der="-6e7 * u"/>"#;
    assert_eq!(warnings_by(tolerant(1e-9, circuit), 1e-5).len(), 2);
    let chain =
        r#"<integrator name="x" count="6" der="if($i == 0, 1e3, 1e3 * x[max($i - 1, 0)])"/>"#;
    assert_eq!(warnings_by(system(chain), 0.01), [""; 0]);
}

#[test]
fn a_state_that_dies_down_to_its_quantum_and_grows_again_is_warned_of() {
    for turn in [9.0, 10.0, 12.0, 15.0, 20.0] {
        let body = format!(r#"<integrator name="x" initial="1" der="if(t > {turn}, x, -x)"/>"#);
        let warnings = warnings_by(system(&body), 2.0 * turn);
        assert!(
            warnings.len() == 1 && warnings[0].starts_with("below-quantum"),
            "{turn}: {warnings:?}"
        );
        assert_near(number_at(&mut tolerant(1e-9, &body), "x.out", 2.0 * turn), 1.0, 1e-4);
    }
    for method in ["qss2", "qss3", "liqss2"] {
        let body = format!(r#"<integrator name="x" der="1 - x^3" method="{method}"/>"#);
        assert_eq!(warnings_by(system(&body), 10.0), [""; 0]);
    }
}

#[test]
fn a_der_of_the_time_does_not_drift() {
    let mut flux = system(r#"<integrator name="x" der="sin(t)"/>"#);
    assert_near(number_at(&mut flux, "x.out", 2000.0), 1.0 - 2000_f64.cos(), 2e-4);
}

#[test]
fn a_large_offset_does_not_coarsen_the_default_quantum() {
    let mut level = system(r#"<integrator name="x" initial="1e10 + 1" der="1e10 - x"/>"#);
    assert_near(number_at(&mut level, "x.out", 5.0) - 1e10, (-5_f64).exp(), 2e-4);
}
