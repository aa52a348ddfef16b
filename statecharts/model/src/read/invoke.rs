//! Reading `<invoke>`, and the chart inside it.

use std::path::Path;
use std::sync::Arc;

use harelay_source::Span;
use harelay_source::xml::{Attribute, Element};

use super::includes::Inclusion;
use super::vocabulary::ScxmlElement;
use super::{Reader, invoked_too_deeply, with_stack};
use crate::address::is_scxml_type;
use crate::chart::{Block, Child, Given, Invoke, Param, Role, StateId};
use crate::code;
use crate::draft::InvokedFile;

/// What the `type` of an `<invoke>` says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    /// SCXML, or a type that is computed.
    Chart,
    Service,
    Unsupported,
}

impl Reader<'_> {
    pub(super) fn invoke(&mut self, element: Element<'_, '_>, owner: StateId) {
        let kind = self.renamed(element, "type", "targettype");
        let invoke_type = self.invoke_type(kind);
        let base = self.invoke_base(element, invoke_type);
        let mut children = Vec::from_iter(self.invoked_source(element, invoke_type, &base));
        let mut payload = self.namelist(element);
        let mut finalize: Option<Block> = None;
        self.each_child(element, &mut |reader, child| match child.scxml_name() {
            Some("param") => reader.param(child, &mut payload),
            Some("content") => children.push(reader.invoked_content(child)),
            Some("finalize") if finalize.is_none() => finalize = Some(reader.block(child, 0)),
            _ => reader.unexpected(child, element),
        });
        if children.len() > 1 || (children.is_empty() && invoke_type != Type::Unsupported) {
            let message = "`<invoke>` needs exactly one of `src`, `srcexpr` and `<content>`";
            self.report.error(element.span(), code::BAD_INVOKE, message);
        }

        let id = element.attribute("id");
        let id_location = self.alternative(element, id, "id", "idlocation");
        let is_finalize_empty = finalize.as_ref().is_some_and(|block| block.is_empty());
        let flags = [("false", false), ("true", true)];
        let invoke = Invoke {
            span: element.span(),
            base,
            kind: self.text(element, kind, "type"),
            child: children.pop().unwrap_or(Child::Missing),
            id: id.map(|id| id.value.into()),
            id_location: id_location.map(|location| self.expression(location, Role::Location)),
            arguments: payload.fields,
            autoforward: self.choice(element.attribute("autoforward"), "value", &flags),
            finalize: finalize.unwrap_or_default(),
            returns: if is_finalize_empty { self.returns(element) } else { Vec::new() },
        };
        self.draft.tree[owner].behaviour_mut().invokes.push(invoke);
    }

    fn invoke_type(&mut self, kind: Option<Attribute<'_>>) -> Type {
        let Some(Attribute { value, span }) = kind else { return Type::Chart };
        if value == "rust" {
            Type::Service
        } else if is_scxml_type(value) {
            Type::Chart
        } else {
            let message = format!(
                "the invoke type `{value}` is not supported, and will raise `error.execution`"
            );
            self.report.warning(span, code::BAD_INVOKE, message);
            Type::Unsupported
        }
    }

    /// The file that the invoked chart's file, or the references in its text, are relative to.
    fn invoke_base(&mut self, element: Element<'_, '_>, invoke_type: Type) -> Option<Arc<Path>> {
        if invoke_type != Type::Chart {
            return None;
        }
        self.base(element, element.attribute("src").map(|src| src.value)).map(Arc::from)
    }

    /// What `src` or `srcexpr` names.
    fn invoked_source(
        &mut self,
        element: Element<'_, '_>,
        invoke_type: Type,
        base: &Option<Arc<Path>>,
    ) -> Option<Child> {
        let src = element.attribute("src");
        let text = self.text(element, src, "src");
        match (invoke_type, src) {
            (Type::Service, _) => _ = self.required(element, "src"),
            (Type::Chart, Some(Attribute { value, span })) => {
                let base = base.clone();
                self.draft.invoked_files.push(InvokedFile { reference: value.into(), span, base });
            }
            _ => {}
        }
        match text? {
            Given::Literal(name) if invoke_type == Type::Service => Some(Child::Service(name)),
            file => Some(Child::File(file)),
        }
    }

    fn invoked_content(&mut self, content: Element<'_, '_>) -> Child {
        match only_child(content).and_then(|only| self.written_chart(only)) {
            Some(child) => child,
            None => Child::Content(self.operand(content)),
        }
    }

    /// Reads the chart that `element` is or includes; `None` if it is no chart, or includes text.
    fn written_chart(&mut self, element: Element<'_, '_>) -> Option<Child> {
        if element.name() == "scxml" {
            return Some(self.inline_chart(element, element.span()));
        } else if !element.is_include() {
            return None;
        }
        let Some(Inclusion { href, pointer, is_text, missing, .. }) = self.inclusion(element)
        else {
            return Some(Child::Missing);
        };
        if let (Some(_), Some(fallback)) = (&missing, element.fallback()) {
            return with_stack(|| self.written_chart(only_child(fallback)?));
        } else if is_text {
            return None;
        }
        let mut child = Child::Missing;
        self.with_included(element, href, pointer, &mut |reader, root| {
            child = if root.is_include() {
                reader.written_chart(root).unwrap_or(Child::Missing)
            } else {
                reader.inline_chart(root, href.span)
            };
        });
        Some(child)
    }

    /// Reads a chart that the present one invokes. `span` is blamed if that is one level too many.
    fn inline_chart(&mut self, root: Element<'_, '_>, span: Span) -> Child {
        if self.invoke_depth >= self.options.limits.invoke_depth {
            self.report.add(span, invoked_too_deeply(&self.options.limits));
            return Child::Missing;
        }
        self.invoke_depth += 1;
        let draft = with_stack(|| self.chart(root));
        self.invoke_depth -= 1;
        let Some(draft) = draft else { return Child::Missing };
        self.draft.inline_charts.push(draft);
        Child::Inline(self.draft.inline_charts.len() - 1)
    }

    /// The arguments that are locations: those of `namelist`, and of `<param location>`.
    fn returns(&mut self, element: Element<'_, '_>) -> Vec<Param> {
        let mut returns = self.listed_names(element, Role::Location);
        for param in element.children().filter(|child| child.name() == "param") {
            if let (Some(name), Some(location)) =
                (param.attribute("name"), param.attribute("location"))
            {
                let expression = self.expression(location, Role::Location);
                returns.push(Param { name: name.value.into(), expression });
            }
        }
        returns
    }
}

/// The element inside `parent`, if there is just one besides those of Qt Creator.
fn only_child<'a, 'input>(parent: Element<'a, 'input>) -> Option<Element<'a, 'input>> {
    let mut inside = parent.children().filter(|child| !child.is_editor_info());
    match (inside.next(), inside.next()) {
        (only, None) => only,
        _ => None,
    }
}
