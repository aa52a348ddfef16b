//! The jobs and the rejections that promises leave behind. None of them outlives its evaluation.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rquickjs::runtime::RejectionTracker;
use rquickjs::{Ctx, Result, Value};

use super::script::stored;

/// The rejected promises that have no handler yet, each with its number.
type Unhandled<'js> = RefCell<HashMap<Value<'js>, u64>>;

/// Keeps track of the promises that are rejected in one evaluation.
#[derive(Default)]
pub(super) struct Rejections {
    /// How many there have been since they were last taken, whether or not they were handled later.
    count: Arc<AtomicU64>,
}

impl Rejections {
    pub(super) fn install(&self, ctx: &Ctx<'_>) -> Result<()> {
        ctx.store_userdata(Unhandled::default())?;
        Ok(())
    }

    /// QuickJS calls the result when a promise without a handler is rejected, and if it then gets one.
    pub(super) fn tracker(&self) -> RejectionTracker {
        let count = Arc::clone(&self.count);
        Box::new(move |ctx, promise, _, is_handled| {
            let Ok(unhandled) = stored::<Unhandled<'_>>(&ctx) else { return };
            if is_handled {
                unhandled.borrow_mut().remove(&promise);
            } else {
                unhandled.borrow_mut().insert(promise, count.fetch_add(1, Relaxed));
            }
        })
    }

    #[inline]
    pub(super) fn count(&self) -> u64 {
        self.count.load(Relaxed)
    }

    /// Takes the reasons of the unhandled rejections, each after its number, the oldest first.
    pub(super) fn take<'js>(&self, ctx: &Ctx<'js>) -> Vec<(u64, Value<'js>)> {
        self.count.store(0, Relaxed);
        let mut reasons = Vec::new();
        let Ok(unhandled) = stored::<Unhandled<'js>>(ctx) else { return reasons };
        for (promise, number) in unhandled.take() {
            // Asking a rejected promise for its result throws the reason.
            if let Some(promise) = promise.as_promise()
                && let Some(Err(_)) = promise.result::<Value<'js>>()
            {
                reasons.push((number, ctx.catch()));
            }
        }
        reasons.sort_unstable_by_key(|(number, _)| *number);
        reasons
    }
}
