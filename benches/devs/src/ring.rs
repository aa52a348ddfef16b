//! One token that goes round a ring, in nanoseconds for each hop.

use cpu_time::ProcessTime;
use harelay_engine::{
    ComponentId, Coupled, Outputs, ParallelAtomic, ParallelSimulator, Port, Ports, Simulation, Time,
};

use crate::benchmark::{Benchmark, Times, nanoseconds_since};

const HOPS: u64 = 2_000_000;

/// A model that holds the token for a second, and then passes it on.
struct Station {
    /// How many hops the token has made, while it is here.
    token: Option<u64>,
}

impl ParallelAtomic for Station {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        if self.token.is_some() { Time::from_secs(1) } else { Time::INFINITY }
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>) {
        if let Some(hops) = self.token {
            outputs.send(Port(0), hops + 1);
        }
    }

    fn internal(&mut self) {
        self.token = None;
    }

    fn external(&mut self, _: Time, bag: &[(Port, u64)]) {
        self.token = Some(bag[0].1);
    }
}

pub(crate) fn benchmarks() -> [Benchmark; 2] {
    let many = || Times { ours: hop(10_000, 1), peer: hop(10, 1) };
    let nested = || Times { ours: hop(10, 100), peer: hop(10, 1) };
    [
        Benchmark::of_one_row("hop/10000-models", "10-models", many),
        Benchmark::of_one_row("hop/100-levels", "1-level", nested),
    ]
}

/// Times a hop in a ring of stations, each of which lies within `depth` coupled models of its own.
fn hop(stations: usize, depth: usize) -> f64 {
    let mut ring = Coupled::new("ring", Ports::default());
    let mut ids: Vec<ComponentId> = Vec::new();
    for number in 0..stations {
        let station = Station { token: if number == 0 { Some(0) } else { None } };
        ids.push(ring.add_coupled(wrapped(&number.to_string(), station, depth)).unwrap());
    }
    for (from, to) in ids.iter().zip(ids.iter().cycle().skip(1)) {
        ring.couple((*from, "out"), (*to, "in")).unwrap();
    }
    let mut simulator = ParallelSimulator::new(ring.flatten());
    let start = ProcessTime::now();
    simulator.advance(Time::from_secs(HOPS)).unwrap();
    let time = nanoseconds_since(start);
    assert!(simulator.network().models().filter_map(|station| station.token).eq([HOPS]));
    time / HOPS as f64
}

fn wrapped(name: &str, station: Station, depth: usize) -> Coupled<Station> {
    let mut level = Coupled::new(name, station.ports());
    let inner = match depth {
        1 => level.add_parallel(name, station).unwrap(),
        _ => level.add_coupled(wrapped(name, station, depth - 1)).unwrap(),
    };
    level.couple_input("in", (inner, "in")).unwrap();
    level.couple_output((inner, "out"), "out").unwrap();
    level
}
