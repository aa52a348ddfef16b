//! Reading what gives values: `<data>`, `<param>`, `<content>`, and attributes with an `…expr` twin.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_source::xml::{Attribute, Document, Element};
use harelay_source::{Decoding, Refusal, Source, Span};

use super::Reader;
use super::markup::plain_markup;
use super::vocabulary::ScxmlElement;
use crate::chart::{Datum, Delay, Given, Operand, Param, Payload, Role, StateId, Text};
use crate::code;
use crate::data::Data;

impl Reader<'_> {
    /// The attribute `name`, whose value is `literal`, or its `…expr` twin.
    pub(super) fn text(
        &mut self,
        element: Element<'_, '_>,
        literal: Option<Attribute<'_>>,
        name: &str,
    ) -> Option<Text> {
        match self.alternative(element, literal, name, &format!("{name}expr")) {
            Some(computed) => Some(Given::Computed(self.expression(computed, Role::Value))),
            None => Some(Given::Literal(literal?.value.into())),
        }
    }

    pub(super) fn delay(
        &mut self,
        literal: Option<Attribute<'_>>,
        computed: Option<Attribute<'_>>,
    ) -> Option<Delay> {
        let Some(Attribute { value, span }) = literal else {
            return Some(Given::Computed(self.expression(computed?, Role::Value)));
        };
        let parsed =
            value.parse::<Time>().map_err(|error| code::BAD_DURATION.error(error.to_string()));
        Some(Given::Literal(self.report.ok(span, parsed).unwrap_or_default()))
    }

    pub(super) fn datamodel(&mut self, element: Element<'_, '_>, owner: StateId) {
        self.each_child(element, &mut |reader, child| match child.name() {
            "data" if child.is_scxml() => reader.datum(child, owner),
            // An included file may have a `<datamodel>` of its own as its root.
            "datamodel" if child.is_root() => reader.datamodel(child, owner),
            _ => reader.unexpected(child, element),
        });
    }

    fn datum(&mut self, element: Element<'_, '_>, owner: StateId) {
        let id = self.renamed(element, "id", "name");
        let Some(id) = id.or_else(|| self.required(element, "id")) else { return };
        let value = match self.alternative(element, element.attribute("expr"), "expr", "src") {
            Some(src) => self.file_operand(element, src),
            None => self.operand(element),
        };
        let declared = self.declared_type(element.extension("type"));
        let datum = Datum { span: id.span, id: id.value.into(), value, declared };
        self.draft.tree[owner].behaviour_mut().data.push(datum);
    }

    /// The value that an element gives by `expr` or by its content.
    pub(super) fn operand(&mut self, element: Element<'_, '_>) -> Operand {
        let content = self.content(element);
        let Some(expr) = element.attribute("expr") else {
            return content.unwrap_or(Operand::Undefined);
        };
        if content.is_some() {
            let message = format!("`<{}>` cannot have both `expr` and content", element.name());
            self.report.error(expr.span, code::CONFLICT, message);
        }
        Operand::Expression(self.expression(expr, Role::Value))
    }

    fn file_operand(&mut self, element: Element<'_, '_>, src: Attribute<'_>) -> Operand {
        match self.file(element, src, Decoding::default()) {
            Ok(source) => Operand::Constant(self.constant(source.text(), src.span)),
            Err(Refusal::Missing(error)) => {
                self.report.warning(src.span, code::UNREADABLE_FILE, error.message());
                Operand::Unreadable(src.span, error.message().into())
            }
            Err(Refusal::Forbidden(error)) => {
                self.report.add(src.span, error);
                Operand::Undefined
            }
        }
    }

    /// Reads a file of data or of script, unless the chart is past its size limit already.
    pub(super) fn file(
        &mut self,
        element: Element<'_, '_>,
        src: Attribute<'_>,
        decoding: Decoding,
    ) -> Result<Source, Refusal> {
        self.files.charge(0).map_err(Refusal::Forbidden)?;
        let base = self.base(element, Some(src.value));
        let (_, source) = self.files.read_with(base.as_deref(), src.value, decoding)?;
        self.files.charge(source.text().len()).map_err(Refusal::Forbidden)?;
        if let Some(warning) = source.warning() {
            self.report.add_placed(warning);
        }
        Ok(source)
    }

    /// The data that `<send>` or `<donedata>` gives.
    pub(super) fn payload(&mut self, element: Element<'_, '_>) -> Payload {
        let mut payload = self.namelist(element);
        let mut content_span: Option<Span> = None;
        self.each_child(element, &mut |reader, child| match child.scxml_name() {
            Some("param") => reader.param(child, &mut payload),
            Some("content") => {
                if content_span.is_some() {
                    let message = "there can be only one `<content>`";
                    reader.report.error(child.span(), code::CONFLICT, message);
                }
                content_span = Some(child.span());
                payload.content = reader.operand(child);
            }
            _ => reader.unexpected(child, element),
        });
        if let Some(span) = content_span
            && !payload.fields.is_empty()
        {
            let message = "`<content>` cannot be mixed with `<param>` or `namelist`";
            self.report.error(span, code::CONFLICT, message);
        }
        payload
    }

    pub(super) fn namelist(&mut self, element: Element<'_, '_>) -> Payload {
        Payload { fields: self.listed_names(element, Role::Value), content: Operand::Undefined }
    }

    /// Each name of `namelist`, as an expression in a `role`.
    pub(super) fn listed_names(&mut self, element: Element<'_, '_>, role: Role) -> Vec<Param> {
        let mut params: Vec<Param> = Vec::new();
        if let Some(Attribute { value, span }) = element.attribute("namelist") {
            for name in value.split_whitespace() {
                let expression = self.expression(Attribute { value: name, span }, role);
                params.push(Param { name: name.into(), expression });
            }
        }
        params
    }

    pub(super) fn param(&mut self, element: Element<'_, '_>, payload: &mut Payload) {
        let Some(name) = self.required(element, "name") else { return };
        let expr = element.attribute("expr");
        let location = self.alternative(element, expr, "expr", "location");
        let Some(value) = expr.or(location) else {
            let message = "`<param>` needs `expr` or `location`";
            return self.report.error(element.span(), code::MISSING_ATTRIBUTE, message);
        };
        let expression = self.expression(value, Role::Value);
        payload.fields.push(Param { name: name.value.into(), expression });
    }

    /// Text is JSON if it can be, else XML if it can be, else a string with its spaces normalised.
    pub(super) fn constant(&mut self, text: &str, span: Span) -> Arc<Data> {
        match text.parse() {
            Ok(value) => return Data::json(value),
            Err(error) if text.trim_start().starts_with(['{', '[']) => {
                let warning = code::DOUBTFUL_TEXT
                    .warning(format!("this is not JSON ({error}), so its value is a string"));
                self.report.add(span, warning.with_hint("for an ECMAScript literal, use `expr`"));
            }
            Err(_) => {}
        }
        if text.trim_start().starts_with('<')
            && let Some(document) = self.xml_text(text, span)
        {
            return Data::xml(document);
        }
        Data::json(text.split_ascii_whitespace().collect::<Vec<&str>>().join(" ").into())
    }

    /// A text as an XML document without its DOCTYPE; `None` if it is not XML. Its faults are reported at `span`.
    fn xml_text(&mut self, text: &str, span: Span) -> Option<String> {
        let document =
            match Document::parse(&Source::new("", text.trim()), span.source, &[], self.files) {
                Ok(document) => document,
                Err(error) => {
                    let is_meant_as_xml =
                        text.trim_start().starts_with("<?xml") || text.contains("<!DOCTYPE");
                    if self.files.is_over_size() {
                        self.report.add(span, error);
                    } else if is_meant_as_xml {
                        let message = format!("{}, so the value is a string", error.message());
                        self.report.warning(span, code::DOUBTFUL_TEXT, message);
                    }
                    return None;
                }
            };
        for warning in document.warnings() {
            self.report.add(span, warning.clone());
        }
        let root = document.root();
        if root.name() != "scxml" && root.node.descendants().any(|node| root.at(node).is_include())
        {
            let warning = code::UNSUPPORTED_XML.warning("the includes in this text are not read");
            self.report.add(span, warning.with_hint("bring the file in with `<xi:include>`"));
        }
        Some(plain_markup(root))
    }
}
