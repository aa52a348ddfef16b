//! What attributes, payloads and `<send>`s come to, given the values of their expressions.
//!
//! A run gets those values from its interpreter. The code generator has only the literals. Both go
//! through [`Evaluate`], so they agree on all the rest.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_source::Span;
use serde_json::{Map, Value};
use smol_str::SmolStr;

use crate::address::{Address, SCXML_PROCESSOR, is_scxml_type};
use crate::chart::{Delay, ExpressionId, Given, Operand, Payload, Send, Statechart, Text};
use crate::data::Data;
use crate::delay::computed_delay;

/// Why an element could not do its job. In a run it becomes an `error.*` event.
#[derive(Debug)]
pub struct Failure {
    /// `error.execution` or `error.communication`.
    pub event: &'static str,
    /// A place in the start tag of the element that has failed.
    pub span: Span,
    /// The place of the fault, which in a script may be further down.
    pub exact: Span,
    /// What went wrong.
    pub reason: String,
    /// The id of the `<send>` that has failed.
    pub send_id: Option<SmolStr>,
    /// What else has failed in the same evaluation, such as promises. Each becomes an event too.
    pub further: Vec<Failure>,
}

/// The result of an element. The failure is boxed, so that success is cheap to pass on.
pub type Outcome<T> = Result<T, Box<Failure>>;

impl Failure {
    /// An `error.execution`.
    pub fn execution(span: Span, reason: impl Into<String>) -> Box<Self> {
        let (event, reason) = ("error.execution", reason.into());
        Box::new(Self { event, span, exact: span, reason, send_id: None, further: Vec::new() })
    }

    /// An `error.communication`.
    pub fn communication(span: Span, reason: impl Into<String>) -> Box<Self> {
        Box::new(Self { event: "error.communication", ..*Self::execution(span, reason) })
    }

    /// The failure of a `<send>` to an [`Address::Named`] that no running chart has.
    pub fn no_receiver(span: Span, name: &str) -> Box<Self> {
        let hint = "one that is invoked starts when the macrostep ends";
        Self::communication(span, format!("no running chart has the address `#_{name}`; {hint}"))
    }
}

/// Why an expression with this text fails in a chart whose data model is not ECMAScript.
pub fn needs_ecmascript(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    format!(
        "`{line}` needs datamodel=\"ecmascript\"; other data models have only literals for values"
    )
}

/// A `<send>` with all its expressions evaluated.
#[derive(Debug)]
pub struct Outgoing {
    /// The event's name, which may be empty for an event processor.
    pub name: SmolStr,
    /// The event's data.
    pub data: Option<Arc<Data>>,
    /// Where the event goes.
    pub route: Route,
    /// How long it waits first.
    pub delay: Time,
}

/// The way that an event takes.
#[derive(Debug)]
pub enum Route {
    /// To a chart or to the host.
    Scxml(Address),
    /// Through one of the host's event processors.
    Processor {
        /// `type`.
        kind: SmolStr,
        /// `target`.
        target: SmolStr,
    },
}

