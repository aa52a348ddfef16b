use harelay::compiled::Compiled;
use harelay::engine::{Atomic, Coupled, Nested, Ports, Simulation, Simulator};
use harelay::rt::{Executor, channel};
use harelay::{Chart, Clock, Event, Instance, Output, Time};

use crate::crosswalk;

mod literals {
    include!(concat!(env!("OUT_DIR"), "/literals.rs"));
}

mod orders {
    include!(concat!(env!("OUT_DIR"), "/orders.rs"));
}

harelay::impl_machine!(self::literals);
harelay::impl_machine!(self::orders);

fn network(path: &str) -> Instance {
    Chart::load(path).unwrap().instantiate()
}

/// The outputs of an hour, with some input in its first minute.
fn an_hour<S>(mut model: S) -> Vec<Output<Event>>
where
    S: Simulation<Message = Event, Error: std::fmt::Debug>,
{
    for (second, event) in
        [(1, "button"), (5, "police"), (9, "police"), (30, "power"), (31, "power")]
    {
        model.advance(Time::from_secs(second)).unwrap();
        model.inject(Instance::PORT, event.into()).unwrap();
    }
    let (output, outputs) = channel::unbounded();
    let inputs = channel::unbounded().1;
    Executor::new(model, Clock::virtual_time())
        .run(&inputs, &output, Time::from_secs(3600))
        .unwrap();
    outputs.try_iter().collect()
}

#[test]
fn on_the_executor_and_in_a_coupled_model_it_does_what_the_network_does() {
    let compiled = || Compiled::new(crosswalk::Machine::new(()));
    let expected = an_hour(network("../../demos/charts/crosswalk.scxml"));
    assert!(expected.len() > 1000);
    assert_eq!(an_hour(compiled()), expected);

    let mut street =
        Coupled::<Box<dyn Atomic<Message = Event>>>::new("street", Ports::new(["in"], ["out"]));
    let light = street.add("light", Box::new(Nested::new(compiled()))).unwrap();
    street.couple_input("in", (light, "in")).unwrap();
    street.couple_output((light, "out"), "out").unwrap();
    assert_eq!(an_hour(Simulator::new(street.flatten(), ())), expected);
}

#[test]
fn outputs_have_the_same_data() {
    let expected = an_hour(network("src/literals.scxml"));
    assert_eq!(expected.len(), 5);
    assert_eq!(an_hour(Compiled::new(literals::Machine::new(()))), expected);
}

#[test]
fn inputs_have_the_same_data() {
    fn outputs<S: Simulation<Message = Event, Error: std::fmt::Debug>>(
        mut model: S,
    ) -> Vec<Output<Event>> {
        for data in
            [r#"{"dish": "soup", "counts": [1, 2]}"#, r#"{"dish": "tea", "counts": [1, 10]}"#, "7"]
        {
            let data: harelay::json::Value = data.parse().unwrap();
            model.inject(Instance::PORT, Event::new("order").with_data(data)).unwrap();
        }
        std::iter::from_fn(|| model.poll_output()).collect()
    }
    let expected = outputs(network("src/orders.scxml"));
    assert_eq!(
        expected.iter().map(|output| output.message.name()).collect::<Vec<_>>(),
        ["cook", "sorry", "sorry"]
    );
    assert_eq!(outputs(Compiled::new(orders::Machine::new(()))), expected);
}
