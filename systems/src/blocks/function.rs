//! Signals that are functions of signals: `<constant>`, `<gain>`, `<sum>`, `<product>` and `<function>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::expression::{Expression, Jet, Operand};
use crate::message::{Message, Signal};
use crate::roots::after;
use crate::settings::Settings;

/// The first stride of a function, in seconds.
const FIRST_STRIDE: f64 = 1e-3;

/// Sends a function's Taylor series, whenever an input changes or the series has become wrong.
pub(super) struct Function {
    rule: Rule,
    ports: Ports,
    /// The signal at each input; `None`, which counts as zero, until something has come.
    inputs: Vec<Option<Signal>>,
    /// How far the output may stray from the function.
    quantum: f64,
    /// For how many seconds the series is trusted; `None` if the series is the whole function. One
    /// that is cut short can hide what comes, as that of `t^5` does at zero. The stride doubles each
    /// time that the series has held.
    stride: Option<f64>,
    /// The series to send at `due`. If there is none, the function is only evaluated then.
    next: Option<Jet>,
    due: Time,
}

enum Rule {
    /// An offset, and the weights of the inputs.
    Sum(f64, Vec<f64>),
    Product,
    /// An expression, and the input that each of its names is; `None` for the time.
    Expression(Expression, Vec<Option<usize>>),
}

impl Function {
    pub(super) fn constant(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self::new(Rule::Sum(settings.number("value", None)?, Vec::new()), Vec::new(), 1.0))
    }

    pub(super) fn gain(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self::new(
            Rule::Sum(0.0, vec![settings.number("factor", None)?]),
            vec!["in".to_owned()],
            1.0,
        ))
    }

    pub(super) fn sum(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let weights = settings.numbers("weights", vec![1.0, 1.0])?;
        let inputs = numbered(weights.len());
        Ok(Self::new(Rule::Sum(0.0, weights), inputs, 1.0))
    }

    pub(super) fn product(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let count = settings.count("inputs", Some(2))?;
        if count > 1000 {
            return Err(settings.error("inputs", "a product can have 1000 inputs at most"));
        }
        Ok(Self::new(Rule::Product, numbered(count), settings.positive("quantum", Some(1e-6))?))
    }

    pub(super) fn of_expression(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let expression = settings.formula("expr", None)?.expression;
        if expression.is_random {
            let error = settings.error("expr", "a signal cannot be random at every instant");
            return Err(error.with_hint("couple a `<generator value=\"…\">` to a `<hold>`"));
        }
        let inputs: Vec<String> =
            expression.names.iter().filter(|name| *name != "t").cloned().collect();
        let places = expression
            .names
            .iter()
            .map(|name| inputs.iter().position(|input| input == name))
            .collect();
        Ok(Self::new(
            Rule::Expression(expression, places),
            inputs,
            settings.positive("quantum", Some(1e-6))?,
        ))
    }

    fn new(rule: Rule, inputs: Vec<String>, quantum: f64) -> Self {
        let is_whole = match &rule {
            Rule::Sum(..) => true,
            Rule::Product => inputs.len() <= 2,
            Rule::Expression(expression, _) => expression.fits_a_jet(),
        };
        Self {
            rule,
            stride: if is_whole { None } else { Some(FIRST_STRIDE) },
            inputs: vec![None; inputs.len()],
            ports: Ports::new(inputs, ["out".to_owned()]),
            quantum,
            next: None,
            due: Time::ZERO,
        }
    }

    fn has_moving_input(&self) -> bool {
        matches!(&self.rule, Rule::Expression(_, places) if places.contains(&None))
            || self.inputs.iter().flatten().any(Signal::moves)
    }

    fn evaluate(&mut self, now: Time) -> Outcome {
        let input = |input: &Option<Signal>| Jet::from(input.unwrap_or_default().terms_at(now));
        let inputs = self.inputs.iter().map(input);
        let jet = match &self.rule {
            Rule::Sum(offset, weights) => inputs
                .zip(weights)
                .fold(Jet::from(*offset), |sum, (input, weight)| sum + input * Jet::from(*weight)),
            Rule::Product => inputs.fold(Jet::from(1.0), |product, input| product * input),
            Rule::Expression(expression, places) => {
                let time = Jet::from([now.as_secs_f64(), 1.0, 0.0]);
                let variable = |name: usize| {
                    Ok(Operand::Number(
                        places[name].map_or(time, |place| input(&self.inputs[place])),
                    ))
                };
                expression.evaluate(variable, None)?.jet()?
            }
        };
        if jet.terms[..3].iter().all(|term| term.is_finite()) {
            (self.next, self.due) = (Some(jet), now);
        } else if self.inputs.contains(&None) {
            // The input that is missing may well mend it.
            (self.next, self.due) = (None, Time::INFINITY);
        } else {
            let inputs = self.ports.inputs().zip(&self.inputs);
            let values: Vec<String> = inputs
                .map(|(name, signal)| format!("{name} = {}", input(signal).value()))
                .collect();
            let lead = if values.is_empty() { "" } else { ", for " };
            return Err(format!("its value is not a finite number{lead}{}", values.join(", ")));
        }
        Ok(())
    }
}

fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("in{number}")).collect()
}

impl Block for Function {
    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(Jet { terms: [a, b, c, ..], .. }) = self.next {
            outputs.send(Port(0), Signal::new(now, [a, b, c]).into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        let Some(Jet { terms: [value, _, _, cubic, quartic], horizon }) = self.next.take() else {
            return self.evaluate(now);
        };
        let accurate =
            (self.quantum / cubic.abs()).cbrt().min((self.quantum / quartic.abs()).sqrt().sqrt());
        if accurate < 1e-9 && value.abs() > 1e6 {
            return Err(format!(
                "at {value:e} it changes too fast for its quantum; has it a pole?"
            ));
        }
        let (mut seconds, moves) = (horizon.min(accurate), self.has_moving_input());
        if let Some(stride) = &mut self.stride {
            let trusted = if moves { *stride } else { f64::INFINITY };
            *stride = match seconds {
                _ if trusted < seconds => 2.0 * trusted,
                _ if horizon <= accurate => FIRST_STRIDE,
                _ => trusted,
            };
            seconds = seconds.min(trusted);
        }
        self.due = after(now, seconds.max(1e-9));
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (port, message) in bag {
            self.inputs[port.0 as usize] = Some(message.to_signal()?);
        }
        self.evaluate(now)
    }

    /// Skips δint, since the input outdates what that would evaluate.
    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.external(now, bag)
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
