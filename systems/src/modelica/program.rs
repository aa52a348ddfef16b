//! Modelica that has been checked. Each name has become a number, and each expression has its type.

use std::ops::Index;
use std::path::PathBuf;

use harelay_engine::{Port, Ports};
use harelay_source::Span;
use indexmap::IndexMap;

pub(crate) use super::syntax::Prefix;
use super::{Builtin, HostFunction, Operator, Value};

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The classes by their ids; `None` for functions, and for what nothing uses in a further file.
    pub(super) classes: Vec<Option<Class>>,
    pub(crate) functions: Vec<Function>,
    pub(crate) constants: Vec<Expr>,
    /// The classes of the main file, in the order of the text.
    pub(crate) own_classes: Vec<ClassId>,
    /// The real paths of the further files that were read.
    pub(crate) files: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ClassId(pub(super) usize);

#[derive(Debug)]
pub(crate) struct Class {
    /// The name, after those of the classes that hold this one.
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) kind: Kind,
    pub(crate) is_partial: bool,
    /// The class itself, and all that it extends.
    pub(crate) lineage: Vec<ClassId>,
    pub(crate) literals: Vec<String>,
    /// The components. A field's position here is its slot in each instance.
    pub(crate) fields: IndexMap<String, Field>,
    /// The slots, each after those on which its first value depends.
    pub(crate) order: Vec<usize>,
    pub(crate) ports: Ports,
    /// The slot of each input port.
    pub(super) inputs: Vec<usize>,
    /// The function of each [`Phase`], where the model has one.
    pub(super) behaviour: [Option<usize>; 5],
    pub(crate) connections: Vec<Connection>,
    pub(crate) equations: Vec<Equation>,
    /// For an experiment, the slot of the model that is simulated.
    pub(crate) simulated: Option<usize>,
    pub(crate) stop_time: Option<Expr>,
    pub(crate) tolerance: Option<Expr>,
    /// The method of all the integrators.
    pub(crate) method: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Package,
    Enumeration,
    /// A state, or any other class that only holds data.
    Record,
    Event,
    Atomic,
    Coupled,
    /// A model with `der`, `when` and other explicit equations.
    Equations,
    Experiment,
}

/// A function of an atomic model that the simulator calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Initialization,
    TimeAdvance,
    Output,
    Internal,
    External,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) span: Span,
    pub(crate) prefix: Prefix,
    pub(crate) ty: Type,
    /// The first value. For a variable of a model with equations, that is its `start`.
    pub(crate) value: Option<Expr>,
    /// Whether the field is numbered 1, 2, 3…, since its description is `"ID"`.
    pub(super) is_id: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Real,
    Integer,
    Boolean,
    String,
    Enumeration(ClassId),
    Record(ClassId),
    /// Any record, or an event from outside. Its fields are found by name during the run.
    Event,
    List,
    Port,
    Model(ClassId),
    Simulator,
    /// The type of `null`.
    Null,
    /// What is checked only during the run, such as an item of a list.
    Any,
    /// The result of a function that has no output.
    Nothing,
    /// The type of something whose error has been reported.
    Invalid,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) span: Span,
    /// The inputs, the outputs and the other variables, in the order of the text.
    pub(crate) variables: IndexMap<String, Field>,
    /// The slot of the first output.
    pub(crate) result: Option<usize>,
    pub(crate) body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Statements(Vec<Statement>),
    Builtin(Builtin),
    Host(HostFunction),
}

