//! Where a system mentions its components, ports, parameters, templates and specialisations.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::{Form, Kind, Mention};
use crate::document::{Attribute, Element};
use crate::structure::{native_elements, owner};
use crate::value::Value;

/// The attributes of `<component>` that set no parameter.
pub(super) const OWN_ATTRIBUTES: [&str; 5] = ["name", "count", "type", "src", "as"];

/// The names in an expression that are no component's.
pub(super) const CONSTANTS: [&str; 5] = ["t", "pi", "inf", "true", "false"];

pub(super) fn mentions(root: Element<'_>) -> Vec<Mention> {
    let elements = native_elements(root);
    let mut search = Search { root: root.range().start, ..Search::default() };
    for &element in &elements[1..] {
        search.declare(element);
    }
    for element in elements {
        for attribute in element.attributes().filter(|attribute| attribute.namespace.is_none()) {
            search.attribute(element, &attribute);
        }
    }
    search.found
}

#[derive(Default)]
struct Search<'d> {
    root: usize,
    /// The offset of each template.
    templates: HashMap<&'d str, usize>,
    /// The components and ports of each scope. Specialisations may each have one of the same name.
    members: HashMap<(usize, String), Vec<Element<'d>>>,
    /// The scope, the component and the port of each input that a `<couple>` leads to.
    coupled: HashSet<(usize, String, String)>,
    found: Vec<Mention>,
}

/// What the `name` of an element with this tag names.
pub(crate) fn kind_named(tag: &str) -> Option<Kind> {
    match tag {
        "system" | "couple" => None,
        "input" | "output" => Some(Kind::Port),
        "parameter" => Some(Kind::Parameter),
        "template" => Some(Kind::Template),
        "specialisation" => Some(Kind::Specialisation),
        _ => Some(Kind::Component),
    }
}

/// The ranges of the name and of the port in the `word` of `text` that is `name[index].port`.
fn split(text: &str, word: Range<usize>) -> (Range<usize>, Option<Range<usize>>) {
    let written = &text[word.clone()];
    let name_end = written.find(['[', '.']).unwrap_or(written.len());
    let index_end = written.find(']').unwrap_or(name_end);
    let dot = written[index_end..].find('.');
    let port = dot.map(|dot| word.start + index_end + dot + 1..word.end);
    (word.start..word.start + name_end, port)
}

pub(super) fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the letters, digits and `_` that `text` begins with.
fn word_length(text: &str) -> usize {
    text.find(|c| !is_word_character(c)).unwrap_or(text.len())
}

/// The length of the `name[index].port` that an expression's `text` begins with.
fn operand_length(text: &str) -> usize {
    let mut length = word_length(text);
    if text[length..].starts_with('[') {
        length = text.find(']').map_or(text.len(), |at| at + 1);
    }
    if text[length..].starts_with('.') {
        length += 1 + word_length(&text[length + 1..]);
    }
    length
}

impl<'d> Search<'d> {
    fn declare(&mut self, element: Element<'d>) {
        let scope = owner(element).range().start;
        match (kind_named(element.name()), element.attribute("name")) {
            (Some(Kind::Template), Some(name)) => {
                self.templates.insert(name, element.range().start);
            }
            (Some(Kind::Component | Kind::Port), Some(name)) => {
                self.members.entry((scope, name.to_owned())).or_default().push(element);
            }
            _ => {}
        }
        if element.is(&["couple"])
            && let Some(to) = element.find_attribute("to")
        {
            let value = Value::of_attribute(element, &to);
            for word in value.words(true) {
                if let (name, Some(port)) = split(&value.text, word) {
                    let (name, port) = (&value.text[name], &value.text[port]);
                    self.coupled.insert((scope, name.to_owned(), port.to_owned()));
                }
            }
        }
    }

    /// The offset of the template in this document that a component is a copy of.
    fn template_of(&self, element: Element<'_>) -> Option<usize> {
        if !element.is(&["component"]) || element.attribute("src").is_some() {
            return None;
        }
        self.templates.get(element.attribute("type")?).copied()
    }

