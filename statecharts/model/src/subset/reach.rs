//! Finds how far the effects of the ECMAScript that is outside the subset can reach.
//!
//! This goes by what the code mentions, wherever it does so, and errs on the side of too far.

use oxc_ast::{AstKind, ast};
use oxc_ast_visit::Visit;

use super::Outside;
use super::parse::{Parsed, with_stack_for};
use crate::chart::subset::Reach;
use crate::chart::{Expression, Role};

/// Names by which code can get at the global object, run a string, or change what all objects inherit.
const FAR_REACHING: [&str; 10] = [
    "eval",
    "Function",
    "globalThis",
    "Object",
    "Reflect",
    "constructor",
    "prototype",
    "__proto__",
    "__lookupGetter__",
    "__defineGetter__",
];

impl Reach {
    /// Adds an expression that is outside the subset.
    pub(super) fn add(&mut self, expression: &Expression, parsed: &Result<Parsed<'_>, Outside>) {
        let Ok(parsed) = parsed else {
            // The interpreter may still make sense of it.
            self.is_unbounded |= expression.text.contains(['=', '(', '+', '-', '`']);
            return;
        };
        self.has_code = true;
        let is_location = matches!(expression.role, Role::Location | Role::Variable);
        let mut search =
            Search { reach: self, targets: usize::from(is_location), is_holder: false };
        with_stack_for(&expression.text, || match parsed {
            Parsed::Expression(value) => search.visit_expression(value),
            Parsed::Script(program) => search.visit_program(program),
        });
        // A key that is computed can spell `constructor`, and a call can then run any string.
        self.is_unbounded |= self.has_computed_key && self.has_call;
    }
}

struct Search<'r> {
    reach: &'r mut Reach,
    /// How many targets of assignments lie around what is visited.
    targets: usize,
    /// Whether the next name is one of which a named member is taken.
    is_holder: bool,
}

impl Search<'_> {
    fn mention(&mut self, name: &str, is_written: bool) {
        let (reach, is_holder) = (&mut *self.reach, std::mem::take(&mut self.is_holder));
        reach.is_unbounded |=
            FAR_REACHING.contains(&name) || (name == "Math" && (is_written || !is_holder));
        reach.has_event |= name == "_event";
        if is_written {
            reach.written.insert(name.into());
        }
    }
}

impl<'a> Visit<'a> for Search<'_> {
    fn enter_node(&mut self, kind: AstKind<'a>) {
        let reach = &mut *self.reach;
        match kind {
            AstKind::ThisExpression(_)
            | AstKind::WithStatement(_)
            | AstKind::ImportExpression(_) => reach.is_unbounded = true,
            AstKind::CallExpression(_)
            | AstKind::NewExpression(_)
            | AstKind::TaggedTemplateExpression(_) => reach.has_call = true,
            AstKind::ComputedMemberExpression(member) => {
                reach.has_computed_key |=
                    !matches!(member.expression, ast::Expression::NumericLiteral(_));
                reach.is_unbounded |= self.targets > 0
                    && reach.has_computed_key
                    && member.object.is_member_expression();
            }
            AstKind::BindingProperty(property) => reach.has_computed_key |= property.computed,
            AstKind::AssignmentTargetPropertyProperty(property) => {
                reach.has_computed_key |= property.computed
            }
            AstKind::StaticMemberExpression(member) => {
                self.is_holder = member.object.is_identifier_reference()
            }
            AstKind::IdentifierName(name) => {
                reach.is_unbounded |= FAR_REACHING.contains(&name.name.as_str())
            }
            AstKind::StringLiteral(text) => {
                reach.is_unbounded |= FAR_REACHING.contains(&text.value.as_str())
            }
            AstKind::IdentifierReference(name) => self.mention(&name.name, self.targets > 0),
            AstKind::BindingIdentifier(name) => self.mention(&name.name, true),
            AstKind::WhileStatement(_)
            | AstKind::DoWhileStatement(_)
            | AstKind::ForStatement(_)
            | AstKind::ForOfStatement(_) => {
                reach.has_loop = true;
            }
            _ => {}
        }
    }

    fn visit_assignment_target(&mut self, target: &ast::AssignmentTarget<'a>) {
        self.targets += 1;
        oxc_ast_visit::walk::walk_assignment_target(self, target);
        self.targets -= 1;
    }

    fn visit_update_expression(&mut self, update: &ast::UpdateExpression<'a>) {
        self.targets += 1;
        oxc_ast_visit::walk::walk_update_expression(self, update);
        self.targets -= 1;
    }

    fn visit_unary_expression(&mut self, unary: &ast::UnaryExpression<'a>) {
        let deletes = usize::from(unary.operator.is_delete());
        self.targets += deletes;
        oxc_ast_visit::walk::walk_unary_expression(self, unary);
        self.targets -= deletes;
    }
}
