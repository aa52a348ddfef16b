//! Executable content.

use harelay_codegen::stepping::{Event, Post};
use harelay_model::subset::{Form, Statement, Term, TermKind, VariableId};
use harelay_model::types::EXECUTION_ERROR;
use harelay_model::{Action, Datum, ExpressionId, Foreach, Language, Meaning, Operand, StateId};
use harelay_statecharts::tools::Value;

use super::events::{ANY_EVENTS, Blur};
use super::terms::{Outcome, Use};
use super::variables::Unknown;
use super::{Job, Thrown};
use crate::doubt::Cause;

impl Job<'_, '_> {
    /// Runs a block. An action that fails raises an error, and ends the block.
    pub(crate) fn execute(&mut self, block: &[Action]) {
        let outcome = self.block(block);
        self.or_raise(outcome);
    }

    #[inline]
    pub(super) fn or_raise<T>(&mut self, outcome: Result<T, Thrown>) -> Option<T> {
        if outcome.is_err() {
            let name = std::mem::replace(&mut self.error, EXECUTION_ERROR);
            let error = self.error_event(name);
            self.raise(error, None);
        }
        outcome.ok()
    }

    pub(super) fn error_event(&mut self, name: &str) -> Event {
        self.own_event(name, Some(serde_json::Map::new().into()), Blur::Fields)
    }

    pub(super) fn raise(&mut self, event: Event, audience: Option<StateId>) {
        self.run.post(Post { event, audience }, true);
    }

    /// In a wide search, the host's code may have raised any events, unless it is trusted.
    pub(super) fn host_may_raise(&mut self) -> bool {
        if self.world.setting.question.trusts_actions {
            return false;
        }
        self.world.notes.doubt(self.span, Cause::HostDeed);
        if self.world.mode.is_wide {
            self.raise(ANY_EVENTS, None);
        }
        true
    }

    pub(super) fn host_may_act(&mut self) -> Result<(), Thrown> {
        if self.host_may_raise() { self.may_throw() } else { Ok(()) }
    }

    /// Gives a `<data>` its value. One with an `h:type` need not have any.
    pub(super) fn bind(&mut self, datum: &Datum) {
        let variables = &self.world.chart.subset.variables;
        self.span = datum.span;
        let outcome = match variables.named(&datum.id) {
            Some(variable) if self.world.chart.header.language == Language::Ecmascript => {
                if matches!(datum.value, Operand::Undefined)
                    && variables[variable].declared.is_some()
                {
                    return;
                }
                self.operand_value(&datum.value)
                    .and_then(|value| self.store(&place_of(variable), value, true))
            }
            _ => Err(Thrown),
        };
        self.or_raise(outcome);
    }

    fn operand_value(&mut self, operand: &Operand) -> Result<Outcome, Thrown> {
        match operand {
            Operand::Undefined => Ok(Outcome::Known(Value::Undefined)),
            Operand::Expression(id) => self.expression(*id),
            Operand::Constant(data) => {
                Ok(match Value::of_json(&data.value).filter(|_| !data.is_xml) {
                    Some(value) => Outcome::Known(value),
                    None => {
                        self.world.notes.doubt(self.span, Cause::Code);
                        Outcome::Unknown(Unknown::Any)
                    }
                })
            }
            Operand::Unreadable(..) => Err(Thrown),
        }
    }

    fn block(&mut self, block: &[Action]) -> Result<(), Thrown> {
        stacker::maybe_grow(256 << 10, 2 << 20, || {
            block.iter().try_for_each(|action| self.perform(action))
        })
    }

    fn perform(&mut self, action: &Action) -> Result<(), Thrown> {
        let chart = self.world.chart;
        match action {
            Action::Raise { span, event, tags } => {
                self.span = *span;
                let event = self.own_event(event, None, Blur::Nothing);
                self.raise(event, self.audience(tags.as_deref()));
            }
            Action::Log { value: None, .. } => {}
            Action::Log { value: Some(id), .. } => _ = self.leaving(*id)?,
            Action::Assign { location, value } => {
                self.span = chart[*location].span;
                let value = self.operand_value(value)?;
                self.span = chart[*location].span;
                match chart.subset.form(*location) {
                    Some(Form::Place(place)) => self.store(place, value, false)?,
                    _ => _ = self.outside()?,
                }
            }
            Action::Script(id) => self.script(*id)?,
            Action::If(branches) => {
                if let Some(branch) =
                    branches.iter().find(|branch| branch.condition.is_none_or(|id| self.holds(id)))
                {
                    self.block(&branch.body)?;
                }
            }
            Action::Foreach(foreach) => self.foreach(foreach)?,
            Action::Send(send) => self.send(send)?,
            Action::Cancel { span, id } => {
                self.span = *span;
                self.cancel(id)?;
            }
            Action::Foreign(element) => {
                (self.span, self.world.notes.has_acted) = (element.span, true);
                self.host_may_act()?;
            }
        }
        Ok(())
    }

