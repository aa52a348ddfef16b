//! What kind a class is, and which fields that kind may have.

use std::rc::Rc;

use super::Checker;
use crate::code;
use crate::modelica::program::{ClassId, Field, Kind, Prefix, Type};
use crate::modelica::scopes::{Member, Predefined};
use crate::modelica::syntax::{Equation, Keyword};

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

    /// Whether a class may have a field of that type and prefix. Reports the error if not.
    pub(super) fn may_hold(&mut self, id: ClassId, slot: usize, member: &Member) -> bool {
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
}
