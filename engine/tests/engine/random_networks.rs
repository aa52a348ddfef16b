//! The flattened simulator against the hierarchical coordinator.

use harelay_engine::{Coupled, Port, Ports, Simulation, Simulator, Time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::coordinator::{End, Solver};
use crate::models::{Log, Scrambler};

fn coordinator(child: impl Strategy<Value = Solver>) -> impl Strategy<Value = Solver> {
    prop::collection::vec(child, 1..6).prop_flat_map(|children| {
        let end = (prop::option::weighted(0.75, 0..children.len()), 0..2_u32);
        let couplings = prop::collection::btree_set((end.clone(), end), 1..14)
            .prop_map(|all| all.into_iter().filter(|(from, to)| from.0 != to.0).collect::<Vec<_>>())
            .prop_shuffle();
        let select = Just((0..children.len()).collect::<Vec<_>>()).prop_shuffle();
        (Just(children), couplings, select).prop_map(|(children, couplings, select)| {
            Solver::Coordinator { children, couplings, select }
        })
    })
}

fn hierarchy() -> impl Strategy<Value = Solver> {
    let simulator = any::<u64>().prop_map(|id| Solver::Simulator {
        model: Scrambler { id, state: id, fuel: 30 },
        last: Time::ZERO,
    });
    coordinator(simulator.prop_recursive(3, 40, 4, coordinator))
}

fn coupled(name: &str, solver: &Solver) -> Coupled<Scrambler> {
    let Solver::Coordinator { children, couplings, select } = solver else { unreachable!() };
    let names: Vec<String> = (0..children.len()).map(|child| format!("m{child}")).collect();
    let mut model = Coupled::new(name, Ports::new(["0", "1"], ["0", "1"]));
    for (name, child) in names.iter().zip(children) {
        _ = match child {
            Solver::Simulator { model: atomic, .. } => model.add(name, atomic.clone()).unwrap(),
            Solver::Coordinator { .. } => model.add_coupled(coupled(name, child)).unwrap(),
        };
    }
    let named =
        |(child, port): End| (child.map(|child| names[child].as_str()), ["0", "1"][port as usize]);
    for (from, to) in couplings {
        match (named(*from), named(*to)) {
            ((None, from), (Some(child), to)) => model.couple_input(from, (child, to)),
            ((Some(child), from), (None, to)) => model.couple_output((child, from), to),
            ((sender, from), (receiver, to)) => {
                model.couple((sender.unwrap(), from), (receiver.unwrap(), to))
            }
        }
        .unwrap();
    }
    model.select(select.iter().map(|child| names[*child].as_str())).unwrap();
    model
}

/// The two may serve the receivers of one step in different orders, which no model can notice.
fn by_model(mut log: Log) -> Log {
    log.sort_by_key(|(model, _)| *model);
    log
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(43), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn flattening_changes_no_transition_and_no_output(
        mut top in hierarchy(),
        inputs in prop::collection::vec((0..4_u64, 0..2_u32, any::<u64>()), 1..12),
    ) {
        let mut simulator = Simulator::new(coupled("top", &top).flatten(), Log::new());
        let (mut now, mut log, mut outputs) = (Time::ZERO, Log::new(), Vec::new());
        let mut run_to = |end: Time, top: &mut Solver, log: &mut Log| {
            while top.next() <= end {
                let time = top.next();
                outputs.extend(top.star(time, log).into_iter().map(|(port, y)| (time, port, y)));
            }
        };
        for (pause, port, message) in inputs {
            now += Time::from_secs(pause);
            run_to(now, &mut top, &mut log);
            top.x(now, Port(port), message, &mut log);
            run_to(now, &mut top, &mut log);

            simulator.advance(now).unwrap();
            simulator.inject(Port(port), message).unwrap();
            prop_assert_eq!(simulator.next_deadline().unwrap_or(Time::INFINITY), top.next());
        }

        prop_assert_eq!(by_model(simulator.shared().clone()), by_model(log));
        let flattened = std::iter::from_fn(|| simulator.poll_output());
        prop_assert_eq!(flattened.map(|y| (y.time, y.port, y.message)).collect::<Vec<_>>(), outputs);
    }
}
