//! `<integrator>`, whose derivative is its input, or the expression in its `der`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use crate::block::{Block, Outcome};
use crate::continuous::{Accuracy, Equation, Method, State};
use crate::message::{Message, Signal};
use crate::settings::Settings;

/// The default quantum of a state.
const STATE_QUANTUM: f64 = 1e-4;

const METHODS: [(&str, Method); 4] = [
    ("qss1", Method::Qss1),
    ("qss2", Method::Qss2),
    ("qss3", Method::Qss3),
    ("liqss2", Method::Liqss2),
];

pub(super) struct Integrator {
    state: State,
    der: Option<Box<Der>>,
}

/// A derivative that the integrator works out by itself.
struct Der {
    equation: Equation,
    /// The position in the equation of each input but the last, which is `reset`.
    inputs: Vec<usize>,
    /// The position of the integrator's own name.
    own: Option<usize>,
    ports: Ports,
    /// When the equation must be looked at again.
    due: Time,
}

impl Integrator {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let method = settings.choice("method", &METHODS.map(|(name, _)| name), Some("qss3"))?;
        let accuracy = Accuracy::read(settings, STATE_QUANTUM)?;
        let state = State::new(settings.number("initial", Some(0.0))?, METHODS[method].1, accuracy);
        let der =
            if settings.has("der") { Some(Box::new(Der::new(settings, accuracy)?)) } else { None };
        Ok(Self { state, der })
    }

    /// Works out the derivative anew, if the integrator has a `der`.
    fn derive(&mut self, now: Time) -> Outcome {
        let Some(der) = &mut self.der else { return Ok(()) };
        if let Some(own) = der.own {
            der.equation.set(own, self.state.output());
            // The state's own quantum then limits what a finer derivative could gain.
            if !der.equation.names_time() {
                der.equation.set_accuracy(self.state.accuracy_of_derivative());
            }
        }
        match der.equation.follow(now) {
            Ok(piece) => {
                self.state.feed(now, piece.map_or(Signal::default(), |piece| piece.signal));
                der.due = piece.map_or(Time::INFINITY, |piece| piece.until);
                Ok(())
            }
            Err(reason) => {
                der.due = now;
                Err(format!("`der`: {reason}"))
            }
        }
    }
}

impl Der {
    fn new(settings: &mut Settings<'_>, accuracy: Accuracy) -> Result<Self, Diagnostic> {
        let equation = Equation::read(settings, "der", accuracy.of_derivative())?;
        let (mut names, mut inputs, mut own): (Vec<&str>, Vec<usize>, _) = (vec![], vec![], None);
        for (position, name) in equation.signals() {
            if name == settings.name() {
                own = Some(position);
            } else if name == "reset" {
                let error = settings.error("der", "`reset` is the integrator's own input");
                return Err(error.with_hint("write `reset.out` for a component of that name"));
            } else {
                names.push(name);
                inputs.push(position);
            }
        }
        settings.couple_inputs_by_name("der");
        let ports = Ports::new(names.into_iter().chain(["reset"]), ["out"]);
        Ok(Self { equation, inputs, own, ports, due: Time::ZERO })
    }
}

impl Block for Integrator {
    fn ports(&self) -> Ports {
        match &self.der {
            Some(der) => der.ports.clone(),
            None => Ports::new(["in", "reset"], ["out"]),
        }
    }

    fn deadline(&self) -> Time {
        self.state.due().min(self.der.as_ref().map_or(Time::INFINITY, |der| der.due))
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        if self.state.due() <= now {
            outputs.send(Port(0), self.state.next_output(now).into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        self.confluent(now, &[])
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        let reset = self.der.as_ref().map_or(1, |der| der.inputs.len());
        for (port, message) in bag {
            let (port, signal) = (port.0 as usize, message.to_signal()?);
            match &mut self.der {
                _ if port == reset => self.state.reset(now, signal.at(now)),
                Some(der) => der.equation.set(der.inputs[port], signal),
                None => self.state.feed(now, signal),
            }
        }
        // More input at this instant may mend the derivative. If none comes, δint reports the fault.
        let _ = self.derive(now);
        self.state.schedule(now)
    }

    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        if self.state.due() <= now {
            self.state.step(now);
        }
        if !bag.is_empty() {
            return self.external(now, bag);
        }
        let is_der_due = self.der.as_ref().is_some_and(|der| der.due <= now);
        if is_der_due || self.der.as_ref().is_some_and(|der| der.own.is_some()) {
            self.derive(now)?;
        }
        self.state.schedule(now)
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("steps", self.state.steps().into())]
    }

    fn poll_warning(&mut self) -> Option<Diagnostic> {
        self.state.poll_warning()
    }

    fn final_warning(&self, now: Time) -> Option<Diagnostic> {
        self.state.final_warning(now)
    }

    fn has_results(&self) -> bool {
        true
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
