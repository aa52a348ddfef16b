//! Working out the parameters of a model, and of all the models within it.

use std::sync::Arc;

use harelay_source::Span;
use harelay_statecharts::Limits;
use indexmap::IndexSet;

use super::Root;
use crate::expression::Dice;
use crate::modelica::program::{Class, ClassId, Expr, Form, Kind, Prefix, Type};
use crate::modelica::{Counters, Fault, Frame, Interpreter, Program, Record, Value, with_stack};
use crate::plan::{ComponentId, Plan, Setting};
use crate::read::parameters::{Argument, Arguments, no_parameter_to_set};
use crate::{code, settings};

/// Makes a record of each model. It has the model's parameters and its parts, and no other field is set.
pub(super) struct Instances {
    pub(super) program: Arc<Program>,
    limits: Limits,
    pub(super) counters: Counters,
    /// Draws for parameters that are random.
    pub(super) dice: Dice,
    /// How many more models and variables there may be.
    room: usize,
    depth: usize,
}

impl Instances {
    pub(super) fn new(program: &Arc<Program>, plan: &Plan, root: ComponentId) -> Self {
        Self {
            program: Arc::clone(program),
            limits: plan.limits,
            counters: Counters::default(),
            dice: Dice::new(plan.seed, &format!("{} parameters", plan[root].path)),
            room: (plan.limits.components + 1).saturating_sub(plan.components.len()),
            depth: 0,
        }
    }

    fn interpreter(&mut self) -> Interpreter<'_> {
        Interpreter::new(&self.program, &self.limits, &mut self.counters, &mut self.dice)
    }

    /// The value of an expression over the parameters among `members`.
    pub(super) fn evaluate(&mut self, expr: &Expr, members: &mut [Value]) -> Result<Value, Fault> {
        self.interpreter().evaluate(expr, &mut Frame::of(members))
    }

    /// An instance of a model, or of the model of an experiment, as the component at `user` asks for it.
    pub(super) fn root(
        &mut self,
        class: ClassId,
        arguments: &Arguments<'_>,
        user: Span,
    ) -> Result<Root, Fault> {
        let program = Arc::clone(&self.program);
        let (outer, mut members) =
            (&program[class], vec![Value::Unset; program[class].fields.len()]);
        let inner = match outer.simulated.map(|slot| outer.fields[slot].ty) {
            Some(Type::Model(inner)) => inner,
            _ => class,
        };
        check_names([outer, &program[inner]], arguments, user)?;
        set_from_outside(&program, class, &mut members, arguments)?;
        let mut name = outer.name.rsplit('.').next().unwrap_or_default().to_owned();
        let mut own = members;
        let mut experiment: Vec<Value> = Vec::new();
        if let Some(slot) = outer.simulated {
            experiment = own;
            self.complete(class, &mut experiment, Some(slot), user)?;
            let (variable, field) = outer.fields.get_index(slot).expect("the model is a field");
            own = self.given(field.value.as_ref(), &mut experiment)?;
            // A parameter of the experiment reaches the model only as the experiment passes it on.
            let is_outer = |name: &str| {
                outer.fields.get(name).is_some_and(|field| field.prefix == Prefix::Parameter)
            };
            let rest = arguments.iter().filter(|(name, _)| !is_outer(name));
            set_from_outside(&program, inner, &mut own, rest)?;
            name.clone_from(variable);
        }
        let declared_name =
            name_slot(&program[inner]).filter(|slot| program[inner].fields[*slot].value.is_none());
        if let Some(slot) = declared_name.filter(|slot| own[*slot] == Value::Unset) {
            own[slot] = Value::string(&name);
        }
        let user = outer.simulated.map_or(user, |slot| outer.fields[slot].span);
        self.complete(inner, &mut own, None, user)?;
        if let Some(slot) = name_slot(&program[inner]) {
            name = own[slot].text(&program);
        }
        let mut setting =
            |pick: fn(&Class) -> &Option<Expr>| -> Result<Option<(Value, Span)>, Fault> {
                let (expr, members) =
                    match (outer.simulated.and(pick(outer).as_ref()), pick(&program[inner])) {
                        (Some(expr), _) => (expr, &mut experiment),
                        (None, Some(expr)) => (expr, &mut own),
                        (None, None) => return Ok(None),
                    };
                Ok(Some((self.evaluate(expr, members)?, expr.span)))
            };
        let number = |(value, span): (Value, Span)| Some((value.number()?, span));
        let stop_time = setting(|class| &class.stop_time)?.and_then(number);
        let tolerance = setting(|class| &class.tolerance)?.and_then(number);
        let method = setting(|class| &class.method)?
            .map(|(name, span)| Setting::new("method", &name.text(&program), span));
        Ok(Root {
            name,
            model: Arc::new(Record { class: inner, fields: own }),
            stop_time,
            tolerance,
            method,
        })
    }

    /// The fields of a part, with those that its `declaration` gives, in the model that has these `members`.
    fn given(
        &mut self,
        declaration: Option<&Expr>,
        members: &mut [Value],
    ) -> Result<Vec<Value>, Fault> {
        let Some(Form::New(class, given)) = declaration.map(|value| &value.form) else {
            unreachable!("the value of a part is a new model");
        };
        let count = self.program[*class].fields.len();
        self.interpreter().arguments(count, given, &mut Frame::of(members))
    }

    /// Works out the parameters and the parts of the model that is declared at `user`. For an experiment,
    /// whose model is in the slot `simulated`, that is only the parameters.
    fn complete(
        &mut self,
        class: ClassId,
        members: &mut [Value],
        simulated: Option<usize>,
        user: Span,
    ) -> Result<(), Fault> {
        let program = Arc::clone(&self.program);
        for &slot in &program[class].order {
            let (name, field) = program[class].fields.get_index(slot).expect("a slot is a field");
            if field.is_fixed() && field.value.is_none() && members[slot] == Value::Unset {
                let message = format!("`{}` needs a value for `{name}`", program[class].name);
                return Err(Fault::new(code::MISSING_PARAMETER, user, message));
            } else if field.is_fixed() {
                self.interpreter().initialise(class, slot, members)?;
            } else if let (Type::Model(part), None) = (field.ty, simulated) {
                let mut own = self.given(field.value.as_ref(), members)?;
                if let Some(slot) =
                    name_slot(&program[part]).filter(|slot| own[*slot] == Value::Unset)
                {
                    own[slot] = Value::string(name);
                }
                self.take_room(field.span)?;
                self.depth += 1;
                with_stack(|| self.complete(part, &mut own, None, field.span))?;
                self.depth -= 1;
                members[slot] = Value::record(part, own);
            } else if program[class].kind == Kind::Equations {
                self.take_room(field.span)?;
            }
        }
        Ok(())
    }

    fn take_room(&mut self, span: Span) -> Result<(), Fault> {
        let Limits { components, nesting, .. } = self.limits;
        if self.room == 0 {
            return Err(Fault::new(
                code::LIMIT,
                span,
                format!("past the limit of {components} components"),
            ));
        } else if self.depth >= nesting {
            return Err(Fault::new(
                code::LIMIT,
                span,
                format!("past the limit of {nesting} levels of nesting"),
            ));
        }
        self.room -= 1;
        Ok(())
    }
}

