//! Seeded random expressions and charts give the same records and the same variables both ways.

use fastrand::Rng;
use harelay_statecharts::Event;

use super::{escaped, generate, twin_charts, twins};

/// How many seeds each test tries: `usual`, or so many times that as `HARELAY_EFFORT` says.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("HARELAY_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

fn event(rng: &mut Rng, name: &str) -> Event {
    match rng.usize(..8) {
        0 => Event::new(name),
        _ => Event::new(name).with_data(generate::data(rng, 2)),
    }
}

#[test]
fn random_expressions_have_the_values_that_quickjs_gives() {
    let mut native = 0;
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let (mut results, mut blocks) = (String::new(), String::new());
        for number in 0..30 {
            let value = escaped(&generate::expression(rng, 1 + number % 4));
            results += &format!(r#"<data id="r{number}"/>"#);
            blocks += &format!(
                "<onexit><assign location=\"r{number}\" expr=\"{value}\"/><log expr=\"r{number}\"/></onexit>\n"
            );
        }
        let mut twins = twins(&format!(
            r#"{}<state id="a"><datamodel>{results}</datamodel>{blocks}<transition event="e" target="a"/></state>"#,
            generate::variables()
        ));
        for _ in 0..3 {
            twins.send(event(rng, "e"));
            native += u64::from(twins.is_native());
        }
    }
    assert!(native > 2 * seeds(100).end, "only {native} steps were native");
}

#[test]
fn random_charts_run_as_on_quickjs_and_each_restores_the_snapshots_of_the_other() {
    let (mut native, mut handed_over) = (0, 0);
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let mut twins = twins(&generate::chart(rng));
        for step in 0..12 {
            let (was_native, name) = (twins.is_native(), generate::EVENTS[rng.usize(..4)]);
            twins.send(event(rng, name));
            native += u64::from(twins.is_native());
            handed_over += u64::from(was_native && !twins.is_native());
            if step % 4 == 3 {
                twins.swap_snapshots();
            }
        }
    }
    let count = seeds(60).end;
    assert!(
        native > 7 * count && handed_over > count / 10,
        "{native} native steps, {handed_over} handovers"
    );
}

/// Without a listener, a false guard takes no step of its own.
#[test]
fn random_charts_run_the_same_without_a_listener() {
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(seed);
        let body = generate::chart(rng);
        let mut twins = twin_charts("", &body).map(|chart| chart.instantiate());
        for _ in 0..12 {
            let name = generate::EVENTS[rng.usize(..4)];
            let event = event(rng, name);
            let [ours, theirs] = twins.each_mut().map(|instance| {
                instance.send(event.clone()).unwrap();
                (instance.is_in("a"), instance.variables())
            });
            assert_eq!(ours, theirs, "after {event:?} in\n{body}");
        }
    }
}

#[test]
fn numbers_are_written_and_read_as_quickjs_does() {
    let mut twins = twins(
        r#"<state id="s"><transition event="e"><foreach array="_event.data" item="x">
            <log expr="[x, '' + x, +('' + x) === x, +x]"/></foreach></transition></state>"#,
    );
    let rng = &mut Rng::with_seed(0);
    let powers = std::iter::successors(Some(5e-324), |power: &f64| Some(power * 2.0)).take(2098);
    let mut numbers: Vec<serde_json::Value> = powers.map(Into::into).collect();
    for _ in seeds(1000) {
        numbers.push(f64::from_bits(rng.u64(..)).into());
        numbers.push((f64::from(rng.i32(..)) * 10_f64.powi(rng.i32(-18..15))).into());
        let signs = (0..rng.usize(..6))
            .map(|_| rng.choice("0001259.+-eExXbo_ \n".chars().collect::<Vec<char>>()));
        numbers.push(signs.collect::<Option<String>>().into());
    }
    twins.send_with("e", numbers.into());
    assert!(twins.is_native());
}