#[derive(Debug)]
pub(crate) enum Statement {
    Assign(Place, Expr),
    Call(Expr),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Return,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) form: Form,
    pub(crate) ty: Type,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Form {
    Literal(Value),
    Constant(usize),
    Read(Place),
    Field(Box<Expr>, Selector),
    /// A conversion to the expression's type, which may fail during the run.
    Cast(Box<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    /// A call of a function, with the value of each input that is given, by its slot.
    Call(usize, Vec<(usize, Expr)>),
    /// A new record or model, with the value of each field that is given, by its slot.
    New(ClassId, Vec<(usize, Expr)>),
    Builtin(Builtin, Vec<Expr>),
    Append(Place, Box<Expr>),
    Pop(Place, Box<Expr>),
    /// The last event at the input port in that slot.
    Peek(usize),
    /// Whether the event of this external transition has come through that port.
    Received(Port),
    Poke(Port, Box<Expr>),
    Elapsed,
    Time,
    Der(Place),
    Pre(Box<Expr>),
}

/// A variable, or a field within one.
#[derive(Debug)]
pub(crate) struct Place {
    /// Whether the slot is among a function's own variables, and not among the fields of its model.
    pub(crate) is_local: bool,
    pub(crate) slot: usize,
    pub(crate) path: Vec<Selector>,
    pub(crate) span: Span,
}

/// A field of a record.
#[derive(Debug)]
pub(crate) struct Selector {
    pub(crate) name: String,
    /// The class that the record is declared with, and the field's slot in that class.
    pub(crate) declared: Option<(ClassId, usize)>,
}

/// A `connect`. Each end is a port of the component in a slot, or of the coupled model itself.
#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) from: (Option<usize>, Port),
    pub(crate) to: (Option<usize>, Port),
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum Equation {
    /// `x = value`
    Value(Place, Expr),
    /// `input Real u = …`, whose first value holds in a part unless an equation gives another.
    Default(Place),
    /// `der(x) = value`
    Derivative(Place, Expr),
    /// `x = value`, under `initial equation`.
    Start(Place, Expr),
    When(Vec<Branch>),
}

/// A `when` or an `elsewhen`.
#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) trigger: Trigger,
    pub(crate) span: Span,
    pub(crate) assignments: Vec<(Place, Expr)>,
    pub(crate) reinits: Vec<(Place, Expr)>,
}

#[derive(Debug)]
pub(crate) enum Trigger {
    Condition(Expr),
    /// `sample(start, interval)`
    Sample(Box<[Expr; 2]>),
}

impl Index<ClassId> for Program {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        self.classes[id.0].as_ref().expect("each class that something names has been laid out")
    }
}

impl Program {
    /// A class, unless it lies in a further file and is only extended.
    pub(crate) fn class(&self, id: ClassId) -> Option<&Class> {
        self.classes.get(id.0)?.as_ref()
    }

    /// A type, as messages call it.
    pub(crate) fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Enumeration(class) | Type::Record(class) | Type::Model(class) => {
                format!("a `{}`", self[class].name)
            }
            Type::Real | Type::Boolean | Type::String | Type::Simulator => format!("a `{ty:?}`"),
            Type::Integer => "an `Integer`".to_owned(),
            Type::Event => "an event".to_owned(),
            Type::List => "a list".to_owned(),
            Type::Port => "a port".to_owned(),
            Type::Null => "`null`".to_owned(),
            Type::Any | Type::Invalid => "a value".to_owned(),
            Type::Nothing => "no value".to_owned(),
        }
    }
}

impl Class {
    /// Whether this is an experiment, or a model that can have an instance.
    pub(crate) fn can_run(&self) -> bool {
        match self.kind {
            _ if self.is_partial => false,
            Kind::Atomic => self.behaviour[Phase::TimeAdvance as usize].is_some(),
            kind => kind.is_model() || kind == Kind::Experiment,
        }
    }

    /// Whether a parameter has no value of its own.
    pub(crate) fn needs_arguments(&self) -> bool {
        self.fields
            .iter()
            .any(|(name, field)| field.is_fixed() && field.value.is_none() && name != "name")
    }
}

impl Kind {
    pub(crate) fn is_model(self) -> bool {
        matches!(self, Self::Atomic | Self::Coupled | Self::Equations)
    }
}

impl Field {
    /// Whether the field's value is fixed before a run.
    pub(crate) fn is_fixed(&self) -> bool {
        matches!(self.prefix, Prefix::Parameter | Prefix::Constant)
    }
}

impl Type {
    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Real | Self::Integer)
    }

    /// Whether a value of this type might be of any, as far as the checker can tell.
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::Any | Self::Invalid)
    }
}

impl Expr {
    /// The expressions directly within this one.
    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Field(inner, _) | Form::Append(_, inner) | Form::Pop(_, inner) => vec![inner],
            Form::Cast(inner) | Form::Negate(inner) | Form::Not(inner) | Form::Pre(inner) => {
                vec![inner]
            }
            Form::Poke(_, inner) => vec![inner],
            Form::Binary(_, operands) => operands.iter().collect(),
            Form::If(operands) => operands.iter().collect(),
            Form::Call(_, given) | Form::New(_, given) => {
                given.iter().map(|(_, own)| own).collect()
            }
            Form::Builtin(_, arguments) => arguments.iter().collect(),
            _ => Vec::new(),
        }
    }
}
