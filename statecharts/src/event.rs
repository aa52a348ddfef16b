//! Events, and what the standard records about where each came from.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use smol_str::SmolStr;

use crate::Diagnostic;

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
    pub(crate) raw: Option<Arc<String>>,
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
        Self { name, data, raw: None }
    }

    /// The same event with data, which a chart reads as `_event.data`.
    pub fn with_data(self, data: impl Into<Value>) -> Self {
        Self { data: Some(Data::json(data.into())), ..self }
    }

    /// The same event with any data that serde can write.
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

    /// The same event with the message that it was decoded from, which a chart reads as `_event.raw`.
    pub fn with_raw(self, message: impl Into<String>) -> Self {
        Self { raw: Some(Arc::new(message.into())), ..self }
    }

    /// The data as any type that serde can read. No data reads as `null`.
    pub fn data_as<'a, T: Deserialize<'a>>(&'a self) -> Result<T, serde_json::Error> {
        T::deserialize(self.data().unwrap_or(&Value::Null))
    }

    /// The message that it was decoded from.
    pub fn raw(&self) -> Option<&str> {
        self.raw.as_deref().map(String::as_str)
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The data. XML is given as a string.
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
        self.data().map_or(Ok(()), |data| write!(f, " {data}"))
    }
}

/// A value outside the data model.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Data {
    pub(crate) value: Value,
    /// Whether `value` is the text of an XML document, which ECMAScript sees as a DOM.
    pub(crate) is_xml: bool,
}

impl Data {
    pub(crate) fn json(value: Value) -> Arc<Self> {
        Arc::new(Self { value, is_xml: false })
    }

    pub(crate) fn xml(text: String) -> Arc<Self> {
        Arc::new(Self { value: text.into(), is_xml: true })
    }
}

/// An event with the fields of `_event` that are not the sender's to choose.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    pub(crate) event: Event,
    pub(crate) kind: EventKind,
    /// The session that sent it with `<send>`.
    pub(crate) origin: Option<SessionId>,
    /// What few events have.
    pub(crate) notes: Option<Arc<Notes>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub(crate) send_id: Option<SmolStr>,
    pub(crate) invoke_id: Option<SmolStr>,
    /// `h:to`: the id of a state of the chart that receives it.
    pub(crate) audience: Option<SmolStr>,
    /// For an `error.*` event, what went wrong.
    pub(crate) error: Option<Diagnostic>,
}

impl Envelope {
    #[inline]
    pub(crate) fn new(event: Event, kind: EventKind) -> Self {
        Self { event, kind, origin: None, notes: None }
    }

    pub(crate) fn send_id(&self) -> Option<&SmolStr> {
        self.notes.as_ref()?.send_id.as_ref()
    }

    pub(crate) fn audience(&self) -> Option<&SmolStr> {
        self.notes.as_ref()?.audience.as_ref()
    }

    pub(crate) fn notes_mut(&mut self) -> &mut Notes {
        Arc::make_mut(self.notes.get_or_insert_default())
    }

    pub(crate) fn is_error(&self) -> bool {
        self.event
            .name
            .strip_prefix("error")
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    pub(crate) fn error(&self) -> Option<&Diagnostic> {
        self.notes.as_ref()?.error.as_ref()
    }
}

/// `_event.type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum EventKind {
    Platform,
    Internal,
    External,
}

/// `_sessionid`. It counts within one instance, so that a replay gives the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct SessionId(pub(crate) u64);

impl SessionId {
    pub(crate) const TOP: Self = Self(1);

    /// The `<send>` target that reaches this session.
    pub(crate) fn address(self) -> String {
        format!("#_scxml_{}", self.0)
    }
}
