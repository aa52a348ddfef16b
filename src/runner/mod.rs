//! Running a chart against a clock, on a thread or as a task, for other threads and tasks to use.

mod driver;
mod handle;
mod inbox;
mod linger;
mod states;
mod subscription;

use std::ops::Deref;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use self::driver::{Driver, Port, Progress};
pub use self::handle::{Closed, Handle, SendError};
use self::inbox::Inbox;
use self::linger::Linger;
pub use self::states::States;
use self::subscription::Publisher;
pub use self::subscription::{Answer, Missed, RecvError, Subscription};
use crate::rt::{Clock, Executor, Turn};
use crate::script::Recorder;
use crate::{Event, Fault, Instance, Output, Time, ZeroTime};

/// How many events may wait for the chart, and how many items for each subscriber, by default.
const CAPACITY: usize = 1024;

/// A chart that is about to run against a clock: [`spawn`](Self::spawn) it on a thread,
/// [`run`](Self::run) it on this one, or run it as a tokio task.
///
/// It runs until it ends, fails or is [stopped](Handle::stop), and then gives the [`Instance`] back.
pub struct Runner {
    instance: Instance,
    clock: Clock,
    zero_time: ZeroTime,
    recorder: Option<Recorder>,
    handle: Handle,
    port: Port,
    early_outputs: Arc<Mutex<Vec<Publisher<Output<Event>>>>>,
}

/// Why a running chart has stopped before its time.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The chart passed a limit, or a guard, an action or a service panicked.
    #[error(transparent)]
    Fault(#[from] Fault),
    /// A listener, or a closure given to [`Handle::inspect`], panicked with this message.
    #[error("code on the chart's thread panicked: {0}")]
    Panic(String),
    /// The recording could not be written.
    #[error("cannot write the recording: {0}")]
    Recording(std::io::Error),
}

impl RunError {
    fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let text = panic.downcast_ref::<&str>().map(|text| (*text).to_owned());
        Self::Panic(text.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default())
    }
}

impl std::fmt::Debug for RunError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

impl Runner {
    /// A runner on the real clock, with room for 1,024 events, and as many items for each subscriber.
    pub fn new(instance: Instance) -> Self {
        Self::with_capacity(instance, CAPACITY, CAPACITY)
    }

    /// A runner with room for so many `events`, and so many `items` for each subscriber; at least one.
    pub fn with_capacity(mut instance: Instance, events: usize, items: usize) -> Self {
        let (inbox, commands) = Inbox::new(events.max(1));
        let (first, subscription) = subscription::channel(items);
        let early_outputs = Arc::new(Mutex::new(vec![first]));
        instance.set_waker(Arc::clone(&inbox).into());
        let handle = Handle {
            inbox: Arc::clone(&inbox),
            first_outputs: Arc::new(Mutex::new(Some(subscription))),
            early_outputs: Arc::downgrade(&early_outputs),
            capacity: items,
        };
        Self {
            instance,
            clock: Clock::real(),
            zero_time: ZeroTime::default(),
            recorder: None,
            handle,
            port: Port { inbox, commands },
            early_outputs,
        }
    }

    /// Sets the clock. The virtual one moves only by [`Handle::step`].
    pub fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Chooses what a transition costs in model time.
    pub fn zero_time(self, zero_time: ZeroTime) -> Self {
        Self { zero_time, ..self }
    }

    /// Writes the run to `file`, as an event script. That names the chart's file, or holds the
    /// text of a chart that has none.
    pub fn record(mut self, file: impl AsRef<Path>) -> std::io::Result<Self> {
        self.recorder = Some(Recorder::create(file.as_ref(), &mut self.instance)?);
        Ok(self)
    }

    /// Lets the chart send and receive events over HTTP.
    #[cfg(feature = "http")]
    pub fn http(mut self, http: crate::http::Http) -> std::io::Result<Self> {
        let handle = self.handle();
        self.instance.add_processor(http.start(move |event| handle.try_send(event).is_ok())?);
        Ok(self)
    }

