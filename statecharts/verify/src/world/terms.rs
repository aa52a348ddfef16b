//! The values of terms, as far as they are known.

use harelay_model::subset::{Binary, Form, Origin, Term, TermKind, Unary};
use harelay_model::types::Base;
use harelay_model::{DeclaredType, ExpressionId, Language, Meaning};
use harelay_statecharts::tools::{Setback, Value};
use smol_str::SmolStr;

use super::events::{Blur, Sketch};
use super::variables::Unknown;
use super::{Fault, Job, Thrown};
use crate::doubt::Cause;
use crate::trace::HostAnswer;

/// After so many choices in one step, the ways through it are too many to go.
const MOST_CHOICES: usize = 40;
/// How many values a narrow search has a function of the host's give.
const MOST_RESULTS: usize = 6;

pub(super) enum Outcome {
    Known(Value),
    Unknown(Unknown),
}

/// What becomes of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Value,
    Truth,
    None,
}

impl Job<'_, '_> {
    /// One of `0..count`, where the present element leaves that open.
    pub(crate) fn choose(&mut self, count: usize) -> usize {
        if self.world.choices.made() >= MOST_CHOICES {
            self.world
                .notes
                .cut(self.span, Cause::Limit("so many unknown things in one microstep"));
            return 0;
        }
        self.world.choices.choose(count)
    }

    /// True or false, where a `cause` leaves that open.
    pub(super) fn either(&mut self, cause: Cause) -> bool {
        self.world.notes.doubt(self.span, cause);
        self.choose(2) == 1
    }

    /// Throws or not. A narrow search does not, since no script could make it so.
    pub(super) fn may_throw(&mut self) -> Result<(), Thrown> {
        if self.world.mode.is_wide && self.choose(2) == 1 { Err(Thrown) } else { Ok(()) }
    }

    /// Whether a `cond` holds. One that fails raises its error.
    #[inline]
    pub(super) fn holds(&mut self, id: ExpressionId) -> bool {
        let truth = self.test(id);
        self.or_raise(truth) == Some(true)
    }

    #[inline]
    pub(super) fn test(&mut self, id: ExpressionId) -> Result<bool, Thrown> {
        let (chart, expression) = (self.world.chart, &self.world.chart[id]);
        self.span = expression.span;
        match (&expression.meaning, chart.subset.form(id)) {
            (Meaning::In { state, is_negated }, _) => {
                Ok(state.is_some_and(|state| self.run.is_in(state)) != *is_negated)
            }
            (_, Some(Form::Value(term))) => self.truth(term),
            (Meaning::HostGuard { name, is_negated }, _) => Ok(self.ask(name) != *is_negated),
            _ => match expression.constant_truth() {
                Some(truth) => Ok(truth),
                None if chart.header.language == Language::Rust
                    && expression.literal().is_some() =>
                {
                    Ok(self.ask(&expression.text))
                }
                None => self.outside().map(|_| self.choose(2) == 0),
            },
        }
    }

    /// In a narrow search, a guard gives one answer throughout a step.
    fn ask(&mut self, name: &SmolStr) -> bool {
        let mut earlier = self.world.notes.answers.iter().filter(|_| !self.world.mode.is_wide);
        let earlier = earlier.find_map(|answer| match answer {
            HostAnswer::Guard(own, truth) if own == name => Some(*truth),
            _ => None,
        });
        let truth = earlier.unwrap_or_else(|| self.either(Cause::HostAnswer(name.clone())));
        self.world.notes.answers.push(HostAnswer::Guard(name.clone(), truth));
        truth
    }

    /// The value of an expression that gives one.
    pub(super) fn expression(&mut self, id: ExpressionId) -> Result<Outcome, Thrown> {
        let (chart, expression) = (self.world.chart, &self.world.chart[id]);
        self.span = expression.span;
        match (chart.subset.form(id), expression.literal()) {
            (Some(Form::Value(term) | Form::Place(term)), _) => self.value(term, Use::Value),
            (_, Some(literal)) => Ok(Value::of_json(&literal.value)
                .map_or(Outcome::Unknown(Unknown::Any), Outcome::Known)),
            _ => self.outside(),
        }
    }

