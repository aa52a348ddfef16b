//! Measures Harelay and its peers in turns, and checks that each did the work. `benches/compare`
//! builds the peers and runs this, with their folder and then any workloads to keep to;
//! or first with `--charts`, which only writes the charts into that folder.

mod workloads;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;

use cpu_time::ProcessTime;
use harelay::{Chart, Event, Time};

const ROUNDS: usize = 9;
/// How long each timed run should take.
const RUN_NANOSECONDS: f64 = 1.5e8;

/// How many events of its warm-up the program of the compiled machines watches.
const WATCHED: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Engine {
    Harelay,
    Qt,
    XState,
    Compiled,
    QtCompiled,
    Statig,
    /// Harelay, timed from the file to its first stable states.
    HarelayLoading,
    /// Qt, timed from the file to its first stable states.
    QtLoading,
}

/// A comparison of two engines on one workload.
struct Row {
    /// What stands before the workload's name.
    prefix: &'static str,
    ours: Engine,
    peer: Engine,
}

impl Engine {
    fn name(self) -> &'static str {
        match self {
            Self::Harelay | Self::HarelayLoading => "harelay",
            Self::Compiled => "compiled",
            Self::Qt | Self::QtLoading => "qt",
            Self::QtCompiled => "qt-compiled",
            Self::XState => "xstate",
            Self::Statig => "statig",
        }
    }
}

fn rows(workload: &str) -> Vec<Row> {
    let compiled = |peer: Engine| Row { prefix: "compiled/", ours: Engine::Compiled, peer };
    let mut rows: Vec<Row> = Vec::new();
    if workloads::NAMES.contains(&workload) {
        for peer in [Engine::Qt, Engine::XState] {
            rows.push(Row { prefix: "", ours: Engine::Harelay, peer });
        }
    }
    // Generated code skips states that have nothing to do, so deep8 and deep80 would measure only that.
    match workload {
        "toggle" => rows.extend([compiled(Engine::Statig), compiled(Engine::QtCompiled)]),
        "busy8" => rows.push(compiled(Engine::Statig)),
        "wide8" | "wide80" | "history" | "ring1000" => rows.push(compiled(Engine::QtCompiled)),
        "ring10000" => {
            // Qt cannot compile this chart.
            rows.push(compiled(Engine::Qt));
            rows.push(Row {
                prefix: "load/",
                ours: Engine::HarelayLoading,
                peer: Engine::QtLoading,
            });
        }
        _ => {}
    }
    rows
}

/// A turn of an engine, which is sent some events to warm up and then one more than that, timed.
struct Turn {
    /// The processor time for each timed event, or for the loading.
    nanoseconds: f64,
    work: Work,
}

/// What an engine did in a turn.
#[derive(Debug, PartialEq)]
struct Work {
    /// How many events of the warm-up changed the active states.
    moves: u64,
    /// The atomic states at the end, sorted.
    states: Vec<String>,
    /// The value of `n` at the end, or how many actions have run, if the chart counts either.
    counter: Option<u64>,
}

/// Returns the work that the workload's definition calls for.
fn expected(engine: Engine, name: &str, events: u64) -> Work {
    if matches!(engine, Engine::HarelayLoading | Engine::QtLoading) {
        return Work { moves: 0, states: vec!["s0".into()], counter: None };
    }
    let total = 2 * events + 1;
    let mut states: Vec<String> = match workloads::shape(name) {
        ("toggle", _) => vec!["b".into()],
        ("counter", _) => vec!["odd".into()],
        ("deep" | "busy", depth) => vec![format!("b{depth}")],
        ("wide", width) => (0..width).map(|region| format!("b{region}")).collect(),
        ("ring", size) => vec![format!("s{}", total % size)],
        ("history", _) => vec!["by".into()],
        _ => panic!("unknown workload `{name}`"),
    };
    states.sort();
    let counter = match workloads::shape(name) {
        ("counter", _) => Some(total),
        ("busy", depth) => Some(depth + 2 * depth * total),
        _ => None,
    };
    let is_compiled = matches!(engine, Engine::Compiled | Engine::Statig);
    Work { moves: if is_compiled { events.min(WATCHED) } else { events }, states, counter }
}

fn harelay(chart: &Path, events: u64) -> Turn {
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
    let nanoseconds = start.elapsed().as_nanos() as f64 / (events + 1) as f64;
    let total = 2 * events + 1;
    let has_counted = instance.holds(&format!("n === {total}")) == Ok(true);
    let counter = if has_counted { Some(total) } else { None };
    let states = instance.active_states().into_iter().map(str::to_owned).collect();
    Turn { nanoseconds, work: Work { moves, states, counter } }
}

