//! What a chart with data adds to the machine: its variables, failures, and checks of inputs and invariants.

use super::interface::{Error, Machine, Observer, Record, Value};
use super::run::{Letter, Run};
use super::{Built, Data, Event, Host};

/// A value, or the reason for an `error.execution`.
pub(super) type Outcome<T> = Result<T, &'static str>;

/// Why the chart cannot take an event as it was given.
#[derive(Debug, PartialEq, Eq)]
pub struct Unfit {
    /// The event's name.
    pub event: &'static str,
    /// What is wrong with it.
    pub reason: &'static str,
    /// Whether it is against an `<h:input>`, and so raises `error.execution`. If not, it is an [`Error::Unfit`].
    pub is_declared: bool,
}

impl<H: Host, O: Observer> Machine<H, O> {
    /// The chart's variables. Those whose first values are computed get them at the start.
    pub fn data(&self) -> &Data {
        &self.run.data
    }

    /// The value of an outcome. If there is none, `error.execution` is raised.
    #[inline]
    pub(super) fn or_raise<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        if let Err(reason) = outcome {
            self.observe(Record::Error(reason));
            self.run.raise(Event::FAILURE);
        }
        outcome.ok()
    }

    /// An event that does not fit is ignored, and `error.execution` takes its place.
    #[inline]
    pub(super) fn admitted(&mut self, letter: Letter) -> Option<Letter> {
        let Some(unfit) = letter.event.unfit() else { return Some(letter) };
        self.observe(Record::Event(letter.event));
        self.observe(Record::Ignored(letter.event));
        if !self.run.require(unfit.is_declared, Error::Unfit(unfit)) {
            return None;
        }
        self.observe(Record::Error(unfit.reason));
        Some(Letter::to_all(Event::FAILURE))
    }

    #[inline]
    pub(super) fn check_invariants(&mut self) -> Result<(), Error> {
        if let Some(line) = self.broken_invariant() {
            self.run.require(false, Error::Invariant(line));
        }
        self.run.health()
    }
}

impl Run {
    /// The chart's variables.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// Fails for `reason` if the action that has just run has failed.
    #[inline]
    pub(super) fn outcome(&mut self, reason: &'static str) -> Outcome<()> {
        if core::mem::take(&mut self.has_action_failed) { Err(reason) } else { Ok(()) }
    }
}

impl Value {
    pub(super) fn of_number(number: f64) -> Self {
        let is_whole = number.abs() < 1e15 && number as i64 as f64 == number;
        if is_whole { Self::Integer(number as i64) } else { Self::Number(number) }
    }

    /// The text or the JSON, if the value is one that is built.
    pub fn built(&self) -> Option<&dyn core::fmt::Display> {
        match self {
            Self::Built(built) => Some(built),
            _ => None,
        }
    }
}

impl core::fmt::Debug for Built {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{self}")
    }
}

/// Looks into data of the kind that JSON has, whatever its type `D`. A part that is missing is `None`.
pub(super) struct Reader<D> {
    /// An object is `Value::Json("{}")`, and an array `Value::Json("[]")`.
    pub(super) value: fn(&D) -> Value,
    pub(super) field: for<'d> fn(&'d D, &str) -> Option<&'d D>,
    /// The element or the field at a position.
    pub(super) part: fn(&D, usize) -> Option<&D>,
}

impl<D> Reader<D> {
    pub(super) fn is_null(&self, data: Option<&D>) -> bool {
        data.map(self.value) == Some(Value::Null)
    }

    pub(super) fn truth(&self, data: Option<&D>) -> Option<bool> {
        let Value::Bool(truth) = (self.value)(data?) else { return None };
        Some(truth)
    }

    pub(super) fn number(&self, data: Option<&D>) -> Option<f64> {
        match (self.value)(data?) {
            Value::Integer(whole) => Some(whole as f64),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn text(&self, data: Option<&D>) -> Option<&'static str> {
        let Value::Text(text) = (self.value)(data?) else { return None };
        Some(text)
    }

    pub(super) fn field<'d>(&self, data: Option<&'d D>, name: &str) -> Option<&'d D> {
        (self.field)(data?, name)
    }

    /// Whether the data is an object. With `names`, it must have no other fields.
    pub(super) fn is_object(&self, data: Option<&D>, names: Option<&[&str]>) -> bool {
        let Some(object) = data else { return false };
        let has_others = names.is_some_and(|names| {
            let known = names.iter().filter(|name| self.field(data, name).is_some()).count();
            (self.part)(object, known).is_some()
        });
        (self.value)(object) == Value::Json("{}") && !has_others
    }

    pub(super) fn array<T: Copy, const N: usize>(
        &self,
        data: Option<&D>,
        mut array: [T; N],
        read: impl Fn(Option<&D>) -> Option<T>,
    ) -> Option<[T; N]> {
        let data = data.filter(|data| (self.value)(data) == Value::Json("[]"))?;
        for (position, element) in array.iter_mut().enumerate() {
            *element = read(Some((self.part)(data, position)?))?;
        }
        (self.part)(data, N).is_none().then_some(array)
    }
}
