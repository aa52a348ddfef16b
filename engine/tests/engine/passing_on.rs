//! A model that passes a message on in one call behaves as one that takes a step for it.

use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulation, Simulator, Time};

use crate::models::in_out;

/// The names of the models that have sent a message, and how many took the short way.
#[derive(Default)]
struct Log {
    senders: String,
    short_ways: usize,
}

/// A model that sends the number after the one that it gets, in zero time.
struct Successor {
    name: char,
    has_short_way: bool,
    held: Option<u32>,
}

impl Atomic<Log> for Successor {
    type Message = u32;

    fn ports(&self) -> Ports {
        in_out()
    }

    fn time_advance(&self) -> Time {
        if self.held.is_some() { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, outputs: &mut Outputs<'_, u32>, _: &Log) {
        outputs.send(Port(0), self.held.unwrap() + 1);
    }

    fn internal(&mut self, log: &mut Log) {
        log.senders.push(self.name);
        self.held = None;
    }

    fn external(&mut self, _: Time, _: Port, number: u32, _: &mut Log) {
        self.held = Some(number);
    }

    fn pass_on(&mut self, _: Time, _: Port, number: u32, log: &mut Log) -> Option<(Port, u32)> {
        if !self.has_short_way {
            self.held = Some(number);
            return None;
        }
        log.senders.push(self.name);
        log.short_ways += 1;
        Some((Port(0), number + 1))
    }
}

/// The models a to e, in that order of `select`, with these couplings. Input goes to a and to b.
fn simulator(has_short_way: bool, couplings: &[(&str, &str)]) -> Simulator<Successor, Log> {
    let mut top = Coupled::new("top", in_out());
    for name in 'a'..='e' {
        top.add(&name.to_string(), Successor { name, has_short_way, held: None }).unwrap();
    }
    top.couple_input("in", ("a", "in")).unwrap();
    top.couple_input("in", ("b", "in")).unwrap();
    top.couple_output(("e", "out"), "out").unwrap();
    for (from, to) in couplings {
        top.couple((*from, "out"), (*to, "in")).unwrap();
    }
    Simulator::new(top.flatten(), Log::default())
}

#[test]
fn a_message_is_passed_on_only_when_select_would_pick_its_receiver() {
    for has_short_way in [false, true] {
        let mut simulator = simulator(has_short_way, &[("a", "c"), ("c", "d"), ("d", "e")]);
        simulator.inject(Port(0), 0).unwrap();
        // When c gets its message, b is still due.
        assert_eq!(simulator.shared().senders, "abcde");
        assert_eq!(simulator.shared().short_ways, if has_short_way { 2 } else { 0 });
        assert_eq!(simulator.poll_output().unwrap().message, 4);
    }
}

#[test]
fn passing_on_counts_toward_the_limit_of_steps() {
    let [slow, quick] = [false, true].map(|has_short_way| {
        let ring = [("b", "c"), ("c", "d"), ("d", "c")];
        let mut simulator = simulator(has_short_way, &ring).with_step_limit(50);
        let error = simulator.inject(Port(0), 0).unwrap_err();
        (error.to_string(), simulator.shared().senders.clone())
    });
    assert!(quick.0.ends_with("the loop runs through top.c, top.d"), "{}", quick.0);
    assert_eq!(quick, slow);
}
