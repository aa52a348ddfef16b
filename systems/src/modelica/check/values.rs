//! The first values of fields and variables, and the order in which they are worked out.

use std::rc::Rc;
use std::sync::Arc;

use harelay_source::Span;

use super::{Checker, Context, Job, Site, invalid};
use crate::code;
use crate::modelica::program::{ClassId, Equation, Expr, Field, Form, Kind, Place, Prefix, Type};
use crate::modelica::scopes::Member;
use crate::modelica::syntax::{self, Modifier};
use crate::modelica::{Value, with_stack};

/// The attributes of a number besides `start`, which only describe it.
const ATTRIBUTES: [&str; 8] =
    ["fixed", "unit", "displayUnit", "quantity", "min", "max", "nominal", "stateSelect"];

/// How far a field has got in being put in order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    Open,
    Done,
}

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
        let mut value = self.first_value(&declared, ty, context);
        if value.is_none() && !is_fixed {
            value = Some(Expr { form: Form::Literal(zero(ty)), ty, span });
        }
        self.class(id).fields[slot].value = value;
    }

    /// The value that a declaration gives, or that a record, a model or a list has by being declared.
    pub(super) fn first_value(
        &mut self,
        member: &Member,
        ty: Type,
        context: Context,
    ) -> Option<Expr> {
        let (syntax, span) = (&member.syntax, member.syntax.name.span);
        let is_made = matches!(ty, Type::Record(_) | Type::Model(_)) && member.start().is_none();
        if !is_made && !matches!(ty, Type::Simulator | Type::Invalid) {
            self.check_attributes(&syntax.modifiers);
        }
        let start = member.start().map(|start| (start, member.scope));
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

    /// Puts a class's fields in the order of the text, except that each follows those that it names.
    pub(super) fn order_fields(&mut self, id: ClassId) {
        let mut marks = vec![Mark::Unseen; self.class(id).fields.len()];
        for slot in 0..marks.len() {
            self.order_field(id, slot, &mut marks);
        }
    }

    fn order_field(&mut self, id: ClassId, slot: usize, marks: &mut [Mark]) {
        if marks[slot] != Mark::Unseen {
            return;
        }
        marks[slot] = Mark::Open;
        let mut needed: Vec<(usize, Span)> = Vec::new();
        if let Some(value) = &self.program[id].fields[slot].value {
            fields_named_in(value, &mut needed);
        }
        for (other, span) in needed {
            if marks[other] == Mark::Open {
                let message = format!(
                    "the value of `{}` depends on itself",
                    self.scopes.report.sources.text(span)
                );
                self.fail(span, code::CYCLE.error(message));
            }
            with_stack(|| self.order_field(id, other, marks));
        }
        marks[slot] = Mark::Done;
        self.class(id).order.push(slot);
    }

    /// Finds the model that an experiment's `Simulator` is given, or else its only one.
    pub(super) fn find_simulated(&mut self, id: ClassId) {
        let (flat, class) = (self.flat(id), &*self.class(id));
        let slots = |wanted: fn(Type) -> bool| -> Vec<usize> {
            (0..flat.members.len()).filter(|slot| wanted(class.fields[*slot].ty)).collect()
        };
        let models = slots(|ty| matches!(ty, Type::Model(_) | Type::Invalid));
        let (simulators, mut span) = (slots(|ty| ty == Type::Simulator), class.span);
        let simulated = match (&simulators[..], &models[..]) {
            ([], [only]) => Some(*only),
            ([simulator], _) => {
                let simulator = &flat.members[*simulator].syntax;
                span = simulator.name.span;
                match &simulator.modifiers[..] {
                    [Modifier { name, value }] if name.text == "simModel" => match &value.form {
                        syntax::Form::Name(model) => {
                            model.plain().and_then(|name| flat.members.get_index_of(name))
                        }
                        _ => None,
                    },
                    _ => None,
                }
            }
            _ => None,
        };
        self.class(id).simulated = simulated.filter(|slot| models.contains(slot));
        if self.class(id).simulated.is_none() && !self.class(id).is_partial && !flat.is_damaged {
            let error = code::MISSING_PARAMETER
                .error("an experiment must name one of its models to simulate");
            self.fail(
                span,
                error.with_hint(
                    "write `Simulator sim(simModel = root);` once, where `root` is that model",
                ),
            );
        }
    }

    /// Checks the settings in `annotation(experiment(…))`. Those for other tools are passed over.
    pub(super) fn define_experiment(&mut self, id: ClassId) {
        let context = Context { scope: id, owner: Some(id), site: Site::Fixed };
        for Modifier { name, value } in &Rc::clone(&self.scopes.classes[id.0].syntax).experiment {
            match (name.text.as_str(), &value.form) {
                ("StopTime", _) => {
                    self.class(id).stop_time = Some(self.expect(value, Type::Real, context))
                }
                ("Tolerance", _) => {
                    self.class(id).tolerance = Some(self.expect(value, Type::Real, context))
                }
                ("StartTime", syntax::Form::Integer(0) | syntax::Form::Real(0.0)) => {}
                ("StartTime", _) => {
                    _ = self.fail(value.span, code::outside_subset("a `StartTime` other than 0"))
                }
                _ => {}
            }
        }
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

fn fields_named_in(expr: &Expr, found: &mut Vec<(usize, Span)>) {
    if let Form::Read(place) = &expr.form {
        found.push((place.slot, place.span));
    }
    for operand in expr.operands() {
        fields_named_in(operand, found);
    }
}

fn is_random(expr: &Expr) -> bool {
    matches!(expr.form, Form::Builtin(builtin, _) if builtin.is_random())
        || expr.operands().into_iter().any(is_random)
}
