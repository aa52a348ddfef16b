//! The limit on the time of one evaluation.
//!
//! QuickJS calls its interrupt handler once in 10,000 calls and jumps. That stops most scripts on
//! time, but 10,000 calls of a slow built-in take minutes. So one thread, the timekeeper, looks at
//! the evaluations that are under way. From one that is overdue it takes away the stack and then the
//! heap. Every call and every allocation then fails at once, and the handler is soon reached.
//!
//! That takes `unsafe` code: rquickjs locks a runtime for the whole of an evaluation,
//! so its safe functions cannot change a limit during one.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Condvar, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use harelay_model::Limits;
use rquickjs::{Context, qjs};
use rustc_hash::FxHashMap;

use crate::sync::lock;

/// How often the timekeeper looks. After two ticks without an evaluation it sleeps until the next.
const TICK: Duration = Duration::from_millis(200);
/// What QuickJS gets beyond the heap's limit to make the error that ends a script.
const HEAP_FOR_THE_ERROR: usize = 1 << 20;
/// For so many calls of the host in one evaluation, the host's time does not count. That of later calls
/// does, or an endless loop around a slow function would take days to reach the limit.
const FREE_CALLS: u64 = 1000;
/// The value of [`Progress::running`] between jobs.
const IDLE: u64 = 0;

/// Times the evaluations of one interpreter, without reading the clock for those that are quick.
pub(super) struct Stopwatch {
    progress: Arc<Progress>,
    /// The number of the present evaluation.
    evaluation: AtomicU64,
    limit: Duration,
    runtime: RawRuntime,
    /// Keeps the runtime alive until the timekeeper has forgotten it.
    _context: Context,
}

/// What an interpreter shares with its interrupt handler and with the timekeeper.
#[derive(Default)]
struct Progress {
    /// The number of the evaluation that is doing a job, or [`IDLE`].
    running: AtomicU64,
    /// Whether the interpreter has reported to the timekeeper since the last tick.
    has_reported: AtomicBool,
    /// Once this is set the chart has failed, so the interpreter is not used again.
    has_run_out: AtomicBool,
    /// Whether a function of the host's is running, whose time does not count.
    is_in_host: AtomicBool,
    /// How many nanoseconds such functions have taken, in all evaluations together.
    host_nanos: AtomicU64,
    /// The evaluation that has last called the host, and how often it has.
    host_calls: Mutex<(u64, u64)>,
}

/// Keeps the time of the host's functions from counting against the limit.
pub(super) struct HostTime(Arc<Progress>);

impl HostTime {
    pub(super) fn leave_out<T>(&self, call: impl FnOnce() -> T) -> T {
        let Progress { running, is_in_host, host_nanos, host_calls, .. } = &*self.0;
        let (evaluation, mut calls) = (running.load(Relaxed), lock(host_calls));
        let count = if calls.0 == evaluation { calls.1 + 1 } else { 1 };
        *calls = (evaluation, count);
        drop(calls);
        if count > FREE_CALLS {
            return call();
        }
        let start = Instant::now();
        is_in_host.store(true, Relaxed);
        let result = call();
        is_in_host.store(false, Relaxed);
        host_nanos.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        result
    }
}

impl Stopwatch {
    /// Sets the interrupt handler of the context's runtime.
    pub(super) fn new(context: &Context, limits: &Limits) -> Self {
        let stopwatch = Self {
            progress: Arc::default(),
            evaluation: AtomicU64::new(IDLE + 1),
            limit: limits.script_time,
            runtime: RawRuntime(context.get_runtime_ptr()),
            _context: context.clone(),
        };
        let handler = stopwatch.interrupt_handler(limits.script_heap);
        context.runtime().set_interrupt_handler(Some(Box::new(handler)));
        stopwatch
    }

    /// Begins a new evaluation, which has the whole time limit to itself.
    #[inline]
    pub(super) fn restart(&self) {
        self.evaluation.store(self.evaluation.load(Relaxed) + 1, Relaxed);
    }

    /// Does a job as part of the present evaluation.
    #[inline]
    pub(super) fn time<T>(&self, job: impl FnOnce() -> T) -> T {
        self.start();
        let _running = Running(&self.progress);
        job()
    }

    /// Within a job, does a part that runs none of the chart's code, and so has no limit.
    pub(super) fn pause<T>(&self, part: impl FnOnce() -> T) -> T {
        self.progress.running.store(IDLE, Relaxed);
        let result = part();
        self.restart();
        self.start();
        result
    }

    pub(super) fn host_time(&self) -> HostTime {
        HostTime(Arc::clone(&self.progress))
    }

    #[inline]
    fn start(&self) {
        self.progress.running.store(self.evaluation.load(Relaxed), Relaxed);
        if !self.progress.has_reported.load(Relaxed) {
            self.report();
        }
    }

    #[inline]
    pub(super) fn has_run_out(&self) -> bool {
        self.progress.has_run_out.load(Relaxed)
    }

    /// Has the timekeeper watch this interpreter for at least the next two ticks.
    #[cold]
    fn report(&self) {
        let mut watches = lock(&TIMEKEEPER.watches);
        self.progress.has_reported.store(true, Relaxed);
        if watches.is_empty() {
            TIMEKEEPER.has_work.notify_one();
        }
        watches.entry(self.runtime).or_insert_with(|| Watch {
            progress: Arc::clone(&self.progress),
            limit: self.limit,
            evaluation: IDLE,
            elapsed: Duration::ZERO,
        });
    }

