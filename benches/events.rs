//! The cost of one event on each workload, and of loading a large chart.

mod workloads;

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use harelay::{Chart, Event};

fn events(criterion: &mut Criterion) {
    for name in workloads::NAMES {
        let mut instance = Chart::parse(&workloads::scxml(name)).unwrap().instantiate();
        let mut names = workloads::events(name).into_iter().cycle();
        criterion.bench_function(&format!("event/{name}"), |bencher| {
            bencher.iter(|| instance.send(Event::new(black_box(names.next().unwrap()))).unwrap());
        });
    }
}

fn loading(criterion: &mut Criterion) {
    for name in ["ring10000", "ring100000"] {
        let text = workloads::scxml(name);
        criterion.bench_function(&format!("load/{name}"), |bencher| {
            bencher.iter_batched(
                || (),
                |()| Chart::parse(&text).unwrap().instantiate(),
                BatchSize::PerIteration,
            );
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = events, loading
}
criterion_main!(benches);
