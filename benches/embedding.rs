//! What a chart costs the application that holds it: latency between threads, lateness in precise
//! mode, memory, and replay. It prints tab-separated rows: figure, value, unit.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use harelay::script::Script;
use harelay::{Chart, Clock, Event, RecordKind, Runner, Running, Time};

fn median_micros(mut spans: Vec<Duration>) -> f64 {
    spans.sort_unstable();
    spans[spans.len() / 2].as_secs_f64() * 1e6
}

fn echo() -> Running {
    let echo = r##"<scxml><state id="echo">
        <transition event="ping"><send event="pong" target="#_parent"/></transition>
    </state></scxml>"##;
    Runner::new(Chart::parse(echo).unwrap().instantiate()).spawn()
}

/// Times an event from `send` on this thread, through the chart's, and back to this one.
fn round_trip() -> f64 {
    let running = echo();
    let mut outputs = running.outputs();
    let round = |_| {
        let start = Instant::now();
        running.send("ping").unwrap();
        outputs.recv().unwrap();
        start.elapsed()
    };
    median_micros((0..2000).map(round).collect())
}

/// Times an event from `send` on this thread to the output on a third one.
///
/// A `gap` between events lets the other two threads fall asleep.
fn latency(gap: Duration) -> f64 {
    let running = echo();
    let (arrived, arrivals) = mpsc::channel::<Instant>();
    running.outputs().on_each(move |_| arrived.send(Instant::now()).unwrap());
    let round = |_| {
        std::thread::sleep(gap);
        let start = Instant::now();
        running.send("ping").unwrap();
        arrivals.recv().unwrap() - start
    };
    median_micros((0..2000).map(round).collect())
}

/// Times the two hops of [`latency`] over bare crossbeam channels, with no chart between them.
fn bare_latency(gap: Duration) -> f64 {
    let ((ping, pings), (pong, pongs)) =
        (crossbeam_channel::bounded::<()>(1), crossbeam_channel::bounded::<()>(1));
    let (arrived, arrivals) = mpsc::channel::<Instant>();
    std::thread::spawn(move || {
        for () in pings {
            pong.send(()).unwrap();
        }
    });
    std::thread::spawn(move || {
        for () in pongs {
            arrived.send(Instant::now()).unwrap();
        }
    });
    let round = |_| {
        std::thread::sleep(gap);
        let start = Instant::now();
        ping.send(()).unwrap();
        arrivals.recv().unwrap() - start
    };
    median_micros((0..2000).map(round).collect())
}

/// Returns the median lateness of 300 ticks of 10 ms, timed from before the runner starts.
fn lateness(clock: Clock) -> f64 {
    let mut instance = Chart::parse(include_str!("workloads/timer.scxml")).unwrap().instantiate();
    instance.advance(Time::ZERO).unwrap();
    let (tick, ticks) = mpsc::channel::<(Instant, Time)>();
    let (stop, stops) = mpsc::channel::<harelay::Handle>();
    instance.listen(move |record| {
        if let RecordKind::Event { .. } = record.kind {
            tick.send((Instant::now(), record.time)).unwrap();
            if record.time == Time::from_secs(3) {
                stops.recv().unwrap().stop();
            }
        }
    });
    let runner = Runner::new(instance).clock(clock);
    stop.send(runner.handle()).unwrap();
    let start = Instant::now();
    runner.run().unwrap();
    let late = |(at, due): (Instant, Time)| at - start - Duration::from_secs_f64(due.as_secs_f64());
    median_micros(ticks.try_iter().map(late).collect())
}

/// Returns the size of an instance with all that it holds, once it has been through every state.
fn bytes_per_instance() -> i64 {
    let chart = Chart::parse(include_str!("workloads/history.scxml")).unwrap();
    let warmed = || {
        let mut instance = Box::new(chart.instantiate());
        for _ in 0..20 {
            instance.send(Event::new("t")).unwrap();
        }
        instance
    };
    let mut kept = warmed();
    allocation_counter::measure(|| std::mem::forget(std::mem::replace(&mut kept, warmed())))
        .bytes_current
}

fn replay_millis() -> f64 {
    let replay = |_| {
        let start = Instant::now();
        let chart = Chart::parse(include_str!("../demos/charts/crosswalk.scxml")).unwrap();
        Script::parse("at 1h\nexpect states red").unwrap().run(chart.instantiate()).unwrap();
        start.elapsed()
    };
    median_micros((0..21).map(replay).collect()) / 1e3
}

fn main() {
    println!("send to output, round trip\t{:.1}\tµs", round_trip());
    for (name, gap) in [("back to back", Duration::ZERO), ("after 1 ms", Duration::from_millis(1))]
    {
        let (ours, bare) = (latency(gap), bare_latency(gap));
        println!("send to output, {name}\t{ours:.1}\tµs");
        println!("over bare channels, {name}\t{:.2}\ttimes", ours / bare);
    }
    println!("median lateness, sleeping\t{:.1}\tµs", lateness(Clock::real()));
    println!("median lateness, precise\t{:.1}\tµs", lateness(Clock::real().precise()));
    println!("an instance of history\t{}\tbytes", bytes_per_instance());
    println!("an hour of crosswalk\t{:.2}\tms", replay_millis());
}