    /// QuickJS calls the result every 10,000 operations, and stops the script if it says so.
    fn interrupt_handler(&self, heap: usize) -> impl FnMut() -> bool + use<> {
        let (progress, limit, runtime) = (Arc::clone(&self.progress), self.limit, self.runtime);
        let mut timed: Option<(u64, Instant, u64)> = None;
        move || {
            let evaluation = progress.running.load(Relaxed);
            if evaluation == IDLE {
                return false;
            }
            timed.take_if(|(earlier, ..)| *earlier != evaluation);
            let host_nanos = progress.host_nanos.load(Relaxed);
            let (_, start, host_nanos_before) =
                timed.get_or_insert_with(|| (evaluation, Instant::now(), host_nanos));
            let in_host = Duration::from_nanos(host_nanos - *host_nanos_before);
            if start.elapsed().saturating_sub(in_host) <= limit
                && !progress.has_run_out.load(Relaxed)
            {
                return false;
            }
            progress.has_run_out.store(true, Relaxed);
            // Without memory for its own error QuickJS would throw `null`, which a script can catch.
            runtime.limit_heap(heap.saturating_add(HEAP_FOR_THE_ERROR));
            true
        }
    }
}

impl Drop for Stopwatch {
    fn drop(&mut self) {
        lock(&TIMEKEEPER.watches).remove(&self.runtime);
    }
}

/// Notes the end of a job, also of one that panics.
struct Running<'a>(&'a Progress);

impl Drop for Running<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.running.store(IDLE, Relaxed);
    }
}

/// The interpreters that have been used lately.
struct Timekeeper {
    watches: Mutex<FxHashMap<RawRuntime, Watch>>,
    has_work: Condvar,
}

static TIMEKEEPER: LazyLock<Timekeeper> = LazyLock::new(|| {
    // Where there are no threads, the interrupt handler alone keeps the limit.
    _ = std::thread::Builder::new().name("harelay-script-time".to_owned()).spawn(keep_time);
    let watches = FxHashMap::with_capacity_and_hasher(64, Default::default());
    Timekeeper { watches: Mutex::new(watches), has_work: Condvar::new() }
});

fn keep_time() {
    let Timekeeper { watches, has_work } = &*TIMEKEEPER;
    loop {
        let woken = has_work.wait_while(lock(watches), |watches| watches.is_empty());
        drop(woken.unwrap_or_else(PoisonError::into_inner));
        std::thread::sleep(TICK);
        lock(watches).retain(|runtime, watch| watch.tick(*runtime));
    }
}

/// What the timekeeper knows of one interpreter.
struct Watch {
    progress: Arc<Progress>,
    limit: Duration,
    /// The evaluation that was last seen running.
    evaluation: u64,
    /// The ticks since then. Unlike the clock, they stand still while the process is suspended.
    elapsed: Duration,
}

impl Watch {
    /// Stops an evaluation that is overdue, and says whether the interpreter is still in use.
    fn tick(&mut self, runtime: RawRuntime) -> bool {
        let has_reported = self.progress.has_reported.swap(false, Relaxed);
        let running = self.progress.running.load(Relaxed);
        if self.progress.is_in_host.load(Relaxed) {
            return true;
        }
        self.elapsed += TICK;
        if running == IDLE {
            return has_reported;
        }
        if running != self.evaluation {
            (self.evaluation, self.elapsed) = (running, Duration::ZERO);
        } else if self.elapsed > self.limit {
            runtime.limit_stack(1);
            // An operator, such as `*` on a BigInt, is slow without a call.
            if self.progress.has_run_out.swap(true, Relaxed) {
                runtime.limit_heap(1);
            }
        }
        true
    }
}

/// The address of a QuickJS runtime.
///
/// Invariant: the runtime is alive whenever a method is called. Only two callers exist. The runtime's
/// own interrupt handler is called by that runtime. The timekeeper holds the lock on its watches,
/// and a [`Stopwatch`] removes its watch under that lock before it lets go of the runtime.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RawRuntime(*mut qjs::JSRuntime);

// SAFETY: the address is only a key, and the argument of the two functions below.
#[expect(unsafe_code, reason = "the timekeeper's thread needs the address")]
unsafe impl Send for RawRuntime {}

// Both functions of QuickJS only store aligned machine words, which the running thread only compares
// with. C does not order those accesses, but a word is read whole on every target. With the old value
// the script runs on until the next tick, and with the new one it takes QuickJS's ordinary error path.
#[expect(unsafe_code, reason = "rquickjs cannot change a limit during an evaluation")]
impl RawRuntime {
    fn limit_stack(self, bytes: usize) {
        // SAFETY: the runtime is alive, by the type's invariant.
        unsafe { qjs::JS_SetMaxStackSize(self.0, bytes as _) }
    }

    fn limit_heap(self, bytes: usize) {
        // SAFETY: the runtime is alive, by the type's invariant.
        unsafe { qjs::JS_SetMemoryLimit(self.0, bytes as _) }
    }
}
