//! What kind a class is, which fields it has, and what may stand in it.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use harelay_engine::Ports;
use indexmap::IndexMap;

use super::{Checker, Context, Site};
use crate::code;
use crate::modelica::program::{Class, ClassId, Field, Form, Kind, Prefix, Type};
use crate::modelica::scopes::{Member, Predefined};
use crate::modelica::syntax::{Equation, Keyword};
use crate::modelica::with_stack;

impl Checker<'_> {
    /// A class's kind: that of the predefined class which it extends, or else what its content suggests.
    pub(super) fn kind(&mut self, id: ClassId) -> Kind {
        if let Some(known) = self.kinds.get(&id) {
            return *known;
        }
        let mut kinds: Vec<Kind> = Vec::new();
        for base in &self.flat(id).lineage {
            kinds.extend(match self.scopes.classes[base.0].predefined {
                Some(Predefined::Atomic) => Some(Kind::Atomic),
                Some(Predefined::Coupled) => Some(Kind::Coupled),
                Some(Predefined::Experiment) => Some(Kind::Experiment),
                Some(Predefined::Event) => Some(Kind::Event),
                Some(Predefined::State) => Some(Kind::Record),
                Some(Predefined::Element) | None => None,
                Some(_) if *base == id => None,
                Some(_) => {
                    let message = format!("`{}` cannot be extended", self.scopes.full_name(*base));
                    self.fail(
                        self.scopes.classes[id.0].syntax.name.span,
                        code::TYPE.error(message),
                    );
                    None
                }
            });
        }
        if kinds.len() > 1 {
            let message =
                format!("`{}` extends predefined classes of two kinds", self.scopes.full_name(id));
            self.type_error(self.scopes.classes[id.0].syntax.name.span, message);
        }
        let kind = kinds.first().copied().unwrap_or_else(|| self.apparent_kind(id));
        self.kinds.insert(id, kind);
        kind
    }

    fn apparent_kind(&mut self, id: ClassId) -> Kind {
        let (flat, syntax) = (self.flat(id), Rc::clone(&self.scopes.classes[id.0].syntax));
        match syntax.keyword {
            Keyword::Package | Keyword::Function | Keyword::Alias(_) => return Kind::Package,
            Keyword::Enumeration(_) => return Kind::Enumeration,
            Keyword::Record => return Kind::Record,
            Keyword::Class | Keyword::Model => {}
        }
        let has = |checker: &mut Self, wanted: Predefined| {
            flat.members.values().any(|member| {
                let class = checker.scopes.class(&member.syntax.type_name, member.scope);
                class
                    .is_some_and(|class| checker.scopes.classes[class.0].predefined == Some(wanted))
            })
        };
        let (has_ports, has_simulator) =
            (has(self, Predefined::Port), has(self, Predefined::Simulator));
        let mut equations =
            flat.lineage.iter().flat_map(|base| &self.scopes.classes[base.0].syntax.equations);
        match equations.next() {
            _ if has_simulator => Kind::Experiment,
            _ if flat.classes.contains_key("timeAdvance") => Kind::Atomic,
            _ if has_ports => Kind::Coupled,
            Some(Equation::Connect(..)) if !matches!(syntax.keyword, Keyword::Model) => {
                Kind::Coupled
            }
            Some(Equation::Connect(..))
                if equations.all(|own| matches!(own, Equation::Connect(..))) =>
            {
                Kind::Coupled
            }
            Some(_) => Kind::Equations,
            None if matches!(syntax.keyword, Keyword::Model) => Kind::Equations,
            None => Kind::Record,
        }
    }

    /// The type with which a member is declared.
    pub(super) fn type_of(&mut self, Member { syntax, scope, .. }: &Member) -> Type {
        let class = self.scopes.class(&syntax.type_name, *scope);
        let Some(class) = class.and_then(|class| self.scopes.unaliased(class)) else {
            return Type::Invalid;
        };
        let ty = match (self.scopes.classes[class.0].predefined, self.kind(class)) {
            (Some(Predefined::Real), _) => Some(Type::Real),
            (Some(Predefined::Integer), _) => Some(Type::Integer),
            (Some(Predefined::Boolean), _) => Some(Type::Boolean),
            (Some(Predefined::String), _) => Some(Type::String),
            (Some(Predefined::Event | Predefined::State), _) => Some(Type::Event),
            (Some(Predefined::Element), _) => Some(Type::Any),
            (Some(Predefined::List), _) => Some(Type::List),
            (Some(Predefined::Port), _) => Some(Type::Port),
            (Some(Predefined::Simulator), _) => Some(Type::Simulator),
            (Some(_), _) | (None, Kind::Package | Kind::Experiment) => None,
            (None, Kind::Enumeration) => Some(Type::Enumeration(class)),
            (None, Kind::Record | Kind::Event) => Some(Type::Record(class)),
            (None, Kind::Atomic | Kind::Coupled | Kind::Equations) => Some(Type::Model(class)),
        };
        if let Some(Type::Enumeration(_) | Type::Record(_) | Type::Model(_)) = ty {
            self.note_class(class);
        }
        ty.unwrap_or_else(|| {
            let message = format!("no component can be a `{}`", syntax.type_name);
            self.type_error(syntax.type_name.span(), message).ty
        })
    }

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
            let is_id = syntax.description == "ID" && ty == Type::Integer;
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

    /// Whether a class may have a field of that type and prefix. Reports the error if not.
    fn may_hold(&mut self, id: ClassId, slot: usize, member: &Member) -> bool {
        let Field { ty, prefix, span, .. } = self.class(id).fields[slot];
        let owner = self.kind(id);
        let inner = if let Type::Model(class) = ty { Some(self.kind(class)) } else { None };
        let is_fixed = matches!(prefix, Prefix::Parameter | Prefix::Constant);
        let has_direction = matches!(prefix, Prefix::Input | Prefix::Output);
        let is_signal = ty.is_number() || matches!(ty, Type::Boolean | Type::Enumeration(_));
        let reason = match (owner, ty) {
            (_, Type::Invalid) => return true,
            (Kind::Atomic | Kind::Coupled, Type::Port) if has_direction => return true,
            (Kind::Atomic | Kind::Coupled, Type::Port) => "a port is declared `input` or `output`",
            (_, Type::Port) => "only an `AtomicDEVS` or a `CoupledDEVS` has ports",
            (Kind::Experiment, Type::Simulator) => return true,
            (_, Type::Simulator) => "only a `DevsExperiment` has a simulator",
            (_, Type::Model(_)) if prefix != Prefix::None => "a model has no prefix",
            (Kind::Experiment, Type::Model(_)) => return true,
            (Kind::Coupled | Kind::Equations, Type::Model(_)) => {
                if (owner == Kind::Equations) == (inner == Some(Kind::Equations)) {
                    return true;
                }
                "a model with equations and a model of DEVS meet only in a system file"
            }
            (_, Type::Model(_)) => "only a class that extends `CoupledDEVS` holds models",
            _ if is_fixed => return true,
            (Kind::Equations, _) if is_signal => return true,
            (Kind::Equations, _) => {
                "a variable of equations is a number, a `Boolean` or an enumeration"
            }
            _ if has_direction => "an input or an output of a DEVS model is a `DevsPort`",
            (Kind::Atomic | Kind::Record | Kind::Event, _) => return true,
            (Kind::Package, _) => "a package holds only classes and constants",
            _ => "this class has no state of its own, so declare it a `parameter`",
        };
        let message = format!("`{}` cannot be declared so", member.syntax.name.text);
        self.fail(span, code::MISPLACED.error(format!("{message}: {reason}")));
        false
    }

    /// Refuses each class that is among its own parts.
    pub(super) fn check_containment(&mut self) {
        let mut is_open: HashMap<ClassId, bool> = HashMap::new();
        for id in (0..self.program.classes.len()).map(ClassId) {
            if self.program.classes[id.0].is_some() && !is_open.contains_key(&id) {
                self.visit_parts(id, &mut is_open);
            }
        }
    }

    fn visit_parts(&mut self, id: ClassId, is_open: &mut HashMap<ClassId, bool>) {
        is_open.insert(id, true);
        for slot in 0..self.program[id].fields.len() {
            let field = &self.program[id].fields[slot];
            let (Some(Form::New(part, _)), span) =
                (field.value.as_ref().map(|value| &value.form), field.span)
            else {
                continue;
            };
            let part = *part;
            match is_open.get(&part) {
                None => with_stack(|| self.visit_parts(part, is_open)),
                Some(true) => {
                    let mut error =
                        code::CYCLE.error(format!("`{}` contains itself", self.program[part].name));
                    if !self.program[part].kind.is_model() {
                        error = error.with_hint("let the field begin as `= null`");
                    }
                    self.fail(span, error);
                }
                Some(false) => {}
            }
        }
        is_open.insert(id, false);
    }
}
