//! Signals that are functions of signals: `<constant>`, `<gain>`, `<sum>`, `<product>` and `<function>`.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::continuous::{Accuracy, Equation, FUNCTION_QUANTUM, Piece};
use crate::expression::Expression;
use crate::message::{Message, Signal};
use crate::settings::Settings;

/// Sends a parabola whenever an input changes, or the last one may stray from the function.
pub(super) struct Function {
    rule: Rule,
    ports: Ports,
    /// The piece to send at `due`. If there is none, the function is only evaluated then.
    next: Option<Piece>,
    due: Time,
    /// What was last sent, if no input has come since.
    sent: Option<Signal>,
}

enum Rule {
    /// An offset, and the weight and the signal of each input.
    Sum(f64, Vec<(f64, Signal)>),
    /// An equation, and the position in it of each input.
    Equation(Equation, Vec<usize>),
}

impl Function {
    pub(super) fn constant(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self::new(Rule::Sum(settings.number("value", None)?, Vec::new()), Vec::new()))
    }

    pub(super) fn gain(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let input = (settings.number("factor", None)?, Signal::default());
        Ok(Self::new(Rule::Sum(0.0, vec![input]), vec!["in".to_owned()]))
    }

    /// An input of a Modelica model, which has its `initial` value until a message comes.
    pub(super) fn input(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let input = (1.0, Signal::constant(settings.number("initial", None)?));
        Ok(Self::new(Rule::Sum(0.0, vec![input]), vec!["in".to_owned()]))
    }

    pub(super) fn sum(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let weights = settings.numbers("weights", vec![1.0, 1.0])?;
        let names = numbered(weights.len());
        let inputs = weights.into_iter().map(|weight| (weight, Signal::default())).collect();
        Ok(Self::new(Rule::Sum(0.0, inputs), names))
    }

    pub(super) fn product(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let count = settings.count("inputs", Some(2))?;
        if count > 1000 {
            return Err(settings.error("inputs", "a product can have 1000 inputs at most"));
        }
        let accuracy = Accuracy::read(settings, FUNCTION_QUANTUM)?;
        Ok(Self::of_equation(Equation::new(Expression::product(numbered(count)), accuracy)))
    }

    pub(super) fn of_expression(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let accuracy = Accuracy::read(settings, FUNCTION_QUANTUM)?;
        Ok(Self::of_equation(Equation::read(settings, "expr", accuracy)?))
    }

    /// The truth of a condition in a `when` of Modelica. Where `x` rises from zero, `x > 0` is false for
    /// an instant, and so becomes true.
    pub(super) fn condition(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let mut equation = Equation::read(settings, "expr", Accuracy::Default(FUNCTION_QUANTUM))?;
        equation.minds_instants = true;
        Ok(Self::of_equation(equation))
    }

    fn of_equation(equation: Equation) -> Self {
        let (positions, names) = equation.signals().map(|(at, name)| (at, name.to_owned())).unzip();
        Self::new(Rule::Equation(equation, positions), names)
    }

    fn new(rule: Rule, inputs: Vec<String>) -> Self {
        let ports = Ports::new(inputs, ["out".to_owned()]);
        Self { rule, ports, next: None, due: Time::ZERO, sent: None }
    }

    fn evaluate(&mut self, now: Time) -> Outcome {
        (self.next, self.due) = (None, now);
        let piece = match &mut self.rule {
            Rule::Sum(offset, inputs) => Some(weighted_sum(now, *offset, inputs)?),
            Rule::Equation(equation, _) => equation.follow(now)?,
        };
        match (piece, self.sent) {
            (None, _) => self.due = Time::INFINITY,
            (Some(piece), Some(sent)) if sent.terms_at(now) == piece.signal.terms => {
                self.due = piece.until;
            }
            (Some(_), _) => self.next = piece,
        }
        Ok(())
    }
}

fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("in{number}")).collect()
}

fn weighted_sum(now: Time, offset: f64, inputs: &[(f64, Signal)]) -> Result<Piece, String> {
    let mut sum = [offset, 0.0, 0.0];
    for (weight, input) in inputs {
        for (total, term) in sum.iter_mut().zip(input.terms_at(now)) {
            *total += weight * term;
        }
    }
    if !sum.iter().all(|term| term.is_finite()) {
        return Err("its value is not a finite number".to_owned());
    }
    Ok(Piece { signal: Signal::new(now, sum), until: Time::INFINITY })
}

impl Block for Function {
    fn ports(&self) -> Ports {
        self.ports.clone()
    }

    fn deadline(&self) -> Time {
        self.due
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(piece) = self.next {
            outputs.send(Port(0), piece.signal.into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        let Some(piece) = self.next.take() else { return self.evaluate(now) };
        (self.sent, self.due) = (Some(piece.signal), piece.until);
        Ok(())
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (port, message) in bag {
            let (port, signal) = (port.0 as usize, message.to_signal()?);
            match &mut self.rule {
                Rule::Sum(_, inputs) => inputs[port].1 = signal,
                Rule::Equation(equation, positions) => equation.set(positions[port], signal),
            }
        }
        self.sent = None;
        // More input at this instant may mend the value. If none comes, δint reports the fault.
        let _ = self.evaluate(now);
        Ok(())
    }

    /// Skips δint, since the input outdates what that would evaluate.
    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.external(now, bag)
    }

    fn has_feedthrough(&self) -> bool {
        true
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
