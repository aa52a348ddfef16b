//! Heavy transitions on two threads and on one, in nanoseconds of the wall clock for each.

use std::time::Instant;

use harelay_engine::{
    Coupled, Outputs, ParallelAtomic, ParallelSimulator, Port, Ports, Simulation, Time,
};

use crate::Row;

const CELLS: usize = 32;
const STEPS: u64 = 50;
/// Rounds of a random number generator: about a tenth of a millisecond.
const WORK: usize = 60_000;

/// Each second it tells its neighbour its state, and stirs in what it is told.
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

pub(crate) fn row() -> Row {
    let turn = || {
        let [(two, shared), (one, alone)] = [true, false].map(run);
        assert_eq!(shared, alone);
        [two, one]
    };
    Row("threads/2".to_owned(), "sequential", Box::new(turn))
}

/// With the states at the end.
fn run(has_threads: bool) -> (f64, Vec<u64>) {
    let mut ring = Coupled::new("ring", Ports::default());
    let ids: Vec<_> = (0..CELLS)
        .map(|number| ring.add_parallel(&number.to_string(), Cell(number as u64)).unwrap())
        .collect();
    for (from, to) in ids.iter().zip(ids.iter().cycle().skip(1)) {
        ring.couple((*from, "out"), (*to, "in")).unwrap();
    }
    let simulator = ParallelSimulator::new(ring.flatten());
    let mut simulator = if has_threads { simulator.with_threads(2).unwrap() } else { simulator };
    let start = Instant::now();
    simulator.advance(Time::from_secs(STEPS)).unwrap();
    let each = start.elapsed().as_nanos() as f64 / (CELLS as u64 * STEPS) as f64;
    (each, simulator.network().models().map(|cell| cell.0).collect())
}
