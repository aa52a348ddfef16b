//! Reading the elements that give values: `<data>`, `<param>` and `<content>`.

use std::sync::Arc;

use roxmltree::{Document, ParsingOptions};

use super::files::Refusal;
use super::{Attribute, Element, Reader};
use crate::chart::{Datum, Operand, Payload, Role, StateId};
use crate::data::xml;
use crate::event::Data;
use crate::text::Span;
use crate::{Diagnostic, Source};

impl Reader<'_> {
    pub(super) fn datamodel(&mut self, element: Element<'_, '_>, owner: StateId) {
        self.each_child(element, &mut |reader, child| match child.name() {
            "data" if child.is_scxml() => reader.datum(child, owner),
            // An included file may have a `<datamodel>` of its own as its root.
            "datamodel" if child.node.parent_element().is_none() => reader.datamodel(child, owner),
            _ => reader.unexpected(child, element),
        });
    }

    fn datum(&mut self, element: Element<'_, '_>, owner: StateId) {
        let id = self.renamed(element, "id", "name");
        let Some(id) = id.or_else(|| self.required(element, "id")) else { return };
        let value = match self.either(element, element.attribute("expr"), "expr", "src").1 {
            Some(src) => self.file_operand(src),
            None => self.operand(element),
        };
        let datum = Datum { span: id.span, id: id.value.into(), value };
        self.draft.tree[owner].behaviour_mut().data.push(datum);
    }

    /// The value that an element gives by `expr` or by its content.
    pub(super) fn operand(&mut self, element: Element<'_, '_>) -> Operand {
        let text = element.text();
        let mut markup = element.children().filter(|child| !child.is_editor_info());
        let content = match (markup.next(), markup.next()) {
            (None, _) if text.trim().is_empty() => None,
            (None, _) => Some(self.constant(&text, element.span())),
            (Some(only), None) if text.trim().is_empty() => Some(Data::xml(xml::write(only.node))),
            // Several elements are no document, so the element around them is its root.
            _ => Some(Data::xml(xml::write(element.node))),
        };
        match (element.attribute("expr"), content) {
            (Some(expr), content) => {
                if content.is_some() {
                    let message =
                        format!("`<{}>` cannot have both `expr` and content", element.name());
                    self.report.error(expr.span, message);
                }
                Operand::Expression(self.expression(expr, Role::Value))
            }
            (None, content) => content.map_or(Operand::Undefined, Operand::Constant),
        }
    }

    fn file_operand(&mut self, src: Attribute<'_>) -> Operand {
        match self.file(src) {
            Ok(source) => Operand::Constant(self.constant(source.text(), src.span)),
            Err(Refusal::Missing(error)) => {
                self.report.warning(src.span, error.message());
                Operand::Unreadable(src.span, error.message().into())
            }
            Err(Refusal::Forbidden(error)) => {
                self.report.add(src.span, error);
                Operand::Undefined
            }
        }
    }

    pub(super) fn file(&mut self, src: Attribute<'_>) -> Result<Source, Refusal> {
        self.files.charge(0).map_err(Refusal::Forbidden)?;
        let (_, source) = self.files.read(src.value)?;
        self.files.charge(source.text().len()).map_err(Refusal::Forbidden)?;
        source.warning().into_iter().for_each(|warning| self.report.add_placed(warning));
        Ok(source)
    }

    /// The data that `<send>` or `<donedata>` gives.
    pub(super) fn payload(&mut self, element: Element<'_, '_>) -> Payload {
        let mut payload = self.namelist(element);
        let mut content_span = None;
        self.each_child(element, &mut |reader, child| match child.name() {
            "param" if child.is_scxml() => reader.param(child, &mut payload),
            "content" if child.is_scxml() => {
                if content_span.replace(child.span()).is_some() {
                    reader.report.error(child.span(), "there can be only one `<content>`");
                }
                payload.content = reader.operand(child);
            }
            _ => reader.unexpected(child, element),
        });
        if let Some(span) = content_span.filter(|_| !payload.fields.is_empty()) {
            self.report.error(span, "`<content>` cannot be mixed with `<param>` or `namelist`");
        }
        payload
    }

    pub(super) fn namelist(&mut self, element: Element<'_, '_>) -> Payload {
        let mut payload = Payload::default();
        if let Some(Attribute { value, span }) = element.attribute("namelist") {
            for value in value.split_whitespace() {
                payload
                    .fields
                    .push((value.into(), self.expression(Attribute { value, span }, Role::Value)));
            }
        }
        payload
    }

    pub(super) fn param(&mut self, element: Element<'_, '_>, payload: &mut Payload) {
        let Some(name) = self.required(element, "name") else { return };
        let (expr, location) = self.either(element, element.attribute("expr"), "expr", "location");
        match expr.or(location) {
            Some(value) => {
                payload.fields.push((name.value.into(), self.expression(value, Role::Value)))
            }
            None => self.report.error(element.span(), "`<param>` needs `expr` or `location`"),
        }
    }

    /// Text is JSON if it can be, else XML if it can be, else a string with its spaces normalised.
    fn constant(&mut self, text: &str, span: Span) -> Arc<Data> {
        match text.parse() {
            Ok(value) => return Data::json(value),
            Err(error) if text.trim_start().starts_with(['{', '[']) => {
                let warning = Diagnostic::warning(format!(
                    "this is not JSON ({error}), so its value is a string"
                ));
                self.report.add(span, warning.with_hint("for an ECMAScript literal, use `expr`"));
            }
            Err(_) => {}
        }
        let may_be_xml = text.trim_start().starts_with('<')
            && self
                .files
                .charge(harelay_source::xml::expansion(text))
                .map_err(|error| self.report.add(span, error))
                .is_ok();
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        match may_be_xml.then(|| Document::parse_with_options(text.trim(), options)) {
            Some(Ok(document)) => Data::xml(xml::write(document.root_element())),
            _ => Data::json(text.split_ascii_whitespace().collect::<Vec<&str>>().join(" ").into()),
        }
    }
}
