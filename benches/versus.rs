//! Measures Harelay and its peers in turns, and checks that each did the work. `benches/compare`
//! builds the peers and runs this, with their folder and then any workloads to keep to.

mod workloads;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;

use cpu_time::ProcessTime;
use harelay::{Chart, Event, Time};

const ROUNDS: usize = 9;
/// How long each timed run should take.
const RUN_NANOSECONDS: f64 = 1.5e8;

#[derive(Clone, Copy, Debug)]
enum Engine {
    Harelay,
    Qt,
    XState,
}

/// What an engine did. It is sent `events` events to warm up, then one more than that, timed.
#[derive(Debug, PartialEq)]
struct Work {
    /// How many events of the warm-up changed the active states.
    moves: u64,
    /// The atomic states at the end, sorted.
    states: Vec<String>,
    /// The value of `n` at the end, if the chart has one.
    counter: Option<u64>,
}

/// What the workload's definition says must come out.
fn expected(name: &str, events: u64) -> Work {
    let total = 2 * events + 1;
    let mut states: Vec<String> = match workloads::shape(name) {
        ("toggle", _) => vec!["b".into()],
        ("counter", _) => vec!["odd".into()],
        ("deep", depth) => vec![format!("b{depth}")],
        ("wide", width) => (0..width).map(|region| format!("b{region}")).collect(),
        ("ring", size) => vec![format!("s{}", total % size)],
        ("history", _) => vec!["by".into()],
        _ => panic!("unknown workload `{name}`"),
    };
    states.sort();
    Work { moves: events, states, counter: (name == "counter").then_some(total) }
}

fn harelay(chart: &Path, events: u64) -> (f64, Work) {
    let mut instance = Chart::load(chart).unwrap().instantiate();
    instance.advance(Time::ZERO).unwrap();
    let mut moves: u64 = 0;
    for _ in 0..events {
        let before = instance.active_states().join(" ");
        instance.send(Event::new("t")).unwrap();
        moves += u64::from(instance.active_states().join(" ") != before);
    }
    let start = ProcessTime::now();
    for _ in 0..=events {
        instance.send(Event::new(black_box("t"))).unwrap();
    }
    let each = start.elapsed().as_nanos() as f64 / (events + 1) as f64;
    let total = 2 * events + 1;
    let counter = (instance.holds(&format!("n === {total}")) == Ok(true)).then_some(total);
    (
        each,
        Work {
            moves,
            states: instance.active_states().into_iter().map(str::to_owned).collect(),
            counter,
        },
    )
}

fn peer(command: &mut Command, events: u64) -> (f64, Work) {
    let output = command.arg(events.to_string()).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    let line = String::from_utf8(output.stdout).unwrap();
    let fields: Vec<&str> = line.trim_end_matches('\n').split('\t').collect();
    let states = fields[2].split(' ').map(str::to_owned).collect();
    (
        fields[0].parse().unwrap(),
        Work { moves: fields[1].parse().unwrap(), states, counter: fields[3].parse().ok() },
    )
}

/// One engine on one workload.
struct Entrant<'a> {
    engine: Engine,
    workload: &'a str,
    folder: &'a Path,
    events: u64,
    /// The fewest nanoseconds of processor time per event so far.
    best: f64,
}

impl<'a> Entrant<'a> {
    fn new(engine: Engine, workload: &'a str, folder: &'a Path) -> Self {
        let mut entrant = Self { engine, workload, folder, events: 10, best: f64::INFINITY };
        for _ in 0..2 {
            entrant.events = ((RUN_NANOSECONDS / entrant.measure()) as u64).max(10);
        }
        entrant
    }

    fn take_turn(&mut self) {
        self.best = self.best.min(self.measure());
    }

    fn measure(&self) -> f64 {
        let Self { engine, workload, folder, events, .. } = *self;
        let chart = folder.join(format!("{workload}.scxml"));
        let (each, mut work) = match engine {
            Engine::Harelay => harelay(&chart, events),
            Engine::Qt => peer(Command::new(folder.join("qt")).arg(&chart), events),
            Engine::XState => {
                peer(Command::new("node").arg(folder.join("xstate.mjs")).arg(workload), events)
            }
        };
        work.states.sort();
        assert_eq!(
            work,
            expected(workload, events),
            "{engine:?} did not do the work of {workload}"
        );
        each
    }
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(folder) = arguments.next().map(PathBuf::from) else {
        return eprintln!("This needs the peers: run benches/compare.");
    };
    let chosen: Vec<String> = arguments.collect();
    let all = workloads::NAMES.map(str::to_owned);

    let names = if chosen.is_empty() { &all } else { &chosen[..] };
    let mut contests: Vec<[Entrant<'_>; 3]> = Vec::new();
    for name in names {
        std::fs::write(folder.join(format!("{name}.scxml")), workloads::scxml(name)).unwrap();
        contests.push(
            [Engine::Harelay, Engine::Qt, Engine::XState]
                .map(|engine| Entrant::new(engine, name, &folder)),
        );
    }
    // A shared machine is slow for seconds at a time, so each entrant's turns are spread widely.
    for round in 1..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        contests.iter_mut().flatten().for_each(Entrant::take_turn);
    }
    eprintln!("workload\tpeer\tour ns\tpeer's ns\tratio");
    for [ours, qt, xstate] in &contests {
        for (peer, theirs) in [("qt", qt.best), ("xstate", xstate.best)] {
            println!(
                "{}\t{peer}\t{:.1}\t{theirs:.1}\t{:.2}",
                ours.workload,
                ours.best,
                theirs / ours.best
            );
        }
    }
}
