//! Running a model against a clock, on a thread or as a task, for other threads and tasks to use.

mod dispatcher;
mod error;
mod handle;
mod inbox;
mod linger;
mod running;
mod states;
mod subscription;

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use harelay_statecharts::tools::lock;

use self::dispatcher::{Dispatcher, Next, Subscribers};
pub use self::error::{Closed, RunError, SendError};
pub use self::handle::Handle;
use self::inbox::Intake;
use self::linger::Linger;
pub use self::running::Running;
pub use self::states::States;
pub use self::subscription::{Answer, Missed, RecvError, Subscription};
use crate::driver::{Driver, Recorder};
use crate::rt::{Clock, Executor, Turn};
use crate::run::{self, Inputs, Run};
use crate::{Instance, Time, ZeroTime};

/// How many events may wait for the model, and how many items for each subscriber, by default.
const CAPACITY: usize = 1024;

/// A chart or a system that is about to run against a clock: [`spawn`](Self::spawn) it on a thread,
/// [`run`](Self::run) it on this one, or run it as a tokio task.
///
/// The model runs until it ends, fails or is [stopped](Handle::stop), and is then given back as an
/// `M`. That is an [`Instance`] for [`Runner::new`], and a `systems::Run` for `Runner::of`.
pub struct Runner<M = Instance> {
    run: Run,
    /// Turns the run back into what the runner was given.
    give_back: fn(Run) -> M,
    clock: Clock,
    zero_time: ZeroTime,
    recorder: Option<Recorder>,
    handle: Handle<M>,
    intake: Intake,
    early_outputs: Arc<Mutex<Subscribers>>,
}

impl Runner<Instance> {
    /// A runner on the real clock, with room for 1,024 events, and as many items for each subscriber.
    pub fn new(instance: Instance) -> Self {
        Self::with_capacity(instance, CAPACITY, CAPACITY)
    }

    /// A runner with room for so many `events`, and so many `items` for each subscriber; at least one.
    pub fn with_capacity(instance: Instance, events: usize, items: usize) -> Self {
        Self::build(instance.into(), run::instance, run::into_instance, events, items)
    }

    /// Chooses what a chart's transition costs in model time. In a system it is always nothing.
    pub fn zero_time(self, zero_time: ZeroTime) -> Self {
        Self { zero_time, ..self }
    }

    /// Lets the chart send and receive events over HTTP.
    ///
    /// # Errors
    ///
    /// Fails if the server's thread or runtime cannot be started.
    #[cfg(feature = "http")]
    pub fn http(mut self, http: crate::http::Http) -> io::Result<Self> {
        let handle = self.handle();
        let processor = http.start(move |event| handle.try_send(event).is_ok())?;
        run::instance_mut(&mut self.run).add_processor(processor);
        Ok(self)
    }
}

#[cfg(feature = "systems")]
impl Runner<Run> {
    /// A runner for a [`System`](crate::systems::System), or for a [`Model`](crate::systems::Model)
    /// or a [`Run`] that may be either that or a chart. It has the clock and the room of [`Runner::new`].
    ///
    /// ```
    /// use harelay::systems::SystemLoader;
    /// use harelay::{Clock, Runner, Time};
    ///
    /// let post = SystemLoader::default().parse(
    ///     r#"<system xmlns="urn:harelay:system:1">
    ///          <input name="letter"/><output name="delivered"/>
    ///          <delay name="van" time="2h"/>
    ///          <couple from="letter" to="van"/><couple from="van" to="delivered"/>
    ///        </system>"#,
    /// )?;
    /// let post = Runner::of(post).clock(Clock::virtual_time()).spawn();
    /// let mut outputs = post.outputs();
    /// post.send("letter")?;
    /// assert!(post.send("parcel").is_err());
    /// post.step();
    /// let output = outputs.recv()?;
    /// assert_eq!((output.message.name(), output.time), ("delivered", Time::from_secs(7200)));
    /// assert!(post.stop()?.holds("van.inside == 0")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// Snapshots, HTTP and [`ZeroTime::Elapsing`] are for charts alone, so this runner and its
    /// handles lack those methods:
    ///
    /// ```compile_fail,E0599
    /// # fn save(system: harelay::systems::System) {
    /// harelay::Runner::of(system).handle().snapshot();
    /// # }
    /// ```
    pub fn of(model: impl Into<Run>) -> Self {
        Self::of_with_capacity(model, CAPACITY, CAPACITY)
    }

    /// A runner as [`of`](Self::of) makes it, with room for so many `events`, and so many `items`
    /// for each subscriber; at least one.
    pub fn of_with_capacity(model: impl Into<Run>, events: usize, items: usize) -> Self {
        Self::build(model.into(), |run| run, |run| run, events, items)
    }
}

