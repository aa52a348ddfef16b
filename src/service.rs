//! Ready-made ways to run a [service](crate::Bindings::service): on a thread, or as a tokio task.
//!
//! In both, what the work returns ends the call: `Ok` with `done.invoke.ID`, `Err` with
//! `error.execution`, and a panic with a [`Fault`](crate::Fault).
//!
//! ```
//! use harelay::{Bindings, Chart, Runner, service};
//!
//! let chart = Chart::parse(
//!     r#"<scxml datamodel="rust">
//!          <state id="working">
//!            <invoke type="rust" src="square"><param name="n" expr="7"/></invoke>
//!            <transition event="done.invoke" target="end"><script>keep</script></transition>
//!          </state>
//!          <final id="end"/>
//!        </scxml>"#,
//! )?;
//! let square = service::blocking(|call| call.params()["n"].as_i64().map(|n| n * n).ok_or("no number"));
//! let bindings = Bindings::<i64>::new()
//!     .service("square", square)
//!     .action("keep", |result, step| *result = step.event().unwrap().data_as().unwrap());
//! let ended = Runner::new(chart.instantiate_with(&bindings, 0)?).run()?;
//! assert_eq!(ended.context::<i64>(), Some(&49));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use harelay_statecharts::tools::report_panic;
use serde::Serialize;

use crate::Call;

/// Runs each call on a thread of its own. A thread cannot be killed, so `work` should return once
/// its call [is cancelled](Call::is_cancelled); [`Call::sleep`] and [`Call::recv`] wake for that.
pub fn blocking<T: Serialize, E: Display>(
    work: impl Fn(&Call) -> Result<T, E> + Send + Sync + 'static,
) -> impl Fn(Call) + Send + Sync + 'static {
    let work = Arc::new(work);
    move |call| {
        let (work, own) = (Arc::clone(&work), call.clone());
        let thread = std::thread::Builder::new().spawn(move || {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| conclude(&own, work(&own)))) {
                report_panic(&own, &*panic);
            }
        });
        if let Err(error) = thread {
            call.fail(format_args!("cannot start a thread: {error}"));
        }
    }
}

/// Runs each call as a task, which is aborted when the invoking state is left. The runtime is the
/// one in which this is called, or else the one in which the chart runs.
#[cfg(feature = "tokio")]
pub fn task<T: Serialize, E: Display, F>(
    work: impl Fn(Call) -> F + Send + Sync + 'static,
) -> impl Fn(Call) + Send + Sync + 'static
where
    F: Future<Output = Result<T, E>> + Send + 'static,
{
    use tokio::runtime::Handle;

    let runtime = Handle::try_current().ok();
    move |call| {
        let Some(runtime) = runtime.clone().or_else(|| Handle::try_current().ok()) else {
            return call.fail("there is no tokio runtime to run the service in");
        };
        let (future, own) = (work(call.clone()), call.clone());
        let task = runtime.spawn(async move { conclude(&own, future.await) });
        let abort = task.abort_handle();
        call.on_cancel(move || abort.abort());
        runtime.spawn(async move {
            if let Err(error) = task.await
                && let Ok(panic) = error.try_into_panic()
            {
                report_panic(&call, &*panic);
            }
        });
    }
}

fn conclude(call: &Call, result: Result<impl Serialize, impl Display>) {
    let reply = match result {
        Ok(reply) => reply,
        Err(error) => return call.fail(error),
    };
    match serde_json::to_value(reply) {
        Ok(data) => call.finish(data),
        Err(error) => call.fail(error),
    }
}
