//! What stops a simulator.

use std::collections::BTreeSet;

use crate::network::{ModelId, Network};
use crate::port::Port;
use crate::time::Time;

/// How many further steps of a zero-time loop are run to find its models.
pub(crate) const LOOP_SAMPLE: u32 = 1000;
/// How many models of a loop its message names.
const MOST_NAMES: usize = 20;

/// Why a simulation cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// A message was injected at, or sent from, a port that was not declared.
    #[error("`{model}` has no port number {} for this message", .port.0)]
    #[non_exhaustive]
    NoSuchPort {
        /// The path of the model.
        model: String,
        /// The port.
        port: Port,
    },
    /// Models keep one another busy, and time cannot move on.
    #[error("past the limit of {limit} steps at one instant, at {time}; the loop runs through {}", list(.models))]
    #[non_exhaustive]
    ZeroTimeLoop {
        /// The instant.
        time: Time,
        /// The limit; see [`Simulator::with_step_limit`](crate::Simulator::with_step_limit).
        limit: u64,
        /// The paths of the models in the loop.
        models: Vec<String>,
    },
}

fn list(models: &[String]) -> String {
    let named = models[..models.len().min(MOST_NAMES)].join(", ");
    match models.len().saturating_sub(MOST_NAMES) {
        0 => named,
        more => format!("{named}, and {more} more"),
    }
}

impl<A> Network<A> {
    /// The error for an undeclared port of `model`, which is `None` for the network itself.
    #[cold]
    pub(crate) fn no_such_port(&self, model: Option<ModelId>, port: Port) -> SimulationError {
        let model = match model {
            Some(model) => self.path(model),
            None => self.wiring.names[0].text.to_string(),
        };
        SimulationError::NoSuchPort { model, port }
    }

    pub(crate) fn zero_time_loop(
        &self,
        time: Time,
        limit: u64,
        models: BTreeSet<ModelId>,
    ) -> SimulationError {
        SimulationError::ZeroTimeLoop {
            time,
            limit,
            models: models.into_iter().map(|model| self.path(model)).collect(),
        }
    }
}
