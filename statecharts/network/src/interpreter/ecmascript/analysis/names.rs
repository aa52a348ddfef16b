//! The names under which a chart defines its functions. By these an upgrade finds a function's new text.
//!
//! Where it can, a name is the function's path from a variable, such as `Cart.prototype.add`. What a
//! function makes when it is called is named after that function, as in `makeCart/return.add`.

use std::collections::BTreeMap;

use oxc_ast::AstKind;
use oxc_ast::ast::{Expression, MethodDefinitionKind, PropertyKey, PropertyKind};
use oxc_semantic::NodeId;
use oxc_span::{GetSpan, Span};

use super::site::{Site, class_of};
use super::tree::Tree;
use crate::snapshot::paths::step_to;

/// A call with more text before the argument gives it no name.
const LONGEST_CALL: usize = 80;

/// The name of the value that a node gives.
pub(super) fn of(tree: &Tree<'_>, node: NodeId) -> Option<String> {
    let (own, is_declaration) = match tree.kind(node) {
        AstKind::Function(function) => (function.id.as_ref(), function.is_declaration()),
        AstKind::Class(class) => (class.id.as_ref(), class.is_declaration()),
        _ => (None, false),
    };
    let given = if is_declaration { None } else { by_place(tree, node) };
    given.or_else(|| Some(in_scope(tree, node, own?.name.as_str())))
}

fn by_place(tree: &Tree<'_>, node: NodeId) -> Option<String> {
    let parent = tree.nodes().parent_id(node);
    let holder = || of(tree, tree.nodes().parent_id(parent));
    match tree.kind(parent) {
        AstKind::ParenthesizedExpression(_)
        | AstKind::LogicalExpression(_)
        | AstKind::ConditionalExpression(_) => of(tree, parent),
        AstKind::VariableDeclarator(variable) => {
            Some(in_scope(tree, parent, variable.id.get_identifier_name()?.as_str()))
        }
        AstKind::AssignmentExpression(assignment) => {
            let path = squeezed(tree, assignment.left.span());
            Some(in_scope(tree, parent, path.trim_start_matches("globalThis.")))
        }
        AstKind::ArrayExpression(_) => {
            Some(format!("{}[{}]", of(tree, parent)?, label(tree, node)))
        }
        AstKind::ObjectProperty(property) => {
            let part = match property.kind {
                PropertyKind::Init => "",
                PropertyKind::Get => ".<get>",
                PropertyKind::Set => ".<set>",
            };
            Some(holder()? + &step(tree, &property.key) + part)
        }
        AstKind::MethodDefinition(method) => {
            let side = if method.r#static { "" } else { ".prototype" };
            let part = match method.kind {
                MethodDefinitionKind::Get => ".<get>",
                MethodDefinitionKind::Set => ".<set>",
                MethodDefinitionKind::Constructor | MethodDefinitionKind::Method => "",
            };
            Some(of(tree, class_of(tree, parent))? + side + &step(tree, &method.key) + part)
        }
        AstKind::PropertyDefinition(field) => {
            let side = if field.r#static { "" } else { "/this" };
            Some(of(tree, class_of(tree, parent))? + side + &step(tree, &field.key))
        }
        AstKind::ReturnStatement(_) => result_of(tree, function_around(tree, parent)?),
        AstKind::ArrowFunctionExpression(_) => result_of(tree, parent),
        AstKind::CallExpression(_) | AstKind::NewExpression(_) => argument(tree, parent, node),
        AstKind::ExpressionStatement(_) if tree.nodes().parent_id(parent) == NodeId::ROOT => {
            tree.setting.name.map(str::to_owned)
        }
        _ => None,
    }
}

/// What tells an array's element from the others: the first string of an object or of a pair.
fn label(tree: &Tree<'_>, element: NodeId) -> String {
    let parts: Vec<&Expression<'_>> = match tree.kind(element) {
        AstKind::ObjectExpression(object) => {
            object.properties.iter().filter_map(|one| Some(&one.as_property()?.value)).collect()
        }
        AstKind::ArrayExpression(array) => {
            array.elements.iter().filter_map(|one| one.as_expression()).collect()
        }
        _ => Vec::new(),
    };
    match parts.into_iter().find(|part| part.is_string_literal()) {
        Some(Expression::StringLiteral(text)) => format!("with {}", text.value),
        _ => String::new(),
    }
}

