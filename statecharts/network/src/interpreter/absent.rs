//! What stands for the interpreter in a build without the `ecmascript` feature. It cannot be started.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::Statechart;

use super::jobs::{Aside, Exception, Script, Setting};
use crate::envelope::Envelope;

pub(crate) type Thrown = std::convert::Infallible;

pub(super) enum Interpreter {}

impl Interpreter {
    pub(super) fn new(_: &Setting<'_>) -> Result<Box<Self>, Box<Exception>> {
        Err(Exception::Thrown("this needs Harelay's `ecmascript` feature".to_owned(), None).into())
    }

    pub(super) fn renew_event(&self) {}

    pub(super) fn restart_stopwatch(&self) {}

    pub(super) fn has_asides(&self) -> bool {
        match *self {}
    }

    pub(super) fn take_asides(&self) -> Vec<Aside> {
        match *self {}
    }

    pub(super) fn evaluate<T>(
        &self,
        _: &Arc<Statechart>,
        _: Time,
        _: &Option<Envelope>,
        _: impl FnOnce(&dyn Script) -> Result<T, Thrown>,
    ) -> Result<T, Box<Exception>> {
        match *self {}
    }
}
