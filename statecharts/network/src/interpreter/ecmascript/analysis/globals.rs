//! The global variables that a chart's text declares or assigns.

use std::collections::BTreeSet;

use oxc_ast::AstKind;
use oxc_semantic::{NodeId, SymbolFlags};

use super::scopes::is_global;
use super::tree::{TopLevel, Tree};

#[derive(Default)]
pub(crate) struct Globals {
    /// The ids of the `<data>`, and all that the top-level scripts declare.
    pub(crate) declared: BTreeSet<String>,
    /// Those of them that `let`, `const` or `class` declares, in order.
    pub(crate) lexical: Vec<String>,
    /// Those that `function` or `class` declares.
    pub(crate) functions: BTreeSet<String>,
    /// Each `const` whose value follows from the text alone, and so is the same in every run.
    pub(crate) constants: BTreeSet<String>,
    /// The names that actions declare or assign, and so may create.
    pub(crate) assigned: BTreeSet<String>,
    /// Whether the chart names `eval` or calls `Function`, and so may have functions that its text lacks.
    pub(crate) makes_code: bool,
}

impl Globals {
    pub(super) fn add(&mut self, tree: &Tree<'_>) {
        let scoping = tree.scoping();
        for symbol in scoping.symbol_ids().filter(|symbol| is_global(tree, *symbol)) {
            let (name, flags) = (scoping.symbol_name(symbol), scoping.symbol_flags(symbol));
            if tree.setting.top_level != TopLevel::Global {
                self.assigned.insert(name.to_owned());
                continue;
            }
            let is_lexical = flags
                .intersects(SymbolFlags::BlockScopedVariable | SymbolFlags::Class)
                && !flags.is_function();
            if is_lexical && !self.lexical.iter().any(|known| known == name) {
                self.lexical.push(name.to_owned());
            }
            if flags.is_function() || flags.is_class() {
                self.functions.insert(name.to_owned());
            }
            if flags.is_const_variable()
                && self.is_constant(tree, scoping.symbol_declaration(symbol))
            {
                self.constants.insert(name.to_owned());
            }
            self.declared.insert(name.to_owned());
        }
        for node in tree.nodes().iter() {
            let AstKind::IdentifierReference(identifier) = node.kind() else { continue };
            let reference = scoping.get_reference(identifier.reference_id());
            if reference.is_write() && reference.symbol_id().is_none() {
                self.assigned.insert(identifier.name.to_string());
            }
            let is_called = matches!(
                tree.nodes().parent_kind(node.id()),
                AstKind::CallExpression(_) | AstKind::NewExpression(_)
            );
            self.makes_code |=
                identifier.name == "eval" || (identifier.name == "Function" && is_called);
        }
    }

    fn is_constant(&self, tree: &Tree<'_>, declaration: NodeId) -> bool {
        tree.inside(declaration).all(|node| match node.kind() {
            AstKind::IdentifierReference(identifier) => {
                let name = identifier.name.as_str();
                self.constants.contains(name)
                    || ["Infinity", "Math", "NaN", "Number", "Object", "undefined"].contains(&name)
            }
            AstKind::IdentifierName(property) => property.name != "random",
            AstKind::ThisExpression(_) => false,
            _ => true,
        })
    }
}
