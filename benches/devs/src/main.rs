//! The rows of `benches/compare` for Parallel DEVS. With arguments, it runs only the benchmarks that
//! have a row whose name begins with one of them.

mod benchmark;
mod devstone;
mod ring;
mod threads;

use crate::benchmark::{Benchmark, Times};

const ROUNDS: usize = 7;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let mut benchmarks: Vec<Benchmark> = devstone::benchmarks();
    benchmarks.extend(ring::benchmarks());
    benchmarks.push(threads::benchmark());
    if !wanted.is_empty() {
        let is_wanted = |row: &String| wanted.iter().any(|start| row.starts_with(start));
        benchmarks.retain(|benchmark| benchmark.rows.iter().any(is_wanted));
    }

    let mut turns: Vec<Vec<Vec<Times>>> = vec![Vec::new(); benchmarks.len()];
    for _ in 0..ROUNDS {
        for (benchmark, turns) in benchmarks.iter().zip(&mut turns) {
            turns.push((benchmark.turn)());
        }
    }
    for (benchmark, turns) in benchmarks.iter().zip(&turns) {
        for (index, row) in benchmark.rows.iter().enumerate() {
            let ours = turns.iter().map(|turn| turn[index].ours).fold(f64::INFINITY, f64::min);
            let peer = turns.iter().map(|turn| turn[index].peer).fold(f64::INFINITY, f64::min);
            println!("{row}\t{}\t{ours:.2}\t{peer:.2}\t{:.2}", benchmark.peer, peer / ours);
        }
    }
}
