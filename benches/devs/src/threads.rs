//! Heavy transitions on two threads and on one, in nanoseconds of the wall clock for each.

use std::time::Instant;

use harelay_engine::{
    Coupled, Outputs, ParallelAtomic, ParallelSimulator, Port, Ports, Simulation, Time,
};

use crate::benchmark::{Benchmark, Times};

const CELLS: usize = 32;
const STEPS: u64 = 50;
/// Rounds of a random number generator: about a tenth of a millisecond.
const WORK: usize = 60_000;

/// A model that tells its neighbour its state each second, and stirs in what it is told.
struct Cell(u64);

impl ParallelAtomic for Cell {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        Time::from_secs(1)
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>) {
        outputs.send(Port(0), self.0);
    }

    fn internal(&mut self) {
        for _ in 0..WORK {
            self.0 = (self.0 ^ self.0 >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
        }
    }

    fn external(&mut self, _: Time, bag: &[(Port, u64)]) {
        self.0 ^= bag[0].1;
    }
}

struct Outcome {
    nanoseconds_each: f64,
    final_states: Vec<u64>,
}

pub(crate) fn benchmark() -> Benchmark {
    Benchmark::of_one_row("threads/2", "sequential", || {
        let (two, one) = (run(2), run(1));
        assert_eq!(two.final_states, one.final_states);
        Times { ours: two.nanoseconds_each, peer: one.nanoseconds_each }
    })
}

fn run(threads: usize) -> Outcome {
    let mut ring = Coupled::new("ring", Ports::default());
    let ids: Vec<_> = (0..CELLS)
        .map(|number| ring.add_parallel(&number.to_string(), Cell(number as u64)).unwrap())
        .collect();
    for (from, to) in ids.iter().zip(ids.iter().cycle().skip(1)) {
        ring.couple((*from, "out"), (*to, "in")).unwrap();
    }
    let mut simulator = ParallelSimulator::new(ring.flatten());
    if threads > 1 {
        simulator = simulator.with_threads(threads).unwrap();
    }
    let start = Instant::now();
    simulator.advance(Time::from_secs(STEPS)).unwrap();
    Outcome {
        nanoseconds_each: start.elapsed().as_nanos() as f64 / (CELLS as u64 * STEPS) as f64,
        final_states: simulator.network().models().map(|cell| cell.0).collect(),
    }
}