/// The slot of a model's parameter `name`.
fn name_slot(class: &Class) -> Option<usize> {
    let (slot, _, field) = class.fields.get_full("name")?;
    (field.ty == Type::String && field.prefix == Prefix::Parameter).then_some(slot)
}

/// Refuses an argument that is a parameter of none of the `classes`.
fn check_names(classes: [&Class; 2], arguments: &Arguments<'_>, user: Span) -> Result<(), Fault> {
    let fields = classes.into_iter().rev().flat_map(|class| &class.fields);
    let parameters = fields.filter(|(_, field)| field.prefix == Prefix::Parameter);
    let known: IndexSet<&str> = parameters.map(|(name, _)| name.as_str()).collect();
    let known: Vec<&str> = known.into_iter().collect();
    match arguments.iter().find(|(name, _)| !known.contains(name)) {
        Some((name, argument)) => Err(Fault {
            error: no_parameter_to_set(name, &known),
            span: argument.span.unwrap_or(user),
        }),
        None => Ok(()),
    }
}

/// Gives the parameters of a class the values that `--set` or a `<component>` has for them.
fn set_from_outside<'a, 'n: 'a>(
    program: &Program,
    class: ClassId,
    members: &mut [Value],
    arguments: impl IntoIterator<Item = (&'a &'n str, &'a Argument)>,
) -> Result<(), Fault> {
    for (name, Argument { value, span }) in arguments {
        if let Some((slot, _, field)) = program[class].fields.get_full(*name)
            && field.prefix == Prefix::Parameter
        {
            members[slot] = read_value(program, value, field.ty).map_err(|hint| {
                let wanted = program.type_name(field.ty);
                let message =
                    format!("the parameter `{name}` is {wanted}, and cannot be set to `{value}`");
                Fault {
                    error: code::INVALID_VALUE.error(message).with_hint(hint),
                    span: span.unwrap_or(field.span),
                }
            })?;
        }
    }
    Ok(())
}

/// A text as a value of a type. A number may be an expression of systems, such as `2min`. The error is a hint.
fn read_value(program: &Program, text: &str, ty: Type) -> Result<Value, String> {
    let number = || {
        settings::constant(&text.replace("INFINITY", "inf").as_str().into(), &[])
            .map_err(|error| error.message().to_owned())
    };
    match ty {
        Type::String => Ok(Value::string(text)),
        Type::Real => number().map(Value::Real),
        Type::Integer => match (text.parse(), number()?) {
            (Ok(whole), _) => Ok(Value::Integer(whole)),
            (_, real) if real.fract() == 0.0 && real.abs() < 1e18 => {
                Ok(Value::Integer(real as i64))
            }
            _ => Err("write a whole number".to_owned()),
        },
        Type::Boolean => match number() {
            Ok(flag @ (0.0 | 1.0)) => Ok(Value::Boolean(flag == 1.0)),
            _ => Err("write `true` or `false`".to_owned()),
        },
        Type::Enumeration(class) => {
            let literals = &program[class].literals;
            let position =
                literals.iter().position(|literal| text.rsplit('.').next() == Some(literal));
            let choices = || format!("choose from {}", literals.join(", "));
            position.map(|position| Value::Literal(class, position as u32)).ok_or_else(choices)
        }
        _ => Err("only Modelica can give it a value".to_owned()),
    }
}
