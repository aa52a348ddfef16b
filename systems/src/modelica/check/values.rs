//! The first values of fields and variables.

use std::rc::Rc;
use std::sync::Arc;

use super::{Checker, Context, Job, Site, invalid};
use crate::code;
use crate::modelica::Value;
use crate::modelica::program::{
    ClassId, Equation, Expr, Field, Form, Kind, Place, Prefix, Selector, Type,
};
use crate::modelica::scopes::Member;
use crate::modelica::syntax::{self, Modifier};

/// The attributes of a number besides `start`, which only describe it.
const ATTRIBUTES: [&str; 8] =
    ["fixed", "unit", "displayUnit", "quantity", "min", "max", "nominal", "stateSelect"];

impl Member {
    /// What follows the member's `=`, or replaces that, and the class in which it is written.
    fn binding(&self) -> Option<(&syntax::Expr, ClassId)> {
        match &self.modified {
            Some((value, scope)) => Some((value, *scope)),
            None => Some((self.syntax.value.as_deref()?, self.scope)),
        }
    }

    fn start(&self) -> Option<&syntax::Expr> {
        let start = self.syntax.modifiers.iter().find(|modifier| modifier.name.text == "start");
        Some(&start?.value)
    }

    /// Whether each instance or call must give the member a value.
    pub(super) fn is_required(&self, prefix: Prefix) -> bool {
        let has_value = self.binding().is_some() || !self.syntax.modifiers.is_empty();
        self.syntax.prefix == prefix && !has_value && self.syntax.description != "ID"
    }
}

