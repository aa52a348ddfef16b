//! `<relay>` and `<pid>`.

use harelay_systems::SystemLoader;

use crate::harness::{assert_near, document, number_at, samples, system, times};

fn room(start: f64) -> String {
    format!(
        r#"<relay name="r" low="19" high="21" below="1" above="0"/>
        <integrator name="air" initial="{start}" der="(10 + 20 * r - air) / 1h"/><couple from="air" to="r"/>"#
    )
}

#[test]
fn a_thermostat_that_starts_cold_heats_and_one_that_starts_hot_waits() {
    assert_eq!(times(&room(15.0), "r.low", 1.0), [0.0]);
    assert_near(times(&room(15.0), "r.high", 2000.0)[0], 3600.0 * (15.0_f64 / 9.0).ln(), 0.1);
    assert_eq!(times(&room(25.0), "r.high", 1.0), [0.0]);
    assert_near(times(&room(25.0), "r.low", 2000.0)[0], 3600.0 * (15.0_f64 / 9.0).ln(), 0.1);
    let mut running = system(&room(15.0));
    for minute in 40..400 {
        assert_near(number_at(&mut running, "air.out", 60.0 * f64::from(minute)), 20.0, 1.001);
    }
}

#[test]
fn a_relay_reports_once_at_the_start_however_long_its_input_takes_to_get_there() {
    for (value, initial, side) in [(25, "low", "high"), (20, "high", "high"), (20, "low", "low")] {
        let mut chain = system(&format!(
            r#"<constant name="c" value="{value}"/><gain name="g" count="5" factor="1"/>
            <relay name="r" low="19" high="21" initial="{initial}"/>
            <couple from="c" to="g[0]"/><couple from="g[$i]" to="g[$i + 1]"/><couple from="g[4]" to="r"/>"#
        ));
        assert_eq!(samples(&mut chain, "r.side", 1.0), [(0.0, side.into())]);
    }
}

/// The references are scipy's, for the equations at the top of the block's source.
#[test]
fn a_pid_at_its_limit_agrees_with_scipy() {
    let mut servo = system(
        r#"<pid name="c" kp="4" ki="2" kd="1" setpoint="1" min="0" max="1.5"/>
        <integrator name="v" der="c - 2 * v - x"/><integrator name="x" der="v"/><couple from="x" to="c"/>"#,
    );
    assert_eq!(number_at(&mut servo, "c.out", 0.1), 1.5);
    assert_near(number_at(&mut servo, "x.out", 2.0), 0.889445, 2e-4);
    assert_near(number_at(&mut servo, "x.out", 5.0), 1.011023, 2e-4);
}

#[test]
fn a_pid_does_not_wind_up_at_a_limit() {
    for (gains, wanted) in [(r#"kp="0.5" ki="1""#, 1.0 - 0.5 - 0.25), (r#"ki="1""#, 1.0 - 0.25)] {
        let mut held = system(&format!(
            r#"<step name="e" at="100" from="1" to="-1"/><pid name="c" {gains} min="-1" max="1"/>
            <couple from="e" to="c"/>"#
        ));
        assert_near(number_at(&mut held, "c.out", 99.0), 1.0, 1e-5);
        assert_near(number_at(&mut held, "c.out", 100.25), wanted, 1e-5);
    }
}

#[test]
fn the_derivative_term_gives_the_slope_and_no_kick_at_the_start() {
    let mut ramp = system(
        r#"<function name="e" expr="5 + 3 * t"/><pid name="c" kd="2" filter="10ms"/><couple from="e" to="c"/>"#,
    );
    assert_eq!(number_at(&mut ramp, "c.out", 0.0), 0.0);
    assert_near(number_at(&mut ramp, "c.out", 1.0), 6.0, 1e-3);
}

#[test]
fn senseless_settings_are_refused() {
    for (body, reason) in [
        (r#"<relay name="r" low="1" high="1"/>"#, "above `low`"),
        (r#"<pid name="c"/>"#, "other than zero"),
        (r#"<pid name="c" kp="1" min="2" max="1"/>"#, "above `min`"),
        (r#"<pid name="c" kd="1"/>"#, "needs `filter`"),
        (r#"<integrator name="x" der="uniform(0, 1)"/>"#, "cannot be random"),
        (r#"<integrator name="x" der="reset"/>"#, "own input"),
    ] {
        let error = SystemLoader::default().parse(&document(body)).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_quick_derivative_filter_does_not_make_a_loop_crawl() {
    let mut slow = system(
        r#"<pid name="p" kp="2" ki="1" kd="0.001" setpoint="1"/><integrator name="x" der="p - x" method="liqss2"/>
        <couple from="x" to="p"/>"#,
    );
    assert!(samples(&mut slow, "p.out", 600.0).len() < 50_000);
    assert_near(number_at(&mut slow, "x.out", 600.0), 1.0, 2e-4);
}

#[test]
fn an_integral_alone_is_no_algebraic_loop() {
    let mut ring = system(
        r#"<pid name="p" ki="1" setpoint="1"/><gain name="g" factor="1"/>
        <couple from="p" to="g"/><couple from="g" to="p"/>"#,
    );
    assert_eq!(ring.warnings(), []);
    assert_near(number_at(&mut ring, "p.out", 1.0), 1.0 - (-1_f64).exp(), 1e-5);
}
