//! The ECMAScript data model, on QuickJS.
//!
//! A Rust function that scripts can call must not use `Function::call` or `eval`. With each of those
//! rquickjs measures the stack's limit anew from where it is, so a recursion would never meet it.

mod analysis;
mod arguments;
mod asides;
mod compile;
mod console;
mod convert;
mod date;
mod declared;
mod exceptions;
mod heap;
mod host_functions;
mod location;
mod promises;
mod script;
mod stopwatch;
mod system;
mod world;

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use harelay_engine::Time;
use harelay_model::Statechart;
use rquickjs::runtime::JobError;
use rquickjs::{Context, Runtime};

use self::analysis::Code;
use self::asides::Asides;
use self::exceptions::{Origin, explain, explain_thrown, out_of_memory};
use self::host_functions::{HostFunctions, Installed};
use self::promises::Rejections;
use self::script::Evaluation;
use self::stopwatch::Stopwatch;
use self::world::World;
use super::jobs::{Aside, Exception, STACK_SIZE, Script, Setting, past_the_time_limit};
use crate::envelope::Envelope;

pub(crate) type Thrown = rquickjs::Error;

pub(super) struct Interpreter {
    context: Context,
    stopwatch: Stopwatch,
    rejections: Rejections,
    asides: Arc<Asides>,
    event_is_news: Arc<AtomicBool>,
    world: Arc<World>,
    host_functions: HostFunctions,
    /// Made when a snapshot first needs it.
    code: OnceLock<Box<Code>>,
}

impl Interpreter {
    #[cold]
    pub(super) fn new(setting: &Setting<'_>) -> Result<Box<Self>, Box<Exception>> {
        let chart = setting.chart;
        let start = || -> rquickjs::Result<Self> {
            let runtime = Runtime::new()?;
            runtime.set_max_stack_size(STACK_SIZE);
            let context = Context::full(&runtime)?;
            let interpreter = Self {
                stopwatch: Stopwatch::new(&context, &chart.limits),
                context,
                rejections: Rejections::default(),
                asides: Arc::default(),
                event_is_news: Arc::default(),
                world: World::new(chart.header.semantics.seed, setting.session),
                host_functions: HostFunctions::default(),
                code: OnceLock::new(),
            };
            interpreter.context.with(|ctx| {
                script::install(&ctx, chart)?;
                declared::install(&ctx, chart)?;
                heap::install(&ctx)?;
                ctx.store_userdata(Installed::default())?;
                interpreter.rejections.install(&ctx)?;
                console::install(&ctx, &interpreter.asides, chart.limits.script_heap)?;
                interpreter.world.install(&ctx)?;
                system::install(&ctx, setting, &interpreter.event_is_news)
            })?;
            runtime.set_host_promise_rejection_tracker(Some(interpreter.rejections.tracker()));
            runtime.set_memory_limit(chart.limits.script_heap);
            Ok(interpreter)
        };
        start()
            .map(Box::new)
            .map_err(|error| Exception::Limit(format!("cannot start ECMAScript: {error}")).into())
    }

    /// Notes that the next evaluation has another event than the last had.
    #[inline]
    pub(super) fn renew_event(&self) {
        self.event_is_news.store(true, Relaxed);
    }

    /// Begins a new evaluation, which has the whole time limit to itself.
    #[inline]
    pub(super) fn restart_stopwatch(&self) {
        self.stopwatch.restart();
    }

    /// Whether the last job has left anything for [`take_asides`](Self::take_asides).
    #[inline]
    pub(super) fn has_asides(&self) -> bool {
        self.asides.size() > 0
    }

    pub(super) fn take_asides(&self) -> Vec<Aside> {
        self.asides.take()
    }

    /// Does a job within the limits, as part of the present evaluation, and then the jobs of its promises.
    #[inline]
    pub(super) fn evaluate<T>(
        &self,
        chart: &Arc<Statechart>,
        now: Time,
        event: &Option<Envelope>,
        job: impl FnOnce(&dyn Script) -> rquickjs::Result<T>,
    ) -> Result<T, Box<Exception>> {
        self.world.set_time(now);
        let result = self.context.with(|ctx| {
            let script = Evaluation {
                ctx: &ctx,
                chart,
                world: &self.world,
                stopwatch: &self.stopwatch,
                code: &self.code,
                culprit: Cell::new(None),
            };
            self.stopwatch.time(|| system::EVENT.set(event, || self.run(&script, job)))
        });
        if self.stopwatch.has_run_out() {
            return Err(Exception::Limit(past_the_time_limit(chart.limits.script_time)).into());
        }
        if self.asides.size() > chart.limits.script_heap {
            return Err(out_of_memory(chart.limits.script_heap).into());
        }
        result
    }

    #[inline]
    fn run<T>(
        &self,
        script: &Evaluation<'_, '_>,
        job: impl FnOnce(&dyn Script) -> rquickjs::Result<T>,
    ) -> Result<T, Box<Exception>> {
        let updated = self.host_functions.update(script.ctx, script.chart, &self.stopwatch);
        let result =
            updated.and_then(|()| job(script)).map_err(|error| Box::new(explain(script, &error)));
        let own_rejections = self.rejections.count();
        let jobs = script.ctx.drain_jobs();
        if jobs.is_ok() && self.rejections.count() == 0 {
            return result;
        }
        let mut failures = self.settle(script, jobs, own_rejections).into_iter();
        let mut result = match result {
            Ok(value) => failures.next().map_or(Ok(value), |first| Err(first.into())),
            failed => failed,
        };
        for failure in failures {
            match failure {
                Exception::Thrown(reason, place) => {
                    let bytes = reason.len();
                    self.asides.push(Aside::Error(reason, place), bytes);
                }
                limit @ Exception::Limit(_) => result = Err(limit.into()),
            }
        }
        result
    }

    /// Runs jobs until none is left, and returns what they threw and the rejections that nothing
    /// handled. The first `own_rejections` happened before any job had run.
    #[cold]
    fn settle(
        &self,
        script: &Evaluation<'_, '_>,
        mut jobs: Result<(), JobError>,
        mut own_rejections: u64,
    ) -> Vec<Exception> {
        let mut failures = Vec::new();
        // Putting a value into words can run a script, which may leave more jobs and rejections.
        while !self.stopwatch.has_run_out() {
            if let Err(failed) = jobs {
                failures.push(match failed.into_value(script.ctx) {
                    Ok(thrown) => explain_thrown(script, thrown, Origin::Job),
                    Err(error) => explain(script, &error),
                });
            } else if self.rejections.count() > 0 {
                for (number, reason) in self.rejections.take(script.ctx) {
                    let origin =
                        if number < own_rejections { Origin::Expression } else { Origin::Job };
                    failures.push(explain_thrown(script, reason, origin));
                }
                own_rejections = 0;
            } else {
                break;
            }
            if let Some(Exception::Limit(_)) = failures.last() {
                break;
            }
            jobs = script.ctx.drain_jobs();
        }
        failures
    }
}
