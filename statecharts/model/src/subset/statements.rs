//! From oxc's statements to those of the subset.

use oxc_ast::ast::{
    self, AssignmentOperator, Expression as Js, SimpleAssignmentTarget, UpdateOperator,
};
use oxc_span::GetSpan;

use super::lower::{Lowered, Lowering};
use super::variables::origin;
use super::{Binary, Statement, Term, TermKind};
use crate::chart::Role;

impl Lowering<'_> {
    pub(super) fn script(&mut self, program: &ast::Program<'_>) -> Lowered<Vec<Statement>> {
        if let Some(directive) =
            program.directives.iter().find(|directive| directive.is_use_strict())
        {
            return Err(self.outside(directive.span, "it makes the script strict"));
        }
        if let Some(hashbang) = &program.hashbang {
            return Err(self.outside(hashbang.span, "the subset has no such statement"));
        }
        let mut statements = Vec::new();
        for statement in &program.body {
            self.statement(statement, self.expression.role == Role::GlobalScript, &mut statements)?;
        }
        Ok(statements)
    }

    /// `is_outermost` says that the statement stands at the top level of a top-level script.
    fn statement(
        &mut self,
        js: &ast::Statement<'_>,
        is_outermost: bool,
        into: &mut Vec<Statement>,
    ) -> Lowered<()> {
        match js {
            ast::Statement::EmptyStatement(_) => {}
            ast::Statement::BlockStatement(block) => {
                for inner in &block.body {
                    into.extend(self.inner(inner)?);
                }
            }
            ast::Statement::ExpressionStatement(statement) => {
                into.push(self.effect(&statement.expression)?)
            }
            ast::Statement::IfStatement(choice) => {
                let (condition, yes) = (self.term(&choice.test)?, self.inner(&choice.consequent)?);
                let no = choice.alternate.as_ref().map(|no| self.inner(no)).transpose()?;
                into.push(Statement::If(condition, yes, no.unwrap_or_default()));
            }
            ast::Statement::VariableDeclaration(declaration) => {
                self.declaration(declaration, is_outermost, into)?
            }
            ast::Statement::FunctionDeclaration(_) | ast::Statement::ClassDeclaration(_) => {
                return Err(self.function(js.span()));
            }
            _ if js.is_iteration_statement() => {
                return Err(self.outside(js.span(), "it is a loop").with_hint("use `<foreach>`"));
            }
            _ => return Err(self.outside(js.span(), "the subset has no such statement")),
        }
        Ok(())
    }

    fn inner(&mut self, js: &ast::Statement<'_>) -> Lowered<Vec<Statement>> {
        let mut statements = Vec::new();
        self.deeper(js.span(), |lowering| lowering.statement(js, false, &mut statements))?;
        Ok(statements)
    }

    fn declaration(
        &mut self,
        js: &ast::VariableDeclaration<'_>,
        is_outermost: bool,
        into: &mut Vec<Statement>,
    ) -> Lowered<()> {
        if origin(js, is_outermost).is_none() {
            return Err(self
                .outside(js.span, "it declares a local variable")
                .with_hint("make it a `<data>`"));
        }
        for one in &js.declarations {
            let variable =
                one.id.get_identifier_name().and_then(|name| self.variables.named(&name));
            let variable =
                variable.ok_or_else(|| self.outside(one.id.span(), "it is a pattern"))?;
            into.push(Statement::Declare(
                variable,
                one.init.as_ref().map(|value| self.term(value)).transpose()?,
            ));
        }
        Ok(())
    }

    /// Lowers an expression that is a statement of its own.
    fn effect(&mut self, js: &Js<'_>) -> Lowered<Statement> {
        match js.without_parentheses() {
            Js::AssignmentExpression(assignment) => {
                let operator = match (assignment.operator, assignment.operator.to_binary_operator())
                {
                    (AssignmentOperator::Assign, _) => None,
                    (_, Some(operator)) => Some(self.operator(assignment.span, operator)?),
                    (other, None) => {
                        return Err(
                            self.outside(assignment.span, format!("it uses `{}`", other.as_str()))
                        );
                    }
                };
                let target = assignment.left.as_simple_assignment_target();
                let place = self
                    .target(target.ok_or_else(|| {
                        self.outside(assignment.left.span(), "it is a pattern")
                    })?)?;
                Ok(Statement::Assign { place, operator, value: self.term(&assignment.right)? })
            }
            Js::UpdateExpression(update) => {
                let step = if update.operator == UpdateOperator::Increment { -1.0 } else { 1.0 };
                let (place, value) = (
                    self.target(&update.argument)?,
                    self.make(update.span, TermKind::Number(step)),
                );
                Ok(Statement::Assign { place, operator: Some(Binary::Subtract), value })
            }
            other => self.term(other).map(Statement::Evaluate),
        }
    }

    fn target(&mut self, js: &SimpleAssignmentTarget<'_>) -> Lowered<Term> {
        let kind = match (js, js.as_member_expression()) {
            (SimpleAssignmentTarget::AssignmentTargetIdentifier(name), _) => {
                self.name(name.span, &name.name)?
            }
            (_, Some(member)) => self.member(member)?,
            _ => return Err(self.outside(js.span(), "it cannot be assigned to")),
        };
        let place = self.make(js.span(), kind);
        self.place(place)
    }
}
