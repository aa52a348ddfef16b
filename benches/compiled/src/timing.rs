//! Sends events to a machine of either kind, and times them.

use std::hint::black_box;

use cpu_time::ProcessTime;

/// A state machine that takes the event `t`.
pub(crate) trait Contestant {
    /// Sends `t`, in such a way that the optimiser cannot tell which event it is.
    fn send(&mut self);

    /// Returns the active atomic states, with spaces between them.
    fn states(&self) -> String;

    /// Returns how many actions have run, or what the counter has come to, if the machine has either.
    fn count(&self) -> Option<u64>;
}

pub(crate) fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// Sends events. After each, the machine must be whole in memory, and nothing is known of it for the next.
#[inline(never)]
pub(crate) fn send_many(machine: &mut impl Contestant, events: u64) {
    for _ in 0..events {
        machine.send();
        black_box(&mut *machine);
    }
}

/// Warms a machine up, times it, and prints the line that `versus.rs` reads.
///
/// Reading the states takes far longer than an event, so only the start of the warm-up is watched.
pub(crate) fn measure(mut machine: impl Contestant, events: u64) {
    let (watched, mut moves): (u64, u64) = (events.min(20_000), 0);
    for _ in 0..watched {
        let before = machine.states();
        send_many(&mut machine, 1);
        moves += u64::from(machine.states() != before);
    }
    send_many(&mut machine, events - watched);
    let each = nanoseconds(|| send_many(&mut machine, events + 1)) / (events + 1) as f64;
    let count = machine.count().map(|count| count.to_string()).unwrap_or_default();
    println!("{each}\t{moves}\t{}\t{count}", machine.states());
}
