//! `<pid>`, a controller whose output has limits.
//!
//! For the error `e`, it wants `v = kp·e + integral + kd·(e - lagged) / filter`, and gives `u`, which is
//! `v` within the limits. `lagged` follows `e` with the time constant `filter`, so the third term is a
//! derivative that cannot grow without bound. While `u` is at a limit, `u - v` draws the integral back.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use super::function::FUNCTION_QUANTUM;
use crate::block::{Block, Outcome};
use crate::continuous::{Accuracy, Equation, Method, State};
use crate::expression::Expression;
use crate::message::{Message, Signal};
use crate::settings::Settings;

pub(super) struct Pid {
    setpoint: Option<f64>,
    error: Signal,
    integral: Term,
    /// `None` without a derivative term.
    lagged: Option<Term>,
    output: Equation,
    /// The output to send now, if there is a new one.
    next: Option<Signal>,
    /// When the equations must be looked at again.
    due: Time,
}

/// A state of the controller, and its derivative.
struct Term {
    state: State,
    derivative: Equation,
}

impl Pid {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        let [kp, ki, kd] = ["kp", "ki", "kd"].map(|name| settings.number(name, Some(0.0)));
        let (kp, ki, kd) = (kp?, ki?, kd?);
        if [kp, ki, kd] == [0.0; 3] {
            return Err(
                settings.error("kp", "`<pid>` needs `kp`, `ki` or `kd` to be other than zero")
            );
        }
        let min = settings.number("min", Some(f64::NEG_INFINITY))?;
        let max = settings.number("max", Some(f64::INFINITY))?;
        if min >= max {
            return Err(settings.error("max", "`max` must be above `min`"));
        }
        let filter = match (kp, kd) {
            (_, 0.0) => settings.positive("filter", Some(1.0))?,
            (0.0, _) => settings.positive("filter", None)?,
            _ => settings.positive("filter", Some((kd / kp).abs() / 10.0))?,
        };
        let setpoint =
            if settings.has("setpoint") { Some(settings.number("setpoint", None)?) } else { None };

        let wanted = format!("({kp:e} * e + integral + {kd:e} * (e - lagged) / {filter:e})");
        let given = format!("clamp({wanted}, {min:e}, {max:e})");
        let winding = if kp == 0.0 {
            // Without a proportional term there is no time to draw the integral back in, so it is held.
            let is_held = format!("if({ki:e} * e > 0, {wanted} >= {max:e}, {wanted} <= {min:e})");
            format!("if({is_held}, 0, {ki:e} * e)")
        } else {
            format!("{ki:e} * e + ({given} - {wanted}) * {:e}", (ki / kp).abs())
        };
        // The derivative term magnifies the errors of the states, so they are as fine as a function.
        let accuracy = Accuracy::of_system(settings, FUNCTION_QUANTUM);
        let term = |initial: f64, derivative: &str| -> Result<Term, Diagnostic> {
            let derivative = Equation::new(Expression::parse(derivative)?, accuracy);
            Ok(Term { state: State::new(initial, Method::Qss3, accuracy), derivative })
        };
        let lagging = format!("(e - lagged) / {filter:e}");
        Ok(Self {
            setpoint,
            error: Signal::constant(setpoint.unwrap_or(0.0)),
            integral: term(settings.number("initial", Some(0.0))?, &winding)?,
            lagged: if kd == 0.0 { None } else { Some(term(0.0, &lagging)?) },
            output: Equation::new(Expression::parse(&given)?, accuracy),
            next: None,
            due: Time::ZERO,
        })
    }

    /// Lets the states step that are due, and works out all equations anew.
    fn update(&mut self, now: Time) -> Outcome {
        if let (Time::ZERO, Some(lagged)) = (now, &mut self.lagged) {
            // The error that a run starts with is no jump.
            lagged.state.reset(now, self.error.at(now));
            lagged.state.schedule(now)?;
        }
        for term in [Some(&mut self.integral), self.lagged.as_mut()].into_iter().flatten() {
            if term.state.due() <= now {
                term.state.step(now);
            }
        }
        let (error, integral) = (self.error, self.integral.state.output());
        let lagged = self.lagged.as_ref().map_or(error, |lagged| lagged.state.output());
        let follow = |equation: &mut Equation| {
            for (name, signal) in [("e", error), ("integral", integral), ("lagged", lagged)] {
                equation.set_by_name(name, signal);
            }
            equation.follow(now)?.ok_or_else(|| "its value is not a finite number".to_owned())
        };
        let output = follow(&mut self.output)?;
        (self.next, self.due) = (Some(output.signal), output.until);
        for term in [Some(&mut self.integral), self.lagged.as_mut()].into_iter().flatten() {
            let derivative = follow(&mut term.derivative)?;
            term.state.feed(now, derivative.signal);
            term.state.schedule(now)?;
            self.due = self.due.min(derivative.until).min(term.state.due());
        }
        Ok(())
    }
}

impl Block for Pid {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        if self.next.is_some() { Time::ZERO } else { self.due }
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some(signal) = self.next {
            outputs.send(Port(0), signal.into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        if self.next.take().is_some() { Ok(()) } else { self.update(now) }
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            let input = message.to_signal()?;
            let [value, slope, bend] = input.terms_at(now);
            self.error = match self.setpoint {
                Some(setpoint) => Signal::new(now, [setpoint - value, -slope, -bend]),
                None => input,
            };
        }
        self.update(now)
    }

    /// Skips δint, since the input outdates what that would work out.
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