impl<M> Runner<M> {
    fn build(
        mut run: Run,
        view: fn(&Run) -> &M,
        give_back: fn(Run) -> M,
        events: usize,
        items: usize,
    ) -> Self {
        let intake = Intake::new(Inputs::of(&run), events.max(1));
        if let Some(instance) = run.instance_mut() {
            instance.set_waker(Arc::clone(&intake.inbox).into());
        }
        let (first, subscription) = subscription::channel(items);
        let early_outputs = Arc::new(Mutex::new(vec![first]));
        let handle = Handle {
            inbox: Arc::clone(&intake.inbox),
            first_outputs: Arc::new(Mutex::new(Some(subscription))),
            early_outputs: Arc::downgrade(&early_outputs),
            capacity: items,
            view,
        };
        Self {
            run,
            give_back,
            clock: Clock::real(),
            zero_time: ZeroTime::default(),
            recorder: None,
            handle,
            intake,
            early_outputs,
        }
    }

    /// Sets the clock. The virtual one moves only by [`Handle::step`].
    pub fn clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Writes the run to `file`, as an event script. The script names the model's file, or holds the
    /// text of a model that has none. It has all that the host has answered too, so it replays without
    /// the application.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written or is the model's own, and if the script could not begin
    /// where the model is: for a chart that has started and cannot be saved, and for a system that
    /// has taken input, or started a chart that has bindings.
    pub fn record(mut self, file: impl AsRef<Path>) -> io::Result<Self> {
        self.recorder = Some(Recorder::create(file.as_ref(), &mut self.run)?);
        Ok(self)
    }

    /// A handle, which can be used before the model starts.
    pub fn handle(&self) -> Handle<M> {
        self.handle.clone()
    }

    /// Runs the model on a thread of its own.
    ///
    /// # Panics
    ///
    /// Panics if the operating system cannot start a thread.
    pub fn spawn(self) -> Running<M>
    where
        M: Send + 'static,
    {
        Running::new(self.handle(), std::thread::spawn(move || self.run()))
    }

    /// Runs the model on this thread.
    ///
    /// # Errors
    ///
    /// Gives the reason if the model fails, or its recording cannot be written.
    pub fn run(self) -> Result<M, RunError> {
        let give_back = self.give_back;
        let (mut dispatcher, mut linger) = (self.into_dispatcher(), Linger::default());
        loop {
            let next = dispatcher.turn(|executor, requests| {
                linger.wait(
                    executor,
                    |executor| match executor.poll(Some(requests), Time::INFINITY) {
                        Ok(Turn::Sleep(_)) => None,
                        ready => Some(ready),
                    },
                    |executor| executor.wait(Some(requests), Time::INFINITY).map(Turn::Ready),
                )
            });
            if let Next::Finish(outcome) = next {
                return dispatcher.finish(outcome).map(give_back);
            }
        }
    }

    /// Runs the model as a tokio task, by tokio's clock, which may be paused. That clock's timers
    /// have steps of a millisecond, and a [precise](Clock::precise) clock does not spin here.
    ///
    /// # Errors
    ///
    /// Gives the reason if the model fails, or its recording cannot be written.
    ///
    /// # Panics
    ///
    /// Panics if it has to wait for a deadline outside a tokio runtime that has timers enabled.
    #[cfg(feature = "tokio")]
    pub async fn run_async(mut self) -> Result<M, RunError> {
        self.clock = self.clock.with_source(|| tokio::time::Instant::now().into_std());
        let give_back = self.give_back;
        let mut dispatcher = self.into_dispatcher();
        loop {
            let next =
                dispatcher.turn(|executor, requests| executor.poll(Some(requests), Time::INFINITY));
            let intake = &dispatcher.intake;
            let request = std::future::poll_fn(|context| intake.poll_request(context));
            match next {
                Next::Turn => tokio::task::coop::consume_budget().await,
                Next::Sleep(None) => request.await,
                Next::Sleep(Some(alarm)) => {
                    _ = tokio::time::timeout_at(alarm.into(), request).await
                }
                Next::Finish(outcome) => return dispatcher.finish(outcome).map(give_back),
            }
        }
    }

    fn into_dispatcher(self) -> Dispatcher {
        let mut executor = Executor::new(self.run, self.clock);
        executor.set_zero_time(self.zero_time);
        let subscribers = std::mem::take(&mut *lock(&self.early_outputs));
        let mut driver = Driver::new(executor, subscribers);
        if let Some(recorder) = self.recorder {
            driver.record(recorder);
        }
        Dispatcher::new(driver, self.intake)
    }
}

impl<M> std::fmt::Debug for Runner<M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Runner").field("run", &self.run).finish_non_exhaustive()
    }
}
