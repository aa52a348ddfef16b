//! What an application supplies to a chart: guards, actions, services and event processors.

mod bindings;
mod service;
mod step;

use std::any::{Any, TypeId};
use std::sync::Arc;

use serde_json::Value;

pub use self::bindings::Bindings;
pub(crate) use self::bindings::Table;
pub use self::service::Call;
pub(crate) use self::service::{Mailbox, Reply};
pub(crate) use self::step::Sent;
pub use self::step::Step;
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
}

impl Host {
    /// The event processor for a `<send type>`.
    pub(crate) fn processor(&self, kind: &str) -> Option<&dyn EventProcessor> {
        Some(&**self.processors.iter().find(|processor| processor.types().contains(&kind))?)
    }

    /// The context for a snapshot; `None` if it is `()`.
    pub(crate) fn save_context(&self) -> Result<Option<Value>, SnapshotError> {
        let refuse = |reason: &dyn std::fmt::Display| {
            SnapshotError::new(format!("the host's context cannot be saved: {reason}"))
        };
        match self.table.saver {
            Some(saver) => (saver.save)(&*self.context).map(Some).map_err(|error| refuse(&error)),
            None if (*self.context).type_id() == TypeId::of::<()>() => Ok(None),
            None => Err(refuse(&"call `Bindings::with_saved_context`")),
        }
    }

    pub(crate) fn restored_context(&self, saved: &Value) -> Result<Box<Context>, String> {
        let saver = self.table.saver.ok_or("call `Bindings::with_saved_context`")?;
        (saver.restore)(saved).map_err(|error| error.to_string())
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
