//! Running a script.

use std::ops::Range;

use harelay_model::subset::{Binary, Statement, Term, TermKind, VariableId};
use harelay_model::{Expression, Role};

use super::operators::binary;
use super::places::Place;
use super::value::Value;
use super::{Done, Job, Stop, Surroundings, throw_in_other_words, unknown};

impl<S: Surroundings> Job<'_, S> {
    /// A script that throws keeps what it has done. One that only an interpreter can finish is taken back whole.
    pub(super) fn script(&mut self, script: &Expression, statements: &[Statement]) -> Done<()> {
        let existing = self.native.existing.len();
        self.hoist(statements, script.role == Role::GlobalScript);
        let outcome = self.statements(script, statements);
        if cfg!(feature = "ecmascript")
            && let Err(stop) = &outcome
            && let Stop::Unknown(_) = **stop
        {
            self.native.take_back();
            for (variable, _) in self.native.existing.drain(existing..) {
                self.native.values[variable.index()] = Value::Missing;
            }
        }
        self.native.undo.clear();
        outcome
    }

    /// Creates the variables that a script declares, before any of it runs.
    fn hoist(&mut self, statements: &[Statement], is_top_level: bool) {
        for statement in statements {
            match statement {
                Statement::Declare(variable, _) if self.is_lexical(*variable) => {
                    self.native.create(*variable, Value::Uninitialised, false);
                }
                Statement::Declare(variable, _) => {
                    self.native.create(*variable, Value::Undefined, is_top_level)
                }
                Statement::If(_, yes, no) => {
                    self.hoist(yes, is_top_level);
                    self.hoist(no, is_top_level);
                }
                Statement::Assign { .. } | Statement::Evaluate(_) => {}
            }
        }
    }

    fn is_lexical(&self, variable: VariableId) -> bool {
        self.chart.subset.variables[variable].origin.is_lexical()
    }

    fn statements(&mut self, script: &Expression, statements: &[Statement]) -> Done<()> {
        for statement in statements {
            let (outcome, first, last) = match statement {
                Statement::Assign { place, operator, value } => {
                    (self.assignment(place, *operator, value), place, value)
                }
                Statement::Declare(variable, Some(value)) => {
                    (self.declaration(*variable, Some(value)), value, value)
                }
                Statement::Declare(variable, None) if self.is_lexical(*variable) => {
                    self.declaration(*variable, None)?;
                    continue;
                }
                Statement::Declare(_, None) => continue,
                Statement::Evaluate(term) => (self.value(term).map(drop), term, term),
                Statement::If(condition, yes, no) => match self.holds(condition) {
                    Ok(holds) => {
                        self.statements(script, if holds { yes } else { no })?;
                        continue;
                    }
                    Err(stop) => (Err(stop), condition, condition),
                },
            };
            outcome.map_err(|stop| self.placed(stop, script, first.range.start..last.range.end))?;
        }
        Ok(())
    }

    fn assignment(&mut self, place: &Term, operator: Option<Binary>, value: &Term) -> Done<()> {
        // An assignment in a script creates its variable, if the declaration has yet to run.
        if let (&TermKind::Variable(variable), None) = (&place.kind, operator)
            && let Value::Missing = self.native.values[variable.index()]
        {
            if self.is_lexical(variable) {
                return unknown("a variable before its declaration");
            }
            let value = self.value(value)?;
            self.native.create(variable, value, false);
            return Ok(());
        }
        let place = self.place(place)?;
        let value = match operator {
            Some(operator) => {
                // QuickJS's words depend on whether the last key is written with a dot.
                let old = in_other_words(self.read(&place))?;
                binary(operator, old, self.value(value)?)?
            }
            None => self.value(value)?,
        };
        let undo = self.write(place, value)?;
        self.native.undo.push(undo);
        Ok(())
    }

    fn declaration(&mut self, variable: VariableId, value: Option<&Term>) -> Done<()> {
        let value = match value {
            Some(term) => self.value(term)?,
            None => Value::Undefined,
        };
        // QuickJS may put a misfit of an `h:type` on the line of an earlier statement.
        let undo = in_other_words(self.initialise(Place::of(variable), value))?;
        self.native.undo.push(undo);
        Ok(())
    }

    /// Gives an error the line of the statement at `range`. Which of several lines QuickJS would name is not known.
    #[cold]
    fn placed(&self, mut stop: Box<Stop>, script: &Expression, range: Range<u32>) -> Box<Stop> {
        let line_of = |offset: u32| {
            script.text.as_bytes()[..offset as usize].iter().filter(|byte| **byte == b'\n').count()
        };
        if let Stop::Thrown(_, place) = &mut *stop {
            if line_of(range.start) != line_of(range.end) && cfg!(feature = "ecmascript") {
                return Box::new(Stop::Unknown("an error in a statement of several lines"));
            }
            *place =
                script.body.map(|body| self.chart.sources.line_below(body, line_of(range.start)));
        }
        stop
    }
}

/// Marks an error as one that QuickJS would report otherwise.
fn in_other_words<T>(done: Done<T>) -> Done<T> {
    match done.as_ref().map_err(|stop| &**stop) {
        Err(Stop::Thrown(reason, _)) => throw_in_other_words(reason.clone()),
        _ => done,
    }
}
