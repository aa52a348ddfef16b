//! The two readings of a transition that takes no time.

use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulation, SimulationError};
use harelay_engine::{Simulator, Time, ZeroTime};

/// Counts its steps, which come this far apart.
struct Ticker(Time, u32);

impl Atomic for Ticker {
    type Message = ();

    fn ports(&self) -> Ports {
        Ports::default()
    }

    fn time_advance(&self) -> Time {
        self.0
    }

    fn output(&self, _: &mut Outputs<'_, ()>, _: &()) {}

    fn internal(&mut self, _: &mut ()) {
        self.1 += 1;
    }

    fn external(&mut self, _: Time, _: Port, _: (), _: &mut ()) {}
}

fn steps_in_three_seconds(reading: ZeroTime) -> Result<Vec<u32>, SimulationError> {
    let mut top = Coupled::new("top", Ports::default());
    top.add("restless", Ticker(Time::ZERO, 0)).unwrap();
    top.add("steady", Ticker(Time::from_secs(1), 0)).unwrap();
    let mut simulator = Simulator::new(top.flatten(), ()).with_step_limit(100);
    simulator.set_zero_time(reading);
    (1..=6).try_for_each(|half| simulator.advance(Time::from_millis(500 * half)))?;
    Ok(simulator.network().models().map(|ticker| ticker.1).collect())
}

#[test]
fn a_model_that_is_always_due_holds_the_clock_still_unless_transitions_take_time() {
    let stuck = steps_in_three_seconds(ZeroTime::Instantaneous);
    assert!(matches!(stuck, Err(SimulationError::ZeroTimeLoop { time: Time::ZERO, .. })));
    assert_eq!(steps_in_three_seconds(ZeroTime::Elapsing), Ok(vec![6, 3]));
}
