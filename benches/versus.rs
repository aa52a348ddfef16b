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
    /// A `match` that is written by hand.
    Match,
    /// The same, which counts in an integer where the chart has an `f64`.
    IntegerMatch,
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
            Self::Match => "match",
            Self::IntegerMatch => "match-u64",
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
        "counter" => rows.extend([Engine::Match, Engine::IntegerMatch].map(compiled)),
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
    counter: Option<f64>,
    /// The signs of the states `got_…` that the first pass through the events has entered.
    decoded: Vec<String>,
}

/// Returns the signs that a decoder has read, given its active states after each event.
fn decoded<'a>(trail: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut signs: Vec<&str> = trail.filter_map(|state| state.strip_prefix("got_")).collect();
    signs.dedup();
    signs.into_iter().map(str::to_owned).collect()
}

/// Returns the work that the workload's definition calls for.
fn expected(engine: Engine, name: &str, events: u64) -> Work {
    if matches!(engine, Engine::HarelayLoading | Engine::QtLoading) {
        return Work { moves: 0, states: vec!["s0".into()], counter: None, decoded: Vec::new() };
    }
    let (total, passes) = (2 * events + 1, events / workloads::events(name).len() as u64);
    let mut states: Vec<String> = match workloads::shape(name) {
        ("toggle", _) => vec!["b".into()],
        ("counter", _) => vec!["odd".into()],
        ("deep" | "busy", depth) => vec![format!("b{depth}")],
        ("wide", width) => (0..width).map(|region| format!("b{region}")).collect(),
        ("ring", size) => vec![format!("s{}", total % size)],
        ("history", _) => vec!["by".into()],
        ("calculator", _) => vec!["whole".into()],
        ("decoder", _) => vec!["locked".into(), "idle".into()],
        _ => panic!("unknown workload `{name}`"),
    };
    states.sort();
    let counter = match workloads::shape(name) {
        ("counter", _) => Some(total),
        ("busy", depth) => Some(depth + 2 * depth * total),
        ("calculator", _) => Some(2 * passes * (42 + 60 + 7 + 2048 + 8760)),
        _ => None,
    };
    let moves = match name {
        // Each of the 13 numbers is begun and ended, one has a point within it, and one error is cleared.
        "calculator" => passes * (2 * 13 + 1 + 1),
        "decoder" => passes * 60,
        _ if matches!(
            engine,
            Engine::Compiled | Engine::Statig | Engine::Match | Engine::IntegerMatch
        ) =>
        {
            events.min(WATCHED)
        }
        _ => events,
    };
    let signs = if name == "decoder" { "c q d e k 1 w 7 3 query" } else { "" };
    let decoded = signs.split_whitespace().map(str::to_owned).collect();
    Work { moves, states, counter: counter.map(|count| count as f64), decoded }
}

fn harelay(workload: &str, chart: &Path, events: u64) -> Turn {
    let names = workloads::events(workload);
    let mut instance = Chart::load(chart).unwrap().instantiate();
    instance.advance(Time::ZERO).unwrap();
    let (mut moves, mut trail): (u64, Vec<String>) = (0, Vec::new());
    for (sent, name) in names.iter().cycle().take(events as usize).enumerate() {
        let before = instance.active_states().join(" ");
        instance.send(Event::new(name)).unwrap();
        moves += u64::from(instance.active_states().join(" ") != before);
        if sent < names.len() {
            trail.extend(instance.active_states().into_iter().map(str::to_owned));
        }
    }
    let start = ProcessTime::now();
    for name in names.iter().cycle().take(events as usize + 1) {
        instance.send(Event::new(black_box(*name))).unwrap();
    }
    let nanoseconds = start.elapsed().as_nanos() as f64 / (events + 1) as f64;
    let mut counter = expected(Engine::Harelay, workload, events).counter;
    if counter.is_some_and(|count| instance.holds(&format!("n === {count}")) != Ok(true)) {
        counter = None;
    }
    let states = instance.active_states().into_iter().map(str::to_owned).collect();
    let decoded = decoded(trail.iter().map(String::as_str));
    Turn { nanoseconds, work: Work { moves, states, counter, decoded } }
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
    let decoded = decoded(fields.get(4).unwrap_or(&"").split(' '));
    let (moves, counter) = (fields[1].parse().unwrap(), fields[3].parse().ok());
    let work = Work { moves, states, counter, decoded };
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
        // A turn is made of whole passes through the workload's events.
        let names = workloads::events(workload);
        let (events, names) = (events.next_multiple_of(names.len() as u64), names.join(" "));
        let Turn { nanoseconds, mut work } = match engine {
            Engine::Harelay => harelay(workload, &chart, events),
            Engine::Qt => peer(Command::new(folder.join("qt")).arg(&chart).arg(names), events),
            Engine::Compiled => {
                peer(Command::new(folder.join("compiled")).args(["harelay", workload]), events)
            }
            Engine::Statig | Engine::Match | Engine::IntegerMatch => {
                peer(Command::new(folder.join("compiled")).args([engine.name(), workload]), events)
            }
            Engine::QtCompiled => {
                peer(Command::new(folder.join("qt")).args([workload, &names]), events)
            }
            Engine::HarelayLoading => {
                peer(Command::new(std::env::current_exe().unwrap()).arg(&chart).arg("--load"), 0)
            }
            Engine::QtLoading => peer(Command::new(folder.join("qt")).arg(&chart).arg(names), 0),
            Engine::XState => peer(
                Command::new("node").arg(folder.join("xstate.mjs")).args([workload, &names]),
                events,
            ),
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
    let best = |engine: Engine, name: &str| {
        entrants.iter().find(|entrant| entrant.is(engine, name)).map(|entrant| entrant.best)
    };
    for name in &names {
        for Row { prefix, ours, peer } in rows(name) {
            let [ours, theirs] = [ours, peer].map(|engine| best(engine, name).unwrap());
            let peer = peer.name();
            println!("{prefix}{name}\t{peer}\t{ours:.2}\t{theirs:.2}\t{:.2}", theirs / ours);
        }
    }
    if let [Some(toggle), Some(counter)] =
        ["toggle", "counter"].map(|name| best(Engine::Harelay, name))
    {
        println!("data/time\tcounter\t{toggle:.2}\t{counter:.2}\t{:.2}", counter / toggle);
    }
}
