//! A checked chart: what a document says, with every name resolved to a dense id.

mod action;
mod declared;
mod expression;
mod geometry;
mod ids;
mod invoke;
mod state;
pub(crate) mod subset;
pub(crate) mod syntax;
mod transition;
mod triggers;
pub(crate) mod variables;

use std::collections::BTreeSet;
use std::ops::Index;
use std::path::PathBuf;
use std::sync::Arc;

use harelay_source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

pub use self::action::{Action, Block, Branch, Datum, Delay, Foreach, Foreign, Given, Operand};
pub use self::action::{Param, Payload, Send, Tags, Text};
pub use self::declared::{DeclaredType, Field, Input};
pub use self::expression::{Expression, ExpressionId, Meaning, Role};
pub use self::geometry::{Course, Geometry, Position};
pub use self::ids::{QueryId, StateId, TransitionId};
pub use self::invoke::{Child, Invoke};
pub use self::state::{Behaviour, DefaultEntry, Kind, State, Tree};
use self::subset::Subset;
pub use self::transition::{Query, Transition};
pub use self::triggers::{Keys, Mask, TriggerKey, Triggers};
use crate::limits::Limits;
use crate::semantics::{Overrides, RegionOrder, Semantics};

/// The id by which records name the document itself.
pub const ROOT_ID: &str = "#root";
/// The name of a relay among its state's children. No state may have it, or [`ROOT_ID`], as its id.
pub const RELAY_NAME: &str = "#relay";

/// An `<scxml>` element, as immutable data. Index it by any of its ids.
#[derive(Debug)]
pub struct Statechart {
    /// What the attributes of `<scxml>` say.
    pub header: Header,
    /// The states.
    pub tree: Tree,
    /// The states by their ids, without the root.
    pub ids: FxHashMap<SmolStr, StateId>,
    /// The transitions, grouped by source, and in document order within each group.
    pub transitions: Vec<Transition>,
    /// The states that the transitions ask about, grouped by transition.
    pub queries: Vec<Query>,
    /// The event descriptors that the transitions name.
    pub triggers: Triggers,
    /// Every condition, value, location and script.
    pub expressions: Vec<Expression>,
    /// The expressions that lie in the typed subset, as trees, and the variables.
    pub subset: Subset,
    /// Each `<h:input>`.
    pub inputs: Vec<Input>,
    /// Each `h:invariant`, with its state.
    pub invariants: Vec<(StateId, ExpressionId)>,
    /// The charts that are written inside its `<invoke>`s.
    pub inline_charts: Vec<Arc<Self>>,
    /// The events that the chart raises, or sends to itself, by a literal name.
    pub own_events: FxHashSet<SmolStr>,
    /// The events that it sends to `#_parent` by a literal name.
    pub outputs: BTreeSet<SmolStr>,
    /// Whether a `<send>` that may go to `#_parent` computes its event or its target.
    pub has_computed_outputs: bool,
    /// Whether any `<raise>` or `<send>` has `h:to`.
    pub has_narrowcasts: bool,
    /// Whether the chart, or one that is written inside it, names a guard, an action, an element or a service of the host's.
    pub needs_host: bool,
    /// Whether errors were found in it. It then lacks what was wrong, and may be shown but not run.
    pub has_errors: bool,
    /// Where an editor has put the states and the transitions.
    pub geometry: Geometry,
    /// The texts that its spans refer to.
    pub sources: Sources,
    /// The limits that it was loaded with.
    pub limits: Limits,
}

/// What the attributes of `<scxml>` say, and how the chart was loaded.
#[derive(Debug, Default)]
pub struct Header {
    /// The file that the loader was given, with links resolved.
    pub path: Option<PathBuf>,
    /// `name`.
    pub name: Option<SmolStr>,
    /// `datamodel`.
    pub language: Language,
    /// `binding`.
    pub binding: Binding,
    /// The semantics that hold: the chart's own, or those that override them.
    pub semantics: Semantics,
    /// What the loader was told, which also holds for the charts that are invoked.
    pub overrides: Overrides,
}

/// The data model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// Only literals and `In()`.
    Null,
    /// ECMAScript.
    #[default]
    Ecmascript,
    /// Conditions and scripts are the names of the host's guards and actions.
    Rust,
}

/// When `<data>` gets its value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Binding {
    /// As the chart starts.
    #[default]
    Early,
    /// As its state is first entered.
    Late,
}

