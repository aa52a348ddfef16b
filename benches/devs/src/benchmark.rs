//! What a benchmark is, and the clock that times it.

use cpu_time::ProcessTime;

/// Two times that a row compares, in nanoseconds.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub(crate) ours: f64,
    pub(crate) peer: f64,
}

/// A piece of work, of which each turn gives the times for one or more rows.
pub(crate) struct Benchmark {
    pub(crate) rows: Vec<String>,
    /// The name of what the work is compared with.
    pub(crate) peer: &'static str,
    /// Does the work once on each side, and returns the times in the order of the rows.
    pub(crate) turn: Box<dyn Fn() -> Vec<Times>>,
}

impl Benchmark {
    pub(crate) fn of_one_row(row: &str, peer: &'static str, turn: fn() -> Times) -> Self {
        Self { rows: vec![row.to_owned()], peer, turn: Box::new(move || vec![turn()]) }
    }
}

/// Returns the processor time that has passed since `start`, in nanoseconds.
pub(crate) fn nanoseconds_since(start: ProcessTime) -> f64 {
    start.elapsed().as_nanos() as f64
}
