//! The ECMAScript data model, on QuickJS.

mod compile;
mod convert;
mod script;
mod snapshot;
mod system;
mod world;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use harelay_engine::Time;
use harelay_model::Statechart;
use harelay_source::size_in_words;
use rquickjs::{Coerced, Context, Runtime};

use self::script::Evaluation;
use self::world::World;
use super::jobs::{Exception, STACK_SIZE, Script, Setting};
use crate::envelope::Envelope;

pub(crate) type Thrown = rquickjs::Error;

pub(super) struct Interpreter {
    context: Context,
    stopwatch: Arc<Stopwatch>,
    event_is_news: Arc<AtomicBool>,
    world: Arc<World>,
}

/// Times evaluations without reading the clock for those that are quick.
#[derive(Default)]
struct Stopwatch {
    evaluations: AtomicU64,
    has_run_out: AtomicBool,
}

impl Stopwatch {
    /// QuickJS calls the result every few thousand operations, and stops if it says so.
    fn interrupt_handler(self: Arc<Self>, limit: Duration) -> impl FnMut() -> bool {
        let mut timed: Option<(u64, Instant)> = None;
        move || {
            let evaluation = self.evaluations.load(Relaxed);
            timed.take_if(|(earlier, _)| *earlier != evaluation);
            let has_run_out =
                timed.get_or_insert_with(|| (evaluation, Instant::now())).1.elapsed() > limit;
            self.has_run_out.store(has_run_out, Relaxed);
            has_run_out
        }
    }
}

impl Interpreter {
    #[cold]
    pub(super) fn new(setting: &Setting<'_>) -> Result<Box<Self>, Box<Exception>> {
        let chart = setting.chart;
        let start = || -> rquickjs::Result<Self> {
            let runtime = Runtime::new()?;
            let interpreter = Self {
                context: Context::full(&runtime)?,
                stopwatch: Arc::default(),
                event_is_news: Arc::default(),
                world: World::new(chart.header.semantics.seed, setting.session),
            };
            interpreter.context.with(|ctx| {
                script::install(&ctx, chart)?;
                interpreter.world.install(&ctx)?;
                system::install(&ctx, setting, &interpreter.event_is_news)
            })?;
            let handler =
                Arc::clone(&interpreter.stopwatch).interrupt_handler(chart.limits.script_time);
            runtime.set_interrupt_handler(Some(Box::new(handler)));
            runtime.set_memory_limit(chart.limits.script_heap);
            runtime.set_max_stack_size(STACK_SIZE);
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
        let evaluations = &self.stopwatch.evaluations;
        evaluations.store(evaluations.load(Relaxed) + 1, Relaxed);
    }

    /// Does a job within the limits, as part of the present evaluation.
    #[inline]
    pub(super) fn evaluate<T>(
        &self,
        chart: &Statechart,
        now: Time,
        event: &Option<Envelope>,
        job: impl FnOnce(&dyn Script) -> rquickjs::Result<T>,
    ) -> Result<T, Box<Exception>> {
        self.world.set_time(now);
        self.context.with(|ctx| {
            let script =
                Evaluation { ctx: &ctx, chart, world: &self.world, culprit: Cell::new(None) };
            let result = system::EVENT
                .set(event, || job(&script).map_err(|error| Box::new(explain(&script, &error))));
            if self.stopwatch.has_run_out.load(Relaxed) {
                let limit = chart.limits.script_time;
                let reason = format!("past the limit of {limit:?} for one ECMAScript evaluation");
                return Err(Exception::Limit(reason).into());
            }
            result
        })
    }
}

#[cold]
fn explain(script: &Evaluation<'_, '_>, error: &rquickjs::Error) -> Exception {
    let (ctx, limits) = (script.ctx, &script.chart.limits);
    let thrown = if error.is_exception() { Some(ctx.catch()) } else { None };
    // With no memory left for an error object, QuickJS throws null.
    let is_null = thrown.as_ref().is_some_and(rquickjs::Value::is_null);
    let stack = thrown.as_ref().and_then(|thrown| thrown.as_exception()?.stack());
    let reason = match thrown.map(|thrown| thrown.get::<Coerced<String>>()) {
        Some(Ok(Coerced(reason))) => reason,
        Some(Err(_)) => {
            ctx.catch();
            "an exception that has no text".to_owned()
        }
        None => error.to_string(),
    };
    let is_full = || rquickjs::String::from_str(ctx.clone(), &" ".repeat(4096)).is_err();
    if reason == "InternalError: out of memory" || (is_null && is_full()) {
        Exception::Limit(format!(
            "past the limit of {} for the ECMAScript heap",
            size_in_words(limits.script_heap)
        ))
    } else {
        thrown_at(script, reason, stack.as_deref())
    }
}

/// Finds the place of an exception: the expression, and within a script the line.
fn thrown_at(script: &Evaluation<'_, '_>, mut reason: String, stack: Option<&str>) -> Exception {
    let Some(expression) = script.culprit.get().map(|id| &script.chart[id]) else {
        return Exception::Thrown(reason, None);
    };
    let (line, last) = (
        stack.and_then(|stack| compile::line_in(stack, expression)),
        expression.text.lines().count(),
    );
    // What follows the last line is the wrapper, which the chart's author has never seen.
    if reason.starts_with("SyntaxError") && line.is_some_and(|line| line > last) {
        reason = "SyntaxError: it ends before it is complete".to_owned();
    }
    let exact = expression.body.zip(line).map(|(body, line)| {
        script.chart.sources.line_below(body, line.min(last).saturating_sub(1))
    });
    Exception::Thrown(reason, Some(exact.unwrap_or(expression.span)))
}
