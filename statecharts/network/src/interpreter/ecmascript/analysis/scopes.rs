//! What a function takes from the scopes around it.
//!
//! A function can be made again from its text if all its free names are global, or are local names
//! that can only mean one function. Whatever is not known to be one of these is an obstacle.

use std::collections::{BTreeMap, BTreeSet};

use oxc_ast::AstKind;
use oxc_ast::ast::{Class, ClassElement, Expression, IdentifierReference, PropertyKey};
use oxc_ast::ast::{UnaryOperator, VariableDeclarationKind};
use oxc_semantic::{NodeId, SymbolId};
use oxc_span::{GetSpan, Span};

use super::rebuild::class_cuts;
use super::site::{Mode, class_of, method_of};
use super::tree::{TopLevel, Tree};

pub(super) struct Uses {
    pub(super) globals: BTreeSet<String>,
    /// Local names, each with the function that it means.
    pub(super) captures: BTreeMap<String, NodeId>,
    /// Whether the function is a method that uses `super` or its class's own name.
    pub(super) needs_class: bool,
    pub(super) mode: Mode,
    pub(super) obstacle: Option<String>,
}

/// What a name means, seen from a function that uses it.
enum Binding {
    /// The function declares it, or it is the function's own name.
    Own,
    Global,
    /// The class or the function at this node, for ever.
    Function(NodeId),
    Local,
}

pub(super) struct Scopes<'t, 'a> {
    tree: &'t Tree<'a>,
    /// Each call of `eval` by that name, which can see and declare local variables.
    evals: Vec<Span>,
    /// Each function that sloppy code declares in a block, by name. It is also a `var` of the code around.
    block_functions: Vec<(&'a str, NodeId)>,
}

impl<'t, 'a> Scopes<'t, 'a> {
    pub(super) fn new(tree: &'t Tree<'a>) -> Self {
        let mut scopes = Self { tree, evals: Vec::new(), block_functions: Vec::new() };
        for node in tree.nodes().iter() {
            match node.kind() {
                AstKind::CallExpression(call) if call.callee.is_specific_id("eval") => {
                    scopes.evals.push(call.span);
                }
                AstKind::Function(function) if is_in_block(tree, node.id()) => {
                    let name = function.name().map_or("", |name| name.as_str());
                    scopes.block_functions.push((name, node.id()));
                }
                _ => {}
            }
        }
        scopes
    }

    /// What the function or the class at `site` uses.
    pub(super) fn uses(&self, site: NodeId) -> Uses {
        let tree = self.tree;
        let mut uses = Uses {
            globals: BTreeSet::new(),
            captures: BTreeMap::new(),
            needs_class: false,
            mode: Mode::Either,
            obstacle: self.obstacle_around(site),
        };
        let cuts = match tree.kind(site) {
            AstKind::Class(class) => class_cuts(class),
            _ => Vec::new(),
        };
        for node in tree.inside(site) {
            let is_cut = cuts.iter().any(|cut| cut.span.contains_inclusive(node.span()));
            if !is_cut && let Err(obstacle) = self.note(site, node.id(), &mut uses) {
                uses.obstacle.get_or_insert(obstacle);
            }
            if depends_on_mode(node.kind()) {
                uses.mode = if is_strict(tree, site) { Mode::Strict } else { Mode::Sloppy };
            }
        }
        uses
    }