impl Checker<'_> {
    pub(super) fn define_field(&mut self, id: ClassId, slot: usize, member: &Member) {
        let Field { ty, prefix, span, .. } = self.class(id).fields[slot];
        let kind = self.kind(id);
        let is_fixed = self.class(id).fields[slot].is_fixed();
        let is_early =
            kind.is_model() && (is_fixed || kind != Kind::Atomic) || kind == Kind::Experiment;
        let site = if is_early { Site::Fixed } else { Site::Field };
        let context = Context { scope: member.scope, owner: Some(id), site };
        let mut declared = member.clone();
        if kind == Kind::Equations
            && !is_fixed
            && prefix != Prefix::Input
            && let Some((value, scope)) = member.binding()
        {
            // Here `Real y = …` is an equation.
            let value = self.expect(value, ty, Context { scope, site: Site::Equation, ..context });
            let variable = Place { is_local: false, slot, path: Vec::new(), span };
            self.class(id).equations.push(Equation::Value(variable, value));
            declared.modified = None;
            declared.syntax =
                Rc::new(syntax::Component { value: None, ..(*member.syntax).clone() });
        }
        if kind == Kind::Equations {
            if prefix == Prefix::Input && member.binding().is_some() {
                let input = Place { is_local: false, slot, path: Vec::new(), span };
                self.class(id).equations.push(Equation::Default(input));
            } else if let Type::Model(part) = ty {
                let modifiers = self.bind_variables(id, slot, part, member);
                declared.syntax =
                    Rc::new(syntax::Component { modifiers, ..(*declared.syntax).clone() });
            }
        }
        let mut value = self.first_value(&declared, ty, context);
        if value.is_none() && !is_fixed {
            value = Some(Expr { form: Form::Literal(zero(ty)), ty, span });
        }
        self.class(id).fields[slot].value = value;
    }

    /// Makes an equation of each modifier that names a variable of the `part` in a slot, as in
    /// `Lag lag(u = x)`. Returns the other modifiers.
    fn bind_variables(
        &mut self,
        id: ClassId,
        slot: usize,
        part: ClassId,
        member: &Member,
    ) -> Vec<Modifier> {
        let context = Context { scope: member.scope, owner: Some(id), site: Site::Equation };
        let mut others: Vec<Modifier> = Vec::new();
        for modifier @ Modifier { name, value } in &member.syntax.modifiers {
            match self.class(part).fields.get_full(&name.text) {
                Some((inner, _, field)) if !field.is_fixed() => {
                    let ty = field.ty;
                    let path =
                        vec![Selector { name: name.text.clone(), declared: Some((part, inner)) }];
                    let variable = Place { is_local: false, slot, path, span: name.span };
                    let value = self.expect(value, ty, context);
                    self.class(id).equations.push(Equation::Value(variable, value));
                }
                _ => others.push(modifier.clone()),
            }
        }
        others
    }

    /// The value that a declaration gives, or that a record, a model or a list has by being declared.
    pub(super) fn first_value(
        &mut self,
        member: &Member,
        ty: Type,
        context: Context,
    ) -> Option<Expr> {
        let (syntax, span) = (&member.syntax, member.syntax.name.span);
        // A class may have a `start` of its own, which is then no attribute.
        let is_made = match ty {
            Type::Model(_) => true,
            Type::Record(class) => {
                member.start().is_none() || self.class(class).fields.contains_key("start")
            }
            _ => false,
        };
        if !is_made && !matches!(ty, Type::Simulator | Type::Invalid) {
            self.check_attributes(&syntax.modifiers);
        }
        let start = if is_made { None } else { member.start().map(|start| (start, member.scope)) };
        if let Some((value, scope)) = member.binding().or(start) {
            if matches!(ty, Type::Model(_) | Type::Port | Type::Simulator) {
                let message = format!("{} takes no value", self.describe(ty));
                return Some(self.type_error(value.span, message));
            }
            return Some(self.expect(value, ty, Context { scope, ..context }));
        }
        let is_given =
            matches!(syntax.prefix, Prefix::Parameter | Prefix::Constant | Prefix::Input);
        match ty {
            Type::Record(class) | Type::Model(class) if !syntax.modifiers.is_empty() => {
                Some(self.new_instance(class, &[], &syntax.modifiers, span, context))
            }
            _ if is_given => None,
            // Making an event would need its parameters, or use up an ID.
            Type::Record(class) if self.kind(class) == Kind::Event && !self.is_plain(class) => {
                Some(Expr { form: Form::Literal(Value::Null), ty, span })
            }
            Type::Record(class) | Type::Model(class) => {
                Some(self.new_instance(class, &[], &[], span, context))
            }
            Type::List => Some(Expr { form: Form::Literal(Value::List(Arc::default())), ty, span }),
            _ => None,
        }
    }

    /// Whether an event needs no argument, and has no ID.
    fn is_plain(&mut self, class: ClassId) -> bool {
        let is_numbered = self.class(class).fields.values().any(|field| field.is_id);
        !is_numbered
            && !self
                .flat(class)
                .members
                .values()
                .any(|member| member.is_required(Prefix::Parameter))
    }

    fn check_attributes(&mut self, modifiers: &[Modifier]) {
        for Modifier { name, .. } in modifiers {
            if name.text != "start" && !ATTRIBUTES.contains(&name.text.as_str()) {
                let error =
                    code::UNKNOWN_ATTRIBUTE.error(format!("there is no attribute `{}`", name.text));
                self.scopes.report.unknown(
                    name.span,
                    error,
                    &name.text,
                    ATTRIBUTES.into_iter().chain(["start"]),
                );
            }
        }
    }

    /// The constant of a package, by its position there.
    pub(super) fn constant(&mut self, package: ClassId, position: usize) -> Expr {
        let Field { ty, span, .. } = self.class(package).fields[position];
        let next = self.program.constants.len();
        let number = *self.constants.entry((package, position)).or_insert(next);
        if number == next {
            self.program.constants.push(invalid(span));
            self.waiting.push_back(Job::Constant(number, package, position));
        }
        Expr { form: Form::Constant(number), ty, span }
    }

    pub(super) fn define_constant(&mut self, number: usize, package: ClassId, position: usize) {
        let Field { ty, span, .. } = self.class(package).fields[position];
        let flat = self.flat(package);
        let member = &flat.members[position];
        let context = Context { scope: member.scope, owner: None, site: Site::Fixed };
        self.program.constants[number] = match self.first_value(member, ty, context) {
            Some(value) if is_random(&value) => {
                self.type_error(value.span, "a constant cannot be random".to_owned())
            }
            Some(value) => value,
            None => {
                let message = format!("the constant `{}` needs a value", member.syntax.name.text);
                self.fail(span, code::MISSING_PARAMETER.error(message))
            }
        };
    }
}

/// The value of a field that is given none.
fn zero(ty: Type) -> Value {
    match ty {
        Type::Real => Value::Real(0.0),
        Type::Integer => Value::Integer(0),
        Type::Boolean => Value::Boolean(false),
        Type::String => Value::string(""),
        Type::Enumeration(class) => Value::Literal(class, 0),
        _ => Value::Null,
    }
}

fn is_random(expr: &Expr) -> bool {
    matches!(expr.form, Form::Builtin(builtin, _) if builtin.is_random())
        || expr.operands().into_iter().any(is_random)
}
