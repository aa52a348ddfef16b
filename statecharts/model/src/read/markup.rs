//! Writing an element out as the text of an XML value.

use std::fmt::Write;

use harelay_source::xml::{Context, Element, escape, qualified_name};
use roxmltree::Node;

use crate::data::attributes;

/// Where an element's text is to stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    /// No default namespace is in force.
    Alone,
    /// An element that is in no namespace must say so.
    InDefaultNamespace,
}

impl Setting {
    fn inside(element: Node<'_, '_>) -> Self {
        match element.default_namespace() {
            None | Some("") => Self::Alone,
            Some(_) => Self::InDefaultNamespace,
        }
    }
}

/// An element as a document of its own, with the namespaces that it inherits declared.
pub(super) fn plain_markup(root: Element<'_, '_>) -> String {
    markup(root.node, Setting::Alone, &mut |_, _| None)
}

/// An element with the namespaces that it inherits declared. `replace` is asked about each node inside
/// it, and may give the XML that is to stand in that node's place.
pub(super) fn markup<'a, 'input>(
    root: Node<'a, 'input>,
    setting: Setting,
    replace: &mut dyn FnMut(Node<'a, 'input>, Setting) -> Option<String>,
) -> String {
    let mut text = start_tag(root, None, setting);
    // The open elements, each with the next of its children that is to be written.
    let mut open = vec![(root, root.first_child())];
    while let Some((parent, next)) = open.pop() {
        let Some(node) = next else {
            _ = write!(text, "</{}>", qualified_name(parent));
            continue;
        };
        open.push((parent, node.next_sibling()));
        if let Some(replacement) = replace(node, Setting::inside(parent)) {
            text.push_str(&replacement);
        } else if node.is_element() {
            text.push_str(&start_tag(node, Some(parent), Setting::Alone));
            open.push((node, node.first_child()));
        } else if node.is_text() {
            text.push_str(&escape(node.text().unwrap_or_default(), Context::Content));
        }
    }
    text
}

/// The start tag of `element`, which declares the namespaces that `parent` lacks.
fn start_tag<'a>(element: Node<'a, '_>, parent: Option<Node<'a, '_>>, setting: Setting) -> String {
    let mut tag = format!("<{}", qualified_name(element));
    if setting == Setting::InDefaultNamespace && element.default_namespace().is_none() {
        tag.push_str(" xmlns=\"\"");
    }
    for (name, value) in attributes(element, parent) {
        _ = write!(tag, " {name}=\"{}\"", escape(value, Context::Attribute));
    }
    tag + ">"
}
