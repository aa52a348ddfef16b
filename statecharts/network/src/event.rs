//! Events.

use std::fmt;
use std::sync::Arc;

use harelay_model::Data;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use smol_str::SmolStr;

use crate::transport::Transport;

/// A name, and perhaps data. Cloning allocates nothing.
///
/// ```
/// # use harelay_statecharts::Event;
/// let event = Event::new("load").with_data(serde_json::json!({"file": "a.mp3"}));
/// assert_eq!(event.data().unwrap()["file"], "a.mp3");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    pub(crate) name: SmolStr,
    pub(crate) data: Option<Arc<Data>>,
    pub(crate) transport: Option<Arc<Transport>>,
}

impl Event {
    /// An event without data. A name of up to 23 bytes is stored without allocating.
    // Inlined, the name is copied in odd pieces at each move, and the processor stalls on each.
    #[inline(never)]
    pub fn new(name: impl AsRef<str>) -> Self {
        Self::named(SmolStr::new(name), None)
    }

    #[inline]
    pub(crate) fn named(name: SmolStr, data: Option<Arc<Data>>) -> Self {
        Self { name, data, transport: None }
    }

    pub(crate) fn transport_mut(&mut self) -> &mut Transport {
        Arc::make_mut(self.transport.get_or_insert_default())
    }

    /// The type of the event processor that has brought the event.
    pub(crate) fn processor(&self) -> Option<&str> {
        self.transport.as_ref()?.processor.as_deref()
    }

    /// Gives the event data, which a chart reads as `_event.data`.
    pub fn with_data(self, data: impl Into<Value>) -> Self {
        Self { data: Some(Data::json(data.into())), ..self }
    }

    /// Gives the event any data that serde can write.
    ///
    /// # Errors
    ///
    /// If the data cannot be written as JSON.
    ///
    /// # Examples
    ///
    /// ```
    /// # use harelay_statecharts::Event;
    /// let event = Event::new("seek").try_with_data(&(1, "min"))?;
    /// assert_eq!(event.data_as::<(u8, String)>()?, (1, "min".to_owned()));
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub fn try_with_data(
        self,
        data: &(impl Serialize + ?Sized),
    ) -> Result<Self, serde_json::Error> {
        Ok(self.with_data(serde_json::to_value(data)?))
    }

    /// Gives the event the message that it was decoded from, which a chart reads as `_event.raw`.
    pub fn with_raw(mut self, message: impl Into<String>) -> Self {
        self.transport_mut().raw = Some(message.into());
        self
    }

    /// The data as any type that serde can read. No data reads as `null`.
    ///
    /// # Errors
    ///
    /// If the data is not a `T`.
    pub fn data_as<'a, T: Deserialize<'a>>(&'a self) -> Result<T, serde_json::Error> {
        T::deserialize(self.data().unwrap_or(&Value::Null))
    }

    /// The message that the event was decoded from.
    pub fn raw(&self) -> Option<&str> {
        self.transport.as_ref()?.raw.as_deref()
    }

    /// The event's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The event's data. XML is given as a string.
    pub fn data(&self) -> Option<&Value> {
        self.data.as_deref().map(|data| &data.value)
    }
}

impl From<&str> for Event {
    #[inline]
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Event {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

impl fmt::Display for Event {
    /// The name and the data, as an event script has them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let Some(data) = self.data() {
            write!(f, " {data}")?;
        }
        Ok(())
    }
}
