//! What ten times as much of each thing costs generated code.

use std::time::Duration;

use crate::generated::*;
use crate::timing::{nanoseconds, send_many};

const ROUNDS: usize = 15;

fn report(name: &str, [small, large]: [f64; 2]) {
    println!("growth/compiled-{name}\ttenfold\t{small:.0}\t{large:.0}\t{:.2}", large / small);
}

/// Does the same work on two charts in turns. `$size` is 1 for the small chart, and 10 for the large.
macro_rules! compare {
    ($name:literal, $($chart:ident $factor:literal),+, |$machine:ident, $size:ident, $event:ident| $work:expr) => {{
        let mut best = [f64::INFINITY; 2];
        for _ in 0..ROUNDS {
            let times = [$({
                let (mut $machine, $size, $event) = ($chart::start(), $factor, $chart::Event::from_name("t"));
                nanoseconds(|| $work)
            }),+];
            best = [best[0].min(times[0]), best[1].min(times[1])];
        }
        report(concat!($name, "-run"), best);
        report(concat!($name, "-bytes"), [$(size_of::<$chart::Machine<Tally>>() as f64),+]);
    }};
}

pub(crate) fn run() {
    compare!("states", ring1000 1, ring10000 10, |machine, size, _t| send_many(&mut machine, 100_000 * size));
    compare!("regions", wide8 1, wide80 10, |machine, _size, _t| send_many(&mut machine, 10_000));
    compare!("depth", busy80 1, busy800 10, |machine, _size, _t| send_many(&mut machine, 1000));
    compare!("timers", clocks40 1, clocks400 10, |machine, _size, _t| {
        machine.advance(Duration::from_secs(200)).unwrap();
        assert!(machine.next_deadline() > Some(machine.now()));
    });
    compare!("delayed-events", delays100 1, delays1000 10, |machine, _size, t| {
        for second in 1..=100 {
            machine.send(t).unwrap();
            machine.advance(Duration::from_secs(second)).unwrap();
            assert_eq!(machine.next_deadline(), None);
        }
    });
}
