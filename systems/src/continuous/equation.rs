//! An expression over signals and the time.

use harelay_engine::Time;
use harelay_source::Diagnostic;

use super::{Accuracy, Follower, IF_STIFF, Piece};
use crate::expression::{Expression, Jet, Operand};
use crate::message::Signal;
use crate::settings::Settings;

/// An expression, with the signal that each of its names stands for.
#[derive(Debug)]
pub(crate) struct Equation {
    expression: Expression,
    sources: Vec<Source>,
    follower: Follower,
    /// Whether a value that lasts for only an instant is given for a nanosecond, rather than passed over.
    pub(crate) minds_instants: bool,
}

/// What a name in an [`Equation`] stands for.
#[derive(Clone, Copy, Debug)]
enum Source {
    Time,
    /// A signal; `None`, which counts as zero, until something has come.
    Signal(Option<Signal>),
}

impl Equation {
    pub(crate) fn new(expression: Expression, accuracy: Accuracy) -> Self {
        let source = |name: &String| if name == "t" { Source::Time } else { Source::Signal(None) };
        let sources = expression.names.iter().map(source).collect();
        Self { expression, sources, follower: Follower::new(accuracy), minds_instants: false }
    }

    /// The equation in an attribute.
    pub(crate) fn read(
        settings: &mut Settings<'_>,
        attribute: &'static str,
        accuracy: Accuracy,
    ) -> Result<Self, Diagnostic> {
        let expression = settings.formula(attribute, None)?.expression;
        if expression.is_random {
            let error = settings.error(attribute, "a signal cannot be random at every instant");
            return Err(error.with_hint("couple a `<generator value=\"…\">` to a `<hold>`"));
        }
        Ok(Self::new(expression, accuracy))
    }

    pub(crate) fn names_time(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Time))
    }

    /// The names that stand for signals, each with its position.
    pub(crate) fn signals(&self) -> impl Iterator<Item = (usize, &str)> {
        let names = self.expression.names.iter().map(String::as_str);
        names.enumerate().filter(|(_, name)| *name != "t")
    }

    pub(crate) fn set_accuracy(&mut self, accuracy: Accuracy) {
        self.follower.accuracy = accuracy;
    }

    /// Gives the name at a position a new signal.
    pub(crate) fn set(&mut self, position: usize, signal: Signal) {
        self.sources[position] = Source::Signal(Some(signal));
    }

    /// Gives a name a new signal, if the equation has that name.
    pub(crate) fn set_by_name(&mut self, name: &str, signal: Signal) {
        if let Some(position) = self.expression.names.iter().position(|own| own == name) {
            self.set(position, signal);
        }
    }

    /// The piece that begins now; `None` if the value is not finite but a signal is still to come,
    /// which may well mend that.
    pub(crate) fn follow(&mut self, now: Time) -> Result<Option<Piece>, String> {
        let Self { expression, sources, follower, minds_instants } = self;
        let piece = follower.follow(now, |span| {
            let variable =
                |name: usize| Ok(Operand::Number(Jet::parabola(sources[name].terms_at(now), span)));
            expression.evaluate(variable, None)?.jet()
        })?;
        if piece.is_none() || *minds_instants {
            // A jet is the course just after now. In `if(t > 0, sin(t) / t, 1)`, only now has a value as yet.
            let variable = |name: usize| Ok(sources[name].terms_at(now)[0].into());
            let value = expression.evaluate(variable, None)?.jet()?.value();
            if value.is_finite() && piece.is_none_or(|piece| piece.signal.at(now) != value) {
                return follower.follow(now, |_| Ok(Jet::for_an_instant(value)));
            }
        }
        if piece.is_some() || sources.iter().any(|source| matches!(source, Source::Signal(None))) {
            return Ok(piece);
        }
        Err(not_finite(self.signals().map(|(at, name)| (name, self.sources[at].terms_at(now)[0]))))
    }
}

impl Source {
    fn terms_at(&self, now: Time) -> [f64; 3] {
        match self {
            Self::Time => [now.as_secs_f64(), 1.0, 0.0],
            Self::Signal(signal) => signal.unwrap_or_default().terms_at(now),
        }
    }
}

/// The fault of a function whose value is not finite, with the values of its inputs.
fn not_finite<'n>(inputs: impl Iterator<Item = (&'n str, f64)>) -> String {
    let mut message = "its value is not a finite number".to_owned();
    let (mut lead, mut has_blown_up) = (", for", false);
    for (name, value) in inputs {
        let is_huge = value.abs() > 1e21;
        message += &if is_huge {
            format!("{lead} {name} = {value:e}")
        } else {
            format!("{lead} {name} = {value}")
        };
        (lead, has_blown_up) = (",", has_blown_up || is_huge);
    }
    if has_blown_up { format!("{message}; {IF_STIFF}") } else { message }
}
