//! What actions come to when they have only literals, worked out by the code that would run them.

use std::sync::Arc;

use harelay_engine::Time;
use serde_json::Value;
use smol_str::SmolStr;

use super::{DataModel, Destination, Outcome};
use crate::chart::{Definition, Delay, ExpressionId, Payload, Send, Text};
use crate::text::Span;
use crate::{Diagnostic, Event, Fault};

pub(crate) struct Constants<'c> {
    chart: &'c Arc<Definition>,
    data: DataModel,
}

/// The error is the place and the reason of a failure, or of the need for an interpreter.
type Constant<T> = Result<T, (Span, String)>;

impl<'c> Constants<'c> {
    pub(crate) fn new(chart: &'c Arc<Definition>) -> Self {
        // A data model that has a fault gives that in place of running ECMAScript.
        let fault = Fault::new(Diagnostic::error("the expression needs ECMAScript"), None);
        Self { chart, data: DataModel { fault: Some(fault), ..DataModel::new(chart) } }
    }

    pub(crate) fn value(&mut self, id: ExpressionId) -> Constant<Value> {
        constant(self.data.data(self.chart, id))
            .map(|data| data.map_or(Value::Null, |data| data.value.clone()))
    }

    pub(crate) fn text(&mut self, text: &Text) -> Constant<SmolStr> {
        constant(self.data.text(self.chart, text))
    }

    pub(crate) fn delay(&mut self, delay: Delay) -> Constant<Time> {
        constant(self.data.delay(self.chart, delay))
    }

    pub(crate) fn payload(&mut self, payload: &Payload) -> Constant<()> {
        constant(self.data.payload(self.chart, payload)).map(drop)
    }

    pub(crate) fn send(&mut self, send: &Send) -> Constant<(Event, Destination, Time)> {
        let (envelope, destination, delay) = constant(self.data.address(self.chart, send))?;
        Ok((envelope.event, destination, delay))
    }
}

fn constant<T>(outcome: Outcome<T>) -> Constant<T> {
    outcome.map_err(|failure| (failure.exact, failure.reason))
}
