//! Which ports and variables a tracer's patterns select.

use harelay_engine::{Port, Ports, Time};
use harelay_source::Diagnostic;
use indexmap::IndexMap;
use serde_json::Value;

use crate::choice::Choice;
use crate::component::RunningComponent;
use crate::message::{Message, Signal};
use crate::plan::{Component, Direction, Kind, Plan, Role, SignalPorts, join};

/// What there is to track in a model.
pub(crate) struct Trackable {
    /// The path, which is empty for a chart that runs by itself.
    pub(super) path: String,
    pub(super) ports: Ports,
    pub(super) variables: Vec<(String, Value)>,
    /// A chart's states. Whether one is active is a variable only for a pattern that asks for it.
    pub(super) states: Vec<String>,
    pub(super) signals: SignalPorts,
    /// Whether the model is a chart, whose events each leave through `out` and a port of their own.
    pub(super) is_chart: bool,
    pub(super) role: Role,
}

/// An output of the system or of a template, which has the messages of the ports that feed it.
pub(crate) struct ModelAlias {
    pub(crate) path: String,
    /// The feeding outputs, each with the number of its model.
    pub(crate) feeders: Vec<(usize, Port)>,
}

/// A port or a variable that could be tracked.
pub(super) struct Candidate {
    pub(super) path: String,
    pub(super) is_number: bool,
    /// Whether a tracer without patterns tracks this.
    pub(super) is_default: bool,
}

/// A port or a variable that is tracked.
pub(super) struct Track {
    pub(super) path: String,
    pub(super) is_number: bool,
    /// Whether this is a variable, whose values may be of any type, and not a port.
    pub(super) is_variable: bool,
    pub(super) has_begun: bool,
    /// The last message with its time, if that is a signal that changes.
    pub(super) moving: Option<(Time, Signal)>,
}

/// A model, as a trace follows it.
pub(super) struct TracedModel {
    /// The path, after the system's name.
    pub(super) name: String,
    pub(super) inputs: Vec<Tap>,
    pub(super) outputs: Vec<Tap>,
    pub(super) variables: Vec<Variable>,
    /// The states whose being active the last variables are.
    pub(super) states: Vec<String>,
    /// What the model has sent in the step under way.
    pub(super) sent: Vec<(Port, Message)>,
}

/// A port, as a trace follows it.
pub(super) struct Tap {
    pub(super) name: String,
    /// The port's own track, and those of the templates' outputs that it feeds.
    pub(super) tracks: Vec<usize>,
    /// Whether the XML trace has the port.
    pub(super) is_shown: bool,
    pub(super) has_signals: bool,
    pub(super) signal: Option<Signal>,
}

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) track: Option<usize>,
    pub(super) value: Option<Value>,
}

pub(super) struct Tracks<'a> {
    system: &'a str,
    choice: Choice<'a>,
    /// The patterns that ask whether states are active.
    actives: Choice<'a>,
    /// The selected paths, each with whether its values are numbers.
    selected: IndexMap<String, bool>,
    /// The paths that are not selected, for suggestions.
    others: Vec<String>,
}

impl Trackable {
    pub(crate) fn of_component(running: &mut RunningComponent, plan: &Plan) -> Self {
        let component = &plan[running.id];
        if component.classic.is_some() {
            // The atomic models within it are tracked in its place.
            return Self { ports: Ports::default(), ..Self::of_part(component, Vec::new()) };
        }
        let (signals, states) = match &component.kind {
            Kind::Block(signals) => (signals.clone(), Vec::new()),
            Kind::Chart(number) => {
                (SignalPorts::default(), plan.charts[*number].states().map(str::to_owned).collect())
            }
            Kind::Coupled { .. } | Kind::Atomic | Kind::Invalid => {
                unreachable!("only blocks and charts run")
            }
        };
        let variables =
            if component.role == Role::Element { running.variables(&[]) } else { Vec::new() };
        Self {
            states,
            signals,
            is_chart: running.chart().is_some(),
            ..Self::of_part(component, variables)
        }
    }

    /// A component whose ports all carry events.
    pub(crate) fn of_part(component: &Component, variables: Vec<(String, Value)>) -> Self {
        Self {
            path: component.path.to_string(),
            ports: component.ports.clone(),
            variables,
            states: Vec::new(),
            signals: SignalPorts::default(),
            is_chart: false,
            role: component.role,
        }
    }
}

impl Tap {
    /// A port of signals that cannot be tracked.
    fn unseen(name: String) -> Self {
        Self { name, tracks: Vec::new(), is_shown: false, has_signals: true, signal: None }
    }
}

impl TracedModel {
    pub(super) fn is_shown(&self) -> bool {
        self.inputs.iter().chain(&self.outputs).any(|tap| tap.is_shown)
            || self.variables.iter().any(|variable| variable.track.is_some())
    }
}

impl<'a> Tracks<'a> {
    pub(super) fn new(system: &'a str, patterns: &'a [String]) -> Self {
        Self {
            system,
            choice: Choice::new(patterns),
            actives: Choice::new(patterns.iter().filter(|pattern| pattern.contains("active."))),
            selected: IndexMap::new(),
            others: Vec::new(),
        }
    }

