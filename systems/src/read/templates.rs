//! What a `<component>` stands for: a template or another file, and perhaps a specialisation.

use std::path::Path;
use std::rc::Rc;

use harelay_source::xml::{Attribute, Element};
use harelay_source::{Code, Diagnostic, Span};

use super::Reader;
use super::documents::SystemFile;
use super::parameters::Scope;
use super::syntax::{children, children_called};
use crate::code;
use crate::plan::ComponentId;

/// The content of a coupled component: that of a system or a template, and of its specialisation.
pub(super) struct Body<'f> {
    pub(super) file: &'f Rc<SystemFile>,
    /// The `<system>` or the `<template>`.
    pub(super) owner: Element<'f, 'f>,
    pub(super) specialisation: Option<Element<'f, 'f>>,
}

impl<'f> Body<'f> {
    pub(super) fn elements(&self) -> Vec<Element<'f, 'f>> {
        let mut elements: Vec<Element<'f, 'f>> = children(self.owner).collect();
        if let Some(specialisation) = self.specialisation {
            elements.extend(children(specialisation));
        }
        elements
    }
}

impl Reader<'_> {
    /// Defines a component that a `<component>` in `file` has declared.
    pub(super) fn instantiate(
        &mut self,
        id: ComponentId,
        element: Element<'_, '_>,
        file: &Rc<SystemFile>,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        if self.modelica_component(id, element, file, scope)? {
            return Ok(());
        }
        let src = element.attribute("src");
        let file = match src {
            Some(src) => self.include(file, element, src, scope)?,
            None => Rc::clone(file),
        };
        let owner = match (element.attribute("type"), src) {
            (Some(written), _) => {
                let name = self.substitute(written, scope)?;
                let name = Attribute { value: name.as_str(), ..written };
                self.choose(file.root(), "template", name, code::UNKNOWN_TEMPLATE)?
            }
            (None, Some(_)) => file.root(),
            (None, None) => {
                let error = code::MISSING_ATTRIBUTE.error("`<component>` needs `type` or `src`");
                return Err(self.at(element.span(), error));
            }
        };
        let specialisation = match element.attribute("as") {
            Some(written) => {
                let name = self.substitute(written, scope)?;
                let name = Attribute { value: name.as_str(), ..written };
                self.specialisation(owner, Some(name), element.span())?
            }
            None => self.specialisation(owner, None, element.span())?,
        };
        let arguments = self.arguments(element, scope)?;
        self.used_templates.insert(owner.span());
        if src.is_some() && owner.name() == "template" {
            self.adopt_tolerance_of_library(id, file.root())?;
        }

        let limit = self.builder.plan.limits.nesting;
        if self.open_components.len() >= limit {
            let error = code::LIMIT
                .error(format!("past the limit of {limit} levels of nesting"))
                .with_hint("does a template or a file contain itself?");
            return Err(self.past_a_limit(self.first_of_ring(element.span()), error));
        }
        self.open_components.push(element.span());
        let body = Body { file: &file, owner, specialisation };
        stacker::maybe_grow(256 << 10, 4 << 20, || self.expand(id, &body, &arguments));
        self.open_components.pop();
        Ok(())
    }

    /// Of the `<component>`s through which the one at `span` contains itself, the first in the text.
    /// So a ring of templates has one error, wherever it is entered.
    fn first_of_ring(&self, span: Span) -> Span {
        let Some(start) = self.open_components.iter().rposition(|open| *open == span) else {
            return span;
        };
        let order = |member: &Span| {
            let place = self.builder.plan.sources.place(*member);
            (self.files.real_path(Path::new(&place.file)), member.start)
        };
        self.open_components[start..].iter().copied().min_by_key(order).unwrap_or(span)
    }

    /// The specialisation that the component at `user` has `chosen`, or else the owner's default.
    /// `None` if the owner has no specialisations.
    pub(super) fn specialisation<'f>(
        &self,
        owner: Element<'f, 'f>,
        chosen: Option<Attribute<'_>>,
        user: Span,
    ) -> Result<Option<Element<'f, 'f>>, Diagnostic> {
        const TAG: &str = "specialisation";
        match chosen.or(owner.attribute("default")) {
            Some(name) => self.choose(owner, TAG, name, code::UNKNOWN_SPECIALISATION).map(Some),
            None if children_called(owner, TAG).next().is_none() => Ok(None),
            None => {
                let error =
                    code::MISSING_ATTRIBUTE.error("this needs `as`, to choose a specialisation");
                Err(self.at(user, error.with_hint(self.choices(owner, TAG))))
            }
        }
    }

    /// The child of `parent` that has a tag and a name, or else an error of the kind `unknown`.
    pub(super) fn choose<'f>(
        &self,
        parent: Element<'f, 'f>,
        tag: &str,
        name: Attribute<'_>,
        unknown: Code,
    ) -> Result<Element<'f, 'f>, Diagnostic> {
        let is_chosen = |child: &Element<'_, '_>| self.name_of(*child) == Ok(name.value);
        children_called(parent, tag).find(is_chosen).ok_or_else(|| {
            let error = unknown.error(format!("there is no {tag} `{}`", name.value));
            self.at(name.span, error.with_hint(self.choices(parent, tag)))
        })
    }

    /// A hint that names the children of `parent` that have a tag.
    fn choices(&self, parent: Element<'_, '_>, tag: &str) -> String {
        let names = children_called(parent, tag).filter_map(|child| self.name_of(child).ok());
        let names: Vec<&str> = names.take(20).collect();
        if names.is_empty() {
            format!("there is no `<{tag}>` to choose")
        } else {
            format!("choose from {}", names.join(", "))
        }
    }
}
