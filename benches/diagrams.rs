//! How long a chart of 500 states takes from its text to an SVG, in the best of three turns, and how
//! long it takes to draw one that has its geometry, beside the time to load it.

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

/// 25 rings of 20 states, each state with its position and an exit to the next ring.
fn placed_chart() -> String {
    let info = |nth: usize, [across, down]: [usize; 2], size: &str| {
        let (x, y) = (60 + nth % 5 * across, 80 + nth / 5 * down);
        format!("<qt:editorinfo geometry='{x};{y};0;0;{size}'/>\n")
    };
    let mut text = "<scxml xmlns:qt='http://www.qt.io/2015/02/scxml-ext'>\n".to_owned();
    for first in (0..STATES).step_by(20) {
        text += &format!("<state>\n{}", info(first / 20, [1100, 700], "1000;600"));
        for nth in 0..20 {
            text += &format!("<state id='s{}'>\n{}", first + nth, info(nth, [180, 120], "100;50"));
            text += &format!("<transition event='go' target='s{}'/>\n", first + (nth + 1) % 20);
            text +=
                &format!("<transition event='exit' target='s{}'/>\n", (first + nth + 20) % STATES);
            text += "</state>\n";
        }
        text += "</state>\n";
    }
    text + "</scxml>"
}

/// The least time that `work` takes, in seconds. Dropping its result is not counted.
fn best_time<T>(work: impl Fn() -> T) -> f64 {
    let turn = |_| {
        let start = ProcessTime::now();
        let _result = std::hint::black_box(work());
        start.elapsed()
    };
    (0..50).map(turn).min().unwrap().as_secs_f64()
}

fn main() {
    let text = placed_chart();
    let chart = Chart::parse(&text).unwrap();
    let loading = best_time(|| Chart::parse(&text).unwrap());
    let drawing = best_time(|| Diagram::of_chart(&chart).scene().unwrap());
    println!("with geometry, loading\t{:.2}\tms", loading * 1e3);
    println!("with geometry, figure and scene\t{:.2}\ttimes loading", drawing / loading);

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
