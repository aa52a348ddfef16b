//! A site: the place at which one function or class is written.

use std::collections::BTreeSet;

use oxc_ast::AstKind;
use oxc_ast::ast::{Class, ClassElement, MethodDefinitionKind, PropertyKind};
use oxc_semantic::NodeId;
use oxc_span::{GetSpan, Span};
use rquickjs::Ctx;
use rustc_hash::FxHashMap;

use super::scopes::Scopes;
use super::tree::{self, Setting, TopLevel, Tree};
use super::{names, rebuild};

/// A site's position in [`Code::sites`](super::Code::sites).
pub(crate) type SiteId = usize;

#[derive(Clone)]
pub(crate) struct Site {
    /// The text, as the function's `toString` gives it.
    pub(crate) source: String,
    /// A digest of the text without its comments and indentation.
    pub(crate) tokens: String,
    /// The path under which the chart defines it, such as `Cart.prototype.add`.
    pub(crate) name: Option<String>,
    pub(crate) form: Form,
    pub(crate) mode: Mode,
    pub(crate) is_async: bool,
    pub(crate) is_generator: bool,
    /// A text that makes the function again, and does nothing else.
    pub(crate) blueprint: String,
    /// How many lines of its script come before it.
    pub(crate) line: usize,
    /// Whether its script goes through `eval`.
    pub(crate) is_evaluated: bool,
    /// The global names that it uses.
    pub(crate) globals: BTreeSet<String>,
    /// The local names around it that it uses, each of which always means the function of one site.
    pub(crate) captures: Vec<(String, SiteId)>,
    /// Why the function cannot be made again from its text.
    pub(crate) obstacle: Option<String>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Form {
    Function,
    /// A method, a getter or a setter.
    Method {
        /// `None` in an object literal.
        class: Option<SiteId>,
        is_static: bool,
        /// Whether it uses `super` or its class's own name, and so can only be made with its class.
        needs_class: bool,
    },
    Class {
        /// The expression after `extends`.
        parent: Option<String>,
        computed_methods: Vec<ComputedMethod>,
        /// Whether the expressions of the parent and of the computed keys use only global names.
        is_headed_by_globals: bool,
    },
}

/// A method of a class whose key is in square brackets.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct ComputedMethod {
    /// The key that it has in the class's blueprint.
    pub(crate) placeholder: String,
    /// The expression of its own key.
    pub(crate) key: String,
    pub(crate) source: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Strict,
    Sloppy,
    /// The function does the same in both modes.
    Either,
}

impl Site {
    /// A function's text by itself, as if it stood in the global scope. `None` if it is no function.
    pub(crate) fn alone(ctx: &Ctx<'_>, source: &str, is_strict: bool) -> Option<Self> {
        let setting =
            Setting { top_level: TopLevel::Expression, is_strict, runs_once: false, name: None };
        for text in [format!("({source}\n)"), format!("({{{source}\n}})")] {
            let mut sites = Vec::new();
            _ = tree::read(ctx, &text, setting, |tree| collect(tree, &mut sites));
            if let Some(site) = sites.into_iter().find(|site| site.source == source) {
                return Some(site);
            }
        }
        None
    }
}

