//! The host, while an interpreter evaluates.
//!
//! A function that a script can call lives as long as its interpreter, so it cannot borrow the host. The
//! data model therefore lends the host to the thread for each evaluation, and takes it back afterwards.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::Statechart;
use serde_json::Value;
use smol_str::SmolStr;

use super::functions::Given;
use super::{Host, Mishap, Step};
use crate::event::Event;
use crate::scope::Scope;

thread_local! {
    static LOAN: RefCell<Option<Loan>> = const { RefCell::new(None) };
    /// How many names of functions the host that is on loan has.
    static FUNCTION_COUNT: Cell<usize> = const { Cell::new(0) };
}

/// The host, with all that its functions see of the chart.
#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
pub(crate) struct Loan {
    pub(crate) host: Box<Host>,
    pub(crate) chart: Arc<Statechart>,
    pub(crate) scope: Scope,
    pub(crate) now: Time,
    /// The function that has panicked, and its message. No other is called after that.
    pub(crate) panic: Option<(SmolStr, String)>,
}

#[cfg_attr(not(feature = "ecmascript"), allow(dead_code))]
impl Loan {
    pub(crate) fn begin(self) {
        FUNCTION_COUNT.set(self.host.function_count());
        LOAN.set(Some(self));
    }

    /// Ends the thread's loan, if it has one.
    pub(crate) fn end() -> Option<Self> {
        if FUNCTION_COUNT.replace(0) == 0 { None } else { LOAN.take() }
    }

    /// How many names of functions the host has; 0 if none is on loan.
    #[inline]
    pub(crate) fn function_count() -> usize {
        FUNCTION_COUNT.get()
    }

    /// Looks at the host that is on loan.
    pub(crate) fn inspect<T>(look: impl FnOnce(&Host) -> T) -> Option<T> {
        LOAN.with_borrow(|loan| loan.as_ref().map(|loan| look(&loan.host)))
    }

    /// Calls a function of the host that is on loan; `None` if there is no such function.
    pub(crate) fn call(name: &str, arguments: &[Value], event: Option<&Event>) -> Option<Given> {
        // The function may run another chart on this thread, which must not find this loan.
        let mut loan = Self::end()?;
        let given = loan.answer(name, arguments, event);
        loan.begin();
        given
    }

    fn answer(&mut self, name: &str, arguments: &[Value], event: Option<&Event>) -> Option<Given> {
        if let Some(given) = self.host.script_calls.given_already.pop_front() {
            return Some(given);
        }
        // The chart gets its fault when the evaluation is over, even if the script catches this.
        let stopped = || Some(Err("the chart has failed".to_owned()));
        if self.panic.is_some() || self.host.sent.len() > self.chart.limits.queued_events {
            return stopped();
        }
        let mut sent = std::mem::take(&mut self.host.sent);
        let (chart, scope, now) = (&*self.chart, &self.scope, self.now);
        let mut step = Step { chart, scope, event, now, sent: &mut sent, failure: None };
        let called = self.host.call(name, arguments, &mut step);
        self.host.sent = sent;
        match called {
            Ok(given) => Some(given),
            Err(Mishap::Unbound) => None,
            Err(Mishap::Panic(message)) => {
                self.panic = Some((name.into(), message));
                stopped()
            }
        }
    }
}