    fn attribute(&mut self, element: Element<'d>, attribute: &Attribute<'d>) {
        let scope = owner(element).range().start;
        let value = Value::of_attribute(element, attribute);
        let template = self.template_of(element);
        let whole = |kind, scope| Mention::new(kind, scope, &value, value.trimmed());
        if let Some(template) = template
            && !OWN_ATTRIBUTES.contains(&attribute.name)
        {
            let mut mention = whole(Kind::Parameter, template);
            attribute.name.clone_into(&mut mention.name.text);
            if attribute.value_range.is_some() {
                mention.range = attribute.range.start..attribute.range.start + attribute.name.len();
            }
            self.found.push(Mention { form: Form::AttributeName, ..mention });
        }
        let is_literal = !value.text.contains('$') && !value.trimmed().is_empty();
        match (element.name(), attribute.name) {
            (_, "name") if is_literal => {
                if let Some(kind) = kind_named(element.name()) {
                    self.found.push(Mention { is_definition: true, ..whole(kind, scope) });
                }
            }
            ("component", "type") if is_literal && element.attribute("src").is_none() => {
                self.found.push(whole(Kind::Template, self.root));
            }
            ("component", "as") if is_literal => {
                self.found.extend(template.map(|template| whole(Kind::Specialisation, template)));
            }
            ("system" | "template", "default") if is_literal => {
                self.found.push(whole(Kind::Specialisation, element.range().start));
            }
            ("couple", side @ ("from" | "to")) => {
                let implied = if side == "from" { "out" } else { "in" };
                for word in value.words(true) {
                    self.endpoint(scope, &value, word, implied, Form::Plain);
                }
            }
            ("integrator", "der") => self.derivative(element, scope, &value),
            _ => {}
        }
        let is_own_scope = element.is(&["template"]);
        self.parameters(if is_own_scope { element.range().start } else { scope }, &value);
    }

    /// Finds each `$name`. `$$` is a dollar sign, and `$i` the index of a copy.
    fn parameters(&mut self, scope: usize, value: &Value) {
        let mut at = 0;
        while let Some(dollar) = value.text[at..].find('$') {
            let start = at + dollar + 1;
            at = start + word_length(&value.text[start..]);
            if value.text[start..].starts_with('$') {
                at += 1;
            } else if !matches!(&value.text[start..at], "" | "i") {
                self.found.push(Mention::new(Kind::Parameter, scope, value, start..at));
            }
        }
    }

    /// Finds the component and the port in `name[index].port`.
    fn endpoint(
        &mut self,
        scope: usize,
        value: &Value,
        word: Range<usize>,
        implied: &str,
        form: Form,
    ) {
        let (name, port) = split(&value.text, word.clone());
        if name.is_empty() || value.text[name.clone()].contains('$') {
            return;
        }
        let key = (scope, value.text[name.clone()].to_owned());
        let members = self.members.get(&key).map_or(&[][..], Vec::as_slice);
        let kind =
            members.first().and_then(|first| kind_named(first.name())).unwrap_or(Kind::Component);
        let mut templates: Vec<_> =
            members.iter().map(|member| self.template_of(*member)).collect();
        templates.dedup();
        self.found.push(Mention { form: form.clone(), ..Mention::new(kind, scope, value, name) });
        for &template in templates.iter().flatten() {
            let part = port.clone().unwrap_or(word.end..word.end);
            let mut mention = Mention::new(Kind::Port, template, value, part);
            mention.form = form.clone();
            if port.is_none() {
                implied.clone_into(&mut mention.name.text);
                if form == Form::Plain {
                    mention.form = Form::ImpliedPort;
                }
            }
            if templates.len() > 1 {
                mention.form = Form::Ambiguous;
            }
            self.found.push(mention);
        }
    }

    /// Finds the names in `der` that imply couplings.
    fn derivative(&mut self, integrator: Element<'_>, scope: usize, value: &Value) {
        let own = integrator.attribute("name").unwrap_or_default();
        let mut at = 0;
        while let Some(first) = value.text[at..].chars().next() {
            let (start, rest) = (at, &value.text[at + first.len_utf8()..]);
            let mut operand = None;
            at += first.len_utf8();
            if first == '{' || first == '\'' {
                let Some(length) = rest.find(if first == '{' { '}' } else { '\'' }) else { return };
                if first == '{' {
                    operand = Some((at..at + length, Form::Plain));
                }
                at += length + 1;
            } else if first == '$' || first.is_ascii_digit() {
                at += word_length(rest);
            } else if is_word_character(first) {
                at = start + operand_length(&value.text[start..]);
                let is_call = value.text[at..].trim_start().starts_with('(');
                if !is_call && !CONSTANTS.contains(&&value.text[start..at]) {
                    operand = Some((start..at, Form::Operand(value.locate(start..at).0)));
                }
            }
            if let Some((word, form)) = operand {
                // A coupling to the input of this name takes the place of the implied one.
                let input = (scope, own.to_owned(), value.text[word.clone()].to_owned());
                if !self.coupled.contains(&input) {
                    self.endpoint(scope, value, word, "out", form);
                }
            }
        }
    }
}
