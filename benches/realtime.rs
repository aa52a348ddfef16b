//! Timers against the wall clock: drift, earliness and lateness over 300 ticks of 10 ms, and the
//! processor time that an idle executor uses. It prints tab-separated rows: figure, value, unit.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;
use harelay::rt::{Clock, Executor};
use harelay::{Chart, RecordKind, Time};

const TICKS: usize = 300;
const PERIOD: Duration = Duration::from_millis(10);

struct Timing {
    /// When the run began, by the wall clock.
    start: Instant,
    processor_time: Duration,
}

/// Runs a workload for a while, with an open input channel on which nothing comes.
fn run(
    scxml: &str,
    span: Duration,
    listener: impl FnMut(&harelay::Record<'_>) + Send + 'static,
) -> Timing {
    let mut instance = Chart::parse(scxml).unwrap().instantiate();
    instance.listen(listener);
    let mut executor = Executor::new(instance, Clock::real());
    let (_input, inputs) = crossbeam_channel::unbounded();
    let (output, _outputs) = crossbeam_channel::unbounded();
    let (processor, start) = (ProcessTime::now(), Instant::now());
    executor.run(&inputs, &output, Time::from(span)).unwrap();
    Timing { start, processor_time: processor.elapsed() }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    // The ticks are timed here, by a clock that the executor knows nothing of.
    let (tick, ticks) = mpsc::channel::<Instant>();
    let Timing { start, .. } =
        run(include_str!("workloads/timer.scxml"), PERIOD * TICKS as u32, move |record| {
            if let RecordKind::Event { .. } = record.kind {
                tick.send(Instant::now()).unwrap();
            }
        });
    let lateness: Vec<f64> = ticks
        .try_iter()
        .zip(1_u32..)
        .map(|(at, number)| ((at - start).as_secs_f64() - (PERIOD * number).as_secs_f64()) * 1e3)
        .collect();
    assert_eq!(lateness.len(), TICKS);
    println!("drift at tick {TICKS}\t{:.3}\tms", lateness[TICKS - 1]);
    println!("early ticks\t{}\tticks", lateness.iter().filter(|late| **late < 0.0).count());
    println!("worst lateness\t{:.3}\tms", lateness.iter().copied().fold(0.0, f64::max));
    println!("median lateness\t{:.3}\tms", median(lateness));

    for seconds in [1, 5] {
        let Timing { processor_time: used, .. } =
            run(include_str!("workloads/toggle.scxml"), Duration::from_secs(seconds), |_| {});
        println!("processor time, idle for {seconds} s\t{:.3}\tms", used.as_secs_f64() * 1e3);
    }
}
