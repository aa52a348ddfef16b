//! `compiled harelay|statig WORKLOAD EVENTS` does what `peers/qt.cpp` does, for machines that are
//! compiled Rust. `compiled growth` does for generated code what `growth.rs` does for the network.

mod generated;
mod growth;
mod peer;

use std::hint::black_box;

use cpu_time::ProcessTime;

/// A state machine that takes the event `t`.
trait Subject {
    /// The optimiser must not be able to tell which event this sends.
    fn send(&mut self);

    fn states(&self) -> String;

    /// How often its actions have run, if it has any.
    fn count(&self) -> Option<u64>;
}

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// After each event the machine must be whole in memory, and nothing is known of it for the next.
#[inline(never)]
fn send_many(subject: &mut impl Subject, events: u64) {
    for _ in 0..events {
        subject.send();
        black_box(&mut *subject);
    }
}

/// It looks at the states only for the first events of the warm-up, since that takes far longer
/// than an event.
fn measure(mut subject: impl Subject, events: u64) {
    let (watched, mut moves): (u64, u64) = (events.min(20_000), 0);
    for _ in 0..watched {
        let before = subject.states();
        send_many(&mut subject, 1);
        moves += u64::from(subject.states() != before);
    }
    send_many(&mut subject, events - watched);
    let each = nanoseconds(|| send_many(&mut subject, events + 1)) / (events + 1) as f64;
    let count = subject.count().map(|count| count.to_string()).unwrap_or_default();
    println!("{each}\t{moves}\t{}\t{count}", subject.states());
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        ["harelay", workload, events] => generated::run(workload, events.parse().unwrap()),
        ["statig", workload, events] => peer::run(workload, events.parse().unwrap()),
        ["growth"] => growth::run(),
        _ => panic!("usage: compiled harelay|statig WORKLOAD EVENTS, or compiled growth"),
    }
}
