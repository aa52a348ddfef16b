//! A system file as a tree of elements that know their places.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_statecharts::{Diagnostic, Place, Source};
use quick_xml::events::Event;
use roxmltree::Node;

pub(super) const NAMESPACE: &str = "urn:harelay:system:1";
/// A system holds templates, those specialisations, and those components. Deeper ones are refused.
const LEVELS: usize = 4;

#[derive(Debug)]
pub(super) struct File {
    /// `None` for a text.
    pub(super) path: Option<PathBuf>,
    pub(super) root: Element,
}

/// A place in a file.
#[derive(Clone, Debug)]
pub(crate) struct Origin(Arc<Source>, Range<usize>);

#[derive(Debug)]
pub(super) struct Element {
    pub(super) tag: String,
    pub(super) origin: Origin,
    pub(super) attributes: Vec<Attribute>,
    pub(super) children: Vec<Element>,
}

#[derive(Debug)]
pub(super) struct Attribute {
    pub(super) name: String,
    /// Trimmed, and not empty.
    pub(super) value: String,
    /// That of its value.
    pub(super) origin: Origin,
}

/// Whether the root element is `<system>`. It reads no further than that.
pub(super) fn is_system(text: &str) -> bool {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                return root.local_name().as_ref() == b"system";
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

impl Origin {
    /// All the text of its file.
    pub(crate) fn text(&self) -> &str {
        self.0.text()
    }
    pub(crate) fn place(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(&self.0, self.1.clone())
    }

    pub(super) fn location(&self) -> Place {
        self.error("").place().cloned().expect("it has just been given one")
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::error(message))
    }

    pub(super) fn warning(&self, message: impl Into<String>) -> Diagnostic {
        self.place(Diagnostic::warning(message))
    }
}

impl Element {
    /// Reads a root element. Elements and attributes of other namespaces are other programs' business.
    pub(super) fn root(
        node: Node<'_, '_>,
        source: &Arc<Source>,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        let root = Self::new(node, source, 0, found);
        match node.tag_name().namespace() {
            _ if root.tag != "system" => found.push(
                root.origin.error(format!("the root element is `<{}>`, not `<system>`", root.tag)),
            ),
            Some(NAMESPACE) => {}
            Some(other) if other.starts_with(NAMESPACE.trim_end_matches('1')) => {
                found.push(root.origin.error(format!(
                    "`{other}` is a format that this version of Harelay does not read"
                )));
            }
            _ => found.push(
                root.origin
                    .warning("`<system>` lacks its namespace")
                    .with_hint(format!("write xmlns=\"{NAMESPACE}\"")),
            ),
        }
        root
    }

    fn new(
        node: Node<'_, '_>,
        source: &Arc<Source>,
        level: usize,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        let origin = |range: Range<usize>| Origin(Arc::clone(source), range);
        let own_namespace = node.tag_name().namespace();
        let is_own = |child: &Node<'_, '_>| {
            child.is_element()
                && child
                    .tag_name()
                    .namespace()
                    .is_none_or(|space| space == NAMESPACE || Some(space) == own_namespace)
        };
        let stray = node.children().find(|child| {
            child.is_text() && child.text().is_some_and(|text| !text.trim().is_empty())
        });
        found.extend(stray.map(|text| {
            origin(text.range())
                .warning(format!("text inside `<{}>` is ignored", node.tag_name().name()))
        }));
        let attributes = node.attributes().filter(|attribute| {
            attribute.namespace().is_none() && !attribute.value().trim().is_empty()
        });
        let (tag, start) = (node.tag_name().name(), node.range().start + 1);
        Self {
            tag: tag.to_owned(),
            origin: origin(start..start + tag.len()),
            attributes: attributes
                .map(|attribute| Attribute {
                    name: attribute.name().to_owned(),
                    value: attribute.value().trim().to_owned(),
                    origin: origin(attribute.range_value()),
                })
                .collect(),
            children: node
                .children()
                .filter(|child| level < LEVELS && is_own(child))
                .map(|child| Self::new(child, source, level + 1, found))
                .collect(),
        }
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    pub(super) fn required(&self, name: &str) -> Result<&Attribute, Diagnostic> {
        self.attribute(name).ok_or_else(|| self.missing(name))
    }

    pub(super) fn missing(&self, name: &str) -> Diagnostic {
        self.origin.error(format!("`<{}>` needs `{name}`", self.tag))
    }

    /// Its `name`, which must be fit for a path.
    pub(super) fn name(&self) -> Result<&str, Diagnostic> {
        let name = self.required("name")?;
        match name
            .value
            .chars()
            .find(|c| c.is_whitespace() || c.is_control() || ".[]$#".contains(*c))
        {
            Some(odd) => Err(name.origin.error(format!("a name cannot have {odd:?} in it"))),
            None => Ok(&name.value),
        }
    }

    pub(super) fn children_of<'a>(&'a self, tag: &str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// A warning for each attribute that is not among the `known`.
    pub(super) fn unknown_attributes<'a>(
        &'a self,
        known: &'a [&str],
    ) -> impl Iterator<Item = Diagnostic> {
        self.attributes.iter().filter(|attribute| !known.contains(&attribute.name.as_str())).map(
            |attribute| {
                let warning = format!(
                    "`<{}>` has no attribute `{}`, so it is ignored",
                    self.tag, attribute.name
                );
                attribute
                    .origin
                    .warning(warning)
                    .with_suggestion(&attribute.name, known.iter().copied())
            },
        )
    }
}
