//! The bounds that turn a runaway chart into a quick error.

use std::time::Duration;

/// What a chart may use. Past a limit comes an error that names it.
///
/// Change fields of the default, and give the result to `Loader::limits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes of a chart, with its entities expanded and the files that it reads. 64 MiB.
    pub file_size: usize,
    /// Levels of states within states, and of actions within actions. 1,000.
    pub nesting: usize,
    /// Microsteps at one instant without input from the host. 1,000,000.
    pub microsteps: usize,
    /// Events that wait in the queues. 1,000,000.
    pub queued_events: usize,
    /// Delayed events that are not due yet. 1,000,000.
    pub pending_timers: usize,
    /// Levels of charts that invoke charts. 64.
    pub invoke_depth: usize,
    /// Invoked charts that run at the same time. 10,000.
    pub invoked_charts: usize,
    /// Wall-clock time of one ECMAScript evaluation, or of one whole `<foreach>`. 5 s.
    pub script_time: Duration,
    /// Bytes of the ECMAScript heap. 256 MiB.
    pub script_heap: usize,
    /// How many components a system may have, with all copies; and ten times as many couplings.
    pub components: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 64 << 20,
            nesting: 1_000,
            microsteps: 1_000_000,
            queued_events: 1_000_000,
            pending_timers: 1_000_000,
            invoke_depth: 64,
            invoked_charts: 10_000,
            script_time: Duration::from_secs(5),
            script_heap: 256 << 20,
            components: 100_000,
        }
    }
}
