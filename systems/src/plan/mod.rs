//! A system as plain data, between its text and its runs.
//!
//! In a [`Plan`] every template, copy and parameter has been expanded. What is left is a tree of
//! components, each with its settings, its ports and its place in the text, and the couplings from
//! one port to one port. Each run is built from the plan, and diagrams are drawn from it.
//!
//! ```
//! use harelay_systems::{SystemLoader, plan_of};
//!
//! let system = SystemLoader::default().parse(
//!     r#"<system><generator name="clock" count="2" interval="1 + $i"/><sink name="done"/>
//!          <couple from="clock" to="done"/></system>"#,
//! )?;
//! let plan = plan_of(&system);
//! let second = &plan.components[2];
//! assert_eq!(&*second.path, "clock[1]");
//! assert_eq!(second.settings[0].value.as_ref().unwrap().as_str(), "1 + 1");
//! assert_eq!(plan.couplings.len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This module serves the other crates of Harelay, and `harelay` does not re-export it.

mod builder;
mod continuity;
mod fold;
mod graph;
mod loops;
mod text;

use std::ops::Index;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_engine::{Port, Ports, Time};
use harelay_source::{Diagnostic, Severity, Sources, Span, with_context};
use harelay_statecharts::{Chart, Limits, Overrides};

pub(crate) use self::builder::Builder;
pub(crate) use self::continuity::{Misfed, misfed_inputs};
pub(crate) use self::fold::fold;
pub(crate) use self::graph::PortGraph;
pub(crate) use self::loops::algebraic_loops;
pub use self::text::Text;
use crate::modelica::{Blueprint, Counters, Program};
use crate::sheet::Point;

/// A system with its templates, copies and parameters expanded.
///
/// The plan of a text with errors holds what could be made of that text, and cannot be run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plan {
    /// The components. The first is the system itself, and each comes before those inside it.
    pub components: Vec<Component>,
    /// The couplings. Those inside a component come before those that lead to or from it.
    pub couplings: Vec<Coupling>,
    /// The output ports of the coupled components.
    pub aliases: Vec<Alias>,
    /// The charts, each once however many components run it.
    pub charts: Vec<Chart>,
    /// The errors and warnings, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The texts that spans refer to.
    pub sources: Sources,
    /// The system's own file, with links resolved; `None` if it was read from a text.
    pub path: Option<PathBuf>,
    /// The system's own file, and all others that were read for it.
    pub files: Vec<PathBuf>,
    /// The parameters that were set from outside, with their values.
    pub parameters: Vec<(String, String)>,
    /// The overrides that the system and its charts were loaded with.
    pub overrides: Overrides,
    /// The limits of a run.
    pub limits: Limits,
    /// The seed of the blocks' random numbers.
    pub seed: u64,
    /// The tolerance that the loader was given, which holds in place of those in the files.
    pub tolerance_override: Option<f64>,
    /// The experiment of a Modelica file that the loader was told to choose.
    pub experiment: Option<String>,
    /// When a Modelica model says that its run is to end.
    pub stop_time: Option<Time>,
}

/// The position of a component in [`Plan::components`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ComponentId(u32);

/// The system itself, or one copy of a block, a chart or a template.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// The name within the parent, with the index of a copy: `router[2]`.
    pub name: String,
    /// The names from below the system down, joined by dots. The system's own path is empty.
    pub path: Arc<str>,
    /// The coupled component that holds this one; `None` for the system.
    pub parent: Option<ComponentId>,
    /// The name of the element, which for a block is its type: `integrator`.
    pub element: String,
    /// Where the component is declared.
    pub span: Span,
    /// The attributes, other than `name` and `count`.
    pub settings: Vec<Setting>,
    /// The input and output ports.
    pub ports: Ports,
    /// The relative accuracy that is asked of the component, or of the blocks inside it, if any.
    pub tolerance: Option<f64>,
    /// What the component is.
    pub kind: Kind,
    /// The variables of a block that something is coupled to. They are the last of its outputs.
    pub variable_outputs: Vec<&'static str>,
    /// Whether the component is a block that comes with Harelay, and not one of the host's.
    pub(crate) is_standard: bool,
    /// The data of a `<table>`.
    pub(crate) points: Option<Arc<[Point]>>,
    pub(crate) role: Role,
    /// Is there if the component, with all inside it, is one simulation by Classic DEVS.
    pub(crate) classic: Option<Arc<Classic>>,
    /// What an [atomic model](Kind::Atomic) is made from.
    pub(crate) blueprint: Option<Arc<Blueprint>>,
}

/// What a block stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// An element of a system file.
    Element,
    /// A variable of Modelica. The block's output has the block's own path.
    Variable,
    /// A part of a `when`, which is tracked only if it is asked for.
    Helper,
}

/// What a whole network of Modelica's atomic models needs.
#[derive(Debug)]
pub(crate) struct Classic {
    pub(crate) program: Arc<Program>,
    /// The IDs that events among the parameters have taken.
    pub(crate) counters: Counters,
}

/// What a [`Component`] is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The system, or a copy of a template or of another system file.
    Coupled {
        /// Where each input port is declared.
        inputs: Vec<Span>,
        /// Where each output port is declared.
        outputs: Vec<Span>,
    },
    /// A block of the library or of the host.
    Block(SignalPorts),
    /// A run of a chart, by that chart's position in [`Plan::charts`].
    Chart(usize),
    /// An atomic model that is written in Modelica.
    Atomic,
    /// A component with an error. It has no ports, and so no couplings.
    Invalid,
}

