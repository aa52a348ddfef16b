//! Making records, and converting a value to the type that it must have.

use harelay_source::Span;
use indexmap::IndexMap;

use super::{Fault, Frame, Interpreter, Ran, fault};
use crate::code;
use crate::modelica::Value;
use crate::modelica::builtin::rounded;
use crate::modelica::program::{ClassId, Field, Type};

impl Interpreter<'_> {
    /// Gives a field its first value, unless it has one.
    pub(crate) fn initialise(
        &mut self,
        class: ClassId,
        slot: usize,
        fields: &mut [Value],
    ) -> Ran<()> {
        let Field { value, is_id, span, .. } = &self.program[class].fields[slot];
        if !matches!(fields[slot], Value::Unset) {
            return Ok(());
        }
        fields[slot] = match value {
            _ if *is_id => {
                let counter = self.counters.entry(class).or_default();
                *counter += 1;
                Value::Integer(*counter)
            }
            Some(value) => self.evaluate(value, &mut Frame::of(fields))?,
            None => {
                let (name, _) =
                    self.program[class].fields.get_index(slot).expect("it has that slot");
                let message = format!("`{}` needs a value for `{name}`", self.program[class].name);
                return Err(Fault::new(code::MISSING_PARAMETER, *span, message));
            }
        };
        Ok(())
    }

    /// A record with some of its `fields`, and the first values of the others.
    pub(super) fn make(
        &mut self,
        class: ClassId,
        mut fields: Vec<Value>,
        span: Span,
    ) -> Ran<Value> {
        let record = self.deeper(span, |this| {
            for slot in &this.program[class].order {
                this.initialise(class, *slot, &mut fields)?;
            }
            Ok(Value::record(class, fields))
        })?;
        self.check_size(&record, span)?;
        Ok(record)
    }

    pub(super) fn check_size(&self, value: &Value, span: Span) -> Ran<()> {
        let checked = value.check_size(self.limits.queued_events);
        checked.map_err(|reason| Fault::new(code::LIMIT, span, reason))
    }

    pub(super) fn cast(&mut self, value: Value, ty: Type, span: Span) -> Ran<Value> {
        let program = self.program;
        let converted = match (&value, ty) {
            (Value::Record(record), Type::Record(class)) => {
                program[record.class].lineage.contains(&class).then_some(value.clone())
            }
            (Value::Integer(whole), Type::Real) => Some(Value::Real(*whole as f64)),
            (_, Type::Any)
            | (Value::Record(_), Type::Event)
            | (Value::Null, Type::Record(_) | Type::Event | Type::List) => return Ok(value),
            _ if value.ty() == ty => return Ok(value),
            // Data from outside has no integers apart from reals, no literals and no classes.
            (Value::Real(real), Type::Integer) if real.fract() == 0.0 => rounded(*real).ok(),
            (Value::String(name), Type::Enumeration(class)) => {
                let position = program[class].literals.iter().position(|own| own == &**name);
                position.map(|position| Value::Literal(class, position as u32))
            }
            (Value::Foreign(data), Type::Record(class)) => Some(self.adopt(data, class, span)?),
            _ => None,
        };
        converted.ok_or_else(|| {
            let found = match &value {
                Value::String(text) => format!("the string {text:?}"),
                other => other.text(program),
            };
            fault(span, format!("this must be {}, and is {found}", program.type_name(ty)))
        })
    }

    /// Makes a record of the `data` of an event from outside. Fields that the class lacks are dropped.
    fn adopt(&mut self, data: &IndexMap<String, Value>, class: ClassId, span: Span) -> Ran<Value> {
        let declared = &self.program[class];
        let mut fields = vec![Value::Unset; declared.fields.len()];
        for (value, (name, field)) in fields.iter_mut().zip(&declared.fields) {
            match data.get(name) {
                Some(given) => {
                    *value = self.cast(given.clone(), field.ty, span).map_err(
                        |Fault { error, .. }| {
                            fault(span, format!("the event's `{name}`: {}", error.message()))
                        },
                    )?;
                }
                None if field.value.is_none() => {
                    let message =
                        format!("the event has no `{name}`, which a `{}` needs", declared.name);
                    return Err(fault(span, message));
                }
                None => {}
            }
        }
        self.make(class, fields, span)
    }
}
