//! Which ports and variables a tracer's patterns select.

use harelay_engine::{ParallelAtomic, Port, Ports, Time};
use harelay_statecharts::Diagnostic;
use indexmap::IndexMap;
use serde_json::Value;

use crate::choice::Choice;
use crate::component::Component;
use crate::{Message, Signal};

/// What there is to track in a model.
pub(crate) struct Outline {
    /// Empty for a chart that runs by itself.
    pub(super) path: String,
    pub(super) ports: Ports,
    pub(super) variables: Vec<(String, Value)>,
    /// A chart's. Whether each is active is a variable only for a pattern that asks for it.
    pub(super) states: Vec<String>,
    pub(super) has_signals: (bool, bool),
    /// Then each of its events leaves through `out`, and through a port of its own.
    pub(super) is_chart: bool,
}

/// A port or a variable that is tracked.
pub(super) struct Track {
    pub(super) path: String,
    pub(super) is_number: bool,
    pub(super) has_begun: bool,
    /// The last message with its time, if that is a signal that changes.
    pub(super) moving: Option<(Time, Signal)>,
}

/// A model, as a trace follows it.
pub(super) struct Subject {
    /// Its path, after the system's name.
    pub(super) name: String,
    pub(super) inputs: Vec<Tap>,
    pub(super) outputs: Vec<Tap>,
    pub(super) variables: Vec<Variable>,
    /// The states of its last variables.
    pub(super) states: Vec<String>,
    /// What it has sent in the step under way.
    pub(super) sent: Vec<(Port, Message)>,
}

pub(super) struct Tap {
    pub(super) name: String,
    /// Its own track, and those of the templates' outputs that it feeds.
    pub(super) tracks: Vec<usize>,
    /// Whether the XML trace has it.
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
    selected: IndexMap<String, bool>,
    /// For suggestions.
    others: Vec<String>,
}

impl Outline {
    pub(crate) fn of_component(component: &mut Component) -> Self {
        Self {
            path: component.path.to_string(),
            ports: component.ports(),
            variables: component.variables(&[]),
            states: component.chart().map_or_else(Vec::new, |instance| {
                instance.chart().states().map(str::to_owned).collect()
            }),
            has_signals: component.has_signals(),
            is_chart: component.chart().is_some(),
        }
    }
}

impl Subject {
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

    /// The number of its track, if it is selected. A pattern may have the system's name in front.
    pub(super) fn select(
        &mut self,
        path: String,
        is_number: bool,
        by_default: bool,
    ) -> Option<usize> {
        let is_selected = if self.choice.is_open() {
            by_default
        } else {
            self.choice.takes(&path, &format!("{}.{path}", self.system))
        };
        if !is_selected {
            self.others.push(path);
            return None;
        }
        let entry = self.selected.entry(path);
        let number = entry.index();
        *entry.or_insert(is_number) &= is_number;
        Some(number)
    }

    pub(super) fn subject(
        &mut self,
        Outline { path, ports, variables, mut states, has_signals, is_chart }: Outline,
    ) -> Subject {
        let within =
            |name: &str| if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") };
        let shows_all = self.choice.is_open();
        let mut tap = |name: String, has_signals: bool, by_default: bool, is_input: bool| {
            let tracks: Vec<usize> =
                self.select(within(&name), has_signals, by_default).into_iter().collect();
            Tap {
                is_shown: !tracks.is_empty() || (shows_all && is_input),
                name,
                tracks,
                has_signals,
                signal: None,
            }
        };
        let inputs =
            ports.inputs().map(|name| tap(name, has_signals.0, path.is_empty(), true)).collect();
        let outputs = ports
            .outputs()
            .enumerate()
            .map(|(number, name)| tap(name, has_signals.1, !is_chart || number == 0, false))
            .collect();
        states.retain(|state| {
            let path = within(&format!("active.{state}"));
            self.actives.takes(&path, &format!("{}.{path}", self.system)) && !self.actives.is_open()
        });
        let flags = states.iter().map(|state| (format!("active.{state}"), Value::Bool(false)));
        let variable = |(name, value): (String, Value)| Variable {
            track: self.select(within(&name), value.is_number(), true),
            name,
            value: None,
        };
        Subject {
            inputs,
            outputs,
            variables: variables.into_iter().chain(flags).map(variable).collect(),
            states,
            name: if path.is_empty() {
                self.system.to_owned()
            } else {
                format!("{}.{path}", self.system)
            },
            sent: Vec::new(),
        }
    }

    /// An output of the system or of a template has the messages of the ports that feed it.
    pub(super) fn alias(
        &mut self,
        path: String,
        feeders: &[(usize, Port)],
        subjects: &mut [Subject],
    ) {
        let is_number = feeders
            .iter()
            .all(|(model, port)| subjects[*model].outputs[port.0 as usize].has_signals);
        let is_the_systems = !path.contains('.');
        let Some(track) = self.select(path, is_number, is_the_systems) else { return };
        for (model, port) in feeders {
            let tap = &mut subjects[*model].outputs[port.0 as usize];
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
            .map(|(path, is_number)| Track { path, is_number, has_begun: false, moving: None })
            .collect())
    }
}
