//! The names that SCXML knows, and what is said of any other.

use super::{Element, Reader};
use crate::Diagnostic;
use crate::text::Span;

pub(super) const SCXML_NAMESPACE: &str = "http://www.w3.org/2005/07/scxml";
pub(super) const EXTENSION_NAMESPACE: &str = "urn:harelay:scxml:1";

/// Each element, with its attributes and then those that it may have in Harelay's namespace.
const ELEMENTS: &[(&str, &[&str], &[&str])] = &[
    ("state", &["id", "initial", "initialstate", "final", "src"], &["defer"]),
    ("transition", &["event", "cond", "target", "type"], &["after", "afterexpr", "join"]),
    (
        "scxml",
        &["initial", "initialstate", "name", "version", "datamodel", "binding"],
        &["priority", "regions", "action"],
    ),
    ("parallel", &["id", "src"], &["defer"]),
    ("final", &["id"], &[]),
    ("initial", &["id"], &[]),
    ("history", &["id", "type"], &[]),
    ("onentry", &[], &[]),
    ("onexit", &[], &[]),
    ("raise", &["event"], &["to"]),
    ("if", &["cond"], &[]),
    ("elseif", &["cond"], &[]),
    ("else", &[], &[]),
    ("foreach", &["array", "item", "index"], &[]),
    ("log", &["label", "expr"], &[]),
    ("datamodel", &[], &[]),
    ("data", &["id", "name", "src", "expr"], &[]),
    ("assign", &["location", "expr"], &[]),
    ("donedata", &[], &[]),
    ("content", &["expr"], &[]),
    ("param", &["name", "expr", "location"], &[]),
    ("script", &["src"], &[]),
    ("send", SEND_ATTRIBUTES, &["to"]),
    ("cancel", &["sendid", "sendidexpr"], &[]),
    ("invoke", INVOKE_ATTRIBUTES, &[]),
    ("finalize", &[], &[]),
];

#[rustfmt::skip]
const SEND_ATTRIBUTES: &[&str] = &[
    "event", "eventexpr", "target", "targetexpr", "type", "typeexpr", "targettype",
    "id", "idlocation", "delay", "delayexpr", "namelist",
];

#[rustfmt::skip]
const INVOKE_ATTRIBUTES: &[&str] = &[
    "type", "typeexpr", "targettype", "src", "srcexpr", "id", "idlocation", "namelist", "autoforward",
];

/// Elements in which editors keep layout and notes. They may stand anywhere, even among actions.
const EDITOR_ELEMENTS: &[&str] = &[
    "editorinfo",
    "metadata",
    "layout",
    "geometry",
    "position",
    "note",
    "comment",
    "description",
    "documentation",
    "annotation",
];
const QT_NAMESPACE: &str = "http://www.qt.io/2015/02/scxml-ext";

impl Element<'_, '_> {
    pub(super) fn belongs_to_an_editor(self) -> bool {
        self.is_editor_info() || EDITOR_ELEMENTS.contains(&self.name())
    }

    /// Qt Creator's elements are not data even where any XML may stand.
    pub(super) fn is_editor_info(self) -> bool {
        self.namespace() == Some(QT_NAMESPACE)
    }
}

impl Reader<'_> {
    pub(super) fn check_namespace(&mut self, root: Element<'_, '_>) {
        let message = match root.namespace() {
            Some(SCXML_NAMESPACE) => return,
            // One that is written inside another has had its warning.
            _ if root.node.parent_element().is_some() => return,
            Some(other) => format!("`{other}` is not the SCXML namespace"),
            None => "`<scxml>` has no namespace".to_owned(),
        };
        let hint = format!("write xmlns=\"{SCXML_NAMESPACE}\"");
        self.report.add(root.span(), Diagnostic::warning(message).with_hint(hint));
    }

    /// Warns of unknown attributes. Those of other namespaces are other programs' business.
    pub(super) fn check_attributes(&mut self, element: Element<'_, '_>) {
        let tag = element.name();
        let Some((_, known, extensions)) = ELEMENTS.iter().find(|(name, ..)| *name == tag) else {
            return;
        };
        for attribute in element.node.attributes() {
            let (name, span) =
                (attribute.name(), Span::new(element.source, attribute.range_qname()));
            let declare = || format!("write `h:{name}`, with xmlns:h=\"{EXTENSION_NAMESPACE}\"");
            match attribute.namespace() {
                None if !known.contains(&name) => {
                    let warning = format!("`<{tag}>` has no attribute `{name}`, so it is ignored");
                    let warning = Diagnostic::warning(warning);
                    if extensions.contains(&name) {
                        self.report.add(span, warning.with_hint(declare()));
                    } else {
                        self.report.unknown(span, warning, name, known.iter().copied());
                    }
                }
                Some(EXTENSION_NAMESPACE) if !extensions.contains(&name) => {
                    let error = Diagnostic::error(format!("`<{tag}>` has no extension `{name}`"));
                    self.report.unknown(span, error, name, extensions.iter().copied());
                }
                Some(other)
                    if other != EXTENSION_NAMESPACE && other.to_lowercase().contains("harelay") =>
                {
                    let error = Diagnostic::error(format!("`{other}` is not Harelay's namespace"));
                    self.report.add(span, error.with_hint(declare()));
                }
                _ => {}
            }
        }
    }

    /// Deals with a child for which `parent` has no use. Only a foreign one is harmless.
    pub(super) fn unexpected(&mut self, child: Element<'_, '_>, parent: Element<'_, '_>) {
        let (name, names) = (child.name(), ELEMENTS.iter().map(|(name, ..)| *name));
        if !child.is_scxml() {
            return;
        }
        if names.clone().any(|known| known == name) {
            let message = format!("`<{name}>` cannot stand inside `<{}>`", parent.name());
            return self.report.error(child.span(), message);
        }
        let error = Diagnostic::error(format!("unknown element `<{name}>`"));
        self.report.unknown(child.span(), error, name, names);
    }

    /// An attribute that drafts of the standard spelled another way.
    pub(super) fn renamed<'a>(
        &mut self,
        element: Element<'a, '_>,
        name: &str,
        draft_name: &str,
    ) -> Option<super::Attribute<'a>> {
        let draft = element.attribute(draft_name);
        if let Some(draft) = draft {
            let warning = Diagnostic::warning(format!("`{draft_name}` is from a draft of SCXML"));
            self.report.add(draft.span, warning.with_hint(format!("write `{name}`")));
        }
        element.attribute(name).or(draft)
    }
}
