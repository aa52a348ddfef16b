//! Parallel DEVS: against the plain coordinator on random networks, on threads, and around Classic DEVS.

use fastrand::Rng;
use harelay_engine::{
    Atomic, Coupled, ModelId, Nested, Outputs, ParallelAtomic, ParallelObserver, ParallelSimulator,
};
use harelay_engine::{Port, Ports, Simulation, SimulationError, Simulator, Time};

use crate::parallel_coordinator::Solver;

/// Its state is a hash of all that has happened to it, and decides what it does next.
#[derive(Clone, Debug, PartialEq)]
struct Mixer {
    hash: u64,
    /// How many internal, external and confluent transitions it has made.
    counts: [u32; 3],
}

impl Mixer {
    fn mix(&mut self, kind: usize, elapsed: Time, bag: &[(Port, u64)]) {
        // A sum, since a bag has no order.
        let sum = bag
            .iter()
            .fold(0_u64, |sum, (port, message)| sum.wrapping_add(message.rotate_left(port.0)));
        self.hash = Rng::with_seed(self.hash ^ sum ^ elapsed.as_nanos() ^ kind as u64).u64(..);
        self.counts[kind] += 1;
    }
}

impl ParallelAtomic for Mixer {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::numbered(2, 2)
    }

    fn time_advance(&self) -> Time {
        match self.hash % 6 {
            5 => Time::INFINITY,
            4 => Time::from_secs(1),
            seconds => Time::from_secs(seconds),
        }
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>) {
        (0..(self.hash >> 8) % 3).for_each(|nth| {
            outputs.send(Port((self.hash >> (16 + nth)) as u32 % 2), self.hash ^ nth)
        });
    }

    fn internal(&mut self) {
        self.mix(0, Time::ZERO, &[]);
    }

    fn external(&mut self, elapsed: Time, bag: &[(Port, u64)]) {
        self.mix(1, elapsed, bag);
    }

    fn confluent(&mut self, bag: &[(Port, u64)]) {
        self.mix(2, Time::ZERO, bag);
    }
}

fn random_solver(rng: &mut Rng, depth: u32) -> Solver<Mixer> {
    if depth > 0 && (depth == 3 || rng.u8(..3) > 0) {
        return Solver::Simulator {
            model: Mixer { hash: rng.u64(..), counts: [0; 3] },
            last: Time::ZERO,
            bag: Vec::new(),
        };
    }
    let children: Vec<_> = (0..rng.usize(1..6)).map(|_| random_solver(rng, depth + 1)).collect();
    let mut end = || (rng.usize(..=children.len()).checked_sub(1), rng.u32(..2));
    let mut couplings: Vec<_> = (0..3 * children.len()).map(|_| (end(), end())).collect();
    couplings.retain(|(from, to)| from.0 != to.0);
    couplings.sort_unstable();
    couplings.dedup();
    Solver::Coordinator { children, couplings }
}

fn coupled(name: &str, solver: &Solver<Mixer>) -> Coupled<Mixer> {
    let Solver::Coordinator { children, couplings } = solver else { unreachable!() };
    let mut model = Coupled::new(name, Ports::numbered(2, 2));
    let add = |(number, child): (usize, &Solver<Mixer>)| match child {
        Solver::Simulator { model: mixer, .. } => {
            model.add_parallel(&number.to_string(), mixer.clone()).unwrap()
        }
        inner => model.add_coupled(coupled(&number.to_string(), inner)).unwrap(),
    };
    let ids: Vec<_> = children.iter().enumerate().map(add).collect();
    for &((from, out), (to, into)) in couplings {
        match (from, to) {
            (Some(from), Some(to)) => model.couple((ids[from], Port(out)), (ids[to], Port(into))),
            (Some(from), None) => model.couple_output((ids[from], Port(out)), Port(into)),
            (None, to) => model.couple_input(Port(out), (ids[to.unwrap()], Port(into))),
        }
        .unwrap();
    }
    model
}

#[derive(Default, Debug, PartialEq)]
struct Trace(Vec<String>);

impl ParallelObserver<Mixer> for Trace {
    fn sent(&mut self, time: Time, id: ModelId, port: Port, message: &u64) {
        self.0.push(format!("{time} {id:?} sent {port:?} {message}"));
    }

    fn transition(
        &mut self,
        time: Time,
        id: ModelId,
        model: &mut Mixer,
        was_due: bool,
        bag: &[(Port, u64)],
    ) {
        self.0.push(format!("{time} {id:?} {model:?} {was_due} {bag:?}"));
    }
}

#[test]
fn it_agrees_with_the_plain_coordinator_after_every_step() {
    let mut counts = [0; 3];
    for seed in 0..500 {
        let mut rng = Rng::with_seed(seed);
        let mut solver = random_solver(&mut rng, 0);
        let mut simulator = ParallelSimulator::new(coupled("top", &solver).flatten());
        for _ in 0..60 {
            assert_eq!(
                simulator.next_deadline().unwrap_or(Time::INFINITY),
                solver.next(),
                "seed {seed}"
            );
            let mut expected = Vec::new();
            if solver.next() == Time::INFINITY
                || (solver.next() > simulator.now() && rng.u8(..4) == 0)
            {
                let (port, message) = (Port(rng.u32(..2)), rng.u64(..));
                let gap = (solver.next() - simulator.now()).as_nanos().min(1_000_000_000);
                simulator
                    .advance(simulator.now() + Time::from_nanos(gap / 2 * rng.u64(..2)))
                    .unwrap();
                simulator.deliver(port, message).unwrap();
                solver.q(port, message);
            } else {
                simulator.step().unwrap();
                expected = solver.collect(simulator.now());
            }
            solver.star(simulator.now());
            let mut outputs: Vec<_> = std::iter::from_fn(|| simulator.poll_output())
                .map(|output| (output.port, output.message))
                .collect();
            outputs.sort_unstable();
            expected.sort_unstable();
            assert_eq!(outputs, expected, "seed {seed}");
            assert_eq!(
                simulator.network().models().collect::<Vec<_>>(),
                solver.models(),
                "seed {seed}"
            );
        }
        for model in solver.models() {
            counts = std::array::from_fn(|kind| counts[kind] + model.counts[kind]);
        }
    }
    assert!(counts.iter().all(|count| *count > 4000), "{counts:?}");
}

