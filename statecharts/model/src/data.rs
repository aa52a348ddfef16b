//! Values outside an interpreter: JSON, or XML that is kept as text.

use std::sync::Arc;

use harelay_source::xml::qualified_name;
use roxmltree::{Document, Node};
use serde_json::{Value, json};

/// A literal of a chart, or the data of an event.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Data {
    /// The value.
    pub value: Value,
    /// Whether `value` is the text of an XML document, which ECMAScript sees as a DOM.
    pub is_xml: bool,
}

impl Data {
    /// A JSON value.
    #[inline]
    pub fn json(value: Value) -> Arc<Self> {
        Arc::new(Self { value, is_xml: false })
    }

    /// An XML document.
    pub fn xml(text: String) -> Arc<Self> {
        Arc::new(Self { value: text.into(), is_xml: true })
    }
}

/// The elements and texts of an XML value in document order, each with its depth, to build a DOM from.
///
/// # Errors
///
/// With the parser's reason, if `text` is not XML.
pub fn xml_nodes(text: &str) -> Result<Value, String> {
    let document = Document::parse(text).map_err(|error| error.to_string())?;
    let mut open: Vec<Node<'_, '_>> = Vec::new();
    let mut nodes: Vec<Value> = Vec::new();
    for node in document.root_element().descendants() {
        while open.pop_if(|element| Some(*element) != node.parent()).is_some() {}
        if node.is_element() {
            nodes.push(json!({
                "depth": open.len(),
                "name": qualified_name(node),
                "namespace": node.tag_name().namespace(),
                "attributes": attributes(node, open.last().copied()),
            }));
            open.push(node);
        } else if node.is_text() {
            nodes.push(json!({"depth": open.len(), "text": node.text()}));
        }
    }
    Ok(nodes.into())
}

/// An element's attributes, after the declarations of the namespaces that `parent` lacks.
pub(crate) fn attributes<'a>(
    element: Node<'a, '_>,
    parent: Option<Node<'a, '_>>,
) -> Vec<(String, &'a str)> {
    let mut all: Vec<(String, &str)> = Vec::new();
    for space in element.namespaces() {
        if parent.and_then(|parent| parent.lookup_namespace_uri(space.name())) != Some(space.uri())
        {
            let name = space.name().map_or("xmlns".to_owned(), |prefix| format!("xmlns:{prefix}"));
            all.push((name, space.uri()));
        }
    }
    let text = element.document().input_text();
    for attribute in element.attributes() {
        all.push((text[attribute.range_qname()].to_owned(), attribute.value()));
    }
    all
}