/// Times the loading of a chart, and prints a line as the peers do.
///
/// New memory is slower than used memory, so this runs in a process of its own, as Qt's loading does.
fn load(chart: &Path) {
    let start = ProcessTime::now();
    let mut instance = Chart::load(chart).unwrap().instantiate();
    instance.advance(Time::ZERO).unwrap();
    let took = start.elapsed().as_nanos() as f64;
    println!("{took}\t0\t{}\t", instance.active_states().join(" "));
}

/// Runs a program that takes one turn, and reads the line that it prints.
fn peer(command: &mut Command, events: u64) -> Turn {
    let output = command.arg(events.to_string()).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    let line = String::from_utf8(output.stdout).unwrap();
    let fields: Vec<&str> = line.trim_end_matches('\n').split('\t').collect();
    let states = fields[2].split(' ').map(str::to_owned).collect();
    let work = Work { moves: fields[1].parse().unwrap(), states, counter: fields[3].parse().ok() };
    Turn { nanoseconds: fields[0].parse().unwrap(), work }
}

/// An engine on one workload.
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
        for _ in 0..3 {
            entrant.take_turn();
        }
        entrant.best = f64::INFINITY;
        entrant
    }

    fn is(&self, engine: Engine, workload: &str) -> bool {
        (self.engine, self.workload) == (engine, workload)
    }

    /// Takes a turn. Turns grow as the engine gets faster, or a JIT compiler that began slowly would
    /// never be warm.
    fn take_turn(&mut self) {
        self.best = self.best.min(self.measure());
        self.events = self.events.max((RUN_NANOSECONDS / self.best) as u64);
    }

    fn measure(&self) -> f64 {
        let Self { engine, workload, folder, events, .. } = *self;
        let chart = folder.join(format!("{workload}.scxml"));
        let Turn { nanoseconds, mut work } = match engine {
            Engine::Harelay => harelay(&chart, events),
            Engine::Qt => peer(Command::new(folder.join("qt")).arg(&chart), events),
            Engine::Compiled => {
                peer(Command::new(folder.join("compiled")).args(["harelay", workload]), events)
            }
            Engine::Statig => {
                peer(Command::new(folder.join("compiled")).args(["statig", workload]), events)
            }
            Engine::QtCompiled => peer(Command::new(folder.join("qt")).arg(workload), events),
            Engine::HarelayLoading => {
                peer(Command::new(std::env::current_exe().unwrap()).arg(&chart).arg("--load"), 0)
            }
            Engine::QtLoading => peer(Command::new(folder.join("qt")).arg(&chart), 0),
            Engine::XState => {
                peer(Command::new("node").arg(folder.join("xstate.mjs")).arg(workload), events)
            }
        };
        work.states.sort();
        assert_eq!(
            work,
            expected(engine, workload, events),
            "{engine:?} did not do the work of {workload}"
        );
        nanoseconds
    }
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(folder) = arguments.next().map(PathBuf::from) else {
        return eprintln!("This needs the peers: run benches/compare.");
    };
    let mut names: Vec<String> = arguments.collect();
    if names.first().is_some_and(|first| first == "--load") {
        return load(&folder);
    }
    if names.is_empty() {
        names.extend(workloads::NAMES.into_iter().chain(["busy8"]).map(str::to_owned));
    }
    for name in workloads::NAMES {
        std::fs::write(folder.join(format!("{name}.scxml")), workloads::scxml(name)).unwrap();
    }
    if names == ["--charts"] {
        return;
    }

    let mut entrants: Vec<Entrant<'_>> = Vec::new();
    for name in &names {
        assert!(!rows(name).is_empty(), "unknown workload `{name}`");
        for engine in rows(name).into_iter().flat_map(|row| [row.ours, row.peer]) {
            if !entrants.iter().any(|entrant| entrant.is(engine, name)) {
                entrants.push(Entrant::new(engine, name, &folder));
            }
        }
    }
    // A shared machine is slow for seconds at a time, so each entrant's turns are spread widely.
    for round in 1..=ROUNDS {
        eprintln!("round {round} of {ROUNDS}");
        for entrant in &mut entrants {
            entrant.take_turn();
        }
    }
    eprintln!("workload\tpeer\tour ns\tpeer's ns\tratio");
    for name in &names {
        let best =
            |engine: Engine| entrants.iter().find(|entrant| entrant.is(engine, name)).unwrap().best;
        for Row { prefix, ours, peer } in rows(name) {
            let (ours, theirs, peer) = (best(ours), best(peer), peer.name());
            println!("{prefix}{name}\t{peer}\t{ours:.2}\t{theirs:.2}\t{:.2}", theirs / ours);
        }
    }
}
