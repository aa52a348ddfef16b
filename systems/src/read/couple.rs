//! `<couple>`, and the coupled model that is being put together.

use std::sync::Arc;

use harelay_engine::{ComponentId, Coupled, Port, Ports};
use harelay_statecharts::Diagnostic;
use indexmap::IndexMap;

use super::build::{Alias, Builder, Part, PartModel};
use super::element::{Element, Origin};
use super::reference::{Reference, Side, mentions_index};
use super::scope::Scope;
use crate::component::Component;
use crate::outline::PortOutline;

pub(super) struct Assembly {
    path: String,
    model: Coupled<Component>,
    ports: Ports,
    reach: Reach,
    members: IndexMap<String, Member>,
}

/// What a model's ports come to once it is flattened.
pub(super) struct Reach {
    /// For each input, how many blocks' ports it leads to.
    inputs: Vec<usize>,
    /// For each output, the blocks' ports that feed it.
    outputs: Vec<Vec<(Arc<str>, u32)>>,
    /// For each input, whether it leads to one that takes a signal.
    takes_signal: Vec<bool>,
    /// For each output, how many signals feed it.
    signals: Vec<usize>,
}

/// An element, and its copies.
struct Member {
    origin: Origin,
    has_count: bool,
    /// False after an error, which couplings to it need not repeat.
    is_complete: bool,
    copies: Vec<Copy>,
}

struct Copy {
    id: ComponentId,
    ports: Ports,
    reach: Reach,
    /// For a block of signals, the inputs that nothing is coupled to so far.
    open: Vec<Port>,
    /// For each input, how many signals are coupled to it.
    signals: Vec<usize>,
}

/// A port of a member's copy, or with `None` of the model itself.
type End = (Option<(usize, usize)>, Port);

impl Reach {
    pub(super) fn of_atomic(component: &Component, ports: &Ports) -> Self {
        let (takes, gives) = component.has_signals();
        let outputs =
            (0..ports.outputs().len() as u32).map(|port| vec![(Arc::clone(&component.path), port)]);
        Self {
            inputs: vec![1; ports.inputs().len()],
            outputs: outputs.collect(),
            takes_signal: ports.inputs().map(|port| takes && port != "reset").collect(),
            signals: vec![usize::from(gives); ports.outputs().len()],
        }
    }
}

