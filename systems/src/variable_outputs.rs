//! A block's variables as signals, for couplings such as `from="server.inside"`.
//!
//! Only a block with such a coupling is wrapped, so the others pay nothing for it.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::block::{Block, Outcome};
use crate::message::{Message, Signal};
use crate::plan::Component;

/// A block that also sends some of its variables, at time zero and whenever they change.
pub(crate) struct WithVariableOutputs {
    block: Box<dyn Block>,
    ports: Ports,
    variables: Vec<VariableOutput>,
}

struct VariableOutput {
    name: &'static str,
    port: Port,
    value: f64,
    is_sent: bool,
}

impl WithVariableOutputs {
    /// Gives a block the outputs for variables that its component has in the plan, if it has any.
    pub(crate) fn wrap(block: Box<dyn Block>, component: &Component) -> Box<dyn Block> {
        if component.variable_outputs.is_empty() {
            return block;
        }
        let ports = (block.ports().outputs().len() as u32..).map(Port);
        let variables = component.variable_outputs.iter().zip(ports);
        let variables =
            variables.map(|(name, port)| VariableOutput { name, port, value: 0.0, is_sent: false });
        let mut wrapped =
            Self { block, ports: component.ports.clone(), variables: variables.collect() };
        wrapped.note_changes();
        Box::new(wrapped)
    }

    fn note_changes(&mut self) {
        for (name, value) in self.block.variables() {
            if let Some(output) = self.variables.iter_mut().find(|output| output.name == name)
                && let Some(value) = value.as_f64()
                && value != output.value
            {
                (output.value, output.is_sent) = (value, false);
            }
        }
    }

    fn note_output(&mut self) {
        for output in &mut self.variables {
            output.is_sent = true;
        }
    }
}

impl Block for WithVariableOutputs {
    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn deadline(&self) -> Time {
        if self.variables.iter().all(|output| output.is_sent) {
            self.block.deadline()
        } else {
            Time::ZERO
        }
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        if self.block.deadline() <= now {
            self.block.output(now, outputs);
        }
        for output in self.variables.iter().filter(|output| !output.is_sent) {
            outputs.send(output.port, Signal::constant(output.value).into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        self.note_output();
        if self.block.deadline() <= now {
            self.block.internal(now)?;
            self.note_changes();
        }
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.block.external(now, bag)?;
        self.note_changes();
        Ok(())
    }

    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.note_output();
        if self.block.deadline() <= now {
            self.block.confluent(now, bag)?;
        } else {
            self.block.external(now, bag)?;
        }
        self.note_changes();
        Ok(())
    }

    fn variables_at(&self, now: Time) -> Vec<(&'static str, Value)> {
        self.block.variables_at(now)
    }

    fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.block.poll_warning()
    }

    fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        self.block.final_warning(now)
    }

    fn has_results(&self) -> bool {
        self.block.has_results()
    }
}
