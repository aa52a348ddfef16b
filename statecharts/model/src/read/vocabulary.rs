//! The names that SCXML knows, and what is said of any other.

use harelay_source::xml::{Attribute, Element};

use super::Reader;
use crate::code;

const SCXML_NAMESPACE: &str = "http://www.w3.org/2005/07/scxml";
/// The namespace of Harelay's extensions.
pub const EXTENSION_NAMESPACE: &str = "urn:harelay:scxml:1";

/// Each element, with its attributes and then those that it may have in Harelay's namespace.
pub const ELEMENTS: &[(&str, &[&str], &[&str])] = &[
    ("state", &["id", "initial", "initialstate", "final", "src"], &["defer", "invariant"]),
    ("transition", &["event", "cond", "target", "type"], &["after", "afterexpr", "join"]),
    (
        "scxml",
        &["initial", "initialstate", "name", "version", "datamodel", "binding"],
        &["priority", "regions", "action", "deferral", "invariant"],
    ),
    ("parallel", &["id", "src"], &["defer", "invariant"]),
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
    ("data", &["id", "name", "src", "expr"], &["type"]),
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

/// Each element of Harelay's namespace, with its attributes.
pub const EXTENSION_ELEMENTS: &[(&str, &[&str])] =
    &[("input", INPUT_ATTRIBUTES), ("field", FIELD_ATTRIBUTES)];

pub(super) const INPUT_ATTRIBUTES: &[&str] = &["event", "type"];
pub(super) const FIELD_ATTRIBUTES: &[&str] = &["name", "type"];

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

/// What an XML element is to SCXML.
pub(super) trait ScxmlElement<'a, 'input>: Copy {
    /// Whether the element is meant as SCXML, also in a document whose namespace is missing or mistyped.
    fn is_scxml(self) -> bool;
    /// The element's name, unless it is of another language.
    fn scxml_name(self) -> Option<&'input str>;
    /// An attribute in Harelay's namespace.
    fn extension(self, name: &str) -> Option<Attribute<'a>>;
    /// Whether the element is in Harelay's namespace.
    fn is_extension(self) -> bool;
    fn is_include(self) -> bool;
    /// The `<xi:fallback>` of an `<xi:include>`.
    fn fallback(self) -> Option<Self>;
    /// Whether the element is one of Qt Creator's, which are not data even where any XML may stand.
    fn is_editor_info(self) -> bool;
    fn belongs_to_an_editor(self) -> bool;
}

impl<'a, 'input> ScxmlElement<'a, 'input> for Element<'a, 'input> {
    fn is_scxml(self) -> bool {
        self.namespace().is_none_or(|namespace| {
            namespace.starts_with(SCXML_NAMESPACE)
                || self.node.document().root_element().tag_name().namespace() == Some(namespace)
        })
    }

    fn scxml_name(self) -> Option<&'input str> {
        if self.is_scxml() { Some(self.name()) } else { None }
    }

    #[inline]
    fn extension(self, name: &str) -> Option<Attribute<'a>> {
        self.attribute_in(Some(EXTENSION_NAMESPACE), name)
    }

    fn is_extension(self) -> bool {
        self.namespace() == Some(EXTENSION_NAMESPACE)
    }

    fn is_include(self) -> bool {
        self.name() == "include" && self.is_of_xinclude()
    }

    fn fallback(self) -> Option<Self> {
        self.children().find(|child| child.name() == "fallback")
    }

    fn is_editor_info(self) -> bool {
        self.namespace() == Some(QT_NAMESPACE)
    }

    fn belongs_to_an_editor(self) -> bool {
        self.is_editor_info() || EDITOR_ELEMENTS.contains(&self.name())
    }
}

impl Reader<'_> {
    pub(super) fn check_namespace(&mut self, root: Element<'_, '_>) {
        let message = match root.namespace() {
            Some(SCXML_NAMESPACE) => return,
            // The chart around this one has had the warning.
            _ if !root.is_root() => return,
            Some(other) => format!("`{other}` is not the SCXML namespace"),
            None => "`<scxml>` has no namespace".to_owned(),
        };
        let hint = format!("write xmlns=\"{SCXML_NAMESPACE}\"");
        self.report.add(root.span(), code::NAMESPACE.warning(message).with_hint(hint));
    }

    /// Warns of unknown attributes. Those of other namespaces are other programs' business.
    pub(super) fn check_attributes(&mut self, element: Element<'_, '_>) {
        let tag = element.name();
        let Some((_, known, extensions)) = ELEMENTS.iter().find(|(name, ..)| *name == tag) else {
            return;
        };
        for attribute in element.node.attributes() {
            let (name, span) = (attribute.name(), element.span_of(attribute.range_qname()));
            let declare = || format!("write `h:{name}`, with xmlns:h=\"{EXTENSION_NAMESPACE}\"");
            match attribute.namespace() {
                None if !known.contains(&name) => {
                    let warning = format!("`<{tag}>` has no attribute `{name}`, so it is ignored");
                    let warning = code::UNKNOWN_ATTRIBUTE.warning(warning);
                    if extensions.contains(&name) {
                        self.report.add(span, warning.with_hint(declare()));
                    } else {
                        self.report.unknown(span, warning, name, known.iter().copied());
                    }
                }
                Some(EXTENSION_NAMESPACE) if !extensions.contains(&name) => {
                    let error = code::UNKNOWN_ATTRIBUTE
                        .error(format!("`<{tag}>` has no extension `{name}`"));
                    self.report.unknown(span, error, name, extensions.iter().copied());
                }
                Some(other)
                    if other != EXTENSION_NAMESPACE && other.to_lowercase().contains("harelay") =>
                {
                    let error =
                        code::NAMESPACE.error(format!("`{other}` is not Harelay's namespace"));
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
            return self.report.error(child.span(), code::MISPLACED, message);
        }
        let error = code::UNKNOWN_ELEMENT.error(format!("unknown element `<{name}>`"));
        self.report.unknown(child.span(), error, name, names);
    }

    /// An attribute that drafts of the standard spelled another way.
    pub(super) fn renamed<'a>(
        &mut self,
        element: Element<'a, '_>,
        name: &str,
        draft_name: &str,
    ) -> Option<Attribute<'a>> {
        let draft = element.attribute(draft_name);
        if let Some(draft) = draft {
            let warning =
                code::DRAFT_SYNTAX.warning(format!("`{draft_name}` is from a draft of SCXML"));
            self.report.add(draft.span, warning.with_hint(format!("write `{name}`")));
        }
        element.attribute(name).or(draft)
    }
}