impl Assembly {
    pub(super) fn new((path, name): (&str, &str), ports: Ports) -> Self {
        let reach = Reach {
            inputs: vec![0; ports.inputs().len()],
            outputs: vec![Vec::new(); ports.outputs().len()],
            takes_signal: vec![false; ports.inputs().len()],
            signals: vec![0; ports.outputs().len()],
        };
        Self {
            path: path.to_owned(),
            model: Coupled::new(name, ports.clone()),
            ports,
            reach,
            members: IndexMap::new(),
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &str,
        has_count: bool,
        origin: &Origin,
    ) -> Result<(), Diagnostic> {
        if self.members.contains_key(name) {
            return Err(origin.error(format!("there already is a component `{name}`")));
        }
        self.members.insert(
            name.to_owned(),
            Member { origin: origin.clone(), has_count, is_complete: false, copies: Vec::new() },
        );
        Ok(())
    }

    pub(super) fn add(&mut self, member: &str, name: &str, Part { model, ports, reach }: Part) {
        let (added, open) = match model {
            PartModel::Atomic(component) => {
                let needed = reach.takes_signal.iter().zip(0..).filter(|(takes, _)| **takes);
                let open = needed.map(|(_, port)| Port(port)).collect();
                (self.model.add_parallel(name, component), open)
            }
            PartModel::Coupled(coupled) => (self.model.add_coupled(*coupled), Vec::new()),
        };
        self.members[member].copies.push(Copy {
            id: added.expect("names are declared once"),
            signals: vec![0; reach.inputs.len()],
            ports,
            reach,
            open,
        });
    }

    pub(super) fn complete(&mut self, member: &str) {
        self.members[member].is_complete = true;
    }

    /// With `$i` in its index, a reference to a copy that is not there is to none.
    fn resolve(
        &self,
        reference: &Reference<'_>,
        side: Side,
        scope: Scope<'_>,
    ) -> Result<Vec<End>, Diagnostic> {
        let Reference { name, index, port, origin } = *reference;
        let own = if side == Side::From { self.ports.input(name) } else { self.ports.output(name) };
        if let Some(port) = own.filter(|_| index.is_none() && port.is_none()) {
            return Ok(vec![(None, port)]);
        }
        let Some((number, _, member)) = self.members.get_full(name) else {
            let own: Vec<String> = if side == Side::From {
                self.ports.inputs().collect()
            } else {
                self.ports.outputs().collect()
            };
            let error = origin.error(format!(
                "there is no component or {} `{name}`",
                if side == Side::From { "input" } else { "output" }
            ));
            return Err(
                error.with_suggestion(name, self.members.keys().chain(&own).map(String::as_str))
            );
        };
        let all = 0..if member.is_complete { member.copies.len() } else { 0 };
        let chosen = match index.filter(|_| member.is_complete) {
            None => all,
            Some(_) if !member.has_count => {
                return Err(origin.error(format!("`{name}` has no `count`, so it takes no index")));
            }
            Some(index) => match scope.constant(index).map_err(|error| origin.place(error))? {
                at if at >= 0.0 && at == at.floor() && all.contains(&(at as usize)) => {
                    at as usize..at as usize + 1
                }
                _ if mentions_index(index) => 0..0,
                at => {
                    return Err(origin.error(format!(
                        "there is no `{name}[{at}]`: it has {} copies, counted from 0",
                        all.end
                    )));
                }
            },
        };
        chosen
            .map(|copy| {
                Ok((Some((number, copy)), reference.port_of(&member.copies[copy].ports, side)?))
            })
            .collect()
    }

    fn describe(&self, (copy, port): End, side: Side) -> PortOutline {
        let is_input = copy.is_some() == (side == Side::To);
        let (mut owner, mut ports) = (self.path.clone(), &self.ports);
        if let Some(((name, member), index)) =
            copy.and_then(|(member, index)| Some((self.members.get_index(member)?, index)))
        {
            let dot = if owner.is_empty() { "" } else { "." };
            owner += &if member.has_count {
                format!("{dot}{name}[{index}]")
            } else {
                format!("{dot}{name}")
            };
            ports = &member.copies[index].ports;
        }
        let name = if is_input {
            ports.inputs().nth(port.0 as usize)
        } else {
            ports.outputs().nth(port.0 as usize)
        };
        PortOutline { owner, name: name.unwrap_or_default(), is_input }
    }

    /// It gives how many routes between blocks this adds.
    fn connect(&mut self, (from, out): End, (to, into): End) -> Result<usize, String> {
        let copy = |(member, copy): (usize, usize)| &self.members[member].copies[copy];
        let (sender, receiver) = (from.map(copy), to.map(copy));
        let feeders = sender.map_or(&[][..], |sender| &sender.reach.outputs[out.0 as usize]);
        let fan = receiver.map_or(1, |receiver| receiver.reach.inputs[into.0 as usize]);
        let routes = feeders.len().max(1).saturating_mul(fan.max(1));
        let signals = sender.map_or(0, |sender| sender.reach.signals[out.0 as usize]);
        let coupled = match (sender, receiver) {
            (Some(sender), Some(receiver)) => self.model.couple((sender.id, out), (receiver.id, into)),
            (Some(sender), None) => {
                self.reach.outputs[into.0 as usize].extend_from_slice(feeders);
self.reach.signals[into.0 as usize] += signals;
                self.model.couple_output((sender.id, out), into)
            }
            (None, Some(receiver)) => {
                self.reach.inputs[out.0 as usize] += fan;
self.reach.takes_signal[out.0 as usize] |= receiver.reach.takes_signal[into.0 as usize];
                self.model.couple_input(out, (receiver.id, into))
            }
            (None, None) => return Err("an input cannot be coupled straight to an output; put `<delay time=\"0\">` between".to_owned()),
        };
        if let Some((member, copy)) = to {
            let receiver = &mut self.members[member].copies[copy];
            receiver.open.retain(|port| *port != into);
            receiver.signals[into.0 as usize] += signals;
        }
        coupled.map(|()| routes).map_err(|error| error.to_string())
    }
}

impl Copy {
    /// A warning for each input for a signal that has none, or several.
    fn doubts(&self, name: &str) -> impl Iterator<Item = Diagnostic> {
        self.ports.inputs().enumerate().filter_map(move |(number, port)| {
            if self.open.contains(&Port(number as u32)) {
                return Some(Diagnostic::warning(format!(
                    "nothing is coupled to `{name}.{port}`, so it stays zero"
                )));
            }
            (self.reach.takes_signal[number] && self.signals[number] > 1).then(|| {
                Diagnostic::warning(format!(
                    "several signals go to `{name}.{port}`, so the latest replaces the others"
                ))
                .with_hint("to add them, put a `<sum>` between")
            })
        })
    }
}

impl Builder<'_> {
    /// Couples each of its senders to each of its receivers; with `$i`, once for each index.
    pub(super) fn couple(
        &mut self,
        assembly: &mut Assembly,
        element: &Element,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        self.note_all(element.unknown_attributes(&["from", "to"]));
        let (from, to) =
            (Reference::all(element.required("from")?)?, Reference::all(element.required("to")?)?);
        let indexed =
            from.iter().chain(&to).filter(|reference| reference.index.is_some_and(mentions_index));
        let counts = indexed.map(|reference| {
            assembly.members.get(reference.name).map_or(1, |member| member.copies.len())
        });
        let limit = self.limits.components.saturating_mul(10);
        let (count, before) = (counts.max().unwrap_or(1), self.size.couplings);
        for index in 0..count {
            let ends = |references: &[Reference<'_>], side: Side| -> Result<Vec<End>, Diagnostic> {
                let each = references.iter().map(|reference| {
                    assembly.resolve(reference, side, Scope { index: Some(index), ..scope })
                });
                Ok(each.collect::<Result<Vec<Vec<End>>, Diagnostic>>()?.concat())
            };
            let (senders, receivers) = (ends(&from, Side::From)?, ends(&to, Side::To)?);
            for (sender, receiver) in senders
                .iter()
                .flat_map(|sender| receivers.iter().map(move |receiver| (*sender, *receiver)))
            {
                if self.is_past_a_limit {
                    return Ok(());
                }
                self.size.couplings += 1;
                if let Some(outline) = &mut self.outline {
                    outline.couplings.push((
                        assembly.describe(sender, Side::From),
                        assembly.describe(receiver, Side::To),
                        element.origin.location(),
                    ));
                }
                self.routes += assembly
                    .connect(sender, receiver)
                    .map_err(|reason| element.origin.error(reason))?;
                if self.routes > limit {
                    self.is_past_a_limit = true;
                    return Err(element.origin.error(format!(
                        "past the limit of {limit} couplings, ten times that of components"
                    )));
                }
            }
        }
        if count > 1 && self.size.couplings == before && self.errors == 0 {
            self.note(element.origin.warning("this couples nothing, since no index has both ends"));
        }
        Ok(())
    }

    pub(super) fn finish(
        &mut self,
        Assembly { path, model, ports, reach, members }: Assembly,
    ) -> Part {
        if self.errors == 0 {
            let each = members.iter().flat_map(|(name, member)| {
                member
                    .copies
                    .iter()
                    .flat_map(|copy| copy.doubts(name))
                    .take(20)
                    .map(|doubt| member.origin.place(doubt))
            });
            self.note_all(each);
        }
        let alias = |(port, feeders): (String, &Vec<(Arc<str>, u32)>)| Alias {
            path: if path.is_empty() { port } else { format!("{path}.{port}") },
            feeders: feeders.clone(),
        };
        self.aliases.extend(ports.outputs().zip(&reach.outputs).map(alias));
        Part { model: PartModel::Coupled(Box::new(model)), ports, reach }
    }
}
