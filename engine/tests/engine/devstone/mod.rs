//! DEVStone, whose numbers of transitions are known in closed form.

mod models;

use harelay_engine::{ParallelSimulator, Port, Simulation};

#[test]
fn each_model_makes_as_many_transitions_as_its_formula_says() {
    for kind in models::KINDS {
        for (width, depth) in (1..7).flat_map(|width| (1..7).map(move |depth| (width, depth))) {
            let mut simulator = ParallelSimulator::new(kind.build(width, depth).unwrap().flatten());
            simulator.inject(Port(0), 0).unwrap();
            let stones: Vec<_> = simulator.network().models().collect();
            let internals: usize = stones.iter().map(|stone| stone.internals).sum();
            let externals: usize = stones.iter().map(|stone| stone.externals).sum();
            assert_eq!(
                (stones.len(), internals),
                kind.expected(width, depth),
                "{kind:?} {width}×{depth}"
            );
            assert_eq!(internals, externals);
        }
    }
}
