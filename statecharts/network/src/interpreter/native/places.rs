//! Assigning to a variable, a field or an element, and taking that back.

use std::sync::Arc;

use harelay_model::subset::{Origin, Term, TermKind, Variable, VariableId};
use smallvec::SmallVec;

use super::declared;
use super::terms::{Key, cannot, is_special_field, member, throw_about};
use super::value::{Value, most_bytes};
use super::{Done, Job, Native, Surroundings, unknown};

/// A location whose keys have been worked out.
pub(super) struct Place {
    variable: VariableId,
    keys: SmallVec<[Key; 2]>,
}

/// What a place held; [`Value::Missing`] for a field or an element that is new.
pub(super) struct Undo(Place, Value);

impl Place {
    pub(super) fn of(variable: VariableId) -> Self {
        Self { variable, keys: SmallVec::new() }
    }
}

impl<S: Surroundings> Job<'_, S> {
    pub(super) fn place(&mut self, term: &Term) -> Done<Place> {
        let (holder, index) = match &term.kind {
            TermKind::Variable(variable) => {
                return self.variable(*variable).map(|_| Place::of(*variable));
            }
            TermKind::Field(holder, name) => (&**holder, Err(name)),
            TermKind::Index(parts) => (&parts[0], Ok(&parts[1])),
            _ => return unknown("such a location"),
        };
        let mut place = self.place(holder)?;
        let holder = self.read(&place)?;
        place.keys.push(match index {
            Ok(index) => Key::within(&holder, &self.value(index)?)?,
            Err(name) => Key::Name(name.clone()),
        });
        Ok(place)
    }

    pub(super) fn read(&self, place: &Place) -> Done<Value> {
        self.follow(place.variable, &place.keys)
    }

    fn follow(&self, variable: VariableId, keys: &[Key]) -> Done<Value> {
        let mut value = self.variable(variable)?.clone();
        for key in keys {
            value = member(&value, key)?;
        }
        Ok(value)
    }

    /// Assigns to a place, and returns how to take that back.
    pub(super) fn write(&mut self, place: Place, value: Value) -> Done<Undo> {
        let Variable { name, origin, .. } = &self.chart.subset.variables[place.variable];
        match place.keys.split_last() {
            Some((key, outer)) => match self.follow(place.variable, outer)? {
                Value::Array(_) | Value::Record(_) => {}
                holder if holder.is_nothing() => return cannot("set", &key.to_name(), &holder),
                _ => return unknown("an assignment to a field of something that is no object"),
            },
            None if *origin == Origin::Const => {
                return throw_about(name, format!("TypeError: '{name}' is read-only"));
            }
            None => {}
        }
        self.initialise(place, value)
    }

    pub(super) fn initialise(&mut self, place: Place, mut value: Value) -> Done<Undo> {
        let variable = &self.chart.subset.variables[place.variable];
        if let Some(declared) = &variable.declared {
            value = declared::checked(&variable.name, declared, &place.keys, &value)?;
        }
        if !place.keys.is_empty() {
            self.make_room(value.weigh(self.chart, place.keys.len())?)?;
        }
        let slot = self.native.slot(&place)?;
        // A declared array is overwritten in place, which whatever else refers to it would see.
        if variable.declared.is_some() && slot.is_shared() {
            return unknown("a change of an array that two names refer to");
        }
        let old = std::mem::replace(slot, value);
        Ok(Undo(place, old))
    }

    /// Notes that an array or a record may grow by so many bytes. Now and then, all variables are weighed.
    fn make_room(&mut self, bytes: usize) -> Done<()> {
        let most = most_bytes(self.chart);
        self.native.growth += bytes;
        if self.native.growth > most {
            let mut total = 0;
            for value in &self.native.values {
                value.add_weight(0, &mut total, most)?;
            }
            self.native.growth = 0;
        }
        Ok(())
    }
}

impl Native {
    /// The value at a place. A new field, or the element after the last, is added as [`Value::Missing`].
    fn slot(&mut self, place: &Place) -> Done<&mut Value> {
        let mut slot = &mut self.values[place.variable.index()];
        for key in &place.keys {
            slot = match (slot, key) {
                (Value::Array(elements), Key::Index(index)) => {
                    let (elements, index) = (unshared(elements)?, *index as usize);
                    if index == elements.len() {
                        elements.push(Value::Missing);
                    }
                    match elements.get_mut(index) {
                        Some(element) => element,
                        None => return unknown("an array with holes"),
                    }
                }
                (Value::Record(fields), _) => {
                    let (fields, name) = (unshared(fields)?, key.to_name());
                    let found = fields.iter().position(|(own, _)| *own == name);
                    if found.is_none() {
                        // The search for a field takes longer with each, and an index would have to be sorted in.
                        if matches!(key, Key::Index(_))
                            || is_special_field(&name)
                            || fields.len() >= 256
                        {
                            return unknown("such a new field");
                        }
                        fields.push((name, Value::Missing));
                    }
                    let position = found.unwrap_or(fields.len() - 1);
                    &mut fields[position].1
                }
                _ => return unknown("a field of an array"),
            };
        }
        Ok(slot)
    }

    /// Takes back all that the script under way has assigned, the last first.
    pub(super) fn take_back(&mut self) {
        while let Some(Undo(mut place, old)) = self.undo.pop() {
            let was_added = matches!(old, Value::Missing) && place.keys.pop().is_some();
            match self.slot(&place) {
                Ok(Value::Array(elements)) if was_added => _ = Arc::make_mut(elements).pop(),
                Ok(Value::Record(fields)) if was_added => _ = Arc::make_mut(fields).pop(),
                Ok(slot) => *slot = old,
                Err(_) => {
                    unreachable!("all that has come to share the place since has been taken back")
                }
            }
        }
    }
}

fn unshared<T>(object: &mut Arc<T>) -> Done<&mut T> {
    Arc::get_mut(object)
        .map_or_else(|| unknown("a change of an object that two names refer to"), Ok)
}
