//! What ten times as much of each thing costs the network. It prints rows as `benches/compare` does,
//! with the cost of the small case, the cost of the large one, and their ratio. The rows `data/…`
//! compare the memory of toggle and of counter in the same way.

mod workloads;

use std::hint::black_box;
use std::process::Command;

use cpu_time::ProcessTime;
use harelay::{Chart, Instance, Time};

const ROUNDS: usize = 15;

struct Case {
    /// What the large chart has ten times as many of.
    name: &'static str,
    /// The workload, without its size.
    shape: &'static str,
    /// The size of the small chart.
    size: u64,
    /// The work to do on an instance of a given size.
    work: fn(&mut Instance, u64),
}

const CASES: [Case; 6] = [
    Case { name: "states", shape: "ring", size: 1000, work: |ring, size| send(ring, 10 * size) },
    Case { name: "regions", shape: "wide", size: 80, work: |wide, _| send(wide, 100) },
    Case { name: "depth", shape: "deep", size: 80, work: |deep, _| send(deep, 200) },
    Case { name: "timers", shape: "clocks", size: 200, work: |clocks, _| wait(clocks, 20) },
    // The large chart of this case is many times the size of a core's own cache.
    Case { name: "many-timers", shape: "clocks", size: 1000, work: |clocks, _| wait(clocks, 5) },
    Case { name: "delayed-events", shape: "delays", size: 1000, work: |delays, _| drain(delays) },
];

fn send(instance: &mut Instance, events: u64) {
    for _ in 0..events {
        instance.send(black_box("t")).unwrap();
    }
}

/// Five times over, has the chart send its delayed events and waits until all have come.
fn drain(instance: &mut Instance) {
    for _ in 0..5 {
        send(instance, 1);
        wait(instance, 1);
        assert_eq!(instance.next_deadline(), None);
    }
}

fn wait(instance: &mut Instance, seconds: u64) {
    instance.advance(instance.now() + Time::from_secs(seconds)).unwrap();
}

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// Returns the most bytes that the work has on the heap at once.
fn bytes(work: impl FnOnce()) -> f64 {
    allocation_counter::measure(work).bytes_max as f64
}

/// Prints the cost of a size and of ten times that size. They take turns, and each is given its best.
fn compare(name: &str, size: u64, mut cost: impl FnMut(u64) -> f64) {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        best = [best[0].min(cost(size)), best[1].min(cost(10 * size))];
    }
    println!("growth/{name}\ttenfold\t{:.0}\t{:.0}\t{:.2}", best[0], best[1], best[1] / best[0]);
}

/// Times loading in a new process, since here only the small chart would find used memory to load into.
fn load_apart(workload: &str) -> f64 {
    let child =
        Command::new(std::env::current_exe().unwrap()).args(["--load", workload]).output().unwrap();
    String::from_utf8(child.stdout).unwrap().parse().unwrap()
}

/// Prints what an instance of toggle and one of counter take, and what their events allocate.
fn compare_data() {
    let [toggle, counter] = ["toggle", "counter"].map(|name| {
        let chart = Chart::parse(&workloads::scxml(name)).unwrap();
        let size = bytes(|| send(black_box(&mut Box::new(chart.instantiate())), 10));
        let mut instance = chart.instantiate();
        send(&mut instance, 10);
        (size, allocation_counter::measure(|| send(&mut instance, 100_000)).count_total)
    });
    println!("data/bytes\tcounter\t{}\t{}\t{:.2}", toggle.0, counter.0, counter.0 / toggle.0);
    println!("data/allocations\tcounter\t{}\t{}\t", toggle.1, counter.1);
}

fn main() {
    if let Some(workload) = std::env::args().skip_while(|argument| argument != "--load").nth(1) {
        let text = workloads::scxml(&workload);
        return print!(
            "{}",
            nanoseconds(|| std::mem::forget(Chart::parse(&text).unwrap().instantiate()))
        );
    }
    compare_data();
    for Case { name, shape, size, work } in CASES {
        let texts = [size, 10 * size].map(|size| workloads::scxml(&format!("{shape}{size}")));
        let load = |of: u64| Chart::parse(&texts[usize::from(of > size)]).unwrap().instantiate();
        let mut instances = [load(size), load(10 * size)];
        compare(&format!("{name}-run"), size, |of| {
            nanoseconds(|| work(&mut instances[usize::from(of > size)], of))
        });
        compare(&format!("{name}-load"), size, |of| load_apart(&format!("{shape}{of}")));
        compare(&format!("{name}-bytes"), size, |of| bytes(|| work(&mut load(of), of)));
    }

    let chart = Chart::parse(&workloads::scxml("history")).unwrap();
    let crowd = |size: u64| (0..size).map(|_| chart.instantiate()).collect::<Vec<Instance>>();
    let run = |instances: &mut [Instance]| {
        for instance in instances {
            send(instance, 10);
        }
    };
    compare("instances-run", 1000, |size| {
        let mut instances = crowd(size);
        nanoseconds(|| run(&mut instances))
    });
    compare("instances-bytes", 1000, |size| bytes(|| run(&mut crowd(size))));
}
