//! What a class inherits.

use std::rc::Rc;

use indexmap::IndexSet;

use super::{DEEPEST, Flat, Member, Progress, Scopes};
use crate::code;
use crate::modelica::program::ClassId;
use crate::modelica::syntax::{Element, Modifier, Name};

impl Scopes<'_> {
    /// A class with all that it inherits; `None` while that is being worked out.
    pub(in crate::modelica) fn flat(&mut self, id: ClassId) -> Option<Rc<Flat>> {
        match &self.classes[id.0].flat {
            Progress::Done(flat) => return Some(Rc::clone(flat)),
            Progress::UnderWay => return None,
            Progress::NotBegun => self.classes[id.0].flat = Progress::UnderWay,
        }
        let flat = Rc::new(self.deeper(id, Self::flatten).unwrap_or_else(Flat::damaged));
        self.classes[id.0].flat = Progress::Done(Rc::clone(&flat));
        Some(flat)
    }

    fn flatten(&mut self, id: ClassId) -> Flat {
        let (syntax, mut flat) = (Rc::clone(&self.classes[id.0].syntax), Flat::default());
        let mut own: IndexSet<&str> = IndexSet::new();
        for element in &syntax.elements {
            let name = match element {
                Element::Extends(name, modifiers) => {
                    flat.is_damaged |= self.inherit(id, name, modifiers, &own, &mut flat).is_none();
                    continue;
                }
                Element::Import(..) => continue,
                Element::Class(class) => &class.name,
                Element::Component(component) => &component.name,
            };
            if !own.insert(&name.text) {
                let message = format!("there already is a `{}` here", name.text);
                self.report.error(name.span, code::DUPLICATE_NAME, message);
            } else if let Element::Component(component) = element {
                let member = Member { syntax: Rc::clone(component), scope: id, modified: None };
                flat.members.insert(name.text.clone(), member);
            }
        }
        flat.classes.extend(self.classes[id.0].children.clone());
        flat.lineage.insert(id);
        if flat.lineage.len() > DEEPEST {
            let message = format!("past the limit of {DEEPEST} classes that one class extends");
            self.report.error(syntax.name.span, code::LIMIT, message);
            return Flat::damaged();
        }
        flat
    }

    /// Adds a base to a class's `flat`, apart from what the class has declared as its `own`.
    fn inherit(
        &mut self,
        id: ClassId,
        name: &Name,
        modifiers: &[Modifier],
        own: &IndexSet<&str>,
        flat: &mut Flat,
    ) -> Option<()> {
        let base = self.class(name, id)?;
        let base = self.unaliased(base)?;
        let Some(inherited) = self.flat(base) else {
            let message = format!("`{}` extends itself", self.full_name(id));
            self.report.error(name.span(), code::CYCLE, message);
            return None;
        };
        for (name, member) in &inherited.members {
            if !own.contains(name.as_str()) {
                flat.members.insert(name.clone(), member.clone());
            }
        }
        flat.classes.extend(inherited.classes.clone());
        flat.lineage.extend(&inherited.lineage);
        for Modifier { name: field, value } in modifiers {
            match flat.members.get_mut(&field.text) {
                Some(member) => member.modified = Some((Rc::clone(value), id)),
                None if inherited.is_damaged => {}
                None => {
                    let error =
                        code::UNKNOWN_NAME.error(format!("`{name}` has no `{}`", field.text));
                    let known = inherited.members.keys().map(String::as_str);
                    self.report.unknown(field.span, error, &field.text, known);
                }
            }
        }
        if inherited.is_damaged { None } else { Some(()) }
    }
}