    /// Does what ECMAScript outside the subset may do. In another data model it can only fail.
    pub(super) fn outside(&mut self) -> Result<Outcome, Thrown> {
        let chart = self.world.chart;
        if chart.header.language != Language::Ecmascript {
            return Err(Thrown);
        }
        self.world.notes.doubt(self.span, Cause::Code);
        let (reach, mut variables) = (
            &chart.subset.reach,
            chart.subset.variables.all().iter().zip(&self.world.setting.is_exposed),
        );
        if self.world.mode.is_wide {
            // An array can be changed through any name for it, and by its methods.
            let may_misfit = variables.any(|(variable, is_exposed)| match variable.declared {
                Some(DeclaredType::Array(..)) => true,
                Some(_) => *is_exposed,
                None => false,
            });
            if may_misfit {
                self.world.notes.faults.push((Fault::Range, self.span));
            }
            if reach.has_loop || reach.is_unbounded {
                self.world.notes.faults.push((Fault::Loop, self.span));
            }
            if reach.has_event || reach.is_unbounded {
                self.spoil_event();
            }
            if !chart.subset.names.free.is_empty() || reach.is_unbounded {
                self.host_may_raise();
            }
        }
        self.may_throw().map(|()| Outcome::Unknown(Unknown::Any))
    }

    /// Forgets the data of `_event`, which code may have changed.
    pub(super) fn spoil_event(&mut self) {
        if let Some(event) = self.world.event {
            let Sketch { event, blur, .. } = self.world.events.sketch(event);
            let (event, blur) = (
                harelay_statecharts::Event::new(event.name()),
                if *blur == Blur::Name { Blur::Name } else { Blur::Data },
            );
            let spoiled =
                self.world.events.number(Sketch { event, blur, fits: false, error: None });
            self.world.set_event(Some(spoiled));
        }
    }

    pub(crate) fn truth(&mut self, term: &Term) -> Result<bool, Thrown> {
        let outcome = self.value(term, Use::Truth)?;
        Ok(self.is_true(&outcome))
    }

    fn is_true(&mut self, outcome: &Outcome) -> bool {
        match outcome {
            Outcome::Known(value) => value.is_truthy(),
            Outcome::Unknown(_) => self.choose(2) == 0,
        }
    }

    pub(super) fn value(&mut self, term: &Term, usage: Use) -> Result<Outcome, Thrown> {
        if self.is_clear(term) {
            return self.evaluate(term);
        }
        let chart = self.world.chart;
        match &term.kind {
            TermKind::Variable(variable) => {
                let own = &chart.subset.variables[*variable];
                let cause = if self.world.mode.growing.contains(variable) {
                    Cause::Growth
                } else {
                    Cause::Variable
                };
                self.world.notes.doubt(own.span, cause(*variable));
                if chart.subset.reach.is_unbounded {
                    return self.outside();
                }
                if own.origin != Origin::Data && self.world.setting.is_exposed[variable.index()] {
                    self.may_throw()?;
                }
                Ok(Outcome::Unknown(
                    self.world.variables.unknown(*variable).unwrap_or(Unknown::Any),
                ))
            }
            TermKind::EventName => Ok(Outcome::Unknown(Unknown::Plain)),
            TermKind::EventData => Ok(self.event_data(None)),
            TermKind::Field(holder, name)
                if holder.kind == TermKind::EventData && self.blur() == Blur::Fields =>
            {
                Ok(self.event_data(Some(name)))
            }
            TermKind::Unary(Unary::Not, operand) => {
                Ok(Outcome::Known(Value::Bool(!self.truth(operand)?)))
            }
            TermKind::And(parts) | TermKind::Or(parts) => {
                let first = self
                    .value(&parts[0], if usage == Use::Value { Use::Value } else { Use::Truth })?;
                let (truth, decisive) =
                    (self.is_true(&first), matches!(term.kind, TermKind::Or(_)));
                match usage {
                    _ if truth != decisive => self.value(&parts[1], usage),
                    Use::Value => Ok(first),
                    _ => Ok(Outcome::Known(Value::Bool(truth))),
                }
            }
            TermKind::Conditional(parts) => {
                let branch = if self.truth(&parts[0])? { 1 } else { 2 };
                self.value(&parts[branch], usage)
            }
            TermKind::Call(name, arguments) => self.call(name, arguments, usage),
            _ => self.operation(term),
        }
    }

