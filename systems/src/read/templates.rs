//! What a `<component>` stands for: a template or another file, a specialisation, and parameters.

use std::sync::Arc;

use harelay_statecharts::{Diagnostic, Source};
use indexmap::IndexMap;

use super::build::{Builder, Part};
use super::element::{Attribute, Element, File, Origin};
use super::scope::{Scope, name_length};
use crate::expression::Expression;

/// The attributes of `<component>` that are not parameters.
const OWN_ATTRIBUTES: [&str; 5] = ["name", "count", "type", "src", "as"];

/// The children of a system or a template, and then those of the specialisation that is chosen.
pub(super) struct Body<'f> {
    pub(super) file: &'f Arc<File>,
    pub(super) owner: &'f Element,
    pub(super) specialisation: Option<&'f Element>,
}

/// A value for a parameter, and the attribute that gives it, if one does.
pub(super) type Arguments<'a> = IndexMap<&'a str, (String, Option<&'a Origin>)>;

impl<'f> Body<'f> {
    pub(super) fn elements(&self) -> impl Iterator<Item = &'f Element> + use<'f> {
        self.owner
            .children
            .iter()
            .chain(self.specialisation.into_iter().flat_map(|chosen| &chosen.children))
    }
}

impl Builder<'_> {
    pub(super) fn component(
        &mut self,
        element: &Element,
        file: &Arc<File>,
        scope: Scope<'_>,
        path: &str,
    ) -> Result<Option<Part>, Diagnostic> {
        let (source, kind) = (element.attribute("src"), element.attribute("type"));
        let file = source.map_or(Ok(Arc::clone(file)), |source| self.file(file, source, scope))?;
        let owner = match (kind, source) {
            (Some(kind), _) => find(&file.root, "template", &scope.text(kind)?, &kind.origin)?,
            (None, Some(_)) => &file.root,
            (None, None) => {
                return Err(element.origin.error("`<component>` needs `type` or `src`"));
            }
        };
        let chosen = element
            .attribute("as")
            .map(|choice| Ok::<_, Diagnostic>((scope.text(choice)?, &choice.origin)))
            .transpose()?;
        let specialisation = specialisation(owner, chosen, &element.origin)?;
        let given = element
            .attributes
            .iter()
            .filter(|attribute| !OWN_ATTRIBUTES.contains(&attribute.name.as_str()));
        let arguments = given.map(|attribute| {
            let value = scope
                .expression_text(&attribute.value)
                .map_err(|error| attribute.origin.place(error))?;
            Ok((attribute.name.as_str(), (value, Some(&attribute.origin))))
        });
        let arguments = arguments.collect::<Result<Arguments<'_>, Diagnostic>>()?;
        self.used.insert(std::ptr::from_ref(owner));
        if self.depth >= self.limits.nesting {
            self.is_past_a_limit = true;
            let error = element
                .origin
                .error(format!("past the limit of {} levels of nesting", self.limits.nesting));
            return Err(error.with_hint("does a template or a file contain itself?"));
        }
        self.depth += 1;
        let body = Body { file: &file, owner, specialisation };
        let part = stacker::maybe_grow(256 << 10, 4 << 20, || {
            self.coupled(&body, &arguments, &element.origin, path)
        });
        self.depth -= 1;
        Ok(part)
    }

    /// The values of a body's parameters. A later declaration can use, or replace, an earlier one.
    pub(super) fn parameters(
        &mut self,
        body: &Body<'_>,
        arguments: &Arguments<'_>,
        user: &Origin,
    ) -> Option<IndexMap<String, String>> {
        let (mut parameters, errors) = (IndexMap::<String, String>::new(), self.errors);
        for element in body.elements().filter(|element| element.tag == "parameter") {
            self.note_all(element.unknown_attributes(&["name", "value", "choices"]));
            match parameter(
                element,
                Scope { parameters: &parameters, index: None },
                arguments,
                user,
            ) {
                Ok((name, value)) => _ = parameters.insert(name, value),
                Err(error) => self.note(error),
            }
        }
        let declared = || {
            body.elements()
                .filter(|element| element.tag == "parameter")
                .filter_map(|element| element.name().ok())
        };
        for (name, (_, origin)) in
            arguments.iter().filter(|(name, _)| !declared().any(|known| known == **name))
        {
            let error =
                origin.unwrap_or(user).error(format!("there is no parameter `{name}` to set"));
            let known = declared().collect::<Vec<&str>>().join(", ");
            let hint = if known.is_empty() {
                "it has none".to_owned()
            } else {
                format!("the parameters are {known}")
            };
            self.note(error.with_hint(hint).with_suggestion(name, declared()));
        }
        (self.errors == errors).then_some(parameters)
    }

    pub(super) fn parse(
        &mut self,
        source: Source,
        path: Option<std::path::PathBuf>,
    ) -> Result<Arc<File>, Diagnostic> {
        let source = Arc::new(source);
        let mut found: Vec<Diagnostic> = source.warning().into_iter().collect();
        let root =
            self.documents.parse(&source, |root| Element::root(root, &source, &mut found))?;
        self.note_all(found);
        self.note_all(root.unknown_attributes(&["name", "seed", "default"]));
        self.check_names(&root, "template");
        for template in root.children_of("template").chain([&root]) {
            self.check_names(template, "specialisation");
        }
        for template in root.children_of("template") {
            self.note_all(template.unknown_attributes(&["name", "default"]));
        }
        Ok(Arc::new(File { path, root }))
    }

    /// The children of one kind must have names that differ.
    fn check_names(&mut self, parent: &Element, tag: &str) {
        let mut seen = std::collections::HashSet::<&str>::new();
        for child in parent.children_of(tag) {
            match child.name() {
                Ok(name) if !seen.insert(name) => {
                    self.note(child.origin.error(format!("there already is a {tag} `{name}`")))
                }
                other => self.note_all(other.err()),
            }
        }
    }

    fn file(
        &mut self,
        from: &File,
        source: &Attribute,
        scope: Scope<'_>,
    ) -> Result<Arc<File>, Diagnostic> {
        let (path, real) = self.locate(from, source, scope)?;
        if !self.shelf.files.contains_key(&real) {
            let file = self.parse(
                harelay_source::read(&harelay_source::Disk, &path, self.limits.file_size)?,
                Some(path),
            )?;
            self.shelf.files.insert(real.clone(), file);
        }
        Ok(Arc::clone(&self.shelf.files[&real]))
    }
}

