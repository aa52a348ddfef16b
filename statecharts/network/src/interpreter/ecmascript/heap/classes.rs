//! What a class needs after it has been made from its blueprint.

use rquickjs::{Coerced, Object, Result, Value};

use super::super::analysis::{ComputedMethod, Form, Site};
use super::super::compile::sloppy;
use super::functions;
use super::reflect::{Property, Reflect};
use crate::snapshot::heap;

/// The method with the text of `site`, among those that a class or its prototype is made with.
pub(super) fn method<'js>(
    reflect: &Reflect<'js>,
    holder: &Object<'js>,
    site: &Site,
) -> Result<Option<Value<'js>>> {
    for part in reflect.properties(holder)?.iter().flat_map(Property::parts) {
        if part.is_function() && functions::source(reflect, part)? == site.source {
            return Ok(Some(part.clone()));
        }
    }
    Ok(None)
}

/// Notes the true text of the methods whose keys the blueprint has replaced.
pub(super) fn note_computed_methods<'js>(
    reflect: &Reflect<'js>,
    class: &Object<'js>,
    site: &Site,
) -> Result<()> {
    for (_, property, method) in computed_methods(reflect, class, &site.form)? {
        let origin = heap::Function { source: method.source.clone(), ..heap::Function::default() };
        for function in property.parts().iter().filter(|part| part.is_function()) {
            functions::note_origin(&reflect.ctx, function, &origin)?;
        }
    }
    Ok(())
}

/// A class of version 1, or one that an upgrade has edited. The heap lacks its computed keys.
pub(super) struct Incomplete<'js> {
    pub(super) class: Object<'js>,
    pub(super) form: Form,
    /// Whether the heap has given the class its parent.
    pub(super) has_parent: bool,
}

impl<'js> Incomplete<'js> {
    /// Evaluates what the heap lacks. The variables must have been declared.
    pub(super) fn complete(&self, reflect: &Reflect<'js>) -> Result<()> {
        let evaluate = |text: &str| sloppy::<Value<'js>>(&reflect.ctx, format!("({text}\n)"));
        if let (Form::Class { parent: Some(parent), .. }, false) = (&self.form, self.has_parent)
            && let Some(parent) = evaluate(parent)?.into_object()
        {
            let inherited: Option<Object<'js>> = parent.get("prototype")?;
            self.class.get::<_, Object<'js>>("prototype")?.set_prototype(inherited.as_ref())?;
            self.class.set_prototype(Some(&parent))?;
        }
        for (holder, mut property, method) in computed_methods(reflect, &self.class, &self.form)? {
            holder.remove(method.placeholder.as_str())?;
            property.key = evaluate(&method.key)?;
            if !property.key.is_symbol() {
                property.key = property.key.get::<Coerced<rquickjs::String<'js>>>()?.0.into_value();
            }
            let other = reflect.property_at(&holder, property.key.clone())?;
            if let Some(other) = other {
                join_accessors(&mut property, other);
            }
            reflect.define(&holder, property)?;
        }
        Ok(())
    }
}

/// A getter and its setter have a placeholder each, and are one property.
fn join_accessors<'js>(property: &mut Property<'js>, other: Property<'js>) {
    let (Some(own), Some(other)) = (&mut property.accessors, other.accessors) else { return };
    for (own, other) in own.iter_mut().zip(other) {
        if own.is_undefined() {
            *own = other;
        }
    }
}

/// The methods that are still under their placeholders, each with the class or the prototype that has it.
fn computed_methods<'js, 's>(
    reflect: &Reflect<'js>,
    class: &Object<'js>,
    form: &'s Form,
) -> Result<Vec<(Object<'js>, Property<'js>, &'s ComputedMethod)>> {
    let Form::Class { computed_methods, .. } = form else { return Ok(Vec::new()) };
    let mut found = Vec::new();
    for holder in [class.clone(), class.get("prototype")?] {
        for method in computed_methods {
            if let Some(property) = reflect.property(&holder, &method.placeholder)? {
                found.push((holder.clone(), property, method));
            }
        }
    }
    Ok(found)
}
