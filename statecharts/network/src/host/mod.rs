//! What an application supplies to a chart: guards, actions, functions, services and event processors.

mod answer;
mod bindings;
mod calls;
mod element;
mod functions;
mod loan;
mod service;
mod stand_in;
mod step;
mod watch;

use std::any::{Any, TypeId};
use std::sync::Arc;

use serde_json::Value;

pub use self::answer::{Callee, Deed, Entry, Tape};
pub use self::bindings::Bindings;
pub(crate) use self::bindings::Table;
pub(crate) use self::calls::Mishap;
pub use self::element::ActionElement;
pub(crate) use self::functions::Given;
use self::functions::ScriptCalls;
pub(crate) use self::loan::Loan;
pub use self::service::Call;
pub(crate) use self::service::{Mailbox, Reply};
pub(crate) use self::stand_in::Answer;
pub use self::stand_in::{StandIn, Standing};
pub(crate) use self::step::Sent;
pub use self::step::Step;
use self::watch::Watch;
pub use self::watch::{Moment, Violation};
use crate::event::Event;
use crate::snapshot::SnapshotError;

/// The application's own data for one instance.
pub(crate) type Context = dyn Any + Send;

/// A way for `<send type="…">` to reach something outside the instance, such as HTTP.
pub trait EventProcessor: Send + 'static {
    /// The values of `type` that mean this processor, which are also its names in `_ioprocessors`.
    fn types(&self) -> &[&str];

    /// The target at which others reach the chart.
    fn location(&self) -> &str;

    /// Sends an event, whose name may be empty, without waiting. If the target is the chart itself,
    /// the result is the event as the chart would receive it.
    ///
    /// # Errors
    ///
    /// With the reason why the event cannot be sent, which becomes `error.communication`.
    fn send(&self, target: &str, event: &Event) -> Result<Option<Event>, String>;
}

/// An instance's share of the application.
pub(crate) struct Host {
    pub(crate) context: Box<Context>,
    pub(crate) table: Arc<Table>,
    pub(crate) processors: Vec<Box<dyn EventProcessor>>,
    pub(crate) mailbox: Mailbox,
    /// What the action under way has sent. The buffer is kept, so that sending allocates nothing.
    pub(crate) sent: Vec<Sent>,
    pub(crate) stand_in: Option<Box<StandIn>>,
    pub(crate) script_calls: ScriptCalls,
    /// All that the host has said since a recorder last took it.
    pub(crate) tape: Option<Tape>,
    pub(crate) watch: Option<Box<Watch>>,
    /// Whether the application has supplied no bindings, so that this only holds the other parts.
    is_vacant: bool,
}

/// The application's context as a snapshot had it, which a stand-in keeps without reading it. `None`
/// once the stand-in has run an action, since the application's own might have changed the context.
struct SavedContext(Option<Value>);

impl Host {
    /// A host for an instance that was made without bindings.
    pub(crate) fn vacant() -> Self {
        Self { is_vacant: true, ..Bindings::new().host(()) }
    }

    /// Whether the instance would be the same without this host.
    pub(crate) fn is_idle(&self) -> bool {
        self.is_vacant
            && self.processors.is_empty()
            && self.context.is::<()>()
            && self.stand_in.is_none()
            && self.script_calls.is_empty()
            && self.tape.is_none()
            && self.watch.is_none()
    }

    /// Whether the application has bound any name, or there is any event processor.
    pub(crate) fn can_answer(&self) -> bool {
        !self.table.is_empty() || !self.locations().is_empty()
    }

    /// Whether a processor or the stand-in takes a `<send type>`.
    pub(crate) fn has_processor(&self, kind: &str) -> bool {
        self.processor(kind).is_some()
            || self.stand_in.as_ref().is_some_and(|stand_in| stand_in.has_processor(kind))
    }

    /// Each type of `<send>` that the host takes, with the location at which it reaches the chart.
    pub(crate) fn locations(&self) -> Vec<(String, String)> {
        let mut locations = match &self.stand_in {
            Some(stand_in) => stand_in.processors.clone(),
            None => Vec::new(),
        };
        for processor in &self.processors {
            for kind in processor.types() {
                if !locations.iter().any(|(known, _)| known == kind) {
                    locations.push(((*kind).to_owned(), processor.location().to_owned()));
                }
            }
        }
        locations
    }

    /// The event processor for a `<send type>`.
    fn processor(&self, kind: &str) -> Option<&dyn EventProcessor> {
        Some(&**self.processors.iter().find(|processor| processor.types().contains(&kind))?)
    }

    /// The context for a snapshot; `None` if it is `()`.
    pub(crate) fn save_context(&self) -> Result<Option<Value>, SnapshotError> {
        let refuse = |reason: &dyn std::fmt::Display| {
            SnapshotError::new(format!("the host's context cannot be saved: {reason}"))
        };
        if let Some(SavedContext(saved)) = self.context.downcast_ref() {
            let reason = "a stand-in has run actions in its place";
            return saved.clone().map(Some).ok_or_else(|| refuse(&reason));
        }
        match self.table.saver {
            Some(saver) => (saver.save)(&*self.context).map(Some).map_err(|error| refuse(&error)),
            None if (*self.context).type_id() == TypeId::of::<()>() => Ok(None),
            None => Err(refuse(&"call `Bindings::with_saved_context`")),
        }
    }

    pub(crate) fn restored_context(&self, saved: &Value) -> Result<Box<Context>, String> {
        if self.stand_in.is_some() && self.table.is_empty() && self.table.saver.is_none() {
            return Ok(Box::new(SavedContext(Some(saved.clone()))));
        }
        let saver = self.table.saver.ok_or("call `Bindings::with_saved_context`")?;
        (saver.restore)(saved).map_err(|error| error.to_string())
    }

    fn outdate_saved_context(&mut self) {
        if let Some(SavedContext(saved)) = self.context.downcast_mut() {
            *saved = None;
        }
    }
}

/// What a panic said.
pub fn panic_message(panic: &(dyn Any + Send)) -> &str {
    match (panic.downcast_ref::<&str>(), panic.downcast_ref::<String>()) {
        (Some(literal), _) => literal,
        (_, Some(formatted)) => formatted,
        _ => "no message",
    }
}
