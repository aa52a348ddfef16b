//! Assigning to a location that does not compile in strict mode, such as `package.weight`.
//!
//! Only strict code fails when it assigns to an undeclared or a read-only name. So such a location
//! is evaluated in the default mode, and only the storing is left to strict code.

use oxc_allocator::Allocator;
use oxc_ast::ast::{AssignmentTargetPropertyIdentifier, Expression, SimpleAssignmentTarget};
use oxc_ast_visit::Visit;
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};

/// The stack for parsing a text whose nesting QuickJS has accepted. It is reserved, and hardly touched.
const PARSER_STACK: usize = 64 << 20;

/// Stands for a member, and stores to it in strict mode. Like [`CHECK`] it is on one line, so that
/// the location's lines keep their numbers.
const MEMBER: &str = "const $member$ = (object, key) => ({ set value(value) { 'use strict'; object[key] = value } });";
/// Throws if a variable is undeclared, which reading it shows, or if it is a read-only global.
const CHECK: &str = "const $check$ = (name, read) => { \
    const found = ({}).constructor.getOwnPropertyDescriptor(this, name); \
    if (!found) read(); \
    else if (!found.writable && !found.set) throw new TypeError(`'${name}' is read-only`); };";

/// The body of a function that assigns `$value$` to the location. The location must compile in the
/// default mode. The result is `None` if it is no target of an assignment after all.
pub(super) fn store(location: &str) -> Option<String> {
    stacker::grow(PARSER_STACK, || rewrite(&format!("({location}\n=$value$)")))
}

fn rewrite(source: &str) -> Option<String> {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, source, SourceType::script()).parse_expression().ok()?;
    let Expression::AssignmentExpression(assignment) = parsed.without_parentheses() else {
        return None;
    };
    let mut targets = Targets { source, names: Vec::new(), members: Vec::new() };
    targets.visit_assignment_target(&assignment.left);

    let mut body = format!("{MEMBER}{CHECK}");
    for name in targets.names {
        body.push_str(&format!("$check$('{name}', () => {name});"));
    }
    let mut copied = 0;
    for (span, replacement) in targets.members {
        body.push_str(&source[copied..span.start as usize]);
        body.push_str(&replacement);
        copied = span.end as usize;
    }
    body.push_str(&source[copied..]);
    Some(body)
}

/// What a location stores to: one variable or member, or several if it is a pattern.
struct Targets<'s> {
    source: &'s str,
    names: Vec<String>,
    /// Each member, with the text that is to take its place.
    members: Vec<(Span, String)>,
}

impl<'a> Visit<'a> for Targets<'_> {
    fn visit_simple_assignment_target(&mut self, target: &SimpleAssignmentTarget<'a>) {
        let (object, key) = match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(variable) => {
                return self.names.push(variable.name.to_string());
            }
            SimpleAssignmentTarget::StaticMemberExpression(member) => {
                (&member.object, format!("'{}'", member.property.name))
            }
            SimpleAssignmentTarget::ComputedMemberExpression(member) => {
                (&member.object, member.expression.span().source_text(self.source).to_owned())
            }
            _ => return,
        };
        let object = object.span().source_text(self.source);
        self.members.push((target.span(), format!("$member$({object}, ({key})).value")));
    }

    fn visit_assignment_target_property_identifier(
        &mut self,
        property: &AssignmentTargetPropertyIdentifier<'a>,
    ) {
        self.names.push(property.binding.name.to_string());
    }

    /// A key or a default value is only read.
    fn visit_expression(&mut self, _: &Expression<'a>) {}
}
