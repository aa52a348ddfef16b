//! Functions and their statements.

use std::rc::Rc;

use harelay_source::closest;

use super::names::Lookup;
use super::{Checker, Context, Job, Site};
use crate::code;
use crate::modelica::program::{
    Body, ClassId, Field, Function, Kind, Phase, Place, Prefix, Statement, Type,
};
use crate::modelica::syntax::{self, Keyword, Name};
use crate::modelica::{Builtin, with_stack};

/// The names of the functions that the simulator calls. The thesis spells three of them in two ways.
const PHASES: [(&str, Phase); 8] = [
    ("initialization", Phase::Initialization),
    ("timeAdvance", Phase::TimeAdvance),
    ("outputFnc", Phase::Output),
    ("outputFunction", Phase::Output),
    ("intTransition", Phase::Internal),
    ("internalTransition", Phase::Internal),
    ("extTransition", Phase::External),
    ("externalTransition", Phase::External),
];

impl Checker<'_> {
    /// Has the functions of a class checked, and finds those that the simulator calls.
    pub(super) fn define_behaviour(&mut self, id: ClassId) {
        let is_atomic = self.class(id).kind == Kind::Atomic;
        let flat = self.flat(id);
        // Of two spellings of one function, that of the more derived class must come last.
        let mut classes: Vec<(&String, &ClassId)> = flat.classes.iter().collect();
        classes.sort_by_key(|(_, class)| {
            flat.lineage.get_index_of(&self.scopes.classes[class.0].parent?)
        });
        for (name, class) in classes {
            let entry = &self.scopes.classes[class.0];
            let (Keyword::Function, span, parent) =
                (&entry.syntax.keyword, entry.syntax.name.span, entry.parent)
            else {
                continue;
            };
            let number = self.function(*class, Some(id));
            match self.phase(*class, Some(id)) {
                Some(phase) => {
                    let earlier = self.class(id).behaviour[phase as usize].replace(number);
                    let is_twin = |other: usize| {
                        let other = &self.program.functions[other].name;
                        parent.is_some_and(|parent| {
                            self.scopes.classes[parent.0].children.contains_key(other)
                        })
                    };
                    if earlier.is_some_and(is_twin) {
                        let message =
                            format!("`{name}` is another name for a function that is here already");
                        self.fail(span, code::DUPLICATE_NAME.error(message));
                    }
                }
                None if is_atomic => {
                    if let Some(meant) = closest(name, PHASES.map(|(name, _)| name)) {
                        let warning = code::UNKNOWN_NAME
                            .warning(format!("the simulator never calls `{name}`"));
                        self.scopes
                            .report
                            .add(span, warning.with_hint(format!("did you mean `{meant}`?")));
                    }
                }
                None => {}
            }
        }
    }

    /// The phase in which the simulator calls a function of a model, if it ever does.
    fn phase(&mut self, function: ClassId, owner: Option<ClassId>) -> Option<Phase> {
        if self.kind(owner?) != Kind::Atomic {
            return None;
        }
        let name = &self.scopes.classes[function.0].syntax.name.text;
        PHASES.into_iter().find(|(own, _)| own == name).map(|(_, phase)| phase)
    }

    /// The number of a function that sees the fields of `owner`. Its body is checked later.
    pub(super) fn function(&mut self, class: ClassId, owner: Option<ClassId>) -> usize {
        if let Some(known) = self.functions.get(&(class, owner)) {
            return *known;
        }
        let (mut variables, phase) = (self.fields(class), self.phase(class, owner));
        let name = self.scopes.classes[class.0].syntax.name.clone();
        let result = variables.values().position(|variable| variable.prefix == Prefix::Output);
        for (slot, Field { ty, span, prefix, .. }) in variables.values_mut().enumerate() {
            if matches!(ty, Type::Port | Type::Model(_) | Type::Simulator) {
                let message = format!("a function's variable cannot be {}", self.describe(*ty));
                *ty = self.type_error(*span, message).ty;
            } else if phase.is_some() && *prefix == Prefix::Input {
                self.type_error(*span, format!("the simulator gives `{}` no input", name.text));
            } else if phase == Some(Phase::TimeAdvance)
                && Some(slot) == result
                && *ty != Type::Invalid
            {
                if !ty.is_number() {
                    self.type_error(*span, "the output of `timeAdvance` is a `Real`".to_owned());
                }
                // Song declares it an `Integer`, and gives it `INFINITY` and real numbers.
                *ty = Type::Real;
            }
        }
        if phase == Some(Phase::TimeAdvance) && result.is_none() {
            let error = code::TYPE.error("`timeAdvance` has no output");
            self.fail(name.span, error.with_hint("declare `output Real timespan;`"));
        }
        let (number, body) = (self.program.functions.len(), Body::Statements(Vec::new()));
        self.program.functions.push(Function {
            name: name.text,
            span: name.span,
            variables,
            result,
            body,
        });
        self.functions.insert((class, owner), number);
        let context = Context { scope: class, owner, site: Site::Function(number, phase) };
        self.waiting.push_back(Job::Function(number, context));
        number
    }

    pub(super) fn define_function(&mut self, number: usize, context: Context) {
        let flat = self.flat(context.scope);
        for (slot, member) in flat.members.values().enumerate() {
            let ty = self.program.functions[number].variables[slot].ty;
            let value = self.first_value(member, ty, Context { scope: member.scope, ..context });
            self.program.functions[number].variables[slot].value = value;
        }
        let syntax = Rc::clone(&self.scopes.classes[context.scope.0].syntax);
        if let Some(equation) = syntax.equations.iter().chain(&syntax.initial_equations).next() {
            self.fail(
                equation.span(),
                code::MISPLACED.error("a function has an `algorithm`, and no equations"),
            );
        }
        self.program.functions[number].body = match self.written_body(context.scope) {
            Some(scope) => {
                let syntax = Rc::clone(&self.scopes.classes[scope.0].syntax);
                let statements = syntax.algorithm.as_deref().unwrap_or_default();
                Body::Statements(self.statements(statements, Context { scope, ..context }))
            }
            None => self.external_body(number).unwrap_or(Body::Statements(Vec::new())),
        };
    }

    /// The class in which a function's algorithm is written, if any is.
    pub(super) fn written_body(&mut self, function: ClassId) -> Option<ClassId> {
        let flat = self.flat(function);
        flat.lineage
            .iter()
            .rev()
            .copied()
            .find(|own| self.scopes.classes[own.0].syntax.algorithm.is_some())
    }

    /// What the host has bound to the name of a function, or else the built-in function of that name.
    pub(super) fn external_body(&self, number: usize) -> Option<Body> {
        let Function { name, variables, .. } = &self.program.functions[number];
        if let Some(host) = self.hosts.get(name) {
            return Some(Body::Host(host.clone()));
        }
        let inputs = variables.values().filter(|variable| variable.prefix == Prefix::Input).count();
        Builtin::named(name).filter(|builtin| builtin.arguments() == inputs).map(Body::Builtin)
    }

    fn statements(&mut self, statements: &[syntax::Statement], context: Context) -> Vec<Statement> {
        with_stack(|| statements.iter().filter_map(|own| self.statement(own, context)).collect())
    }

    fn statement(&mut self, statement: &syntax::Statement, context: Context) -> Option<Statement> {
        Some(match statement {
            syntax::Statement::Assign(name, value) => {
                let target = self.target(name, context);
                let value = self.expect(
                    value,
                    target.as_ref().map_or(Type::Invalid, |(_, ty)| *ty),
                    context,
                );
                Statement::Assign(target?.0, value)
            }
            syntax::Statement::Call(call) => Statement::Call(self.expression(call, context)),
            syntax::Statement::If(branches, otherwise) => {
                let mut checked = Vec::new();
                for (condition, body) in branches {
                    checked.push((
                        self.expect(condition, Type::Boolean, context),
                        self.statements(body, context),
                    ));
                }
                Statement::If(checked, self.statements(otherwise, context))
            }
            syntax::Statement::Return => Statement::Return,
        })
    }

    /// The place that a statement changes, and its type. Reports the error if it may not be changed.
    pub(super) fn target(&mut self, name: &Name, context: Context) -> Option<(Place, Type)> {
        let (place, ty) = match self.place(&name.0, context) {
            Lookup::Found(place, ty) => (place, ty),
            Lookup::Invalid => return None,
            Lookup::NoVariable => {
                if self.name(name, context).ty != Type::Invalid {
                    self.type_error(
                        name.span(),
                        format!("`{name}` is no variable, so it cannot be changed"),
                    );
                }
                return None;
            }
        };
        let root = self.root_field(&place, context);
        let reason = match root.prefix {
            _ if root.ty == Type::Port => "a port; send with `poke`",
            Prefix::Parameter => "a parameter",
            Prefix::Constant => "a constant",
            Prefix::Input => "an input; copy it to a variable of the function",
            Prefix::None | Prefix::Output => return Some((place, ty)),
        };
        self.type_error(
            name.span(),
            format!("`{}` cannot be changed, since it is {reason}", name.0[0].text),
        );
        None
    }
}
