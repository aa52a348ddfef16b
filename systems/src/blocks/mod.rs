//! The block library.

mod delay;
mod detector;
mod formula;
mod function;
mod generator;
mod hold;
mod integrator;
mod queue;
mod sampler;
mod sink;
mod switch;

use harelay_statecharts::Diagnostic;

pub(crate) use self::formula::Formula;
use self::function::Function;
use crate::{Block, Settings};

type Maker = fn(&mut Settings<'_>) -> Result<Box<dyn Block>, Diagnostic>;

/// Each element, and what makes its block.
pub(crate) const LIBRARY: [(&str, Maker); 18] = [
    ("generator", |settings| boxed(generator::Generator::new(settings))),
    ("queue", |settings| boxed(queue::Queue::new(settings))),
    ("processor", |settings| boxed(queue::Processor::new(settings))),
    ("delay", |settings| boxed(delay::Delay::new(settings))),
    ("switch", |settings| boxed(switch::Switch::new(settings))),
    ("sink", |settings| boxed(sink::Sink::new(settings))),
    ("constant", |settings| boxed(Function::constant(settings))),
    ("step", |settings| boxed(hold::Step::new(settings))),
    ("gain", |settings| boxed(Function::gain(settings))),
    ("sum", |settings| boxed(Function::sum(settings))),
    ("product", |settings| boxed(Function::product(settings))),
    ("function", |settings| boxed(Function::of_expression(settings))),
    ("integrator", |settings| boxed(integrator::Integrator::new(settings))),
    ("quantizer", |settings| boxed(detector::Quantizer::new(settings))),
    ("cross-up", |settings| boxed(detector::Threshold::new(settings, 1.0))),
    ("cross-down", |settings| boxed(detector::Threshold::new(settings, -1.0))),
    ("sampler", |settings| boxed(sampler::Sampler::new(settings))),
    ("hold", |settings| boxed(hold::Hold::new(settings))),
];

pub(crate) fn boxed(
    block: Result<impl Block + 'static, Diagnostic>,
) -> Result<Box<dyn Block>, Diagnostic> {
    Ok(Box::new(block?))
}

/// An error if `count` of something are more than `limit`.
fn check_limit(count: usize, limit: usize, what: &str) -> crate::Outcome {
    if count > limit { Err(format!("past the limit of {limit} {what}")) } else { Ok(()) }
}
