//! `<pid>`, a controller whose output has limits.
//!
//! For the error `e`, it wants `v = kp·e + integral + kd·rate`, and gives `u`, which is `v` within the
//! limits. While `u` is at a limit, `u - v` draws the integral back.
//!
//! `rate` is the slope of `e` through a lag with the time constant `filter`, so that it cannot grow without
//! bound. Integrating that lag would make each loop stiff. But `e` is a parabola, for which the lag has
//! a closed form: a line, and a `kick` that decays from the instant at which the parabola came.

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;

use crate::block::{Block, Outcome};
use crate::continuous::{Accuracy, Equation, FUNCTION_QUANTUM, Method, State};
use crate::expression::Expression;
use crate::message::{Message, Signal};
use crate::settings::Settings;

pub(super) struct Pid {
    setpoint: Option<f64>,
    error: Signal,
    filter: f64,
    /// The decaying part of the rate, as it was when the `error` came.
    kick: f64,
    integral: State,
    /// The derivative of the integral.
    winding: Equation,
    output: Equation,
    has_feedthrough: bool,
    /// The latest output, and whether it is still to be sent.
    latest: Option<Signal>,
    is_unsent: bool,
    /// When the equations must be looked at again.
    due: Time,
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

        let wanted = match kd {
            0.0 => format!("({kp:e} * e + integral)"),
            _ => {
                format!("({kp:e} * e + integral + {kd:e} * (line + kick * exp(-age / {filter:e})))")
            }
        };
        let given = format!("clamp({wanted}, {min:e}, {max:e})");
        let winding = if kp == 0.0 {
            // Without a proportional term there is no time to draw the integral back in, so it is held.
            let is_held = format!("if({ki:e} * e > 0, {wanted} >= {max:e}, {wanted} <= {min:e})");
            format!("if({is_held}, 0, {ki:e} * e)")
        } else {
            let excess = format!("max({wanted} - {max:e}, 0) + min({wanted} - {min:e}, 0)");
            format!("{ki:e} * e - ({excess}) * {:e}", (ki / kp).abs())
        };
        let accuracy = Accuracy::of_system(settings, FUNCTION_QUANTUM);
        Ok(Self {
            setpoint,
            error: Signal::constant(setpoint.unwrap_or(0.0)),
            filter,
            kick: 0.0,
            integral: State::new(settings.number("initial", Some(0.0))?, Method::Qss3, accuracy),
            winding: Equation::new(Expression::parse(&winding)?, accuracy),
            output: Equation::new(Expression::parse(&given)?, accuracy),
            has_feedthrough: kp != 0.0 || kd != 0.0,
            latest: None,
            is_unsent: false,
            due: Time::ZERO,
        })
    }

    /// What the rate comes to once the kick has decayed.
    fn line(&self) -> Signal {
        let Signal { since, terms: [_, slope, bend] } = self.error;
        Signal::new(since, [slope - 2.0 * bend * self.filter, 2.0 * bend, 0.0])
    }

    /// Takes a new course of the error, which begins now. The error that a run starts with is no jump.
    fn take_error(&mut self, now: Time, terms: [f64; 3]) {
        let age = (now - self.error.since).as_secs_f64();
        let rate = self.line().at(now) + self.kick * (-age / self.filter).exp();
        let jump = terms[0] - self.error.at(now);
        self.error = Signal::new(now, terms);
        let rate = if now == Time::ZERO { 0.0 } else { rate + jump / self.filter };
        self.kick = rate - self.line().at(now);
    }

    /// Lets the integral step if it is due, and works out both equations anew.
    fn update(&mut self, now: Time) -> Outcome {
        if self.integral.due() <= now {
            self.integral.step(now);
        }
        let signals = [
            ("e", self.error),
            ("integral", self.integral.output()),
            ("line", self.line()),
            ("kick", Signal::constant(self.kick)),
            ("age", Signal::new(self.error.since, [0.0, 1.0, 0.0])),
        ];
        let follow = |equation: &mut Equation| {
            for (name, signal) in signals {
                equation.set_by_name(name, signal);
            }
            equation.follow(now)?.ok_or_else(|| "its value is not a finite number".to_owned())
        };
        let (output, winding) = (follow(&mut self.output)?, follow(&mut self.winding)?);
        if self.latest.is_none_or(|latest| latest.terms_at(now) != output.signal.terms) {
            (self.latest, self.is_unsent) = (Some(output.signal), true);
        }
        self.integral.feed(now, winding.signal);
        self.integral.schedule(now)?;
        self.due = output.until.min(winding.until).min(self.integral.due());
        Ok(())
    }
}

impl Block for Pid {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn deadline(&self) -> Time {
        if self.is_unsent { Time::ZERO } else { self.due }
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        if let (Some(signal), true) = (self.latest, self.is_unsent) {
            outputs.send(Port(0), signal.into());
        }
    }

    fn internal(&mut self, now: Time) -> Outcome {
        if std::mem::take(&mut self.is_unsent) { Ok(()) } else { self.update(now) }
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        for (_, message) in bag {
            let [value, slope, bend] = message.to_signal()?.terms_at(now);
            match self.setpoint {
                Some(setpoint) => self.take_error(now, [setpoint - value, -slope, -bend]),
                None => self.take_error(now, [value, slope, bend]),
            }
        }
        self.update(now)
    }

    /// Skips δint, since the input outdates what that would work out.
    fn confluent(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        self.is_unsent = false;
        self.external(now, bag)
    }

    fn has_feedthrough(&self) -> bool {
        self.has_feedthrough
    }

    fn takes_signals(&self) -> bool {
        true
    }

    fn gives_signals(&self) -> bool {
        true
    }
}
