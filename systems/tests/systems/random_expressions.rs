//! Seeded random expressions, beside their values on a fine grid.

use fastrand::Rng;

use crate::harness::{number_at, system};

const SECONDS: f64 = 4.0;
const GRID: u32 = 40_000;

/// An expression of `t` that is finite everywhere, as text and as Rust.
struct Curve {
    text: String,
    at: Box<dyn Fn(f64) -> f64>,
}

fn curve(text: String, at: impl Fn(f64) -> f64 + 'static) -> Curve {
    Curve { text, at: Box::new(at) }
}

fn leaf(rng: &mut Rng) -> Curve {
    let (a, b) = (rng.f64() * SECONDS, 10_f64.powf(rng.f64() * 2.5 - 0.5));
    match rng.u8(..5) {
        0 => curve(format!("({a} - 2)"), move |_| a - 2.0),
        1 => curve(format!("(t - {a})"), move |t| t - a),
        2 => curve(format!("sin({b} * t / 8 + {a})"), move |t| (b * t / 8.0 + a).sin()),
        3 => curve(format!("exp(-({b} * (t - {a}))^2)"), move |t| (-(b * (t - a)).powi(2)).exp()),
        _ => curve(format!("(cos({a} * t)^12)"), move |t| (a * t).cos().powi(12)),
    }
}

fn random(rng: &mut Rng, depth: u32) -> Curve {
    type Unary = fn(f64) -> f64;
    type Binary = fn(f64, f64) -> f64;
    const UNARY: [(&str, Unary); 14] = [
        ("abs(A)", f64::abs),
        ("sin(3 * A)", |a| (3.0 * a).sin()),
        ("tan(sin(A))", |a| a.sin().tan()),
        ("tanh(9 * A)", |a| (9.0 * a).tanh()),
        ("atan(9 * A)", |a| (9.0 * a).atan()),
        ("asin(cos(A) * 0.99)", |a| (a.cos() * 0.99).asin()),
        ("acos(tanh(A) * 0.99)", |a| (a.tanh() * 0.99).acos()),
        ("sqrt(abs(A))", |a| a.abs().sqrt()),
        ("ln(0.01 + A^2)", |a| (0.01 + a * a).ln()),
        ("(2^cos(A))", |a| a.cos().exp2()),
        ("floor(A + 0.03)", |a| (a + 0.03).floor()),
        ("round(A * 0.51)", |a| (a * 0.51).round()),
        ("sign(A - 0.95)", |a| (a - 0.95).signum()),
        ("clamp(A, -0.3, 0.6)", |a| a.clamp(-0.3, 0.6)),
    ];
    const BINARY: [(&str, Binary); 9] = [
        ("(A + B)", |a, b| a + b),
        ("(A - B)", |a, b| a - b),
        ("(A * B)", |a, b| a * b),
        ("(A / (0.1 + B^2))", |a, b| a / (0.1 + b * b)),
        ("max(A, B)", f64::max),
        ("min(A, B)", f64::min),
        ("if(A > 0.9, B, 0.25)", |a, b| if a > 0.9 { b } else { 0.25 }),
        ("((A + 0.05) % 0.7 + B)", |a, b| (a + 0.05).rem_euclid(0.7) + b),
        ("atan2(A - 0.1, B - 0.2)", |a, b| (a - 0.1).atan2(b - 0.2)),
    ];
    if depth == 0 {
        return leaf(rng);
    }
    let a = random(rng, depth - 1);
    if rng.bool() {
        let (text, function) = UNARY[rng.usize(..UNARY.len())];
        return curve(text.replace('A', &a.text), move |t| function((a.at)(t)));
    }
    let smaller = rng.u32(..depth);
    let (b, (text, function)) = (random(rng, smaller), BINARY[rng.usize(..BINARY.len())]);
    let text = text.replace('A', &a.text).replace('B', &b.text);
    curve(text, move |t| function((a.at)(t), (b.at)(t)))
}

#[test]
fn random_expressions_and_their_integrals_agree_with_a_fine_grid() {
    let count = std::env::var("HARELAY_EXPRESSIONS").map_or(120, |count| count.parse().unwrap());
    for seed in 0..count {
        let Curve { text, at } = random(&mut Rng::with_seed(seed), 1 + seed as u32 % 4);
        let mut system = system(&format!(
            r#"<function name="f" expr="{text}"/><integrator name="x"/><couple from="f" to="x"/>"#
        ));
        let step = SECONDS / f64::from(GRID);
        let (mut area, mut variation, mut last) = (0.0, 0.0, at(0.0));
        for point in 0..GRID {
            let time = (f64::from(point) + 0.5) * step;
            let value = at(time);
            (area, variation, last) =
                (area + value * step, variation + (value - last).abs(), value);
            if point % 16 == 0 {
                let found = number_at(&mut system, "f.out", time);
                assert!(
                    (found - value).abs() < 2e-6,
                    "seed {seed}: {text} is {found}, not {value}, at {time}"
                );
            }
        }
        // The grid's own error is at most half a step for each unit that the curve rises or falls.
        let (found, allowed) =
            (number_at(&mut system, "x.out", SECONDS), 1.1e-4 + variation * step);
        assert!((found - area).abs() < allowed, "seed {seed}: {text} gives {found}, not {area}");
    }
}
