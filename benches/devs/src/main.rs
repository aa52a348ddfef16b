//! The rows of `benches/compare` for Parallel DEVS. Arguments keep it to the rows that begin so.

mod devstone;
mod ring;
mod threads;

use cpu_time::ProcessTime;

const ROUNDS: usize = 7;

/// A row's name, what it is compared with, and one turn of each side, in nanoseconds.
struct Row(String, &'static str, Box<dyn Fn() -> [f64; 2]>);

fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ProcessTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let rows = devstone::rows().into_iter().chain(ring::rows()).chain([threads::row()]);
    let rows =
        rows.filter(|row| wanted.is_empty() || wanted.iter().any(|name| row.0.starts_with(name)));
    let mut rows: Vec<(Row, [f64; 2])> = rows.map(|row| (row, [f64::INFINITY; 2])).collect();
    for _ in 0..ROUNDS {
        for (Row(.., turn), best) in &mut rows {
            let times = turn();
            *best = [best[0].min(times[0]), best[1].min(times[1])];
        }
    }
    for (Row(name, peer, _), [first, second]) in rows {
        println!("{name}\t{peer}\t{first:.2}\t{second:.2}\t{:.2}", second / first);
    }
}