impl Statechart {
    /// Whether an expression is an `h:invariant`.
    pub fn is_invariant(&self, id: ExpressionId) -> bool {
        // The invariants are in the order in which they were read, as the expressions are.
        self.invariants.binary_search_by_key(&id, |(_, condition)| *condition).is_ok()
    }

    /// The state that has an id.
    #[inline]
    pub fn state(&self, id: &str) -> Option<StateId> {
        self.ids.get(id).copied()
    }

    /// The states that can be active, in document order: neither the root nor a history.
    pub fn proper_states(&self) -> impl Iterator<Item = StateId> {
        self.tree.ids().skip(1).filter(|state| !self[*state].kind.is_history())
    }

    /// A state's children in the order in which they act, unless its regions take turns.
    pub fn children_in_order(&self, state: StateId) -> Vec<StateId> {
        let mut children = self[state].children.clone();
        if self.is_reversed(state) {
            children.reverse();
        }
        children
    }

    /// Whether `state` is a parallel state whose last region acts first.
    pub fn is_reversed(&self, state: StateId) -> bool {
        self[state].kind == Kind::Parallel && self.header.semantics.regions == RegionOrder::Reverse
    }

    /// The ids of all transitions, with those that stand for an `h:defer`.
    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len() as u32).map(TransitionId)
    }

    /// A state's `<transition>`s, without its `h:defer`.
    pub fn transitions_of(&self, state: StateId) -> impl Iterator<Item = TransitionId> {
        self[state].transition_ids().filter(|id| !self[*id].keys.is_deferral())
    }

    /// The states that must be active for a transition to be enabled, besides its source.
    pub fn queries_of(&self, transition: &Transition) -> &[Query] {
        &self.queries[transition.queries.start as usize..transition.queries.end as usize]
    }

    /// Every action, also those inside `<if>` and `<foreach>`.
    pub fn actions(&self) -> Vec<&Action> {
        let mut pending: Vec<&[Action]> =
            self.transitions.iter().map(|transition| &*transition.actions).collect();
        for state in self.tree.states() {
            if let Some(own) = &state.behaviour {
                pending.extend(own.on_entry.iter().chain(&own.on_exit).map(|block| &**block));
                pending.extend(own.invokes.iter().map(|invoke| &*invoke.finalize));
            }
            if let Some(default) = &state.default {
                pending.push(&default.actions);
            }
        }
        let mut actions: Vec<&Action> = Vec::new();
        while let Some(block) = pending.pop() {
            for action in block {
                match action {
                    Action::If(branches) => {
                        pending.extend(branches.iter().map(|branch| &*branch.body))
                    }
                    Action::Foreach(foreach) => pending.push(&foreach.body),
                    _ => {}
                }
                actions.push(action);
            }
        }
        actions
    }

    /// Every `<send>`, in the order of [`actions`](Self::actions).
    pub fn sends(&self) -> Vec<&Send> {
        let mut sends: Vec<&Send> = Vec::new();
        for action in self.actions() {
            if let Action::Send(send) = action {
                sends.push(send);
            }
        }
        sends
    }

    /// Every action element that the host binds, in the order of the text.
    pub fn foreign_actions(&self) -> Vec<&Foreign> {
        let mut elements: Vec<&Foreign> = Vec::new();
        for action in self.actions() {
            if let Action::Foreign(element) = action {
                elements.push(element);
            }
        }
        elements.sort_by_key(|element| element.span);
        elements
    }

    /// Whether the chart, or one that is written inside it, uses a name that a function of the host's may have.
    pub fn may_call_functions(&self) -> bool {
        !self.subset.names.free.is_empty()
            || self.inline_charts.iter().any(|child| child.may_call_functions())
    }

    /// The ids of all expressions.
    pub fn expression_ids(&self) -> impl Iterator<Item = ExpressionId> + use<> {
        (0..self.expressions.len() as u32).map(ExpressionId)
    }
}

impl Index<StateId> for Statechart {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.tree[id]
    }
}

impl Index<TransitionId> for Statechart {
    type Output = Transition;

    #[inline]
    fn index(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }
}

impl Index<ExpressionId> for Statechart {
    type Output = Expression;

    #[inline]
    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.index()]
    }
}

impl Index<QueryId> for Statechart {
    type Output = Query;

    #[inline]
    fn index(&self, id: QueryId) -> &Query {
        &self.queries[id.0 as usize]
    }
}