    /// Whether all that a term reads is known.
    pub(super) fn is_clear(&mut self, term: &Term) -> bool {
        let (setting, reach) = (self.world.setting, &self.world.chart.subset.reach);
        if self.world.variables.are_all_known()
            && !(setting.reads_events || setting.has_calls || reach.is_unbounded)
        {
            return true;
        }
        match &term.kind {
            TermKind::Variable(variable) => self.world.variables.unknown(*variable).is_none(),
            TermKind::Call(..) => false,
            TermKind::Math(..) | TermKind::Field(..) | TermKind::Index(_) if reach.is_unbounded => {
                false
            }
            TermKind::EventName => self.blur() != Blur::Name,
            TermKind::EventData => self.is_data_known(None),
            TermKind::Field(holder, name) if holder.kind == TermKind::EventData => {
                self.is_data_known(Some(name))
            }
            TermKind::Field(part, _) | TermKind::Unary(_, part) => self.is_clear(part),
            TermKind::Binary(_, parts) | TermKind::And(parts) | TermKind::Or(parts) => {
                self.is_clear(&parts[0]) && self.is_clear(&parts[1])
            }
            _ => term.parts().into_iter().all(|part| self.is_clear(part)),
        }
    }

    fn blur(&self) -> Blur {
        self.world.event.map_or(Blur::Nothing, |event| self.world.events.sketch(event).blur)
    }

    /// Whether `_event.data`, or a field of it, is known. It counts as read.
    fn is_data_known(&mut self, field: Option<&str>) -> bool {
        let Some(event) = self.world.event else { return true };
        let Sketch { event, blur, .. } = self.world.events.sketch(event);
        self.world.notes.has_read_data = true;
        if *blur == Blur::Example {
            self.world.notes.doubt(self.span, Cause::Data(event.name().into()));
        }
        match blur {
            Blur::Nothing | Blur::Example => true,
            Blur::Fields => {
                field.zip(event.data()).is_some_and(|(field, data)| data.get(field).is_some())
            }
            Blur::Data | Blur::Name => false,
        }
    }

    /// What the declaration says of data, or of a field of it, that is not known.
    fn event_data(&mut self, field: Option<&SmolStr>) -> Outcome {
        let Some(event) = self.world.event else { return Outcome::Unknown(Unknown::Any) };
        let Sketch { event, fits, .. } = self.world.events.sketch(event);
        self.world.notes.doubt(self.span, Cause::Data(event.name().into()));
        let input =
            self.world.chart.inputs.iter().find(|input| *fits && input.event == event.name());
        let declared = input.and_then(|input| match field {
            Some(name) => {
                input.fields.iter().find(|field| field.name == *name).map(|field| &field.declared)
            }
            None => input.bare.as_ref(),
        });
        Outcome::Unknown(declared.map_or(Unknown::Any, Unknown::of_type))
    }

    fn evaluate(&mut self, term: &Term) -> Result<Outcome, Thrown> {
        let run = &*self.run;
        match self
            .world
            .variables
            .sandbox
            .evaluate(self.world.chart, term, &|state| run.is_in(state))
        {
            Ok(value) => Ok(Outcome::Known(value)),
            Err(Setback::Thrown | Setback::Misfit) => Err(Thrown),
            Err(Setback::Unknown) => {
                self.world.notes.doubt(self.span, Cause::Code);
                self.may_throw().map(|()| Outcome::Unknown(Unknown::Any))
            }
        }
    }