#[test]
fn threads_give_the_same_trace() {
    let mut lines = 0;
    for seed in 0..60 {
        let network = coupled("top", &random_solver(&mut Rng::with_seed(seed), 0)).flatten();
        let simulator = || ParallelSimulator::with_observer(network.clone(), Trace::default());
        let mut both = [simulator(), simulator().with_threads(3).unwrap()];
        both.iter_mut().for_each(|simulator| (0..80).for_each(|_| simulator.step().unwrap()));
        assert_eq!(both[0].observer(), both[1].observer(), "seed {seed}");
        lines += both[0].observer().0.len();
    }
    assert!(lines > 10_000);
}

/// Passes each number on, after so long. As a Parallel model, it passes on each bag's digits in a row.
#[derive(Clone)]
struct Pipe(Time, Option<u64>);

impl ParallelAtomic for Pipe {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        self.1.map_or(Time::INFINITY, |_| self.0)
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>) {
        outputs.send(Port(u32::from(self.1 == Some(404))), self.1.unwrap());
    }

    fn internal(&mut self) {
        self.1 = None;
    }

    fn external(&mut self, _: Time, bag: &[(Port, u64)]) {
        self.1 = Some(bag.iter().fold(0, |digits, (_, number)| 10 * digits + number));
    }
}

#[derive(Clone)]
struct Classic(Pipe);

impl Atomic for Classic {
    type Message = u64;

    fn ports(&self) -> Ports {
        self.0.ports()
    }

    fn time_advance(&self) -> Time {
        self.0.time_advance()
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>, (): &()) {
        self.0.output(outputs);
    }

    fn internal(&mut self, (): &mut ()) {
        self.0.internal();
    }

    fn external(&mut self, elapsed: Time, port: Port, number: u64, (): &mut ()) {
        self.0.external(elapsed, &[(port, number)]);
    }
}

#[test]
fn a_classic_network_is_a_component_and_a_bag_is_in_the_order_of_its_senders() {
    let second = Time::from_secs(1);
    let mut inner = Coupled::new("inner", Ports::new(["in"], ["out"]));
    inner.add("pipe", Classic(Pipe(second, None))).unwrap();
    inner.couple_input("in", ("pipe", "in")).unwrap();
    inner.couple_output(("pipe", "out"), "out").unwrap();

    let mut top =
        Coupled::<Box<dyn ParallelAtomic<Message = u64>>>::new("top", Ports::new([], ["out"]));
    top.add_parallel("classic", Box::new(Nested::new(Simulator::new(inner.flatten(), ()))))
        .unwrap();
    top.add_parallel("join", Box::new(Pipe(second, None))).unwrap();
    for digit in [3, 1, 2] {
        top.add_parallel(&digit.to_string(), Box::new(Pipe(second, Some(digit)))).unwrap();
    }
    ["2", "3", "1"].iter().for_each(|name| top.couple((*name, "out"), ("join", "in")).unwrap());
    top.couple(("join", "out"), ("classic", "in")).unwrap();
    top.couple_output(("classic", "out"), "out").unwrap();

    let mut simulator = ParallelSimulator::new(top.flatten());
    simulator.advance(Time::INFINITY).unwrap();
    assert_eq!(
        simulator.poll_output().map(|output| (output.time, output.message)),
        Some((Time::from_secs(3), 312))
    );
}

#[test]
fn a_zero_time_loop_is_reported_with_its_models() {
    let mut top = Coupled::new("top", Ports::default());
    top.add_parallel("spark", Pipe(Time::from_secs(2), Some(1))).unwrap();
    ["a", "b"].iter().for_each(|name| _ = top.add_parallel(name, Pipe(Time::ZERO, None)).unwrap());
    [("spark", "a"), ("a", "b"), ("b", "a")]
        .iter()
        .for_each(|(from, to)| top.couple((*from, "out"), (*to, "in")).unwrap());
    let error = ParallelSimulator::new(top.flatten())
        .with_step_limit(50)
        .advance(Time::INFINITY)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "past the limit of 50 steps at one instant, at 2s; the loop runs through top.a, top.b"
    );
}

#[test]
fn a_port_that_is_not_there_is_an_error() {
    let mut top = Coupled::new("top", Ports::default());
    top.add_parallel("stray", Pipe(Time::ZERO, Some(404))).unwrap();
    let mut simulator = ParallelSimulator::new(top.flatten());
    assert!(
        matches!(simulator.step(), Err(SimulationError::NoSuchPort { model, .. }) if model == "top.stray")
    );
    assert!(
        matches!(simulator.inject(Port(0), 1), Err(SimulationError::NoSuchPort { model, .. }) if model == "top")
    );
}
