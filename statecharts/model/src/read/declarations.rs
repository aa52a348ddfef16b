//! Reading `h:type`, `<h:input>` and `h:invariant`.

use harelay_source::xml::{Attribute, Element};

use super::Reader;
use super::vocabulary::{FIELD_ATTRIBUTES, INPUT_ATTRIBUTES, ScxmlElement};
use crate::chart::{DeclaredType, Field, Input, Role, StateId};
use crate::code;

impl Reader<'_> {
    /// `None` if there is no type, or it is wrong.
    pub(super) fn declared_type(&mut self, written: Option<Attribute<'_>>) -> Option<DeclaredType> {
        let written = written?;
        self.report.ok(written.span, written.value.parse::<DeclaredType>())
    }

    pub(super) fn invariant(&mut self, element: Element<'_, '_>, state: StateId) {
        if let Some(invariant) = element.extension("invariant") {
            let condition = self.expression(invariant, Role::Condition);
            self.draft.invariants.push((state, condition));
        }
    }

    /// Reads a child of a state that is in Harelay's namespace.
    pub(super) fn extension_element(&mut self, element: Element<'_, '_>, parent: Element<'_, '_>) {
        match element.name() {
            "input" if parent.name() == "scxml" => self.input(element),
            "input" | "field" => {
                let message = format!(
                    "`<{}>` cannot stand inside `<{}>`",
                    element.written_name(),
                    parent.name()
                );
                self.report.error(element.span(), code::MISPLACED, message);
            }
            name => {
                let warning =
                    format!("Harelay has no `<{}>`, so it is ignored", element.written_name());
                self.report.unknown(
                    element.span(),
                    code::UNKNOWN_ELEMENT.warning(warning),
                    name,
                    ["input"],
                );
            }
        }
    }

    fn input(&mut self, element: Element<'_, '_>) {
        self.refuse_other_attributes(element, INPUT_ATTRIBUTES);
        let Some(event) = self.required(element, "event") else { return };
        if event.value.contains(|c: char| c.is_whitespace() || c == '*') {
            let message = "an input has the name of one event, and not a descriptor";
            self.report.error(event.span, code::BAD_TYPE, message);
        }
        if self.draft.inputs.iter().any(|input| input.event == event.value) {
            let message = format!("the input `{}` is declared twice", event.value);
            return self.report.error(event.span, code::DUPLICATE_ID, message);
        }
        let bare = self.declared_type(element.attribute("type"));
        let mut input =
            Input { span: event.span, event: event.value.into(), bare, fields: Vec::new() };
        self.each_child(element, &mut |reader, child| match child.name() {
            "field" if child.is_extension() => reader.field(child, &mut input),
            _ if child.is_extension() => reader.extension_element(child, element),
            _ => reader.unexpected(child, element),
        });
        self.draft.inputs.push(input);
    }

    fn field(&mut self, element: Element<'_, '_>, input: &mut Input) {
        self.refuse_other_attributes(element, FIELD_ATTRIBUTES);
        let (name, written) = (self.required(element, "name"), self.required(element, "type"));
        let (Some(name), Some(declared)) = (name, self.declared_type(written)) else { return };
        if input.bare.is_some() {
            let message = "an input cannot have both a `type` and fields";
            self.report.error(element.span(), code::CONFLICT, message);
        } else if input.fields.iter().any(|field| field.name == name.value) {
            let message = format!("the field `{}` is declared twice", name.value);
            self.report.error(name.span, code::DUPLICATE_ID, message);
        } else {
            input.fields.push(Field { span: name.span, name: name.value.into(), declared });
        }
    }

    fn refuse_other_attributes(&mut self, element: Element<'_, '_>, known: &[&str]) {
        for attribute in element.node.attributes() {
            let (name, span) = (attribute.name(), element.span_of(attribute.range_qname()));
            let is_ours = attribute.namespace().is_none_or(|own| Some(own) == element.namespace());
            if is_ours && (attribute.namespace().is_some() || !known.contains(&name)) {
                let written = self.report.sources.text(span);
                let error = format!("`<{}>` has no attribute `{written}`", element.written_name());
                self.report.unknown(
                    span,
                    code::UNKNOWN_ATTRIBUTE.error(error),
                    name,
                    known.iter().copied(),
                );
            }
        }
    }
}