    /// An operator, a function of `Math`, a member or a literal, of which a part has had to be worked out by itself.
    fn operation(&mut self, term: &Term) -> Result<Outcome, Thrown> {
        let parts: Vec<Outcome> = term
            .parts()
            .into_iter()
            .map(|part| self.value(part, Use::Value))
            .collect::<Result<_, _>>()?;
        let reach = &self.world.chart.subset.reach;
        if reach.is_unbounded {
            return self.outside();
        }
        if let Some(literals) = parts.iter().map(Outcome::as_literal).collect::<Option<Vec<Term>>>()
        {
            return self.evaluate(&term.with_parts(literals));
        }
        let kinds: Vec<Unknown> = parts.iter().map(Outcome::kind).collect();
        let is_member = term.holder().is_some();
        let has_object = parts.iter().any(|part| matches!(part, Outcome::Unknown(Unknown::Any)));
        let cannot_throw = match term.kind {
            TermKind::Array(_)
            | TermKind::Record(_)
            | TermKind::Binary(Binary::StrictlyEqual | Binary::NotStrictlyEqual, _) => true,
            _ if is_member => {
                matches!(&parts[0], Outcome::Known(holder) if holder.is_object()) && !has_object
            }
            _ => !kinds.contains(&Unknown::Any),
        };
        match cannot_throw {
            true => {}
            // A method such as `valueOf`, or a getter, may be the chart's own code.
            false if reach.has_code && has_object => _ = self.outside()?,
            false => self.may_throw()?,
        }
        Ok(match term.kind {
            TermKind::Binary(operator, _) if operator.is_comparison() => {
                Outcome::Known(Value::Bool(self.choose(2) == 0))
            }
            TermKind::Binary(Binary::Add, _) if kinds != [Unknown::Number; 2] => {
                Outcome::Unknown(Unknown::Plain)
            }
            // With code outside the subset, an operand may be a `BigInt`.
            TermKind::Binary(..) | TermKind::Unary(..) if reach.has_code && has_object => {
                Outcome::Unknown(Unknown::Any)
            }
            TermKind::Binary(..) | TermKind::Unary(..) | TermKind::Math(..) => {
                Outcome::Unknown(Unknown::Number)
            }
            _ => Outcome::Unknown(Unknown::Any),
        })
    }

    /// Calls a function of the host's, or one that the chart has outside the subset.
    fn call(&mut self, name: &SmolStr, arguments: &[Term], usage: Use) -> Result<Outcome, Thrown> {
        let subset = &self.world.chart.subset;
        if subset.reach.is_unbounded || !subset.names.leave_to_host(name) {
            for argument in arguments {
                self.value(argument, Use::Value)?;
            }
            return self.outside();
        }
        for argument in arguments {
            // The host takes JSON, which has no `undefined` and only finite numbers.
            match self.value(argument, Use::Value)? {
                Outcome::Known(Value::Undefined) => return Err(Thrown),
                Outcome::Known(Value::Number(number)) if !number.is_finite() => return Err(Thrown),
                Outcome::Known(value)
                    if value.to_json().is_some_and(|json| {
                        !value.is_object() || !json.to_string().contains("null")
                    }) => {}
                _ => {
                    self.world.notes.doubt(self.span, Cause::Code);
                    self.may_throw()?;
                }
            }
        }
        self.world.notes.has_acted |= usage == Use::None;
        self.host_may_act()?;
        if usage != Use::None {
            self.world.notes.doubt(self.span, Cause::HostAnswer(name.clone()));
        }
        let results = match usage {
            Use::Value if self.world.mode.is_wide => return Ok(Outcome::Unknown(Unknown::Any)),
            Use::Value => self.world.constants.examples(&Base::Number.into(), MOST_RESULTS),
            Use::Truth => vec![Some(false.into()), Some(true.into())],
            Use::None => vec![None],
        };
        let nth = if results.len() > 1 { self.choose(results.len()) } else { 0 };
        let result = results[nth].clone().unwrap_or_default();
        let value = Value::of_json(&result).unwrap_or(Value::Null);
        self.world.notes.answers.push(HostAnswer::Function(name.clone(), result));
        Ok(Outcome::Known(value))
    }
}

impl Outcome {
    /// What can be said of it, if no more is to be kept.
    pub(super) fn kind(&self) -> Unknown {
        match self {
            Self::Known(Value::Number(_)) => Unknown::Number,
            Self::Known(value) if value.is_object() => Unknown::Any,
            Self::Known(_) => Unknown::Plain,
            Self::Unknown(unknown) => *unknown,
        }
    }

    /// The term for a plain value that is known.
    fn as_literal(&self) -> Option<Term> {
        match self {
            Self::Known(Value::Undefined) => Some(Term::unwritten(TermKind::Undefined)),
            Self::Known(Value::Number(number)) => Some(Term::unwritten(TermKind::Number(*number))),
            Self::Known(value) if !value.is_object() => Some(Term::of_json(&value.to_json()?)),
            _ => None,
        }
    }
}

impl Unknown {
    pub(super) fn of_type(declared: &DeclaredType) -> Self {
        match declared {
            DeclaredType::Number | DeclaredType::Range(..) => Self::Number,
            DeclaredType::Bool | DeclaredType::Choice(_) => Self::Plain,
            DeclaredType::Array(..) => Self::Any,
        }
    }
}