/// The one that is `chosen`, or else the owner's default, if it has any to choose from.
pub(super) fn specialisation<'f>(
    owner: &'f Element,
    chosen: Option<(String, &Origin)>,
    user: &Origin,
) -> Result<Option<&'f Element>, Diagnostic> {
    let default =
        owner.attribute("default").map(|default| (default.value.clone(), &default.origin));
    match chosen.or(default) {
        Some((name, origin)) => find(owner, "specialisation", &name, origin).map(Some),
        None if owner.children_of("specialisation").next().is_some() => Err(user
            .error("this needs `as`, to choose a specialisation")
            .with_hint(choices(owner, "specialisation"))),
        None => Ok(None),
    }
}

fn find<'f>(
    parent: &'f Element,
    tag: &str,
    name: &str,
    origin: &Origin,
) -> Result<&'f Element, Diagnostic> {
    parent.children_of(tag).find(|child| child.name().is_ok_and(|own| own == name)).ok_or_else(
        || origin.error(format!("there is no {tag} `{name}`")).with_hint(choices(parent, tag)),
    )
}

fn choices(parent: &Element, tag: &str) -> String {
    let names: Vec<&str> =
        parent.children_of(tag).filter_map(|child| child.name().ok()).take(20).collect();
    if names.is_empty() {
        format!("there is no `<{tag}>` to choose")
    } else {
        format!("choose from {}", names.join(", "))
    }
}

fn parameter(
    element: &Element,
    scope: Scope<'_>,
    arguments: &Arguments<'_>,
    user: &Origin,
) -> Result<(String, String), Diagnostic> {
    let name = element.name()?;
    if name_length(name) < name.len() || name == "i" || OWN_ATTRIBUTES.contains(&name) {
        let hint = "use letters, digits and `_`, and none of i, name, count, type, src and as";
        return Err(element
            .origin
            .error(format!("a parameter cannot be called `{name}`"))
            .with_hint(hint));
    }
    let (value, origin) = match (arguments.get(name), element.attribute("value")) {
        (Some((value, origin)), _) => (value.clone(), origin.unwrap_or(&element.origin)),
        (None, Some(own)) => (
            scope.expression_text(&own.value).map_err(|error| own.origin.place(error))?,
            &own.origin,
        ),
        (None, None) => return Err(user.error(format!("the parameter `{name}` needs a value"))),
    };
    let is_number = |text: &str| {
        Expression::parse(text).is_ok_and(|parsed| parsed.names.iter().all(|name| name == "t"))
    };
    let is_set_from_outside = matches!(arguments.get(name), Some((_, None)));
    let own = element
        .attribute("value")
        .filter(|_| is_set_from_outside && element.attribute("choices").is_none());
    if own.is_some_and(|own| is_number(&own.value)) && !is_number(&value) {
        return Err(origin
            .error(format!("the parameter `{name}` is a number, and cannot be set to `{value}`")));
    }
    match element
        .attribute("choices")
        .map(|choices| choices.value.split_whitespace().collect::<Vec<&str>>())
    {
        Some(choices) if !choices.contains(&value.as_str()) => Err(origin
            .error(format!("the parameter `{name}` cannot be `{value}`"))
            .with_hint(format!("choose from {}", choices.join(", ")))),
        _ => Ok((name.to_owned(), value)),
    }
}