/// Gives the values of a chart's expressions, and of all that is built from them.
pub trait Evaluate<'c> {
    /// The chart that the expressions are of.
    fn chart(&self) -> &'c Statechart;

    /// The value of an expression that is not a literal; `None` for `undefined`.
    ///
    /// # Errors
    ///
    /// If the expression fails, or cannot be evaluated here.
    fn compute(&mut self, id: ExpressionId) -> Outcome<Option<Arc<Data>>>;

    /// Whether the host has an event processor for `<send type>`.
    fn has_processor(&self, kind: &str) -> bool;

    /// The value of an expression; `None` for `undefined`.
    ///
    /// # Errors
    ///
    /// If the expression fails.
    #[inline]
    fn value(&mut self, id: ExpressionId) -> Outcome<Option<Arc<Data>>> {
        match self.chart()[id].literal() {
            Some(literal) => Ok(Some(Arc::clone(literal))),
            None => self.compute(id),
        }
    }

    /// A name or an address. A number counts as its digits.
    ///
    /// # Errors
    ///
    /// If the expression fails, or gives neither a string nor a number.
    fn text(&mut self, text: &Text) -> Outcome<SmolStr> {
        let id = match text {
            Given::Literal(literal) => return Ok(literal.clone()),
            Given::Computed(id) => *id,
        };
        match self.value(id)?.as_ref().map(|data| &data.value) {
            Some(Value::String(text)) => Ok(text.into()),
            Some(Value::Number(number)) => Ok(number.to_string().into()),
            other => {
                let expression = &self.chart()[id];
                let found = other.map_or("undefined".to_owned(), Value::to_string);
                let reason = format!("`{}` is {found}, not a string", expression.text);
                Err(Failure::execution(expression.span, reason))
            }
        }
    }

    /// A duration.
    ///
    /// # Errors
    ///
    /// If the expression fails, or its text is not a duration.
    fn delay(&mut self, delay: Delay) -> Outcome<Time> {
        match delay {
            Given::Literal(time) => Ok(time),
            Given::Computed(id) => computed_delay(&self.text(&Given::Computed(id))?)
                .map_err(|reason| Failure::execution(self.chart()[id].span, reason)),
        }
    }

    /// The value that an element gives; `None` if it gives none.
    ///
    /// # Errors
    ///
    /// If the expression fails, or the file could not be read.
    fn operand(&mut self, operand: &Operand) -> Outcome<Option<Arc<Data>>> {
        match operand {
            Operand::Undefined => Ok(None),
            Operand::Expression(id) => self.value(*id),
            Operand::Constant(data) => Ok(Some(Arc::clone(data))),
            Operand::Unreadable(span, reason) => Err(Failure::execution(*span, reason.as_str())),
        }
    }

    /// An event's data. Fields make an object, in which a name that is given several times has an array.
    ///
    /// # Errors
    ///
    /// If an expression fails.
    fn payload(&mut self, payload: &Payload) -> Outcome<Option<Arc<Data>>> {
        if payload.fields.is_empty() {
            return self.operand(&payload.content);
        }
        let mut object: Map<String, Value> = Map::new();
        let mut repeated: Vec<&str> = Vec::new();
        for field in &payload.fields {
            let Some(data) = self.value(field.expression)? else { continue };
            let name = field.name.as_str();
            let value = match Arc::try_unwrap(data) {
                Ok(computed) => computed.value,
                Err(literal) => literal.value.clone(),
            };
            match object.get_mut(name) {
                None => _ = object.insert(name.to_owned(), value),
                Some(Value::Array(values)) if repeated.contains(&name) => values.push(value),
                Some(first) => {
                    *first = vec![first.take(), value].into();
                    repeated.push(name);
                }
            }
        }
        Ok(Some(Data::json(object.into())))
    }

    /// The way of a `<send>`, whatever its event is.
    ///
    /// # Errors
    ///
    /// If an expression fails, or the type or the target is not valid.
    fn route(&mut self, send: &Send) -> Outcome<Route> {
        let event = Some(Given::Literal("any".into()));
        let (target, processor) = (send.target.clone(), send.processor.clone());
        let (tags, id_location, delay, payload) = (None, None, None, Payload::default());
        let bare =
            Send { span: send.span, event, target, processor, tags, id_location, delay, payload };
        Ok(self.outgoing(&bare)?.route)
    }

    /// The event of a `<send>`, with its way and its delay.
    ///
    /// # Errors
    ///
    /// If an expression fails, or the type, the name or the target is not valid.
    fn outgoing(&mut self, send: &Send) -> Outcome<Outgoing> {
        let mut optional =
            |text: &Option<Text>| text.as_ref().map(|text| self.text(text)).transpose();
        let kind = optional(&send.processor)?;
        let name = optional(&send.event)?.unwrap_or_default();
        let target = optional(&send.target)?;

        // The standard has a chart reach its child with the type of the `<invoke>`.
        let processor = kind.filter(|kind| !is_scxml_type(kind) && kind != SCXML_PROCESSOR);
        match &processor {
            Some(kind) if !self.has_processor(kind) => return Err(unsupported(send.span, kind)),
            None if name.is_empty() => {
                return Err(Failure::execution(send.span, "the event has no name"));
            }
            _ => {}
        }
        let delay = match send.delay {
            Some(delay) => self.delay(delay)?,
            None => Time::ZERO,
        };
        let data = self.payload(&send.payload)?;
        Ok(Outgoing { name, data, route: route(send.span, processor, target)?, delay })
    }
}

#[inline]
fn route(span: Span, processor: Option<SmolStr>, target: Option<SmolStr>) -> Outcome<Route> {
    match (processor, target) {
        (Some(kind), Some(target)) => Ok(Route::Processor { kind, target }),
        (Some(_), None) => Err(Failure::communication(span, "the event has no target")),
        (None, None) => Ok(Route::Scxml(Address::External)),
        (None, Some(target)) => match Address::parse(&target) {
            Some(address) => Ok(Route::Scxml(address)),
            None => Err(Failure::execution(span, format!("`{target}` is not a valid target"))),
        },
    }
}

fn unsupported(span: Span, kind: &str) -> Box<Failure> {
    let mut reason = format!("the send type `{kind}` is not supported");
    if kind.to_lowercase().contains("http") {
        reason.push_str("; HTTP is off unless the host turns it on, as --http does");
    }
    Failure::execution(span, reason)
}
