//! Models with explicit equations.

use super::harness::{BALL, model};
use crate::harness::{Folder, assert_near, document, number_at, seconds};

/// Asserts that in each model's body `y` has the value beside it at a time.
#[track_caller]
fn assert_values(time: f64, cases: &[(&str, f64)]) {
    let mut wrong = String::new();
    for (body, wanted) in cases {
        let found = number_at(&mut model(&format!("model M {body} end M;")), "y", time);
        if (found - wanted).abs() > 1e-3 {
            wrong += &format!("\n{found} is not {wanted} in {body}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn the_ball_bounces_at_its_times_however_the_condition_is_written() {
    for condition in ["h <= 0", "h < 0", "0 >= h", "h <= 0 and v < 0", "not h > 0"] {
        let mut system = model(&BALL.replace("h <= 0", condition));
        assert_eq!(system.stop_time(), Some(seconds(2.8)));
        for (time, speed) in [(1.0, 10.0), (2.0, 5.0), (2.5, 2.5), (2.75, 1.25)] {
            assert_near(number_at(&mut system, "v", time - 1e-5), -speed, 1e-3);
            assert_near(number_at(&mut system, "v", time + 1e-5), speed / 2.0, 1e-3);
        }
    }
}

#[test]
fn states_and_algebraic_variables_follow_their_equations() {
    assert_values(
        1.0,
        &[
            ("Real y(start = 1); equation der(y) = y;", 1_f64.exp()),
            ("Real y, a; equation y = 2 * a; a = time + 1;", 4.0),
            ("Real y, v; equation v = der(y); der(v) = 2;", 1.0),
            ("Real x, y; equation der(x) = 3; y = der(x) + x;", 6.0),
            ("Real y; initial equation y = 4; equation der(y) = 1;", 5.0),
            ("Real y; equation der(y) = if time < 0.5 then 1 else 3;", 2.0),
            ("Boolean b = time > 0.5; Real y = if b then 1 else 2;", 1.0),
            (
                "function f input Real a; output Real b; algorithm
            if a > 0 then b := a * 3; else b := 0; end if; end f; Real y = f(time + 1);",
                6.0,
            ),
        ],
    );
}

#[test]
fn a_variable_may_have_a_name_that_systems_use() {
    for name in
        ["t", "pi", "reset", "trigger", "value", "inf", "in", "out", "e", "s", "min", "θ", "_a"]
    {
        let body = format!(
            "Real {name}(start = 5), z, y; equation der({name}) = 2; der(z) = {name};
             when time >= 1 then y = z + {name} + time; end when;"
        );
        assert_values(2.0, &[(&body, 14.0)]);
    }
}

#[test]
fn a_when_acts_as_its_condition_becomes_true() {
    assert_values(
        3.5,
        &[
            ("Integer y; equation when sample(0, 1) then y = pre(y) + 1; end when;", 4.0),
            (
                "Real y; equation when time >= 1 then y = 1; elsewhen time >= 2 then y = 2; end when;",
                2.0,
            ),
            (
                "Real y; equation when time >= 1 then y = 1; elsewhen time >= 1 then y = 2; end when;",
                1.0,
            ),
            (
                "Real y; equation when time >= 1 then y = 1; elsewhen sample(1, 9) then y = 2; end when;",
                1.0,
            ),
            (
                "Real y; equation when sample(1, 9) then y = 1; elsewhen time >= 1 then y = 2; end when;",
                1.0,
            ),
            ("Real y; equation when time >= 0 then y = 1; end when;", 0.0),
            ("Real y; equation der(y) = 1; when y >= 1 then reinit(y, 0); end when;", 0.5),
            ("Real y, a; equation when time > 1 then y = a + 1; a = 5; end when;", 6.0),
            (
                "Real y, a(start = 7); equation when time > 1 then y = pre(a); a = pre(y); end when;",
                7.0,
            ),
            (
                "Real y, x(start = 7); equation der(x) = 0; der(y) = 0;
          when time > 1 then reinit(x, y); reinit(y, x); end when;",
                7.0,
            ),
            (
                "Integer n; Real y; equation when sample(1, 1) then n = pre(n) + 1; end when;
          when n >= 2 then y = time; end when;",
                2.0,
            ),
            (
                "Integer n; Real y; equation when sample(1, 1) then n = pre(n) + 1; end when;
          when n == 2 then y = time; end when;",
                2.0,
            ),
            (
                "Boolean on(start = true); Real y; equation der(y) = if on then 1 else -1;
          when y > 2 then on = false; elsewhen y < 1 then on = true; end when;",
                1.5,
            ),
        ],
    );
}

#[test]
fn the_first_sample_sees_the_first_values_and_sets_off_other_whens() {
    assert_values(
        0.5,
        &[
            (
                "Real x(start = 3), a = 2 * x, b = a + 1, y; equation der(x) = 0;
          when sample(0, 1) then y = b; end when;",
                7.0,
            ),
            (
                "Real n, y; equation when sample(0, 1) then n = 1; end when; when n >= 1 then y = 5; end when;",
                5.0,
            ),
        ],
    );
}

#[test]
fn the_input_of_a_part_is_given_by_an_equation_a_modifier_or_its_default() {
    let part =
        "model P parameter Real k = 1; input Real u = 7; Real x; equation der(x) = k * u; end P;";
    for (body, wanted) in
        [("P p(k = 2); equation p.u = 3;", 6.0), ("P p(u = 2 * time);", 1.0), ("P p;", 7.0)]
    {
        assert_values(1.0, &[(&format!("{part} Real y = p.x; {body}"), wanted)]);
    }
}

#[test]
fn a_chart_controls_a_plant() {
    let plant = "model Tank input Real u(start = 1); Real h; equation der(h) = u; end Tank;";
    let chart = r##"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"><transition event="full">
        <send event="valve" target="#_parent"><param name="value" expr="-2"/></send></transition></state></scxml>"##;
    let system = r#"<component name="p" src="p.mo" type="Tank"/><chart name="c" src="c.scxml"/>
        <cross-up name="high" level="3"/><couple from="p.h" to="high"/>
        <couple from="high" to="c.full"/><couple from="c.valve" to="p.u"/>"#;
    let folder = Folder::new().with("p.mo", plant).with("c.scxml", chart);
    let mut system = folder.with("s.xml", document(system)).load("s.xml").unwrap();
    assert_near(number_at(&mut system, "p.h", 4.0), 1.0, 1e-6);
}

#[test]
fn a_when_sees_no_algebraic_variable_lag_behind() {
    assert_values(
        1.5,
        &[
            (
                "Real n, a = n, b = a, y; equation when sample(1, 1) then n = 1; end when;
  when n - b >= 0.5 then y = 1; end when;",
                0.0,
            ),
            (
                "Real u = if time >= 1 then 5 else 2, a = u, y; equation when sample(1, 1) then y = a; end when;",
                5.0,
            ),
            (
                "Real n, a = 2 * n, y; equation when sample(1, 1) then n = 3; y = a + pre(a); end when;",
                6.0,
            ),
            (
                "Real n, y; equation when sample(1, 1) then n = 3; end when;
  when time >= 1 then y = pre(n); end when;",
                0.0,
            ),
            (
                "Real n, y; equation when time >= 1 then n = 3; end when;
  when sample(1, 1) then y = pre(n); end when;",
                0.0,
            ),
        ],
    );
}

#[test]
fn a_stiff_model_can_ask_for_liqss2() {
    let text = r#"model M Real x(start = 2), v; equation der(x) = v; der(v) = 1000 * (1 - x ^ 2) * v - x;
        annotation(experiment(method = "liqss2")); end M;"#;
    let mut oscillator = model(text);
    assert_near(number_at(&mut oscillator, "x", 1000.0), -1.863646, 1e-4);
    assert!(number_at(&mut oscillator, "v.steps", 1000.0) < 50_000.0);
    let misspelt = harelay_systems::SystemLoader::default().parse(&text.replace("liqss2", "dassl"));
    assert!(misspelt.unwrap_err().to_string().contains(":2:40: error: there is no method `dassl`"));
}

#[test]
fn a_strict_condition_becomes_true_as_its_signal_leaves_the_level() {
    let counted = |when: &str| {
        format!(
            "Real x; Integer y; Boolean b = x > 0; equation der(x) = 1; {when} then y = pre(y) + 1; end when;"
        )
    };
    let sawtooth = "when sample(1, 1) then reinit(x, 0); end when; when x > 0";
    assert_values(
        3.5,
        &[
            (&counted("when time > 0"), 1.0),
            (&counted("when time > 1"), 1.0),
            (&counted("when b"), 1.0),
            (&counted("when x > 0 and x < 2"), 1.0),
            (&counted("when x < 0"), 0.0),
            (&counted(sawtooth), 4.0),
            (
                "Real y, v; equation der(y) = v; der(v) = -10; when y < 0 then reinit(v, 5); end when;",
                1.25,
            ),
        ],
    );
}

#[test]
fn a_condition_cannot_wait_for_a_continuous_value_to_be_equal() {
    let text = "model M Integer n; equation when time == 1 then n = 1; end when; end M;";
    let error = harelay_systems::SystemLoader::default().parse(text).unwrap_err().to_string();
    assert!(error.contains(":1:34: error") && error.contains("write `>=`"), "{error}");
}

#[test]
fn an_open_input_of_a_plant_is_warned_of_unless_it_has_a_value() {
    let folder = Folder::new()
        .with("plant.mo", "model P input Real u; input Real w = 2; Real y = u + w; end P;")
        .with("system.xml", document(r#"<component name="p" src="plant.mo"/>"#));
    let system = folder.load("system.xml").unwrap();
    let messages: Vec<_> = system.warnings().iter().map(|warning| warning.message()).collect();
    assert_eq!(messages, ["nothing is coupled to `p.u`, so it stays zero"]);
}
