//! The variables of a model with equations, and of the models within it, each with its one equation.

use std::collections::HashSet;

use harelay_source::Span;

use crate::code;
use crate::modelica::program::{Branch, Class, Equation, Expr, Field, Form, Place, Prefix, Type};
use crate::modelica::{Fault, Program, Record, Value, with_stack};

/// A model whose parts have been merged into it.
pub(super) struct Flattened<'p> {
    pub(super) models: Vec<Model<'p>>,
    pub(super) variables: Vec<Variable<'p>>,
    /// Each `when`, with the number of its model.
    pub(super) whens: Vec<(&'p [Branch], usize)>,
    pub(super) faults: Vec<Fault>,
}

/// The outermost model, or one within it.
pub(super) struct Model<'p> {
    class: &'p Class,
    /// The values of the parameters.
    pub(super) members: Vec<Value>,
    slots: Vec<Slot>,
}

/// What a field of a model is.
#[derive(Clone, Copy)]
enum Slot {
    Fixed,
    Variable(usize),
    Part(usize),
}

pub(super) struct Variable<'p> {
    /// The name, after those of the parts that hold it.
    pub(super) path: String,
    pub(super) field: &'p Field,
    /// The number of the model that declares it.
    pub(super) model: usize,
    pub(super) start: Option<Formula<'p>>,
    /// The equation, and where that is written.
    pub(super) definition: Option<(Definition<'p>, Span)>,
}

/// An expression, with the number of the model in which it is written.
pub(super) type Formula<'p> = (&'p Expr, usize);

#[derive(Clone, Copy)]
pub(super) enum Definition<'p> {
    /// An input of the outermost model.
    Input,
    Value(Formula<'p>),
    Derivative(Formula<'p>),
    /// The derivative is another variable, by `v = der(x)`.
    Integral(usize),
    /// The variable is set by a `when`.
    Discrete,
}

impl<'p> Flattened<'p> {
    pub(super) fn new(program: &'p Program, root: &Record) -> Self {
        let mut flat = Self {
            models: Vec::new(),
            variables: Vec::new(),
            whens: Vec::new(),
            faults: Vec::new(),
        };
        flat.add_model(program, root, "");
        // Only when all else is known does it show whether `v = der(x)` defines `v` or `x`.
        let mut either: Vec<(&Place, &Place, Formula<'p>)> = Vec::new();
        let mut defaults: Vec<(&Place, usize)> = Vec::new();
        let mut starts: Vec<(&Place, Formula<'p>)> = Vec::new();
        for model in 0..flat.models.len() {
            for equation in &flat.models[model].class.equations {
                match equation {
                    Equation::Value(left, value @ Expr { form: Form::Der(state), .. }) => {
                        either.push((left, state, (value, model)));
                    }
                    Equation::Value(left, value) => {
                        flat.define(left, model, Definition::Value((value, model)))
                    }
                    Equation::Derivative(left, value) => {
                        flat.define(left, model, Definition::Derivative((value, model)))
                    }
                    Equation::Default(input) => defaults.push((input, model)),
                    Equation::Start(left, value) => starts.push((left, (value, model))),
                    Equation::When(branches) => flat.add_when(branches, model),
                }
            }
        }
        for (left, state, value @ (_, model)) in either {
            match (flat.variable(left, model), flat.variable(state, model)) {
                (Some(speed), Some(own)) if flat.variables[own].definition.is_none() => {
                    flat.define(state, model, Definition::Integral(speed));
                }
                _ => flat.define(left, model, Definition::Value(value)),
            }
        }
        for (input, model) in defaults {
            if let Some(variable) = flat.variable(input, model)
                && let Variable { definition: None, start: Some(value), .. } =
                    flat.variables[variable]
            {
                flat.define(input, model, Definition::Value(value));
            }
        }
        flat.set_starts(&starts);
        for variable in flat.variables.iter().filter(|variable| variable.definition.is_none()) {
            let error = code::UNBALANCED.error(format!("`{}` has no equation", variable.path));
            let hint = "give it `der(x) = …` or `x = …`, or declare it a `parameter` or an `input`";
            flat.faults.push(Fault { error: error.with_hint(hint), span: variable.field.span });
        }
        flat
    }

    /// The variable that a place in a model names; `None` for a parameter.
    pub(super) fn variable(&self, place: &Place, model: usize) -> Option<usize> {
        let mut found = self.models[model].slots[place.slot];
        for selector in &place.path {
            let (Slot::Part(part), Some((_, slot))) = (found, selector.declared) else {
                return None;
            };
            found = self.models[part].slots[slot];
        }
        if let Slot::Variable(variable) = found { Some(variable) } else { None }
    }

    fn add_model(&mut self, program: &'p Program, record: &Record, prefix: &str) -> usize {
        let (model, class) = (self.models.len(), &program[record.class]);
        self.models.push(Model { class, members: record.fields.clone(), slots: Vec::new() });
        for ((name, field), value) in class.fields.iter().zip(&record.fields) {
            let slot = match (field.ty, value) {
                _ if field.is_fixed() => Slot::Fixed,
                (Type::Model(_), Value::Record(part)) => Slot::Part(with_stack(|| {
                    self.add_model(program, part, &format!("{prefix}{name}."))
                })),
                _ => {
                    let is_input = model == 0 && field.prefix == Prefix::Input;
                    self.variables.push(Variable {
                        path: format!("{prefix}{name}"),
                        field,
                        model,
                        start: field.value.as_ref().map(|start| (start, model)),
                        definition: is_input.then_some((Definition::Input, field.span)),
                    });
                    Slot::Variable(self.variables.len() - 1)
                }
            };
            self.models[model].slots.push(slot);
        }
        model
    }

    /// Takes on the initial equations.
    fn set_starts(&mut self, starts: &[(&Place, Formula<'p>)]) {
        let mut seen: HashSet<usize> = HashSet::new();
        for &(left, value @ (_, model)) in starts {
            let Some(number) = self.variable(left, model) else { continue };
            let Variable { path, start, definition, .. } = &mut self.variables[number];
            let message = if !seen.insert(number) {
                format!("`{path}` has two initial equations")
            } else if let Some((Definition::Value(_), _)) = definition {
                format!("`{path}` follows from its equation, so it takes no initial one")
            } else {
                *start = Some(value);
                continue;
            };
            self.faults.push(Fault::new(code::UNBALANCED, left.span, message));
        }
    }

    fn add_when(&mut self, branches: &'p [Branch], model: usize) {
        self.whens.push((branches, model));
        let mut earlier: HashSet<Option<usize>> = HashSet::new();
        for branch in branches {
            let mut own: HashSet<Option<usize>> = HashSet::new();
            for (left, _) in &branch.assignments {
                let variable = self.variable(left, model);
                if !own.insert(variable) || !earlier.contains(&variable) {
                    self.define(left, model, Definition::Discrete);
                }
            }
            earlier.extend(own);
        }
    }

    fn define(&mut self, place: &Place, model: usize, definition: Definition<'p>) {
        let Some(variable) = self.variable(place, model) else { return };
        let Variable { path, definition: known, .. } = &mut self.variables[variable];
        let message = match known {
            None => return *known = Some((definition, place.span)),
            Some((Definition::Input, _)) => {
                format!("`{path}` is an input, so it takes no equation")
            }
            Some(_) => format!("`{path}` has two equations"),
        };
        self.faults.push(Fault::new(code::UNBALANCED, place.span, message));
    }
}
