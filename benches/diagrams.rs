//! How long a chart of 500 states takes from its text to an SVG, in the best of three turns.

use cpu_time::ProcessTime;
use fastrand::Rng;
use harelay::Chart;
use harelay::diagrams::Diagram;

const STATES: usize = 500;

fn state(number: usize, targets: impl IntoIterator<Item = usize>) -> String {
    let transitions =
        targets.into_iter().map(|target| format!("<transition event='go' target='s{target}'/>"));
    format!("<state id='s{number}'>{}</state>", transitions.collect::<String>())
}

fn main() {
    let mut random = Rng::with_seed(0);
    let mut any = || random.usize(..STATES);
    let group = |first: usize| {
        let states: String =
            (0..20).map(|nth| state(first + nth, [first + (nth + 1) % 20, any()])).collect();
        format!("<state>{states}</state>")
    };
    let charts: [(&str, String); 4] = [
        (
            "25 rings of 20, each state with a random exit",
            (0..STATES).step_by(20).map(group).collect(),
        ),
        ("a ring", (0..STATES).map(|number| state(number, [(number + 1) % STATES])).collect()),
        (
            "a ring, each state with a reset",
            (0..STATES).map(|number| state(number, [(number + 1) % STATES, 0])).collect(),
        ),
        (
            "five random transitions each",
            (0..STATES).map(|number| state(number, [(); 5].map(|()| any()))).collect(),
        ),
    ];
    for (name, states) in charts {
        let turn = |_| {
            let start = ProcessTime::now();
            let chart = Chart::parse(&format!("<scxml>{states}</scxml>")).unwrap();
            assert!(Diagram::of_chart(&chart).scene().unwrap().svg().contains(">s499<"));
            start.elapsed()
        };
        println!("{name}\t{:.2}\ts", (0..3).map(turn).min().unwrap().as_secs_f64());
    }
}
