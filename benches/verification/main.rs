//! Measures verification beside SPIN, and checks the answers. `benches/compare` builds SPIN's verifier and runs this
//! with its path. Each search is a process of its own, which GNU `time` measures: Harelay's is this program, with
//! `--search` and the name of a case.

mod charts;

use std::process::Command;

use harelay::Chart;
use harelay::verify::{Verdict, Verifier};

const ROUNDS: usize = 3;
/// The states of 15 philosophers are Q(15), where Q(0) = Q(1) = 2 and Q(n) = 2 Q(n - 1) + Q(n - 2).
const PHILOSOPHERS_STATES: usize = 551_614;

/// What a search has found, and what its process has cost.
struct Turn {
    states: usize,
    nanoseconds: f64,
    /// The most memory that was resident at once.
    bytes: f64,
}

/// Makes the search of a case, checks its verdict, and prints its states as SPIN does.
fn search(case: &str) {
    let any = Verifier::new();
    let (text, verifier, verdict) = match case {
        "deadlock" => (charts::philosophers(15), any.deadlock(), Verdict::Violated),
        "standard" => (charts::philosophers(15), any, Verdict::Violated),
        "fischer" => (charts::fischer(6), any.never(charts::two_in_cs(6)), Verdict::Holds),
        "limit" => (charts::philosophers(20), any, Verdict::Undecided),
        _ => panic!("unknown case `{case}`"),
    };
    let chart = Chart::parse(&text).expect("the chart is valid");
    let report = verifier.verify(&chart).expect("the chart can be verified");
    assert_eq!(
        (report.verdict(), report.is_complete()),
        (verdict, verdict != Verdict::Undecided),
        "{report}"
    );
    println!("{} states, stored", report.states());
}

fn measure(program: &str, arguments: &[&str]) -> Turn {
    let mut time = Command::new("time");
    let output = time.args(["--format=%U %S %M", program]).args(arguments).output();
    let output = output.expect("GNU time is installed");
    let [answer, costs] = [&output.stdout, &output.stderr].map(|own| String::from_utf8_lossy(own));
    assert!(output.status.success(), "{program} has failed:\n{answer}{costs}");

    let states =
        answer.lines().find_map(|line| line.strip_suffix(" states, stored")?.trim().parse().ok());
    let figures: Vec<f64> = costs.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    let (Some(states), [.., user, system, kibibytes]) = (states, &figures[..]) else {
        panic!("{program} has not given its figures:\n{answer}{costs}");
    };
    Turn { states, nanoseconds: (user + system) * 1e9, bytes: kibibytes * 1024.0 }
}

/// Returns the least time and the most memory of several turns, which must agree on the states.
fn summary(turns: &[Turn]) -> Turn {
    let states = turns[0].states;
    assert!(turns.iter().all(|turn| turn.states == states), "the turns count different states");
    Turn {
        states,
        nanoseconds: turns.iter().map(|turn| turn.nanoseconds).fold(f64::INFINITY, f64::min),
        bytes: turns.iter().map(|turn| turn.bytes).fold(0.0, f64::max),
    }
}

fn print_rows(case: &str, ours: &Turn, spin: Option<&Turn>) {
    let figures = |turn: &Turn| [turn.states as f64, turn.nanoseconds, turn.bytes];
    for (place, name) in ["states", "time", "memory"].into_iter().enumerate() {
        let own = figures(ours)[place];
        match spin.map(|spin| figures(spin)[place]) {
            Some(peer) => {
                println!("verify/{case}/{name}\tspin\t{own:.0}\t{peer:.0}\t{:.2}", peer / own)
            }
            None => println!("verify/{case}/{name}\t-\t{own:.0}\t-\t-"),
        }
    }
}

fn compare(pan: &str) {
    let program = std::env::current_exe().expect("this program has a path");
    let harelay = |case: &str| measure(&program.to_string_lossy(), &["--search", case]);
    let [mut spin, mut deadlock, mut standard, mut fischer]: [Vec<Turn>; 4] = Default::default();
    for _ in 0..ROUNDS {
        // With `-E` SPIN goes on past the deadlock, as Harelay does.
        spin.push(measure(pan, &["-E", "-w24"]));
        deadlock.push(harelay("deadlock"));
        standard.push(harelay("standard"));
        fischer.push(harelay("fischer"));
    }
    let spin = summary(&spin);
    for (case, ours) in [("deadlock", summary(&deadlock)), ("standard", summary(&standard))] {
        assert_eq!([ours.states, spin.states], [PHILOSOPHERS_STATES; 2], "the states of {case}");
        print_rows(case, &ours, Some(&spin));
    }
    print_rows("fischer", &summary(&fischer), None);
    print_rows("limit", &harelay("limit"), None);
}

fn main() {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match &arguments[..] {
        [flag, case] if flag == "--search" => search(case),
        [pan] => compare(pan),
        _ => panic!("run this with `benches/compare verify`"),
    }
}
