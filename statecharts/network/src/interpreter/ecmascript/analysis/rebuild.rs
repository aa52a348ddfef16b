//! The text from which a function is made again.
//!
//! Evaluating a class runs the expressions of its parent, its computed keys and its static members.
//! A snapshot holds what those gave, so they are cut out. Line breaks stay, for the places of errors.

use std::collections::BTreeSet;

use oxc_ast::AstKind;
use oxc_ast::ast::{Class, ClassElement, PropertyKey};
use oxc_semantic::NodeId;
use oxc_span::{GetSpan, Span};

use super::site::method_of;
use super::tree::Tree;

/// A part of a text, and what stands in its place.
pub(super) struct Cut {
    pub(super) span: Span,
    replacement: String,
}

/// The blueprint of the site at `node`, whose text is at `span` and uses `globals`.
pub(super) fn blueprint(
    tree: &Tree<'_>,
    node: NodeId,
    span: Span,
    globals: &BTreeSet<String>,
) -> String {
    let cuts = match (tree.kind(node), method_of(tree, node)) {
        (AstKind::Class(class), _) => class_cuts(class),
        (_, Some(AstKind::MethodDefinition(method))) if method.computed => vec![key(&method.key)],
        (_, Some(AstKind::ObjectProperty(method))) if method.computed => vec![key(&method.key)],
        // In a function expression the name would mean the function itself, and not the variable.
        (AstKind::Function(function), None) => match &function.id {
            Some(id) if function.is_declaration() && is_used(id.name.as_str(), globals) => {
                vec![Cut { span: id.span, replacement: String::new() }]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    };
    let (mut text, mut start) = (String::new(), span.start);
    for cut in cuts {
        text.push_str(tree.text(Span::new(start, cut.span.start)));
        text.push_str(&cut.replacement);
        text.extend(tree.text(cut.span).matches('\n'));
        start = cut.span.end;
    }
    text + tree.text(Span::new(start, span.end))
}

fn is_used(name: &str, globals: &BTreeSet<String>) -> bool {
    globals.contains(name) || globals.contains("eval")
}

/// The parts of a class that run as it is defined, in order.
pub(super) fn class_cuts(class: &Class<'_>) -> Vec<Cut> {
    let cut = |span: Span, replacement: &str| Cut { span, replacement: replacement.to_owned() };
    let mut cuts = Vec::new();
    if let Some(parent) = &class.heritage {
        cuts.push(cut(parent.expression.span(), " null "));
    }
    for element in &class.body.body {
        match element {
            ClassElement::StaticBlock(block) => cuts.push(cut(block.span, ";")),
            ClassElement::PropertyDefinition(field) if field.r#static => {
                cuts.push(cut(field.span, ";"));
            }
            ClassElement::MethodDefinition(method) if method.computed => {
                cuts.push(key(&method.key))
            }
            _ => {}
        }
    }
    cuts
}

fn key(key: &PropertyKey<'_>) -> Cut {
    Cut { span: key.span(), replacement: format!("'{}'", placeholder(key)) }
}

/// A name for a computed key, which no other method of the class has.
pub(super) fn placeholder(key: &PropertyKey<'_>) -> String {
    format!("computed at {}", key.span().start)
}
