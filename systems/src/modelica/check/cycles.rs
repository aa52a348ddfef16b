//! The order in which values are worked out, and what cannot be since it depends on itself.

use std::collections::HashMap;

use harelay_source::Span;

use super::Checker;
use crate::code;
use crate::modelica::program::{ClassId, Expr, Form};
use crate::modelica::with_stack;

/// How far a field or a constant has got in being put in order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    Open,
    Done,
}

impl Checker<'_> {
    /// Puts a class's fields in the order of the text, except that each follows those that it names.
    pub(super) fn order_fields(&mut self, id: ClassId) {
        let mut marks = vec![Mark::Unseen; self.class(id).fields.len()];
        for slot in 0..marks.len() {
            self.order_field(id, slot, &mut marks);
        }
    }

    fn order_field(&mut self, id: ClassId, slot: usize, marks: &mut [Mark]) {
        if marks[slot] != Mark::Unseen {
            return;
        }
        marks[slot] = Mark::Open;
        let field = |form: &Form| match form {
            Form::Read(place) => Some(place.slot),
            _ => None,
        };
        let value = self.program[id].fields[slot].value.as_ref();
        for (other, span) in value.map(|value| named_in(value, field)).unwrap_or_default() {
            if marks[other] == Mark::Open {
                self.depends_on_itself(span);
            }
            with_stack(|| self.order_field(id, other, marks));
        }
        marks[slot] = Mark::Done;
        self.class(id).order.push(slot);
    }

    /// Refuses each constant whose value depends on itself.
    pub(super) fn check_constants(&mut self) {
        let mut marks = vec![Mark::Unseen; self.program.constants.len()];
        for number in 0..marks.len() {
            self.visit_constant(number, &mut marks);
        }
    }

    fn visit_constant(&mut self, number: usize, marks: &mut [Mark]) {
        if marks[number] != Mark::Unseen {
            return;
        }
        marks[number] = Mark::Open;
        let needed = named_in(&self.program.constants[number], |form| match form {
            Form::Constant(other) => Some(*other),
            _ => None,
        });
        for (other, span) in needed {
            if marks[other] == Mark::Open {
                self.depends_on_itself(span);
            }
            with_stack(|| self.visit_constant(other, marks));
        }
        marks[number] = Mark::Done;
    }

    /// Refuses each class that is among its own parts.
    pub(super) fn check_containment(&mut self) {
        let mut is_open: HashMap<ClassId, bool> = HashMap::new();
        for id in (0..self.program.classes.len()).map(ClassId) {
            if self.program.classes[id.0].is_some() && !is_open.contains_key(&id) {
                self.visit_parts(id, &mut is_open);
            }
        }
    }

    fn visit_parts(&mut self, id: ClassId, is_open: &mut HashMap<ClassId, bool>) {
        is_open.insert(id, true);
        for slot in 0..self.program[id].fields.len() {
            let field = &self.program[id].fields[slot];
            let (Some(Form::New(part, _)), span) =
                (field.value.as_ref().map(|value| &value.form), field.span)
            else {
                continue;
            };
            let part = *part;
            match is_open.get(&part) {
                None => with_stack(|| self.visit_parts(part, is_open)),
                Some(true) => {
                    let mut error =
                        code::CYCLE.error(format!("`{}` contains itself", self.program[part].name));
                    if !self.program[part].kind.is_model() {
                        error = error.with_hint("let the field begin as `= null`");
                    }
                    self.fail(span, error);
                }
                Some(false) => {}
            }
        }
        is_open.insert(id, false);
    }

    fn depends_on_itself(&mut self, name: Span) {
        let message =
            format!("the value of `{}` depends on itself", self.scopes.report.sources.text(name));
        self.fail(name, code::CYCLE.error(message));
    }
}

/// The numbers that `pick` finds within an expression, in the order of the text, each with its place.
fn named_in(expr: &Expr, pick: fn(&Form) -> Option<usize>) -> Vec<(usize, Span)> {
    let (mut found, mut waiting) = (Vec::new(), vec![expr]);
    while let Some(expr) = waiting.pop() {
        if let Some(number) = pick(&expr.form) {
            found.push((number, expr.span));
        }
        waiting.extend(expr.operands().into_iter().rev());
    }
    found
}
