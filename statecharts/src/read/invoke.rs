//! Reading `<invoke>`, and the chart inside it.

use smol_str::SmolStr;

use super::files::Refusal;
use super::{Attribute, Element, Reader};
use crate::chart::{
    Block, Child, ExpressionId, Invoke, LateLoader, Role, StateId, Text, is_scxml_type,
};
use crate::text::Span;

impl Reader<'_> {
    pub(super) fn invoke(&mut self, element: Element<'_, '_>, owner: StateId) {
        let kind = self.renamed(element, "type", "targettype");
        let is_service = kind.is_some_and(|kind| kind.value == "rust");
        let other_kind = kind.filter(|kind| !is_service && !is_scxml_type(kind.value));
        if let Some(Attribute { value, span }) = other_kind {
            self.report.warning(
                span,
                format!(
                    "the invoke type `{value}` is not supported, and will raise `error.execution`"
                ),
            );
        } else if let Some(src) = element.attribute("src").filter(|_| !is_service) {
            self.check_invoked_file(src);
        }
        let src = self.text(element, element.attribute("src"), "src");
        let mut children: Vec<Option<Child>> = src
            .map(|src| match src {
                Text::Literal(name) if is_service => Some(Child::Service(name)),
                src => Some(Child::File(src, self.late_loader())),
            })
            .into_iter()
            .collect();
        if is_service {
            self.required(element, "src");
        }

        let mut payload = self.namelist(element);
        let mut finalize: Option<Block> = None;
        self.each_child(element, &mut |reader, child| match child.name() {
            "param" if child.is_scxml() => reader.param(child, &mut payload),
            "content" if child.is_scxml() => children.push(reader.invoked_content(child)),
            "finalize" if child.is_scxml() && finalize.is_none() => {
                finalize = Some(reader.block(child, 0))
            }
            _ => reader.unexpected(child, element),
        });
        if children.len() > 1 || (children.is_empty() && other_kind.is_none()) {
            self.report.error(
                element.span(),
                "`<invoke>` needs exactly one of `src`, `srcexpr` and `<content>`",
            );
        }

        let (id, id_location) = self.either(element, element.attribute("id"), "id", "idlocation");
        let is_finalize_empty = finalize.as_ref().is_some_and(|block| block.is_empty());
        let invoke = Invoke {
            span: element.span(),
            kind: self.text(element, kind, "type"),
            child: children
                .pop()
                .flatten()
                .unwrap_or_else(|| Child::File(Text::Literal("".into()), self.late_loader())),
            id: id.map(|id| id.value.into()),
            id_location: id_location.map(|location| self.expression(location, Role::Location)),
            arguments: payload.fields,
            autoforward: self.choice(
                element.attribute("autoforward"),
                "value",
                &[("false", false), ("true", true)],
            ),
            finalize: finalize.unwrap_or_default(),
            returns: if is_finalize_empty { self.returns(element) } else { Vec::new() },
        };
        self.draft.tree[owner].behaviour_mut().invokes.push(invoke);
    }

    fn late_loader(&self) -> LateLoader {
        LateLoader::new(self.loader, self.files)
    }

    /// `None` if the chart in it has errors.
    fn invoked_content(&mut self, content: Element<'_, '_>) -> Option<Child> {
        let mut inside = content.children().filter(|child| !child.is_editor_info());
        match (inside.next(), inside.next()) {
            (Some(chart), None) if chart.name() == "scxml" => {
                self.deeper(chart.span(), |reader| reader.chart(chart))?.map(Child::Inline)
            }
            (Some(include), None) if include.is_include() => {
                let (href, mut blueprint) = (self.required(include, "href")?, None);
                self.with_included(href, None, &mut |reader, chart| {
                    blueprint = reader.deeper(href.span, |reader| reader.chart(chart))
                });
                blueprint?.map(Child::Inline)
            }
            _ => Some(Child::Content(self.operand(content), self.late_loader())),
        }
    }

    /// Reads a chart that the present one invokes.
    fn deeper<T>(&mut self, span: Span, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let limit = self.loader.limits.invoke_depth;
        if self.invoke_depth >= limit {
            self.report.error(span, format!("past the limit of {limit} levels of invoked charts"));
            return None;
        }
        self.invoke_depth += 1;
        let result = stacker::maybe_grow(128 << 10, 2 << 20, || read(self));
        self.invoke_depth -= 1;
        Some(result)
    }

    /// The file is loaded when it is invoked, but what is known to be wrong is said now.
    fn check_invoked_file(&mut self, src: Attribute<'_>) {
        let path = match self.files.locate(src.value) {
            Ok(path) => path,
            Err(Refusal::Missing(error)) => return self.report.warning(src.span, error.message()),
            Err(Refusal::Forbidden(error)) => return self.report.add(src.span, error),
        };
        let real = path.canonicalize().unwrap_or(path);
        if !self.loader.lints || self.files.checked.contains(&real) {
            return;
        }
        self.files.checked.push(real);
        match self.files.read(src.value) {
            Ok((path, source)) => {
                let invoking = std::mem::replace(&mut self.files.open, vec![path]);
                self.deeper(src.span, |reader| {
                    reader.with_document(source, |reader, root| reader.chart(root))
                });
                self.files.open = invoking;
            }
            Err(refusal) => self.report.add(src.span, refusal.into()),
        }
    }

    /// The arguments that are locations: those of `namelist`, and of `<param location>`.
    fn returns(&mut self, element: Element<'_, '_>) -> Vec<(SmolStr, ExpressionId)> {
        let names =
            element.attribute("namelist").into_iter().flat_map(|Attribute { value, span }| {
                value.split_whitespace().map(move |value| (value, Attribute { value, span }))
            });
        let params = element.children().filter(|child| child.name() == "param");
        let params = params.filter_map(|param| {
            Some((param.attribute("name")?.value, param.attribute("location")?))
        });
        names
            .chain(params)
            .map(|(name, location)| (name.into(), self.expression(location, Role::Location)))
            .collect()
    }
}