/// Which ports of a block carry signals, and not events.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SignalPorts {
    /// Whether each input does, in the order of their numbers.
    pub(crate) inputs: Vec<bool>,
    /// Whether each of the block's own outputs does.
    pub(crate) outputs: Vec<bool>,
    /// How many outputs for variables follow those. They all carry signals.
    pub(crate) variables: usize,
}

/// An attribute of a component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The attribute's name.
    pub name: Arc<str>,
    /// The value, or why its parameters cannot be put in. That is an error of the system only if
    /// the component uses the setting.
    pub value: Result<Text, Diagnostic>,
    /// Where the value is written.
    pub span: Span,
}

/// A coupling from one port to one port.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Coupling {
    /// The coupled component in which the coupling lies.
    pub owner: ComponentId,
    /// An input of the owner, or an output of one of its children.
    pub from: Endpoint,
    /// An output of the owner, or an input of one of its children.
    pub to: Endpoint,
    /// Where the coupling is written.
    pub span: Span,
}

/// A port of a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Endpoint {
    /// The component.
    pub component: ComponentId,
    /// Whether the port is among the inputs or the outputs.
    pub direction: Direction,
    /// The port's number there.
    pub port: Port,
}

/// Which way messages pass through a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Into the component.
    Input,
    /// Out of the component.
    Output,
}

/// An output of a coupled component, which is another name for the outputs that feed it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alias {
    /// The path of the port.
    pub path: String,
    /// The outputs of blocks and charts whose messages leave through the port.
    pub feeders: Vec<Endpoint>,
}

impl Plan {
    /// The system's name.
    pub fn name(&self) -> &str {
        &self[ComponentId::SYSTEM].name
    }

    /// The components, each with its id.
    pub fn components(
        &self,
    ) -> impl DoubleEndedIterator<Item = (ComponentId, &Component)> + ExactSizeIterator {
        (0..self.components.len() as u32).map(ComponentId).zip(&self.components)
    }

    /// Whether any of the diagnostics is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error)
    }

    /// The name of a port.
    pub fn port_name(&self, end: Endpoint) -> String {
        let (ports, number) = (&self[end.component].ports, end.port.0 as usize);
        let name = match end.direction {
            Direction::Input => ports.inputs().nth(number),
            Direction::Output => ports.outputs().nth(number),
        };
        name.unwrap_or_default()
    }

    /// The path of a port: `tank.level.out`.
    pub fn port_path(&self, end: Endpoint) -> String {
        join(&self[end.component].path, &self.port_name(end))
    }

    /// Points a diagnostic at a component's declaration.
    pub(crate) fn point(&self, diagnostic: Diagnostic, component: ComponentId) -> Diagnostic {
        self.sources.point(diagnostic, self[component].span)
    }

    /// Points a diagnostic of a run at a component's declaration, and adds its path and the time.
    pub(crate) fn point_in_run(
        &self,
        diagnostic: Diagnostic,
        component: ComponentId,
        now: Time,
    ) -> Diagnostic {
        self.with_run_context(self.point(diagnostic, component), component, now)
    }

    /// Adds a component's path and the time to a diagnostic of a run.
    pub(crate) fn with_run_context(
        &self,
        diagnostic: Diagnostic,
        component: ComponentId,
        now: Time,
    ) -> Diagnostic {
        with_context(diagnostic, &format!("in `{}` at {now}", self[component].path))
    }
}

impl Index<ComponentId> for Plan {
    type Output = Component;

    fn index(&self, id: ComponentId) -> &Component {
        &self.components[id.index()]
    }
}

impl Component {
    /// The value of an attribute, if the component has it and its parameters exist.
    pub(crate) fn setting(&self, name: &str) -> Option<&Text> {
        self.settings.iter().find(|setting| *setting.name == *name)?.value.as_ref().ok()
    }
}

impl ComponentId {
    /// The system itself.
    pub const SYSTEM: Self = Self(0);

    pub(crate) fn at(position: usize) -> Self {
        Self(position as u32)
    }

    /// The position as a number.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Setting {
    pub(crate) fn new(name: &str, value: &str, span: Span) -> Self {
        Self { name: name.into(), value: Ok(value.into()), span }
    }
}

impl SignalPorts {
    /// Whether an output is one that a variable has got. Those follow the block's own.
    pub(crate) fn repeats_variable(&self, port: Port) -> bool {
        (self.outputs.len()..self.outputs.len() + self.variables).contains(&(port.0 as usize))
    }

    /// Whether a port carries signals.
    pub fn has(&self, direction: Direction, port: Port) -> bool {
        let side = match direction {
            Direction::Input => &self.inputs,
            Direction::Output if self.repeats_variable(port) => return true,
            Direction::Output => &self.outputs,
        };
        side.get(port.0 as usize) == Some(&true)
    }
}

impl Direction {
    /// The names of the ports of this direction, in the order of their numbers.
    pub fn names(self, ports: &Ports) -> Vec<String> {
        match self {
            Self::Input => ports.inputs().collect(),
            Self::Output => ports.outputs().collect(),
        }
    }

    pub(crate) fn find(self, ports: &Ports, name: &str) -> Option<Port> {
        match self {
            Self::Input => ports.input(name),
            Self::Output => ports.output(name),
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }

    /// `input` or `output`, as elements and messages spell it.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

/// A chart's ports: `in` and `out` for any event, and then one for each event that it names.
pub(crate) fn chart_ports(chart: &Chart) -> Ports {
    Ports::new(["in"].into_iter().chain(chart.inputs()), ["out"].into_iter().chain(chart.outputs()))
}

/// The path of `name` within what has the path `outer`, which may be empty.
pub(crate) fn join(outer: &str, name: &str) -> String {
    if outer.is_empty() { name.to_owned() } else { format!("{outer}.{name}") }
}