    /// The number of a candidate's track, if it is selected. A pattern may have the system's name
    /// in front.
    pub(super) fn select(&mut self, candidate: Candidate) -> Option<usize> {
        let Candidate { path, is_number, is_default } = candidate;
        let is_selected = if self.choice.is_open() {
            is_default
        } else {
            self.choice.takes(&path, &format!("{}.{path}", self.system))
        };
        if !is_selected {
            self.others.push(path);
            return None;
        }
        Some(self.add(path, is_number))
    }

    fn add(&mut self, path: String, is_number: bool) -> usize {
        let entry = self.selected.entry(path);
        let number = entry.index();
        *entry.or_insert(is_number) &= is_number;
        number
    }

    /// Selects a chart's `<data>` that has the name of one of its ports. Where that port is tracked
    /// too, or a pattern asks for it so, the variable has the path `apart`.
    fn select_namesake(&mut self, candidate: Candidate, apart: String) -> Option<usize> {
        let is_asked_for = !self.choice.is_open()
            && self.choice.takes(&apart, &format!("{}.{apart}", self.system));
        if is_asked_for || self.selected.contains_key(&candidate.path) {
            Some(self.add(apart, candidate.is_number))
        } else {
            self.select(candidate)
        }
    }

    /// Selects among a model's ports and variables.
    pub(super) fn model(&mut self, trackable: Trackable) -> TracedModel {
        let Trackable { path, ports, variables, mut states, signals, is_chart, role } = trackable;
        let within = |name: &str| join(&path, name);
        let mut inputs: Vec<Tap> = Vec::new();
        for (name, port) in ports.inputs().zip((0_u32..).map(Port)) {
            if role != Role::Element {
                inputs.push(Tap::unseen(name));
                continue;
            }
            let candidate = Candidate {
                path: within(&name),
                is_number: signals.has(Direction::Input, port),
                is_default: path.is_empty(),
            };
            let tap = self.tap(name, candidate);
            inputs.push(Tap { is_shown: tap.is_shown || self.choice.is_open(), ..tap });
        }
        let mut outputs: Vec<Tap> = Vec::new();
        for (name, port) in ports.outputs().zip((0_u32..).map(Port)) {
            if signals.repeats_variable(port) {
                // The output repeats a variable, whose track has the same path and values.
                outputs.push(Tap::unseen(name));
                continue;
            }
            let is_default = role != Role::Helper && (!is_chart || outputs.is_empty());
            let candidate = Candidate {
                path: if role == Role::Variable { path.clone() } else { within(&name) },
                is_number: signals.has(Direction::Output, port),
                is_default,
            };
            outputs.push(self.tap(name, candidate));
        }
        states.retain(|state| {
            let path = within(&format!("active.{state}"));
            self.actives.takes(&path, &format!("{}.{path}", self.system)) && !self.actives.is_open()
        });
        let flags = states.iter().map(|state| (format!("active.{state}"), Value::Bool(false)));
        let mut traced: Vec<Variable> = Vec::new();
        for (name, value) in variables.into_iter().chain(flags) {
            let candidate =
                Candidate { path: within(&name), is_number: value.is_number(), is_default: true };
            let track = if is_chart && inputs.iter().chain(&outputs).any(|port| port.name == name) {
                self.select_namesake(candidate, within(&format!("data.{name}")))
            } else {
                self.select(candidate)
            };
            traced.push(Variable { name, track, value: None });
        }
        TracedModel {
            inputs,
            outputs,
            variables: traced,
            states,
            name: if path.is_empty() {
                self.system.to_owned()
            } else {
                format!("{}.{path}", self.system)
            },
            sent: Vec::new(),
        }
    }

    fn tap(&mut self, name: String, candidate: Candidate) -> Tap {
        let has_signals = candidate.is_number;
        let tracks = match self.select(candidate) {
            Some(track) => vec![track],
            None => Vec::new(),
        };
        Tap { name, is_shown: !tracks.is_empty(), tracks, has_signals, signal: None }
    }

    /// If an alias is selected, adds its track to the ports that feed it.
    pub(super) fn alias(
        &mut self,
        ModelAlias { path, feeders }: ModelAlias,
        models: &mut [TracedModel],
    ) {
        let is_number =
            feeders.iter().all(|(model, port)| models[*model].outputs[port.0 as usize].has_signals);
        let is_default = !path.contains('.');
        let Some(track) = self.select(Candidate { path, is_number, is_default }) else { return };
        for (model, port) in &feeders {
            let tap = &mut models[*model].outputs[port.0 as usize];
            tap.is_shown |= !self.choice.is_open();
            if !tap.tracks.contains(&track) {
                tap.tracks.push(track);
            }
        }
    }

    pub(super) fn finish(self) -> Result<Vec<Track>, Diagnostic> {
        self.choice.check(
            "port or variable",
            self.selected.keys().chain(&self.others).map(String::as_str),
        )?;
        Ok(self
            .selected
            .into_iter()
            .map(|(path, is_number)| Track {
                path,
                is_number,
                is_variable: false,
                has_begun: false,
                moving: None,
            })
            .collect())
    }
}
