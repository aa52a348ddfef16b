//! A function misses no hump and no switch, at any scale.

use std::f64::consts::PI;

use harelay_engine::{Simulation, Time};

use crate::harness::{assert_near, number_at, system};

/// The integral of an expression from zero to a time, with default settings.
#[track_caller]
fn integral(expression: &str, time: f64) -> f64 {
    let body = format!(
        r#"<integrator name="x"/><function name="f" expr="{expression}"/><couple from="f" to="x"/>"#
    );
    number_at(&mut system(&body), "x.out", time)
}

#[test]
fn humps_and_pulses_are_integrated_whole() {
    for (expression, time, wanted) in [
        ("exp(-((t - 10) / 0.3)^2)", 20.0, 0.53174),
        ("sin(t)^8", 100.0, 27.489),
        ("if(sin(2*pi*50*t) > 0.99, 1, 0)", 10.0, 0.45053),
        ("exp(-((t - 5000) / 1ms)^2)", 1e4, 1e-3 * PI.sqrt()),
        ("1 / (1 + 1e8 * (t - 7)^2)", 20.0, PI * 1e-4),
        ("max(0, 1 - 1000 * abs(sin(t) - 0.5))", 1.0, 1e-3 / (PI / 6.0).cos()),
        ("1 / (1 + exp(-1000 * (t - 5))) - 1 / (1 + exp(-1000 * (t - 6)))", 10.0, 1.0),
        ("floor(1.001 * sin(t)^2)", 3.0, 2.0 * (1.0 / 1.001_f64).sqrt().acos()),
        ("if(sqrt(t - 3) > 1, 1, 0)", 6.0, 2.0),
    ] {
        let found = integral(expression, time);
        assert!((found / wanted - 1.0).abs() < 1e-3, "{expression} gives {found}, not {wanted}");
    }
    assert_near(integral("sin(2*pi*t / 8760h) / 720h", 43800.0 * 3600.0), 0.0, 1e-3);
}

#[test]
fn a_rectifier_recharges_in_every_period() {
    let mut rectifier = system(
        r#"<integrator name="x" der="(max(10 * sin(2*pi*50*t) - x, 0) - x / 3000) / 1e-3"/>"#,
    );
    assert_near(number_at(&mut rectifier, "x.out", 1.0), 9.8735, 1e-3);
}

#[test]
fn the_default_accuracy_holds_at_any_scale_of_the_signal_and_of_time() {
    for height in [1e-12, 1e-4, 1e12] {
        for unit in [1e-5, 1.0, 1e7] {
            let bell = format!("{height} * exp(-((t / {unit} - 10) / 0.3)^2)");
            let found = integral(&bell, 20.0 * unit) / (height * unit);
            assert!((found / 0.53174 - 1.0).abs() < 1e-3, "{bell} gives {found}");
        }
    }
}

#[test]
fn the_further_functions_follow_their_definitions() {
    type Exact = fn(f64) -> f64;
    let cases: [(&str, Exact); 9] = [
        ("sign(sin(3 * t))", |t| (3.0 * t).sin().signum()),
        ("round(2.5 - t) + round(3 * cos(t))", |t| (2.5 - t).round() + (3.0 * t.cos()).round()),
        ("clamp(t * sin(t), -1, t / 2)", |t| (t * t.sin()).clamp(-1.0, t / 2.0)),
        ("tanh(20 * (t - 3))", |t| (20.0 * (t - 3.0)).tanh()),
        ("asin(sin(t))", |t| t.sin().asin()),
        ("acos(1 - t / 3.1)", |t| (1.0 - t / 3.1).acos()),
        ("atan(t^3 - 8)", |t| (t.powi(3) - 8.0).atan()),
        ("atan2(sin(2 * t), cos(2 * t))", |t| (2.0 * t).sin().atan2((2.0 * t).cos())),
        ("atan2(0, t - 2) + atan2(2 - t, -1)", |t| 0_f64.atan2(t - 2.0) + (2.0 - t).atan2(-1.0)),
    ];
    for (text, exact) in cases {
        let mut system = system(&format!(r#"<function name="f" expr="{text}"/>"#));
        for time in (0..600).map(|step| 0.0013 + 0.01 * f64::from(step)) {
            let found = number_at(&mut system, "f.out", time);
            assert!((found - exact(time)).abs() < 2e-6, "{text} is {found} at {time}");
        }
    }
    let constants = "sign(0) + round(-2.5) + round(0.49999999999999994) + clamp(5, -inf, 2)";
    assert_eq!(integral(constants, 1.0), -1.0);
}

#[test]
fn what_cancels_or_saturates_does_not_hold_time_up() {
    for (expression, wanted) in [
        ("abs(sin(t)^2 + cos(t)^2 - 1)", 0.0),
        ("max(sin(t), sin(t)) - sin(t) + (sin(t) >= sin(t))", 1.0),
        ("sqrt(exp(-2000 * t)) * 1000", 1.0),
        ("(t - 0.5) / abs(t - 0.5 + 1e-12)", 0.0),
    ] {
        assert_near(integral(expression, 1.0), wanted, 1e-3);
    }
}

#[test]
fn a_function_that_can_never_change_again_comes_to_rest() {
    let mut never = system(r#"<function name="f" expr="if(sin(t) > 2, 1, 0) + min(t, 3)"/>"#);
    never.advance(Time::from_secs(4)).unwrap();
    assert_eq!(never.next_deadline(), None);
}

#[test]
fn what_cannot_be_followed_is_refused() {
    for (expression, reason) in [
        ("1e-20 / (t - 1.0000000005)", "pole"),
        ("sin(1e11 * t)", "nanoseconds"),
        ("sqrt(1 - 2 * exp(-((t - 1) / 1ms)^2))", "not a finite number"),
        ("asin(t)", "not a finite number"),
        ("clamp(0, t, 1)", "lower limit"),
    ] {
        let mut system = system(&format!(r#"<function name="f" expr="{expression}"/>"#));
        let fault = system.advance(Time::from_secs(2)).unwrap_err().to_string();
        assert!(fault.contains(reason), "{expression}: {fault}");
    }
}

#[test]
fn a_value_that_is_wrong_only_on_its_way_through_an_instant_is_no_fault() {
    let mut chain = system(
        r#"<constant name="c" value="2"/><gain name="a" factor="1"/><gain name="b" factor="1"/>
        <function name="f" expr="1 / b"/><integrator name="x" der="1 / b"/>
        <couple from="c" to="a"/><couple from="a" to="b"/><couple from="b" to="f.b"/>"#,
    );
    assert_eq!(number_at(&mut chain, "f.out", 1.0), 0.5);
    assert_near(number_at(&mut chain, "x.out", 1.0), 0.5, 1e-9);
}

#[test]
fn a_guard_at_a_single_instant_keeps_a_function_finite() {
    for expression in ["if(t > 0, sin(t) / t, 1)", "if(t == 0, 1, sin(t) / t)"] {
        assert_near(integral(expression, 1.0), 0.946083, 2e-4);
    }
}
