//! A chart is a DEVS model like any other.

use harelay_engine::{Coupled, Nested, Port, Ports, Simulation, Simulator, Time};
use harelay_statecharts::Event;

use crate::harness::chart;

#[test]
fn charts_can_be_coupled_and_instances_share_no_state() {
    let stage = chart(
        "",
        r##"<state id="idle"><transition event="job" target="busy"/></state>
            <state id="busy"><transition h:after="2s" target="idle"><send event="job" target="#_parent"/></transition></state>"##,
    );
    let mut line = Coupled::new("line", Ports::new(["in"], ["out"]));
    line.add::<()>("first", Nested::new(stage.instantiate())).unwrap();
    line.add::<()>("second", Nested::new(stage.instantiate())).unwrap();
    line.couple_input("in", ("first", "in")).unwrap();
    line.couple(("first", "out"), ("second", "in")).unwrap();
    line.couple_output(("second", "out"), "out").unwrap();

    let mut simulator = Simulator::new(line.flatten(), ());
    simulator.advance(Time::from_secs(1)).unwrap();
    simulator.inject(Port(0), Event::new("job")).unwrap();
    simulator.advance(Time::INFINITY).unwrap();
    assert_eq!(simulator.poll_output().unwrap().time, Time::from_secs(5));
    assert_eq!(simulator.poll_output(), None);
}
