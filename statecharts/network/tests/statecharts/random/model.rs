//! A statechart as plain data, which shares nothing with the product, and its SCXML text.

use std::fmt::Write;

use crate::harness::document;

/// States are numbered in document order. The first is `<scxml>`.
#[derive(Default)]
pub(super) struct Model {
    pub(super) states: Vec<State>,
    pub(super) transitions: Vec<Transition>,
    pub(super) is_outer_first: bool,
    /// The value of `h:regions`.
    pub(super) regions: &'static str,
    pub(super) acts_before_exit: bool,
    pub(super) defers_as_in_uml: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    State,
    Parallel,
    Final,
    Shallow,
    Deep,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) kind: Kind,
    pub(super) parent: usize,
    /// Without histories.
    pub(super) children: Vec<usize>,
    pub(super) histories: Vec<usize>,
    pub(super) transitions: Vec<usize>,
    /// Of `<initial>` or of a history; with none, the first child.
    pub(super) default_targets: Vec<usize>,
    pub(super) default_actions: Vec<Action>,
    pub(super) on_entry: Vec<Action>,
    pub(super) on_exit: Vec<Action>,
    pub(super) defers: Vec<String>,
}

#[derive(Default)]
pub(super) struct Transition {
    pub(super) source: usize,
    pub(super) events: Vec<String>,
    pub(super) after: Option<u64>,
    pub(super) guard: Option<Guard>,
    pub(super) targets: Vec<usize>,
    pub(super) joins: Vec<usize>,
    pub(super) is_internal: bool,
    pub(super) actions: Vec<Action>,
}

#[derive(Clone, Copy)]
pub(super) enum Guard {
    In(usize),
    NotIn(usize),
    /// The counter leaves this remainder when divided by three.
    Remainder(u32),
}

pub(super) enum Action {
    Log(u32),
    LogIf(Guard, u32),
    Count,
    Raise(&'static str),
    Narrowcast(&'static str, usize),
    /// With a delay in seconds; the name is also the id.
    Send(&'static str, u64),
    Cancel(&'static str),
}

impl Model {
    pub(super) fn id(&self, state: usize) -> String {
        if state == 0 { "#root".to_owned() } else { format!("s{state}") }
    }

    pub(super) fn ids(&self, states: &[usize]) -> String {
        states.iter().map(|state| self.id(*state)).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn is_history(&self, state: usize) -> bool {
        matches!(self.states[state].kind, Kind::Shallow | Kind::Deep)
    }

    pub(super) fn is_atomic(&self, state: usize) -> bool {
        self.states[state].children.is_empty()
    }

    pub(super) fn is_compound(&self, state: usize) -> bool {
        self.states[state].kind == Kind::State && !self.is_atomic(state)
    }

    /// The proper ancestors, from the parent up to `<scxml>`.
    pub(super) fn ancestors(&self, mut state: usize) -> Vec<usize> {
        let mut ancestors = Vec::new();
        while state != 0 {
            state = self.states[state].parent;
            ancestors.push(state);
        }
        ancestors
    }

    pub(super) fn is_descendant(&self, state: usize, ancestor: usize) -> bool {
        let parent = self.states[state].parent;
        state != 0 && (parent == ancestor || self.is_descendant(parent, ancestor))
    }

    pub(super) fn scxml(&self) -> String {
        let mut body = "<datamodel><data id=\"n\" expr=\"0\"/></datamodel>\n".to_owned();
        self.states[0].children.iter().for_each(|child| self.write_state(*child, &mut body));
        let attributes = [
            attribute("initial", &self.ids(&self.states[0].default_targets)),
            attribute("h:priority", if self.is_outer_first { "outer-first" } else { "" }),
            attribute("h:regions", self.regions),
            attribute("h:action", if self.acts_before_exit { "before-exit" } else { "" }),
            attribute("h:deferral", if self.defers_as_in_uml { "uml" } else { "" }),
        ];
        document(&attributes.concat(), &body)
    }

    fn write_state(&self, id: usize, out: &mut String) {
        let state = &self.states[id];
        let default = format!(
            "<transition target=\"{}\">{}</transition>",
            self.ids(&state.default_targets),
            actions(&state.default_actions)
        );
        let tag = match state.kind {
            Kind::State => "state",
            Kind::Parallel => "parallel",
            Kind::Final => "final",
            Kind::Shallow | Kind::Deep => {
                let kind = if state.kind == Kind::Deep { "deep" } else { "shallow" };
                _ = writeln!(out, "<history id=\"s{id}\" type=\"{kind}\">{default}</history>");
                return;
            }
        };
        _ = writeln!(out, "<{tag} id=\"s{id}\"{}>", attribute("h:defer", &state.defers.join(" ")));
        if !state.default_targets.is_empty() {
            _ = writeln!(out, "<initial>{default}</initial>");
        }
        for (tag, block) in [("onentry", &state.on_entry), ("onexit", &state.on_exit)] {
            if !block.is_empty() {
                _ = writeln!(out, "<{tag}>{}</{tag}>", actions(block));
            }
        }
        for transition in state.transitions.iter().map(|transition| &self.transitions[*transition])
        {
            let attributes = [
                attribute("event", &transition.events.join(" ")),
                attribute(
                    "h:after",
                    &transition.after.map(|after| format!("{after}s")).unwrap_or_default(),
                ),
                attribute("cond", &transition.guard.map(guard).unwrap_or_default()),
                attribute("target", &self.ids(&transition.targets)),
                attribute("h:join", &self.ids(&transition.joins)),
                attribute("type", if transition.is_internal { "internal" } else { "" }),
            ];
            _ = writeln!(
                out,
                "<transition{}>{}</transition>",
                attributes.concat(),
                actions(&transition.actions)
            );
        }
        let mut inner = [&state.children[..], &state.histories].concat();
        inner.sort_unstable();
        inner.into_iter().for_each(|child| self.write_state(child, out));
        _ = writeln!(out, "</{tag}>");
    }
}

fn attribute(name: &str, value: &str) -> String {
    if value.is_empty() { String::new() } else { format!(" {name}=\"{value}\"") }
}

fn guard(guard: Guard) -> String {
    match guard {
        Guard::In(state) => format!("In('s{state}')"),
        Guard::NotIn(state) => format!("!In('s{state}')"),
        Guard::Remainder(remainder) => format!("n % 3 == {remainder}"),
    }
}

fn actions(block: &[Action]) -> String {
    let action = |action: &Action| match action {
        Action::Log(label) => format!("<log label=\"{label}\"/>"),
        Action::LogIf(cond, label) => {
            format!("<if cond=\"{}\"><log label=\"{label}\"/></if>", guard(*cond))
        }
        Action::Count => "<assign location=\"n\" expr=\"n + 1\"/>".to_owned(),
        Action::Raise(event) => format!("<raise event=\"{event}\"/>"),
        Action::Narrowcast(event, to) => format!("<raise event=\"{event}\" h:to=\"s{to}\"/>"),
        Action::Send(event, delay) => {
            format!("<send id=\"{event}\" event=\"{event}\" delay=\"{delay}s\"/>")
        }
        Action::Cancel(id) => format!("<cancel sendid=\"{id}\"/>"),
    };
    block.iter().map(action).collect()
}