    /// A handle, which can be used before the chart starts.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Runs the chart on a thread of its own.
    pub fn spawn(self) -> Running {
        Running { handle: self.handle(), thread: Some(std::thread::spawn(move || self.run())) }
    }

    /// Runs the chart on this thread.
    pub fn run(self) -> Result<Instance, RunError> {
        let (mut driver, mut linger) = (self.into_driver(), Linger::default());
        loop {
            let progress = driver.turn(|executor, commands| {
                linger.wait(
                    executor,
                    |executor| {
                        Some(executor.poll(Some(commands), Time::INFINITY))
                            .filter(|turn| !matches!(turn, Ok(Turn::Sleep(_))))
                    },
                    |executor| executor.wait(Some(commands), Time::INFINITY).map(Turn::Ready),
                )
            });
            match progress {
                Ok(Progress::Going | Progress::Asleep(_)) => {}
                outcome => return driver.finish(outcome.map(drop)),
            }
        }
    }

    /// Runs the chart as a tokio task, by tokio's clock, which may be paused. That clock's timers
    /// have steps of a millisecond, and a [precise](Clock::precise) clock does not spin here.
    #[cfg(feature = "tokio")]
    pub async fn run_async(mut self) -> Result<Instance, RunError> {
        self.clock = self.clock.with_source(|| tokio::time::Instant::now().into_std());
        let mut driver = self.into_driver();
        loop {
            let alarm = match driver
                .turn(|executor, commands| executor.poll(Some(commands), Time::INFINITY))
            {
                Ok(Progress::Going) => {
                    tokio::task::coop::consume_budget().await;
                    continue;
                }
                Ok(Progress::Asleep(alarm)) => alarm,
                outcome => return driver.finish(outcome.map(drop)),
            };
            let Port { inbox, commands } = &driver.port;
            let command = std::future::poll_fn(|context| {
                inbox.wake_driver_by(context.waker());
                if commands.is_empty() {
                    std::task::Poll::Pending
                } else {
                    std::task::Poll::Ready(())
                }
            });
            match alarm {
                Some(alarm) => _ = tokio::time::timeout_at(alarm.into(), command).await,
                None => command.await,
            }
        }
    }

    fn into_driver(self) -> Driver {
        let mut executor = Executor::new(self.instance, self.clock);
        executor.set_zero_time(self.zero_time);
        let outputs = std::mem::take(&mut *lock(&self.early_outputs));
        let mut driver = Driver::new(executor, self.port, outputs);
        driver.recorder = self.recorder;
        driver
    }
}

impl std::fmt::Debug for Runner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Runner").field("instance", &self.instance).finish_non_exhaustive()
    }
}

/// The owner of a chart that runs on its own thread. It has all the methods of a [`Handle`].
/// Dropping it stops the chart, and waits for that.
#[derive(Debug)]
#[must_use = "dropping it stops the chart"]
pub struct Running {
    handle: Handle,
    thread: Option<JoinHandle<Result<Instance, RunError>>>,
}

impl Running {
    /// A handle for other threads.
    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Stops the chart after the events that were accepted, and gives it back, or else its error.
    pub fn stop(self) -> Result<Instance, RunError> {
        self.handle.stop();
        self.join()
    }

    /// Waits until the chart ends, fails, or is stopped through a handle.
    pub fn join(mut self) -> Result<Instance, RunError> {
        let thread = self.thread.take().expect("only `join` and `drop` take it");
        thread.join().unwrap_or_else(|panic| Err(RunError::from_panic(&*panic)))
    }
}

impl Deref for Running {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.handle
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.handle.stop();
        if let Some(thread) =
            self.thread.take().filter(|thread| thread.thread().id() != std::thread::current().id())
        {
            let _ = thread.join();
        }
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