/// Adds the sites of a tree.
pub(super) fn collect(tree: &Tree<'_>, sites: &mut Vec<Site>) {
    let nodes: Vec<NodeId> =
        tree.nodes().iter().map(|node| node.id()).filter(|node| is_site(tree, *node)).collect();
    let ids: FxHashMap<NodeId, SiteId> = nodes.iter().copied().zip(sites.len()..).collect();
    let scopes = Scopes::new(tree);
    let line_ends: Vec<usize> =
        tree.text(tree.whole()).match_indices('\n').map(|end| end.0).collect();
    for node in nodes {
        let (span, uses) = (source_span(tree, node), scopes.uses(node));
        let mut captures = Vec::new();
        for (name, function) in uses.captures {
            captures.push((name, ids[&function]));
        }
        let (is_async, is_generator) = match tree.kind(node) {
            AstKind::Function(function) => (function.r#async, function.generator),
            AstKind::ArrowFunctionExpression(arrow) => (arrow.r#async, false),
            _ => (false, false),
        };
        sites.push(Site {
            source: tree.text(span).to_owned(),
            tokens: tree.digest(span),
            name: names::of(tree, node),
            form: form(tree, node, &ids, uses.needs_class, &scopes),
            mode: uses.mode,
            is_async,
            is_generator,
            blueprint: rebuild::blueprint(tree, node, span, &uses.globals),
            line: line_ends.partition_point(|end| *end < span.start as usize),
            is_evaluated: tree.setting.top_level == TopLevel::Eval,
            globals: uses.globals,
            captures,
            obstacle: uses.obstacle,
        });
    }
}

/// A constructor is no function of its own: it is its class.
fn is_site(tree: &Tree<'_>, node: NodeId) -> bool {
    match tree.kind(node) {
        AstKind::Function(_) => !matches!(
            tree.nodes().parent_kind(node),
            AstKind::MethodDefinition(method) if method.kind == MethodDefinitionKind::Constructor
        ),
        AstKind::ArrowFunctionExpression(_) | AstKind::Class(_) => true,
        _ => false,
    }
}

/// The definition of the method whose function this is.
pub(super) fn method_of<'a>(tree: &Tree<'a>, function: NodeId) -> Option<AstKind<'a>> {
    let (parent, span) = (tree.nodes().parent_kind(function), tree.span(function));
    let is_method = match parent {
        AstKind::MethodDefinition(method) => method.value.span == span,
        AstKind::ObjectProperty(property) => {
            (property.method || property.kind != PropertyKind::Init)
                && property.value.span() == span
        }
        _ => false,
    };
    is_method.then_some(parent)
}

/// The class of a method's or a field's definition.
pub(super) fn class_of(tree: &Tree<'_>, definition: NodeId) -> NodeId {
    tree.nodes().parent_id(tree.nodes().parent_id(definition))
}

/// A method's text has its key, but not `static`.
fn source_span(tree: &Tree<'_>, node: NodeId) -> Span {
    match method_of(tree, node) {
        Some(AstKind::MethodDefinition(method)) if method.r#static => {
            Span::new(tree.tokens(method.span)[1].start(), method.span.end)
        }
        Some(definition) => definition.span(),
        None => tree.span(node),
    }
}

fn form(
    tree: &Tree<'_>,
    node: NodeId,
    ids: &FxHashMap<NodeId, SiteId>,
    needs_class: bool,
    scopes: &Scopes<'_, '_>,
) -> Form {
    match (tree.kind(node), method_of(tree, node)) {
        (AstKind::Class(class), _) => Form::Class {
            parent: class.heritage.as_ref().map(|to| tree.text(to.expression.span()).to_owned()),
            computed_methods: computed_methods(tree, class),
            is_headed_by_globals: scopes.is_headed_by_globals(node, class),
        },
        (_, Some(AstKind::MethodDefinition(method))) => Form::Method {
            class: Some(ids[&class_of(tree, tree.nodes().parent_id(node))]),
            is_static: method.r#static,
            needs_class,
        },
        (_, Some(_)) => Form::Method { class: None, is_static: false, needs_class },
        (_, None) => Form::Function,
    }
}

fn computed_methods(tree: &Tree<'_>, class: &Class<'_>) -> Vec<ComputedMethod> {
    let mut methods = Vec::new();
    for element in &class.body.body {
        if let ClassElement::MethodDefinition(method) = element
            && method.computed
        {
            methods.push(ComputedMethod {
                placeholder: rebuild::placeholder(&method.key),
                key: tree.text(method.key.span()).to_owned(),
                source: tree.text(source_span(tree, method.value.node_id.get())).to_owned(),
            });
        }
    }
    methods
}
