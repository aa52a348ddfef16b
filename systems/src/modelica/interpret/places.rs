//! Reading and changing variables, their fields and their lists.

use std::sync::Arc;

use harelay_source::Span;

use super::{Fault, Frame, Interpreter, Ran, fault};
use crate::code;
use crate::modelica::Value;
use crate::modelica::program::{Expr, Place};

impl Frame<'_> {
    /// The variable with which a place begins.
    #[inline]
    fn root(&self, place: &Place) -> &Value {
        if place.is_local { &self.locals[place.slot] } else { &self.members[place.slot] }
    }
}

impl Interpreter<'_> {
    /// The value at a place, if there is one.
    #[inline]
    pub(super) fn find<'v>(&self, place: &Place, frame: &'v Frame<'_>) -> Option<&'v Value> {
        let mut value = frame.root(place);
        for selector in &place.path {
            value = value.field(selector, self.program)?;
        }
        if let Value::Unset = value { None } else { Some(value) }
    }

    /// Why there is no value at a place.
    #[cold]
    pub(super) fn why_unreadable(&self, place: &Place, frame: &Frame<'_>) -> Fault {
        let mut value = frame.root(place);
        for selector in &place.path {
            match value.field(selector, self.program) {
                Some(field) => value = field,
                None => return self.no_field(value, &selector.name, place.span),
            }
        }
        fault(place.span, "this is used before it has a value")
    }

    #[inline]
    fn write<'v>(&self, place: &Place, frame: &'v mut Frame<'_>) -> Ran<&'v mut Value> {
        let mut value = if place.is_local {
            &mut frame.locals[place.slot]
        } else {
            &mut frame.members[place.slot]
        };
        for selector in &place.path {
            if value.field(selector, self.program).is_none() {
                return Err(self.no_field(value, &selector.name, place.span));
            }
            value = value.field_mut(selector, self.program).expect("the field is there");
        }
        Ok(value)
    }

    #[inline]
    pub(super) fn assign(
        &mut self,
        place: &Place,
        mut value: Value,
        frame: &mut Frame<'_>,
    ) -> Ran<()> {
        if let Some((last, path)) = place.path.split_last()
            && last.declared.is_none()
        {
            // The field's type shows only now.
            let root = frame.root(place);
            let owner =
                path.iter().try_fold(root, |value, selector| value.field(selector, self.program));
            if let Some(Value::Record(record)) = owner
                && let Some(field) = self.program[record.class].fields.get(&last.name)
            {
                value = self.cast(value, field.ty, place.span)?;
            }
        }
        if let Value::Record(_) | Value::Foreign(_) | Value::List(_) = value {
            self.check_size(&value, place.span)?;
        }
        *self.write(place, frame)? = value;
        Ok(())
    }

    pub(super) fn append(&mut self, place: &Place, item: &Expr, frame: &mut Frame<'_>) -> Ran<()> {
        let (item, most) = (self.evaluate(item, frame)?, self.limits.queued_events);
        self.check_size(&item, place.span)?;
        match self.write(place, frame)? {
            Value::List(items) if items.len() >= most => Err(Fault::new(
                code::LIMIT,
                place.span,
                format!("past the limit of {most} queued events"),
            )),
            Value::List(items) => {
                Arc::make_mut(items).push_back(item);
                Ok(())
            }
            other => Err(self.no_field(other, "append", place.span)),
        }
    }

    /// Takes an item out of a list. As in Python, -1 is the last.
    pub(super) fn pop(&mut self, place: &Place, index: &Expr, frame: &mut Frame<'_>) -> Ran<Value> {
        let index = self.evaluate(index, frame)?.number().unwrap_or_default();
        let items = match self.write(place, frame)? {
            Value::List(items) => Arc::make_mut(items),
            other => return Err(self.no_field(other, "pop", place.span)),
        };
        let count = items.len();
        let position = if index < 0.0 { index + count as f64 } else { index };
        let item = if position < 0.0 { None } else { items.remove(position as usize) };
        item.ok_or_else(|| {
            fault(place.span, format!("`pop({index})` is out of range: the list has {count} items"))
        })
    }

    #[cold]
    pub(super) fn no_field(&self, owner: &Value, name: &str, span: Span) -> Fault {
        match owner {
            Value::Unset => fault(span, "this is used before it has a value"),
            _ => fault(span, format!("{} has no `{name}`", self.program.type_name(owner.ty()))),
        }
    }
}
