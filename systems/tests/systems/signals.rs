//! The blocks of continuous signals.

use std::f64::consts::PI;

use harelay_engine::{Simulation, Time};

use crate::harness::{assert_near, number_at, samples, system, times};

#[test]
fn sums_gains_and_products_follow_their_inputs() {
    let mut system = system(
        r#"<constant name="two" value="2"/><step name="jump" at="5" from="1" to="-1"/><function name="time" expr="t"/>
        <gain name="gain" factor="3"/><sum name="sum" weights="1 -10"/><product name="product" inputs="3"/>
        <couple from="time" to="gain product.in1"/><couple from="gain" to="sum.in1"/><couple from="jump" to="sum.in2"/>
        <couple from="sum" to="product.in2"/><couple from="two" to="product.in3"/>"#,
    );
    assert_near(number_at(&mut system, "product.out", 4.0), 4.0 * 2.0 * 2.0, 1e-9);
    assert_near(number_at(&mut system, "product.out", 6.0), 6.0 * 28.0 * 2.0, 1e-9);
}

#[test]
fn a_function_stays_near_its_expression_between_its_messages() {
    type Exact = fn(f64) -> f64;
    let cases: [(&str, Exact); 10] = [
        ("max(0, t - 3) ^ 6", |t| (t - 3.0).max(0.0).powi(6)),
        ("sin(t) * cos(2 * t)", |t| t.sin() * (2.0 * t).cos()),
        ("exp(-t) + ln(1 + t)", |t| (-t).exp() + t.ln_1p()),
        ("sqrt(t)", f64::sqrt),
        ("abs(t - 2) ^ 3", |t| (t - 2.0).abs().powi(3)),
        ("t ^ 5 / 1000", |t| t.powi(5) / 1000.0),
        ("min(t, 3) / max(1, t)", |t| t.min(3.0) / t.max(1.0)),
        ("t % 1.5 + floor(t)", |t| t % 1.5 + t.floor()),
        ("if(t > 1 &amp;&amp; !(t >= 4), -2 ^ 2, tan(t / 9))", |t| {
            if t > 1.0 && t < 4.0 { -4.0 } else { (t / 9.0).tan() }
        }),
        ("sin(t) > 0.99", |t| f64::from(t.sin() > 0.99)),
    ];
    for (text, exact) in cases {
        let mut system = system(&format!(r#"<function name="f" expr="{text}"/>"#));
        for time in (0..60).map(|step| 0.013 + 0.1 * f64::from(step)) {
            let found = number_at(&mut system, "f.out", time);
            assert!((found - exact(time)).abs() < 1e-5, "{text} is {found} at {time}");
        }
    }
}

#[test]
fn each_method_keeps_within_its_quantum_and_a_higher_order_takes_fewer_steps() {
    let steps = ["qss1", "qss2", "qss3"].map(|method| {
        let mut decay = system(&format!(
            r#"<integrator name="x" initial="1" method="{method}" quantum="1e-4"/><gain name="g" factor="-1"/>
            <couple from="x" to="g"/><couple from="g" to="x"/>"#
        ));
        for time in (1..50).map(|step| 0.1 * f64::from(step)) {
            assert_near(number_at(&mut decay, "x.out", time), (-time).exp(), 2e-4);
        }
        number_at(&mut decay, "x.steps", 5.0)
    });
    assert!(steps[0] > 20.0 * steps[1] && steps[1] > 3.0 * steps[2], "{steps:?}");
}

#[test]
fn a_ball_bounces_by_a_detector_a_sampler_and_a_reset() {
    let ball = r#"<constant name="g" value="-10"/><integrator name="v"/><integrator name="h" initial="5"/>
        <cross-down name="floor"/><sampler name="s" expr="-0.5 * value"/><couple from="floor" to="s.trigger"/>
        <couple from="g" to="v"/><couple from="v" to="h s"/><couple from="h" to="floor"/><couple from="s" to="v.reset"/>"#;
    let bounces = times(ball, "floor.out", 2.6);
    assert_eq!(bounces.len(), 3);
    bounces
        .into_iter()
        .zip([1.0, 2.0, 2.5])
        .for_each(|(found, wanted)| assert_near(found, wanted, 1e-6));
}

#[test]
fn a_detector_fires_once_for_each_crossing_in_its_direction() {
    let crossings = |detector: &str| {
        times(
            &format!(
                r#"<function name="f" expr="sin(t)"/><{detector} name="d"/><couple from="f" to="d"/>"#
            ),
            "d.out",
            14.0,
        )
    };
    for (detector, wanted) in [
        (r#"cross-up level="0.5""#, vec![PI / 6.0, 13.0 * PI / 6.0, 25.0 * PI / 6.0]),
        (r#"cross-down level="0.5""#, vec![5.0 * PI / 6.0, 17.0 * PI / 6.0]),
        (r#"cross-up level="0.5" hysteresis="2""#, vec![PI / 6.0]),
        (r#"cross-up level="-2""#, vec![]),
    ] {
        let found = crossings(detector);
        assert_eq!(found.len(), wanted.len(), "{detector}: {found:?}");
        found.into_iter().zip(wanted).for_each(|(found, wanted)| assert_near(found, wanted, 1e-5));
    }
}

#[test]
fn a_jump_across_a_level_is_a_crossing() {
    assert_eq!(
        times(
            r#"<step name="s" at="2"/><cross-up name="d" level="0.5"/><couple from="s" to="d"/>"#,
            "d.out",
            9.0
        ),
        [2.0]
    );
}

#[test]
fn a_quantizer_moves_in_whole_quanta() {
    let mut stairs = system(
        r#"<function name="f" expr="2 - abs(t - 2)"/><quantizer name="q" quantum="1"/><couple from="f" to="q"/>"#,
    );
    let levels: Vec<f64> = samples(&mut stairs, "q.out", 4.5)
        .iter()
        .map(|(_, level)| level.as_f64().unwrap())
        .collect();
    assert_eq!(levels, [0.0, 1.0, 2.0, 1.0, 0.0]);
}

#[test]
fn a_hold_keeps_the_last_value_and_a_delay_shifts_a_signal() {
    let mut system = system(
        r#"<generator name="g" interval="2"/><hold name="h" expr="10 * id" initial="-1"/><couple from="g" to="h"/>
        <function name="f" expr="t * t"/><delay name="d" time="3"/><couple from="f" to="d"/>"#,
    );
    assert_eq!(
        [1.0, 2.0, 5.0].map(|time| number_at(&mut system, "h.out", time)),
        [-1.0, 10.0, 20.0]
    );
    assert_near(number_at(&mut system, "d.out", 7.0), 16.0, 1e-9);
}

#[test]
fn a_signal_that_leaves_the_numbers_is_a_fault() {
    for body in [
        r#"<function name="f" expr="ln(1 - t)"/>"#,
        r#"<function name="f" expr="tan(t)" quantum="1"/>"#,
        r#"<integrator name="x" initial="1"/><function name="f" expr="x * x"/><couple from="x" to="f.x"/><couple from="f" to="x"/>"#,
    ] {
        let fault = system(body).advance(Time::from_secs(2)).unwrap_err().to_string();
        assert!(fault.starts_with("<system>:1:"), "{fault}");
    }
}
