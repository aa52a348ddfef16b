//! The executor, on a model that is not a statechart. No test here depends on how fast it runs.

use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{bounded, never, unbounded};
use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulation, Simulator, Time};
use harelay_rt::{Clock, End, Executor, Wake};

/// Counts down, one number a second. Input sets the count.
struct Countdown {
    count: u32,
    remaining: Time,
}

impl Atomic for Countdown {
    type Message = u32;

    fn ports(&self) -> Ports {
        Ports::new(["set"], ["count"])
    }

    fn time_advance(&self) -> Time {
        if self.count == 0 { Time::INFINITY } else { self.remaining }
    }

    fn output(&self, outputs: &mut Outputs<'_, u32>, _: &()) {
        outputs.send(Port(0), self.count);
    }

    fn internal(&mut self, _: &mut ()) {
        *self = Self { count: self.count - 1, remaining: Time::from_secs(1) };
    }

    fn external(&mut self, _: Time, _: Port, count: u32, _: &mut ()) {
        *self = Self { count, remaining: Time::from_secs(1) };
    }
}

fn countdown(count: u32, clock: Clock) -> Executor<Simulator<Countdown>> {
    let mut top = Coupled::new("top", Ports::new(["set"], ["count"]));
    top.add("timer", Countdown { count, remaining: Time::from_secs(1) }).unwrap();
    top.couple_input("set", ("timer", "set")).unwrap();
    top.couple_output(("timer", "count"), "count").unwrap();
    Executor::new(Simulator::new(top.flatten(), ()), clock)
}

/// Runs with the input given in advance and the channel closed.
fn run(
    mut executor: Executor<Simulator<Countdown>>,
    input: &[u32],
    until: Time,
) -> (End, Vec<(f64, u32)>) {
    let (sender, inputs) = unbounded();
    input.iter().for_each(|count| sender.send((Port(0), *count)).unwrap());
    drop(sender);
    let (output, outputs) = unbounded();
    let end = executor.run(&inputs, &output, until).unwrap();
    (end, outputs.try_iter().map(|y| (y.time.as_secs_f64(), y.message)).collect())
}

#[test]
fn every_clock_gives_the_same_trace() {
    for clock in [Clock::virtual_time(), Clock::scaled(1000.0).unwrap()] {
        let expected = (End::Idle, vec![(1.0, 3), (2.0, 2), (3.0, 1)]);
        assert_eq!(run(countdown(3, clock), &[], Time::INFINITY), expected);
    }
}

#[test]
fn until_includes_what_is_due_at_that_instant() {
    let ran = run(countdown(9, Clock::virtual_time()), &[], Time::from_secs(2));
    assert_eq!(ran, (End::Until, vec![(1.0, 9), (2.0, 8)]));
}

#[test]
fn virtual_time_stands_still_while_input_can_come() {
    let ran = run(countdown(9, Clock::virtual_time()), &[5, 1], Time::INFINITY);
    assert_eq!(ran, (End::Idle, vec![(1.0, 1)]));
}

#[test]
fn no_deadline_is_served_early() {
    let mut executor = countdown(20, Clock::scaled(1000.0).unwrap());
    let start = Instant::now();
    for tick in 1..=20 {
        assert_eq!(executor.wait::<()>(None, Time::INFINITY), Ok(Wake::Deadline));
        assert!(start.elapsed() >= Duration::from_millis(tick));
    }
    assert_eq!(executor.lateness().count(), 20);
}

#[test]
fn overdue_deadlines_keep_their_model_time_and_come_before_input() {
    let mut executor = countdown(3, Clock::scaled(1e6).unwrap());
    executor.wait::<()>(None, Time::ZERO).unwrap();
    thread::sleep(Duration::from_millis(1));
    let (end, outputs) = run(executor, &[1], Time::INFINITY);
    assert_eq!((end, &outputs[..3]), (End::Idle, &[(1.0, 3), (2.0, 2), (3.0, 1)][..]));
    assert!(outputs[3].0 >= 1001.0);
}

#[test]
fn waiting_for_an_instant_moves_an_idle_model_there() {
    let mut executor = countdown(0, Clock::virtual_time());
    assert_eq!(executor.wait::<()>(None, Time::from_secs(7)), Ok(Wake::End(End::Until)));
    assert_eq!(executor.simulation().now(), Time::from_secs(7));
}

#[test]
fn a_stopper_wakes_an_executor_that_sleeps() {
    let mut executor = countdown(0, Clock::real());
    let stopper = executor.stopper();
    let running = thread::spawn(move || executor.run(&never(), &unbounded().0, Time::INFINITY));
    stopper.stop();
    assert_eq!(running.join().unwrap(), Ok(End::Stopped));
}

#[test]
fn a_full_output_channel_loses_nothing_and_does_not_block_a_stop() {
    let mut executor = countdown(u32::MAX, Clock::virtual_time());
    let stopper = executor.stopper();
    let (output, outputs) = bounded(0);
    let inputs = unbounded().1;
    let running = thread::spawn(move || executor.run(&inputs, &output, Time::INFINITY));
    for count in 0..100 {
        assert_eq!(outputs.recv().unwrap().message, u32::MAX - count);
    }
    stopper.stop();
    assert_eq!(running.join().unwrap(), Ok(End::Stopped));
}
