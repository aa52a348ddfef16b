//! The rules of Classic DEVS, one at a time.

use harelay_engine::{Atomic, Coupled, Delivery, ModelId, Nested, Observer, Port};
use harelay_engine::{Outputs, Ports, Simulation, Simulator, Time};

use crate::models::{Hold, in_out};

/// in → a → b → out
fn pair(a: Hold, b: Hold) -> Coupled<Hold> {
    let mut top = Coupled::new("top", in_out());
    top.add("a", a).unwrap();
    top.add("b", b).unwrap();
    top.couple_input("in", ("a", "in")).unwrap();
    top.couple(("a", "out"), ("b", "in")).unwrap();
    top.couple_output(("b", "out"), "out").unwrap();
    top
}

fn outputs(simulation: &mut impl Simulation<Message = u32>) -> Vec<(f64, u32)> {
    assert!(simulation.advance(Time::INFINITY).is_ok());
    std::iter::from_fn(|| simulation.poll_output())
        .map(|y| (y.time.as_secs_f64(), y.message))
        .collect()
}

#[test]
fn select_decides_between_models_that_are_due_at_once() {
    let tie = || pair(Hold::new(1, Some(1)), Hold::new(1, Some(2)));
    assert_eq!(outputs(&mut Simulator::new(tie().flatten(), ())), [(2.0, 1)]);

    let mut b_first = tie();
    b_first.select(["b"]).unwrap();
    assert_eq!(outputs(&mut Simulator::new(b_first.flatten(), ())), [(1.0, 2), (2.0, 1)]);
}

#[test]
fn elapsed_time_counts_from_the_last_transition_of_either_kind() {
    let mut simulator = Simulator::new(pair(Hold::new(2, None), Hold::new(1, None)).flatten(), ());
    for seconds in [3, 4, 10] {
        simulator.advance(Time::from_secs(seconds)).unwrap();
        simulator.inject(Port(0), 0).unwrap();
    }
    let a = simulator.network().find("top.a").unwrap();
    assert_eq!(simulator.network().model(a).unwrap().elapsed, [3, 1, 4].map(Time::from_secs));
}

#[test]
fn what_is_due_comes_before_input_at_the_same_instant() {
    let mut simulator =
        Simulator::new(pair(Hold::new(0, Some(1)), Hold::new(0, None)).flatten(), ());
    simulator.inject(Port(0), 2).unwrap();
    assert_eq!(outputs(&mut simulator), [(0.0, 1), (0.0, 2)]);
}

#[test]
fn a_zero_time_loop_is_reported_with_its_models() {
    let mut ring = pair(Hold::new(0, Some(1)), Hold::new(0, None));
    ring.couple(("b", "out"), ("a", "in")).unwrap();
    ring.add("bystander", Hold::new(1, Some(1))).unwrap();
    let error =
        Simulator::new(ring.flatten(), ()).with_step_limit(50).advance(Time::ZERO).unwrap_err();
    assert_eq!(
        error.to_string(),
        "past the limit of 50 steps at one instant, at 0s; the loop runs through top.a, top.b"
    );
}

#[test]
fn input_at_a_missing_port_is_an_error() {
    let mut simulator = Simulator::new(pair(Hold::new(1, None), Hold::new(1, None)).flatten(), ());
    let error = simulator.inject(Port(1), 0).unwrap_err();
    assert_eq!(error.to_string(), "`top` has no port number 1 for this message");
}

#[test]
fn an_observer_sees_each_message_and_transition_in_order() {
    #[derive(Default)]
    struct Diary(Vec<String>);

    impl Observer<Hold> for Diary {
        fn message(&mut self, delivery: Delivery, message: &u32, _: &mut ()) {
            let [from, to] = [delivery.from, delivery.to].map(|end| end.map(ModelId::index));
            self.0.push(format!("{} {message} {from:?} {to:?}", delivery.time));
        }
        fn internal(&mut self, time: Time, id: ModelId, _: &Hold) {
            self.0.push(format!("{time} internal {}", id.index()));
        }
        fn external(&mut self, time: Time, id: ModelId, _: &Hold) {
            self.0.push(format!("{time} external {}", id.index()));
        }
    }

    let network = pair(Hold::new(1, None), Hold::new(1, None)).flatten();
    let mut simulator = Simulator::with_observer(network, (), Diary::default());
    simulator.inject(Port(0), 7).unwrap();
    simulator.advance(Time::INFINITY).unwrap();
    assert_eq!(
        simulator.observer().0.join("; "),
        "0s 7 None Some(0); 0s external 0; 1s internal 0; 1s 7 Some(0) Some(1); 1s external 1; \
         2s internal 1; 2s 7 Some(1) None"
    );
}

#[test]
fn a_simulation_can_be_a_component_beside_models_of_other_types() {
    let inner = Simulator::new(pair(Hold::new(1, None), Hold::new(2, None)).flatten(), ());
    let mut top: Coupled<Box<dyn Atomic<Message = u32>>> = Coupled::new("outer", in_out());
    top.add("source", Box::new(Hold::new(4, Some(9)))).unwrap();
    top.add("inner", Box::new(Nested::new(inner))).unwrap();
    top.couple(("source", "out"), ("inner", "in")).unwrap();
    top.couple_output(("inner", "out"), "out").unwrap();
    assert_eq!(outputs(&mut Simulator::new(top.flatten(), ())), [(7.0, 9)]);
}

#[test]
fn deep_nesting_flattens_without_recursion() {
    let mut model = pair(Hold::new(1, None), Hold::new(1, None));
    for _ in 0..50_000 {
        let mut outer = Coupled::new("top", in_out());
        outer.add_coupled(model).unwrap();
        outer.couple_input("in", ("top", "in")).unwrap();
        outer.couple_output(("top", "out"), "out").unwrap();
        model = outer;
    }
    let mut simulator = Simulator::new(model.flatten(), ());
    simulator.inject(Port(0), 5).unwrap();
    assert_eq!(outputs(&mut simulator), [(2.0, 5)]);
}

#[test]
fn a_rank_that_follows_the_shared_state_overrides_the_fixed_order() {
    /// Ticks each second. Whoever ticked first last time goes last.
    struct Ticker(char);

    impl Atomic<String> for Ticker {
        type Message = ();

        fn ports(&self) -> Ports {
            Ports::default()
        }
        fn time_advance(&self) -> Time {
            Time::from_secs(1)
        }
        fn output(&self, _: &mut Outputs<'_, ()>, _: &String) {}
        fn internal(&mut self, log: &mut String) {
            log.push(self.0);
        }
        fn external(&mut self, _: Time, _: Port, _: (), _: &mut String) {}
        fn rank(&self, log: &String) -> u32 {
            u32::from(log.chars().nth_back(1) == Some(self.0))
        }
    }

    let mut top = Coupled::new("top", Ports::default());
    top.add("a", Ticker('a')).unwrap();
    top.add("b", Ticker('b')).unwrap();
    let mut simulator = Simulator::new(top.flatten(), String::new());
    simulator.advance(Time::from_secs(3)).unwrap();
    assert_eq!(simulator.shared(), "abbaab");
}
