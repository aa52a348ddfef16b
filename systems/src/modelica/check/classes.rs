//! Laying out a class, and then defining it.

use std::collections::HashSet;
use std::rc::Rc;

use harelay_engine::Ports;
use indexmap::IndexMap;

use super::{Checker, Context, Site};
use crate::code;
use crate::modelica::program::{Class, ClassId, Field, Kind, Prefix, Type};
use crate::modelica::syntax::{Equation, Keyword};

impl Checker<'_> {
    /// A class that has at least been laid out.
    pub(super) fn class(&mut self, id: ClassId) -> &mut Class {
        if self.program.classes.get(id.0).is_none_or(Option::is_none) {
            let class = self.lay_out(id);
            self.program.classes.resize_with(self.scopes.classes.len(), || None);
            self.program.classes[id.0] = Some(class);
            self.note_class(id);
        }
        self.program.classes[id.0].as_mut().expect("the class has just been laid out")
    }

    /// The fields of a class or the variables of a function, without their values.
    pub(super) fn fields(&mut self, id: ClassId) -> IndexMap<String, Field> {
        let mut fields: IndexMap<String, Field> = IndexMap::new();
        for (name, member) in &self.flat(id).members {
            let (ty, syntax) = (self.type_of(member), &member.syntax);
            let is_id = syntax.description == "ID" && ty.is_number();
            fields.insert(
                name.clone(),
                Field { span: syntax.name.span, prefix: syntax.prefix, ty, value: None, is_id },
            );
        }
        fields
    }

    fn lay_out(&mut self, id: ClassId) -> Class {
        let (kind, syntax) = (self.kind(id), Rc::clone(&self.scopes.classes[id.0].syntax));
        let (mut fields, span) = (self.fields(id), syntax.name.span);
        if matches!(kind, Kind::Atomic | Kind::Coupled) && !fields.contains_key("name") {
            let name = Field {
                span,
                prefix: Prefix::Parameter,
                ty: Type::String,
                value: None,
                is_id: false,
            };
            fields.insert("name".to_owned(), name);
        }
        let ports = |prefix: Prefix| {
            let slots = fields.iter().enumerate();
            slots.filter(move |(_, (_, field))| field.ty == Type::Port && field.prefix == prefix)
        };
        let names = |prefix: Prefix| ports(prefix).map(|(_, (name, _))| name);
        let mut literals: Vec<String> = Vec::new();
        if let Keyword::Enumeration(words) = &syntax.keyword {
            literals.extend(words.iter().map(|word| word.text.clone()));
        }
        Class {
            name: self.scopes.full_name(id),
            span,
            kind,
            is_partial: syntax.is_partial,
            lineage: self.flat(id).lineage.iter().copied().collect(),
            literals,
            ports: Ports::new(names(Prefix::Input), names(Prefix::Output)),
            inputs: ports(Prefix::Input).map(|(slot, _)| slot).collect(),
            fields,
            order: Vec::new(),
            behaviour: [None; 5],
            connections: Vec::new(),
            equations: Vec::new(),
            simulated: None,
            stop_time: None,
            tolerance: None,
            method: None,
        }
    }

    pub(super) fn define_class(&mut self, id: ClassId) {
        let (kind, flat) = (self.class(id).kind, self.flat(id));
        if let Keyword::Enumeration(literals) =
            &Rc::clone(&self.scopes.classes[id.0].syntax).keyword
        {
            let mut seen: HashSet<&str> = HashSet::new();
            for literal in literals.iter().filter(|own| !seen.insert(&own.text)) {
                let message = format!("there already is a literal `{}`", literal.text);
                self.fail(literal.span, code::DUPLICATE_NAME.error(message));
            }
        }
        for (slot, member) in flat.members.values().enumerate() {
            if !self.may_hold(id, slot, member) {
                self.class(id).fields[slot].ty = Type::Invalid;
            } else if kind == Kind::Package {
                self.constant(id, slot);
            } else {
                self.define_field(id, slot, member);
            }
        }
        self.order_fields(id);
        if kind != Kind::Package {
            self.define_behaviour(id);
        }
        for base in &flat.lineage {
            self.define_sections(id, *base);
        }
        if kind == Kind::Experiment {
            self.find_simulated(id);
        }
        self.define_experiment(id);
    }

    /// Checks the equations and the algorithm that are written in a `base` of a class, or in the class.
    fn define_sections(&mut self, id: ClassId, base: ClassId) {
        let (kind, syntax) = (self.class(id).kind, Rc::clone(&self.scopes.classes[base.0].syntax));
        let context = Context { scope: base, owner: Some(id), site: Site::Equation };
        if syntax.algorithm.is_some() {
            let error = code::outside_subset("an `algorithm` outside a function");
            self.fail(syntax.name.span, error.with_hint("put it in a function"));
        }
        for equation in &syntax.equations {
            match (kind, equation) {
                (Kind::Coupled, Equation::Connect(from, to, span)) => {
                    self.connect(id, from, to, *span)
                }
                (Kind::Equations, _) => self.equation(id, equation, context),
                _ => self.misplaced(id, equation),
            }
        }
        for equation in &syntax.initial_equations {
            match kind {
                Kind::Equations => self.initial_equation(id, equation, context),
                _ => self.misplaced(id, equation),
            }
        }
    }

    fn misplaced(&mut self, id: ClassId, equation: &Equation) {
        let error =
            code::MISPLACED.error(format!("`{}` cannot have this equation", self.class(id).name));
        let hint = "a `CoupledDEVS` has only `connect`, and other equations go in a `model` that extends no class of DEVS";
        self.fail(equation.span(), error.with_hint(hint));
    }
}
