//! One token that goes round a ring, in nanoseconds for each hop.

use harelay_engine::{
    Coupled, Outputs, ParallelAtomic, ParallelSimulator, Port, Ports, Simulation, Time,
};

use crate::{Row, nanoseconds};

const HOPS: u64 = 2_000_000;

/// It holds the token for a second, and counts the hop in it.
struct Station(Option<u64>);

impl ParallelAtomic for Station {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        self.0.map_or(Time::INFINITY, |_| Time::from_secs(1))
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>) {
        self.0.into_iter().for_each(|hops| outputs.send(Port(0), hops + 1));
    }

    fn internal(&mut self) {
        self.0 = None;
    }

    fn external(&mut self, _: Time, bag: &[(Port, u64)]) {
        self.0 = Some(bag[0].1);
    }
}

pub(crate) fn rows() -> Vec<Row> {
    vec![
        Row("hop/10000-models".to_owned(), "10-models", Box::new(|| [hop(10_000, 1), hop(10, 1)])),
        Row("hop/100-levels".to_owned(), "1-level", Box::new(|| [hop(10, 100), hop(10, 1)])),
    ]
}

/// Each station lies within `depth` coupled models of its own.
fn hop(stations: usize, depth: usize) -> f64 {
    let mut ring = Coupled::new("ring", Ports::default());
    let ids: Vec<_> = (0..stations)
        .map(|number| {
            ring.add_coupled(wrapped(
                &number.to_string(),
                Station((number == 0).then_some(0)),
                depth,
            ))
            .unwrap()
        })
        .collect();
    for (from, to) in ids.iter().zip(ids.iter().cycle().skip(1)) {
        ring.couple((*from, "out"), (*to, "in")).unwrap();
    }
    let mut simulator = ParallelSimulator::new(ring.flatten());
    let time = nanoseconds(|| simulator.advance(Time::from_secs(HOPS)).unwrap());
    assert!(simulator.network().models().filter_map(|station| station.0).eq([HOPS]));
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
