//! Assignments, of values that may not be known and to places that may not be.

use harelay_model::DeclaredType;
use harelay_model::subset::{Term, TermKind, VariableId};
use harelay_statecharts::tools::{Setback, Value};

use super::terms::{Outcome, Use};
use super::variables::Unknown;
use super::{Fault, Job, Thrown};
use crate::doubt::Cause;
use crate::inputs::all_values;

/// A value that is not known becomes each that its declared type has, if there are at most so many.
const MOST_VALUES: usize = 256;

impl<'c> Job<'_, 'c> {
    /// Assigns to a place. If the value `is_first`, that may be a constant.
    pub(super) fn store(
        &mut self,
        place: &Term,
        value: Outcome,
        is_first: bool,
    ) -> Result<(), Thrown> {
        let TermKind::Variable(variable) = place.root().kind else {
            self.spoil_event();
            return self.store_blindly(place, None);
        };
        let value = match (value, self.declared_type(variable, place)) {
            (Outcome::Unknown(unknown), Some(declared)) => {
                self.fitted(variable, unknown, declared)?
            }
            (value, _) => value,
        };
        let (kind, is_whole) = (value.kind(), place.holder().is_none());
        let known = match value {
            Outcome::Known(value) if is_whole || self.is_clear(place) => value,
            Outcome::Unknown(_)
                if is_whole && self.world.chart.subset.variables[variable].declared.is_some() =>
            {
                self.forget(variable, kind);
                return Ok(());
            }
            // This shows whether the variable can be assigned to at all.
            Outcome::Unknown(_) if is_whole => {
                self.store_known(place, Value::Undefined, is_first, variable)?;
                self.forget(variable, kind);
                return Ok(());
            }
            _ => return self.store_blindly(place, Some(variable)),
        };
        self.store_known(place, known, is_first, variable)?;
        let world = &mut *self.world;
        let is_lost = world.chart.subset.reach.has_code
            && world.variables.sandbox.value(variable).is_object();
        if is_lost
            || world.setting.is_exposed[variable.index()]
            || world.mode.growing.contains(&variable)
        {
            self.forget(variable, if is_whole { kind } else { Unknown::Any });
        }
        Ok(())
    }

    fn store_known(
        &mut self,
        place: &Term,
        value: Value,
        is_first: bool,
        variable: VariableId,
    ) -> Result<(), Thrown> {
        let run = &*self.run;
        match self.world.variables.sandbox.store(
            self.world.chart,
            place,
            value,
            is_first,
            &|state| run.is_in(state),
        ) {
            Ok(()) => {
                self.world.variables.set_unknown(variable, None);
                Ok(())
            }
            Err(Setback::Unknown) => self.store_blindly(place, Some(variable)),
            Err(Setback::Thrown) => Err(Thrown),
            Err(Setback::Misfit) => {
                self.world.notes.faults.push((Fault::Range, self.span));
                Err(Thrown)
            }
        }
    }

    /// Changes a part of some array or object. Any variable that has one may see that.
    fn store_blindly(&mut self, place: &Term, variable: Option<VariableId>) -> Result<(), Thrown> {
        self.value(place, Use::Value)?;
        self.world.notes.doubt(self.span, variable.map_or(Cause::Code, Cause::Variable));
        let variables = &self.world.chart.subset.variables;
        let is_declared = variable.is_some_and(|variable| variables[variable].declared.is_some());
        // A variable that is not known may refer to an array that is declared.
        let can_misfit = is_declared
            || variables
                .all()
                .iter()
                .any(|own| matches!(own.declared, Some(DeclaredType::Array(..))));
        let may_throw = if self.world.chart.subset.reach.has_code {
            self.outside().map(drop)
        } else {
            self.may_throw()
        };
        if may_throw.is_err() && can_misfit {
            self.world.notes.faults.push((Fault::Range, self.span));
        }
        may_throw?;
        self.world.variables.forget_all(Value::is_object);
        if self.world.event.is_some() {
            self.spoil_event();
        }
        Ok(())
    }

    fn forget(&mut self, variable: VariableId, kind: Unknown) {
        let is_exposed = self.world.setting.is_exposed[variable.index()];
        self.world
            .variables
            .set_unknown(variable, Some(if is_exposed { Unknown::Any } else { kind }));
    }

    fn declared_type(&self, variable: VariableId, place: &Term) -> Option<&'c DeclaredType> {
        match place.holder() {
            None => self.world.chart.subset.variables[variable].declared.as_ref(),
            Some(holder) => match self.declared_type(variable, holder)? {
                DeclaredType::Array(element, _) => Some(element),
                _ => None,
            },
        }
    }

    /// What a value that is not known can be once it has been found to fit a type.
    fn fitted(
        &mut self,
        variable: VariableId,
        unknown: Unknown,
        declared: &DeclaredType,
    ) -> Result<Outcome, Thrown> {
        self.world.notes.doubt(self.span, Cause::Variable(variable));
        if (unknown, declared) != (Unknown::Number, &DeclaredType::Number)
            && self.may_throw().is_err()
        {
            self.world.notes.faults.push((Fault::Range, self.span));
            return Err(Thrown);
        }
        let values = all_values(declared, MOST_VALUES)
            .filter(|_| !self.world.setting.is_exposed[variable.index()]);
        let value = values.and_then(|values| Value::of_json(&values[self.choose(values.len())]));
        Ok(value.map_or(Outcome::Unknown(Unknown::of_type(declared)), Outcome::Known))
    }
}
