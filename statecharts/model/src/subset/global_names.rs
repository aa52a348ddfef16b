//! Finds the names that a chart's ECMAScript leaves to its host, inside the subset and outside it.

use oxc_ast::ast;
use oxc_ast_visit::Visit;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Outside;
use super::parse::{Parsed, with_stack_for};
use super::{Variables, is_reserved};
use crate::chart::subset::GlobalNames;
use crate::chart::{ExpressionId, Role, Statechart};

impl GlobalNames {
    pub(super) fn of(
        chart: &Statechart,
        variables: &Variables,
        parsed: &[(ExpressionId, Result<Parsed<'_>, Outside>)],
    ) -> Self {
        let mut names = Self::default();
        names.declared.extend(variables.all().iter().map(|variable| variable.name.clone()));
        for (id, parsed) in parsed {
            let (Ok(parsed), expression) = (parsed, &chart[*id]) else { continue };
            let mut search = Search::default();
            with_stack_for(&expression.text, || search.read(parsed, expression.role));
            names.free.extend(search.used.difference(&search.bound).map(SmolStr::new));
            names.declared.extend(search.globals.into_iter().map(SmolStr::new));
        }
        names.free.retain(|name| !names.declared.contains(name) && !is_reserved(name));
        names
    }

    /// Whether a function of the host's can have this name in the chart.
    pub fn leave_to_host(&self, name: &str) -> bool {
        !self.declared.contains(name) && !is_reserved(name)
    }
}

/// The names in one expression or script. Scopes are not told apart within it.
#[derive(Default)]
struct Search<'a> {
    used: FxHashSet<&'a str>,
    /// The names that are declared anywhere in the text.
    bound: FxHashSet<&'a str>,
    /// The declared names that other texts see too.
    globals: Vec<&'a str>,
}

impl<'a> Search<'a> {
    fn read(&mut self, parsed: &Parsed<'a>, role: Role) {
        match parsed {
            Parsed::Expression(value) => self.visit_expression(value),
            Parsed::Script(program) => {
                self.visit_program(program);
                for statement in &program.body {
                    self.note_globals(statement, role == Role::GlobalScript);
                }
            }
        }
    }

    /// `let`, `const` and `class` declare globals only in a script that `is_top_level`.
    fn note_globals(&mut self, statement: &ast::Statement<'a>, is_top_level: bool) {
        let names = match statement {
            ast::Statement::FunctionDeclaration(function) => function.id.iter().collect(),
            ast::Statement::ClassDeclaration(class) if is_top_level => class.id.iter().collect(),
            ast::Statement::VariableDeclaration(list) if is_top_level || list.kind.is_var() => {
                list.declarations.iter().flat_map(|one| one.id.get_binding_identifiers()).collect()
            }
            _ => Vec::new(),
        };
        self.globals.extend(names.into_iter().map(|id| id.name.as_str()));
    }
}

impl<'a> Visit<'a> for Search<'a> {
    fn visit_identifier_reference(&mut self, identifier: &ast::IdentifierReference<'a>) {
        self.used.insert(identifier.name.as_str());
    }

    fn visit_binding_identifier(&mut self, identifier: &ast::BindingIdentifier<'a>) {
        self.bound.insert(identifier.name.as_str());
    }
}