    /// Notes what one node inside a site uses, or gives the obstacle that it is.
    fn note(&self, site: NodeId, node: NodeId, uses: &mut Uses) -> Result<(), String> {
        let tree = self.tree;
        let closes_over = |name: &str| Err(format!("it is a function that closes over `{name}`"));
        let owner = || owner_of_this(tree, node);
        let is_own = || owner().is_some_and(|owner| self.contains(site, owner));
        let class = match method_of(tree, site) {
            Some(AstKind::MethodDefinition(_)) => {
                Some(class_of(tree, tree.nodes().parent_id(site)))
            }
            _ => None,
        };
        match tree.kind(node) {
            AstKind::IdentifierReference(identifier) => {
                let name = identifier.name.as_str();
                match self.binding(site, node, identifier) {
                    Binding::Own => {}
                    Binding::Global if name == "arguments" && is_own() => {}
                    Binding::Global if name == "arguments" => return closes_over(name),
                    Binding::Global => _ = uses.globals.insert(name.to_owned()),
                    Binding::Function(function) if Some(function) == class => {
                        uses.needs_class = true
                    }
                    Binding::Function(function) if runs_once(tree, function) => {
                        uses.captures.insert(name.to_owned(), function);
                    }
                    Binding::Function(_) | Binding::Local => return closes_over(name),
                }
            }
            AstKind::ThisExpression(_) => {
                let is_global = owner().is_none() && !is_strict_function_body(tree);
                if !is_own() && !is_global {
                    return closes_over("this");
                }
            }
            AstKind::NewTarget(_) if !is_own() => return closes_over("new.target"),
            AstKind::Super(_) if owner() == Some(site) && class.is_some() => {
                uses.needs_class = true
            }
            AstKind::Super(_) if owner() == Some(site) || !is_own() => return closes_over("super"),
            AstKind::PrivateIdentifier(_) if !self.is_in_inner_class(site, node) => {
                return Err("it has private members, which only its own code can read".to_owned());
            }
            AstKind::PropertyDefinition(field)
                if field.computed && class_of(tree, node) == site && !is_fixed_key(&field.key) =>
            {
                return Err("it is a class that has a field with a computed name".to_owned());
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether the expressions of a class's parent and computed keys mean the same in the global scope.
    pub(super) fn is_headed_by_globals(&self, site: NodeId, class: &Class<'_>) -> bool {
        let mut head: Vec<Span> = class.heritage.iter().map(|to| to.expression.span()).collect();
        for element in &class.body.body {
            if let ClassElement::MethodDefinition(method) = element {
                head.push(method.key.span());
            }
        }
        let inside = self.tree.inside(site);
        let mut in_head =
            inside.filter(|node| head.iter().any(|part| part.contains_inclusive(node.span())));
        in_head.all(|node| match node.kind() {
            AstKind::IdentifierReference(identifier) => {
                matches!(self.binding(site, node.id(), identifier), Binding::Global | Binding::Own)
            }
            kind => !matches!(kind, AstKind::ThisExpression(_)),
        })
    }

    fn binding(&self, site: NodeId, node: NodeId, identifier: &IdentifierReference<'_>) -> Binding {
        let (tree, scoping) = (self.tree, self.tree.scoping());
        let reference = scoping.get_reference(identifier.reference_id());
        let is_hidden = self.is_hidden_by_block_function(site, node, identifier.name.as_str());
        let Some(symbol) = reference.symbol_id() else {
            return if is_hidden { Binding::Local } else { Binding::Global };
        };
        let declaration = scoping.symbol_declaration(symbol);
        if self.contains(site, scoping.get_node_id(scoping.symbol_scope_id(symbol))) {
            return Binding::Own;
        }
        let function = match function_declared_by(tree, declaration) {
            _ if is_hidden => return Binding::Local,
            // Within a class, its name is a constant of its own.
            Some(class) if is_class(tree, declaration) && self.contains(class, node) => {
                (class == site || !reference.is_write()).then_some(class)
            }
            _ if is_global(tree, symbol) => return Binding::Global,
            _ if !scoping.symbol_redeclarations(symbol).is_empty() => None,
            _ if scoping.symbol_is_mutated(symbol) => None,
            function => function,
        };
        match function {
            // The text of a declaration has the name, which then means the function itself.
            Some(function) if function == site && declaration == site => Binding::Own,
            Some(function) => Binding::Function(function),
            None => Binding::Local,
        }
    }

    fn is_hidden_by_block_function(&self, site: NodeId, node: NodeId, name: &str) -> bool {
        let nodes = self.tree.nodes();
        let mut namesakes = self.block_functions.iter().filter(|(other, _)| *other == name);
        namesakes.any(|&(_, function)| {
            let reach =
                match nodes.ancestors(function).find(|outer| outer.kind().is_function_like()) {
                    Some(around) => around.id(),
                    None if has_global_vars(self.tree) => nodes.parent_id(function),
                    None => NodeId::ROOT,
                };
            self.contains(reach, node) && !self.contains(site, reach)
        })
    }

    /// With `with` or `eval`, the text does not tell what a name means.
    fn obstacle_around(&self, site: NodeId) -> Option<String> {
        let tree = self.tree;
        let mut outermost_scope = None;
        for outer in tree.nodes().ancestors(site) {
            if let AstKind::WithStatement(_) = outer.kind() {
                return Some("it is a function that was made inside `with`".to_owned());
            }
            if outer.scope_id() != tree.scoping().root_scope_id() {
                outermost_scope = Some(tree.span(tree.scoping().get_node_id(outer.scope_id())));
            }
        }
        if tree.nodes().get_node(site).scope_id() != tree.scoping().root_scope_id() {
            let around = tree.scoping().get_node_id(tree.nodes().get_node(site).scope_id());
            outermost_scope.get_or_insert(tree.span(around));
        }
        if matches!(tree.setting.top_level, TopLevel::Eval | TopLevel::Function) {
            outermost_scope = Some(tree.whole());
        }
        let scope = outermost_scope?;
        let has_eval = self.evals.iter().any(|call| scope.contains_inclusive(*call));
        has_eval.then(|| "it is a function that may close over anything, through `eval`".to_owned())
    }

    /// A class inside a function is made anew by each call, so its private names are no obstacle.
    fn is_in_inner_class(&self, site: NodeId, node: NodeId) -> bool {
        let mut within = self.tree.nodes().ancestor_ids(node).take_while(|outer| *outer != site);
        within.any(|outer| is_class(self.tree, outer))
    }

    fn contains(&self, outer: NodeId, inner: NodeId) -> bool {
        outer <= inner && self.tree.span(outer).contains_inclusive(self.tree.span(inner))
    }
}

/// Whether a symbol is a variable of the global scope.
pub(super) fn is_global(tree: &Tree<'_>, symbol: SymbolId) -> bool {
    let scoping = tree.scoping();
    let declaration = scoping.symbol_declaration(symbol);
    let is_var = match (tree.kind(declaration), tree.nodes().parent_kind(declaration)) {
        (AstKind::Function(_), _) => true,
        (_, AstKind::VariableDeclaration(all)) => all.kind == VariableDeclarationKind::Var,
        _ => false,
    };
    scoping.symbol_scope_id(symbol) == scoping.root_scope_id()
        && (tree.setting.top_level == TopLevel::Global || (is_var && has_global_vars(tree)))
}

fn has_global_vars(tree: &Tree<'_>) -> bool {
    match tree.setting.top_level {
        TopLevel::Global => true,
        TopLevel::Eval => !tree.scoping().root_scope_flags().is_strict_mode(),
        TopLevel::Function | TopLevel::Expression => false,
    }
}

/// Whether `this` is `undefined` at the top level, and not the global object.
fn is_strict_function_body(tree: &Tree<'_>) -> bool {
    tree.setting.top_level == TopLevel::Function
        && tree.scoping().root_scope_flags().is_strict_mode()
}

fn is_class(tree: &Tree<'_>, node: NodeId) -> bool {
    matches!(tree.kind(node), AstKind::Class(_))
}

fn is_strict(tree: &Tree<'_>, site: NodeId) -> bool {
    let around = tree.nodes().get_node(site).scope_id();
    tree.setting.is_strict || tree.scoping().scope_flags(around).is_strict_mode()
}

fn is_in_block(tree: &Tree<'_>, function: NodeId) -> bool {
    matches!(tree.kind(function), AstKind::Function(function) if function.is_declaration())
        && !is_strict(tree, function)
        && !matches!(
            tree.nodes().parent_kind(function),
            AstKind::Program(_) | AstKind::FunctionBody(_)
        )
}

/// The function or the class that a declaration gives its name to.
fn function_declared_by(tree: &Tree<'_>, declaration: NodeId) -> Option<NodeId> {
    match tree.kind(declaration) {
        AstKind::Function(_) | AstKind::Class(_) => Some(declaration),
        AstKind::VariableDeclarator(variable) if variable.id.is_binding_identifier() => {
            match variable.init.as_ref()? {
                Expression::FunctionExpression(function) => Some(function.node_id.get()),
                Expression::ArrowFunctionExpression(arrow) => Some(arrow.node_id.get()),
                Expression::ClassExpression(class) => Some(class.node_id.get()),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether the function at a node is made at most once in a run.
fn runs_once(tree: &Tree<'_>, function: NodeId) -> bool {
    let is_repeated = |outer: NodeId| match tree.kind(outer) {
        AstKind::PropertyDefinition(field) => !field.r#static,
        kind if kind.is_function_like() => tree.call_in_place(outer).is_none(),
        kind => kind.is_iteration_statement(),
    };
    tree.setting.runs_once && !tree.nodes().ancestor_ids(function).any(is_repeated)
}

/// The function, the field or the static block whose `this` a node sees; `None` at the top level.
fn owner_of_this(tree: &Tree<'_>, node: NodeId) -> Option<NodeId> {
    tree.nodes().ancestor_ids(node).find(|outer| match tree.kind(*outer) {
        AstKind::Function(_) | AstKind::StaticBlock(_) => true,
        AstKind::PropertyDefinition(field) => !field.key.span().contains_inclusive(tree.span(node)),
        _ => false,
    })
}

/// Whether a computed key is a literal or one of `Symbol`'s.
fn is_fixed_key(key: &PropertyKey<'_>) -> bool {
    match key {
        PropertyKey::StaticMemberExpression(member) => member.object.is_specific_id("Symbol"),
        _ => key.static_name().is_some(),
    }
}

/// Whether a node can do something else in strict code than in sloppy code.
fn depends_on_mode(kind: AstKind<'_>) -> bool {
    match kind {
        AstKind::IdentifierReference(name) => name.name == "arguments" || name.name == "eval",
        AstKind::UnaryExpression(unary) => unary.operator == UnaryOperator::Delete,
        AstKind::AssignmentExpression(_)
        | AstKind::UpdateExpression(_)
        | AstKind::ForInStatement(_)
        | AstKind::ForOfStatement(_)
        | AstKind::Function(_)
        | AstKind::ThisExpression(_) => true,
        _ => false,
    }
}
