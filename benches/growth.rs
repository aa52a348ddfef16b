//! What ten times as much of each thing costs the network. It prints rows as `benches/compare` does,
//! with the cost of the small case, the cost of the large one, and their ratio.

mod workloads;

use std::hint::black_box;
use std::process::Command;

use cpu_time::ProcessTime;
use harelay::{Chart, Instance, Time};

const ROUNDS: usize = 15;

/// What there is more of, the workload's shape and its smaller size, and the work to do on it.
type Case = (&'static str, &'static str, u64, fn(&mut Instance, u64));

const CASES: [Case; 5] = [
    ("states", "ring", 1000, |instance, size| send(instance, 10 * size)),
    ("regions", "wide", 80, |instance, _| send(instance, 100)),
    ("depth", "deep", 80, |instance, _| send(instance, 200)),
    ("timers", "clocks", 200, |instance, _| wait(instance, 20)),
    ("delayed-events", "delays", 1000, |instance, _| {
        for _ in 0..5 {
            send(instance, 1);
            wait(instance, 1);
            assert_eq!(instance.next_deadline(), None);
        }
    }),
];

fn send(instance: &mut Instance, events: u64) {
    (0..events).for_each(|_| instance.send(black_box("t")).unwrap());
}

fn wait(instance: &mut Instance, seconds: u64) {
    instance.advance(instance.now() + Time::from_secs(seconds)).unwrap();
}

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// The most that is on the heap at once.
fn bytes(work: impl FnOnce()) -> f64 {
    allocation_counter::measure(work).bytes_max as f64
}

/// The two sizes take turns, and each is given its best round.
fn compare(name: &str, size: u64, mut cost: impl FnMut(u64) -> f64) {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        best = [best[0].min(cost(size)), best[1].min(cost(10 * size))];
    }
    println!("growth/{name}\ttenfold\t{:.0}\t{:.0}\t{:.2}", best[0], best[1], best[1] / best[0]);
}

/// In a new process, since otherwise only the small chart would find used memory to load into.
fn load_apart(workload: &str) -> f64 {
    let child =
        Command::new(std::env::current_exe().unwrap()).args(["--load", workload]).output().unwrap();
    String::from_utf8(child.stdout).unwrap().parse().unwrap()
}

fn main() {
    if let Some(workload) = std::env::args().skip_while(|argument| argument != "--load").nth(1) {
        let text = workloads::scxml(&workload);
        return print!(
            "{}",
            nanoseconds(|| std::mem::forget(Chart::parse(&text).unwrap().instantiate()))
        );
    }
    for (name, shape, size, work) in CASES {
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
    let run =
        |instances: &mut [Instance]| instances.iter_mut().for_each(|instance| send(instance, 10));
    compare("instances-run", 1000, |size| {
        let mut instances = crowd(size);
        nanoseconds(|| run(&mut instances))
    });
    compare("instances-bytes", 1000, |size| bytes(|| run(&mut crowd(size))));
}
