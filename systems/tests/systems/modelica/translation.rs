//! Random expressions have the same value as signals and in the interpreter.

use fastrand::Rng;
use harelay_engine::Simulation;
use harelay_systems::SystemLoader;

use super::harness::model;
use crate::harness::seconds;

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn number(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        return pick(rng, &["a", "b", "c", "a", "b", "k", "2", "0.75"]).to_owned();
    }
    let (a, b) = (number(rng, depth - 1), number(rng, depth / 2));
    match rng.u8(..11) {
        0..4 => format!("{a} {} {b}", pick(rng, &["+", "-", "*", "/"])),
        4 => format!("({a})"),
        5 => format!("(-{a})"),
        6 => format!("({a}) ^ {}", pick(rng, &["2", "3", "(-1)"])),
        7 => {
            let functions = ["abs", "sign", "floor", "ceil", "sin", "atan", "tanh", "cosh", "sinh"];
            format!("{}({a})", pick(rng, &functions))
        }
        8 => format!("{}({a}, {b})", pick(rng, &["min", "max", "mod", "rem", "div"])),
        9 => format!("log10(1 + abs({a}))"),
        _ => format!("(if {} then {a} else {b})", condition(rng, depth - 1)),
    }
}

fn condition(rng: &mut Rng, depth: u32) -> String {
    let inner = depth.saturating_sub(1);
    match rng.u8(..if depth == 0 { 1 } else { 5 }) {
        0 | 1 => {
            let sign = pick(rng, &["<", "<=", ">", ">=", "==", "<>"]);
            format!("{} {sign} {}", number(rng, inner), number(rng, inner))
        }
        2 => format!("not ({})", condition(rng, inner)),
        3 => format!("({}) == ({})", condition(rng, inner), condition(rng, inner)),
        _ => format!(
            "{} {} {}",
            condition(rng, inner),
            pick(rng, &["and", "or"]),
            condition(rng, inner)
        ),
    }
}

#[test]
fn a_signal_has_the_value_that_the_interpreter_gives_its_expression() {
    let (mut compared, mut wrong) = (0, String::new());
    for seed in 0..500 {
        let expression = number(&mut Rng::with_seed(seed), 4);
        let text = |prefix: &str| {
            format!(
                "model M {prefix} Real a = 1.37, b = -2.113, c = 0.519; parameter Real k = -3.3;
                 Real y = {expression}; end M;"
            )
        };
        // An expression such as a division by zero has no value.
        let Ok(mut fixed) = SystemLoader::default().parse(&text("parameter")) else { continue };
        let mut varying = model(&text(""));
        if fixed.advance(seconds(1.0)).is_err() {
            continue;
        }
        let outcome = varying.advance(seconds(1.0));
        let [wanted, found] =
            [fixed, varying].map(|mut own| own.value("y").and_then(|y| y.as_f64()));
        compared += 1;
        if !matches!((wanted, found), (Some(a), Some(b)) if (a - b).abs() <= 1e-9 * a.abs().max(1.0))
        {
            wrong += &format!("\n{expression}: {found:?}, not {wanted:?}; {outcome:?}");
        }
    }
    assert!(wrong.is_empty() && compared > 400, "{compared} compared{wrong}");
}