    fn script(&mut self, id: ExpressionId) -> Result<(), Thrown> {
        let chart = self.world.chart;
        self.span = chart[id].span;
        match chart.subset.form(id) {
            Some(Form::Script(statements)) => {
                self.hoist(statements);
                self.statements(statements)
            }
            _ if chart[id].meaning == Meaning::HostAction => {
                self.world.notes.has_acted = true;
                self.host_may_act()
            }
            _ => self.outside().map(drop),
        }
    }

    /// Creates the variables that a script declares with `var`, before any of it runs.
    fn hoist(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Declare(variable, _) if !self.is_lexical(*variable) => {
                    self.world.variables.create(*variable)
                }
                Statement::If(_, yes, no) => {
                    self.hoist(yes);
                    self.hoist(no);
                }
                _ => {}
            }
        }
    }

    fn is_lexical(&self, variable: VariableId) -> bool {
        self.world.chart.subset.variables[variable].origin.is_lexical()
    }

    fn statements(&mut self, statements: &[Statement]) -> Result<(), Thrown> {
        for statement in statements {
            match statement {
                Statement::Assign { place, operator: None, value } => {
                    let value = self.value(value, Use::Value)?;
                    // An assignment in a script creates its variable, if the declaration has yet to run.
                    if let TermKind::Variable(variable) = place.kind
                        && !self.is_lexical(variable)
                    {
                        self.world.variables.create(variable);
                    }
                    self.store(place, value, false)?;
                }
                Statement::Assign { place, operator, value } => {
                    let value = self.value(&Term::assigned(place, *operator, value), Use::Value)?;
                    self.store(place, value, false)?;
                }
                Statement::Declare(variable, value) => {
                    let value =
                        value.as_ref().map(|value| self.value(value, Use::Value)).transpose()?;
                    self.world.variables.create(*variable);
                    if let Some(value) = value {
                        self.store(&place_of(*variable), value, true)?;
                    }
                }
                Statement::If(condition, yes, no) => {
                    let branch = if self.truth(condition)? { yes } else { no };
                    self.statements(branch)?;
                }
                Statement::Evaluate(term) => _ = self.value(term, Use::None)?,
            }
        }
        Ok(())
    }

    fn foreach(&mut self, foreach: &Foreach) -> Result<(), Thrown> {
        let variables = &self.world.chart.subset.variables;
        let variable = |id: ExpressionId| {
            variables
                .named(&self.world.chart[id].text)
                .filter(|own| !variables[*own].origin.is_lexical())
        };
        let (item, index) = (variable(foreach.item), foreach.index.map(variable));
        let (elements, item) = match (self.expression(foreach.array)?, item) {
            (Outcome::Known(Value::Array(elements)), Some(item)) if index != Some(None) => {
                (elements.to_vec(), item)
            }
            (Outcome::Known(value), _) if !matches!(value, Value::Array(_)) => return Err(Thrown),
            _ if self.world.mode.is_wide => {
                self.world
                    .notes
                    .cut(self.span, Cause::Limit("a loop over an array that is not known"));
                return Ok(());
            }
            _ => {
                self.world.notes.doubt(self.span, Cause::Code);
                return Ok(());
            }
        };
        for variable in index.flatten().into_iter().chain([item]) {
            self.world.variables.create(variable);
        }
        for (position, element) in elements.into_iter().enumerate() {
            self.store(&place_of(item), Outcome::Known(element), false)?;
            if let Some(index) = index.flatten() {
                self.store(
                    &place_of(index),
                    Outcome::Known(Value::Number(position as f64)),
                    false,
                )?;
            }
            self.block(&foreach.body)?;
        }
        Ok(())
    }
}

fn place_of(variable: VariableId) -> Term {
    Term::unwritten(TermKind::Variable(variable))
}