/// An argument is named after the text of the call up to it, as in `on('open',`.
fn argument(tree: &Tree<'_>, call: NodeId, argument: NodeId) -> Option<String> {
    let before = squeezed(tree, Span::new(tree.span(call).start, tree.span(argument).start));
    if before == "Object.freeze(" || before == "Object.seal(" {
        return of(tree, call);
    }
    if before.is_empty() || before.len() > LONGEST_CALL {
        return None;
    }
    Some(match of(tree, call) {
        Some(result) => format!("{result}/{before}"),
        None => in_scope(tree, call, &before),
    })
}

fn result_of(tree: &Tree<'_>, function: NodeId) -> Option<String> {
    match tree.call_in_place(function) {
        Some(call) => of(tree, call),
        None => Some(of(tree, function)? + "/return"),
    }
}

/// A name that stands at a node, after the name of the function around it.
fn in_scope(tree: &Tree<'_>, node: NodeId, name: &str) -> String {
    match function_around(tree, node) {
        Some(function) if tree.call_in_place(function).is_some() => in_scope(tree, function, name),
        Some(function) => format!("{}/{name}", of(tree, function).unwrap_or_default()),
        None => name.to_owned(),
    }
}

fn function_around(tree: &Tree<'_>, node: NodeId) -> Option<NodeId> {
    tree.nodes().ancestor_ids(node).find(|outer| tree.kind(*outer).is_function_like())
}

fn step(tree: &Tree<'_>, key: &PropertyKey<'_>) -> String {
    match key.static_name() {
        Some(name) => step_to(&name),
        None => format!("[{}]", squeezed(tree, key.span())),
    }
}

/// A part of the text without its spaces and comments.
fn squeezed(tree: &Tree<'_>, span: Span) -> String {
    tree.tokens(span).iter().map(|token| tree.text(token.span())).collect()
}

/// Adds what a text that starts a run assigns to names, besides literals and functions.
pub(super) fn add_definitions(tree: &Tree<'_>, definitions: &mut BTreeMap<String, String>) {
    if !tree.setting.runs_once {
        return;
    }
    for node in tree.nodes().iter() {
        let value = match node.kind() {
            AstKind::VariableDeclarator(variable) => variable.init.as_ref(),
            AstKind::AssignmentExpression(assignment) => Some(&assignment.right),
            AstKind::ObjectProperty(property) => Some(&property.value),
            AstKind::PropertyDefinition(field) => field.value.as_ref(),
            AstKind::ExpressionStatement(statement) => Some(&statement.expression),
            _ => None,
        };
        let Some(value) = value.map(Expression::without_parentheses) else { continue };
        let definition = match value {
            Expression::Identifier(_) | Expression::StaticMemberExpression(_) => {
                squeezed(tree, value.span())
            }
            Expression::CallExpression(_)
            | Expression::ComputedMemberExpression(_)
            | Expression::ConditionalExpression(_)
            | Expression::LogicalExpression(_) => by_digest(&tree.digest(value.span())),
            _ => continue,
        };
        if let Some(name) = of(tree, value.node_id()).filter(|name| !name.contains(['/', '('])) {
            definitions.insert(name, definition);
        }
    }
}

/// The definition that a digest of tokens stands for.
pub(super) fn by_digest(tokens: &str) -> String {
    format!("#{}", &tokens[..16])
}

/// Tells apart the different functions that have one name, by adding `#1/2`, `#2/2` and so on.
pub(super) fn make_unique(sites: &mut [Site]) {
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for site in sites.iter() {
        let Some(name) = &site.name else { continue };
        let texts = texts.entry(name.clone()).or_default();
        if !texts.contains(&site.tokens) {
            texts.push(site.tokens.clone());
        }
    }
    for Site { name, tokens, .. } in sites {
        let Some(name) = name else { continue };
        let texts = &texts[name];
        if let (Some(place), 2..) = (texts.iter().position(|text| text == tokens), texts.len()) {
            *name = format!("{name}#{}/{}", place + 1, texts.len());
        }
    }
}
