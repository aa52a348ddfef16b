//! Writing out a function whose arguments vary.

use super::terms::{Term, choice};
use super::{LONGEST, Writer, Written, no_signal};
use crate::code;
use crate::modelica::program::{Body, Expr, Function, Statement};
use crate::modelica::{Fault, with_stack};
use harelay_source::Span;

impl<'p> Writer<'_, 'p> {
    pub(super) fn call(
        &mut self,
        function: &'p Function,
        given: &'p [(usize, Expr)],
        model: usize,
        span: Span,
    ) -> Written {
        let (Body::Statements(statements), Some(result)) = (&function.body, function.result) else {
            return Err(no_signal(span, "an external function"));
        };
        let mut locals: Vec<Option<Term>> = vec![None; function.variables.len()];
        for (slot, argument) in given {
            locals[*slot] = Some(self.term(argument, model)?);
        }
        let outer = std::mem::replace(&mut self.locals, locals);
        for (slot, variable) in function.variables.values().enumerate() {
            if let (None, Some(value)) = (&self.locals[slot], &variable.value) {
                self.locals[slot] = Some(self.term(value, model)?);
            }
        }
        self.run(statements, model, span)?;
        let result = std::mem::replace(&mut self.locals, outer).swap_remove(result);
        result.ok_or_else(|| {
            Fault::new(
                code::MODEL_FAULT,
                span,
                format!("`{}` may not set its output", function.name),
            )
        })
    }

    /// Follows a function's statements, with expressions in place of values.
    fn run(&mut self, statements: &'p [Statement], model: usize, call: Span) -> Result<(), Fault> {
        for statement in statements {
            match statement {
                Statement::Assign(place, value) if place.is_local && place.path.is_empty() => {
                    self.locals[place.slot] = Some(self.term(value, model)?);
                }
                Statement::If(branches, otherwise) => {
                    let before = self.locals.clone();
                    with_stack(|| self.run(otherwise, model, call))?;
                    for (condition, body) in branches.iter().rev() {
                        let otherwise = std::mem::replace(&mut self.locals, before.clone());
                        let condition = self.term(condition, model)?;
                        self.check_repeatable(&condition, call)?;
                        with_stack(|| self.run(body, model, call))?;
                        for (own, other) in self.locals.iter_mut().zip(otherwise) {
                            *own = match (own.take(), other) {
                                (Some(own), Some(other)) if own.text == other.text => Some(own),
                                (Some(own), Some(other))
                                    if own.text.len() + other.text.len() <= LONGEST =>
                                {
                                    Some(choice(&condition, &own, &other))
                                }
                                _ => None,
                            };
                        }
                    }
                }
                _ => {
                    return Err(no_signal(
                        call,
                        "a function that does more than assign its own variables",
                    ));
                }
            }
        }
        Ok(())
    }
}
