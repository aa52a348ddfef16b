//! XML as a value: kept as text, and listed node by node for the DOM that ECMAScript sees.

use std::fmt::Write;

use roxmltree::{Document, Node};
use serde_json::{Value, json};

/// An element as a document of its own, with the namespaces that it inherits declared.
pub(crate) fn write(root: Node<'_, '_>) -> String {
    let mut text = String::new();
    let mut open: Vec<Node<'_, '_>> = Vec::new();
    for node in root.descendants() {
        while let Some(closed) = open.pop_if(|element| Some(*element) != node.parent()) {
            _ = write!(text, "</{}>", qualified_name(closed));
        }
        if node.is_element() {
            _ = write!(text, "<{}", qualified_name(node));
            for (name, value) in attributes(node, open.last().copied()) {
                _ = write!(text, " {name}=\"{}\"", escape(value, true));
            }
            text.push('>');
            open.push(node);
        } else if node.is_text() {
            text.push_str(&escape(node.text().unwrap_or_default(), false));
        }
    }
    open.iter().rev().for_each(|closed| _ = write!(text, "</{}>", qualified_name(*closed)));
    text
}

/// The elements and texts in document order, each with its depth; the input of `dom.js`.
#[cfg_attr(not(feature = "ecmascript"), expect(dead_code))]
pub(super) fn nodes(text: &str) -> Result<Value, roxmltree::Error> {
    let document = Document::parse(text)?;
    let mut open: Vec<Node<'_, '_>> = Vec::new();
    let nodes = document.root_element().descendants().filter_map(|node| {
        while open.pop_if(|element| Some(*element) != node.parent()).is_some() {}
        let depth = open.len();
        if !node.is_element() {
            return node.is_text().then(|| json!({"depth": depth, "text": node.text()}));
        }
        let attributes: Vec<(String, &str)> = attributes(node, open.last().copied()).collect();
        open.push(node);
        let (name, namespace) = (qualified_name(node), node.tag_name().namespace());
        Some(
            json!({"depth": depth, "name": name, "namespace": namespace, "attributes": attributes}),
        )
    });
    Ok(nodes.collect())
}

/// The name with its prefix, as it is written.
pub(crate) fn qualified_name<'input>(element: Node<'_, 'input>) -> &'input str {
    let tag = &element.document().input_text()[element.range().start + 1..];
    let end =
        tag.bytes().position(|byte| byte.is_ascii_whitespace() || byte == b'>' || byte == b'/');
    &tag[..end.unwrap_or(tag.len())]
}

/// An element's attributes, after the declarations of the namespaces that `parent` lacks.
fn attributes<'a>(
    element: Node<'a, '_>,
    parent: Option<Node<'a, '_>>,
) -> impl Iterator<Item = (String, &'a str)> {
    let declarations = element
        .namespaces()
        .filter(move |space| {
            parent.and_then(|parent| parent.lookup_namespace_uri(space.name())) != Some(space.uri())
        })
        .map(|space| {
            (
                space.name().map_or("xmlns".to_owned(), |prefix| format!("xmlns:{prefix}")),
                space.uri(),
            )
        });
    let text = element.document().input_text();
    declarations.chain(
        element.attributes().map(|found| (text[found.range_qname()].to_owned(), found.value())),
    )
}

fn escape(text: &str, in_attribute: bool) -> String {
    let text =
        text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\r', "&#13;");
    if in_attribute {
        text.replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;")
    } else {
        text
    }
}
