//! A checked chart: what a document says, with every name resolved to a dense id.

mod action;
mod expression;
mod invoke;
mod state;
mod transition;
mod triggers;

use std::collections::BTreeSet;
use std::ops::Index;
use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

pub(crate) use action::parse_delay;
pub(crate) use action::{Action, Block, Datum, Delay, Foreach, Operand, Payload, Send, Text};
pub(crate) use expression::{Expression, ExpressionId, Role};
pub(crate) use invoke::{Child, Invoke, LateLoader, is_scxml_type};
pub use state::Kind;
pub(crate) use state::{Behaviour, DefaultEntry, State, StateId, Tree};
pub(crate) use transition::{Query, QueryId, Transition, TransitionId};
pub(crate) use triggers::{Keys, Mask, TriggerKey, Triggers};

use crate::Limits;
use crate::Overrides;
use crate::semantics::Semantics;
use crate::text::Sources;

/// The id by which records name the document itself, whose model is the root relay.
pub(crate) const ROOT_ID: &str = "#root";
/// The name of a relay within its coupled model, where its siblings go by their states' ids.
pub(crate) const RELAY_NAME: &str = "#relay";

#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) header: Header,
    pub(crate) tree: Tree,
    pub(crate) ids: FxHashMap<SmolStr, StateId>,
    /// Grouped by source, in document order within each.
    pub(crate) transitions: Vec<Transition>,
    pub(crate) queries: Vec<Query>,
    pub(crate) triggers: Triggers,
    /// The events that the chart raises, or sends to itself, by a literal name.
    pub(crate) own_events: FxHashSet<SmolStr>,
    /// The events that it sends to `#_parent` by a literal name.
    pub(crate) outputs: BTreeSet<SmolStr>,
    /// Whether any `<raise>` or `<send>` has `h:to`.
    pub(crate) has_narrowcasts: bool,
    pub(crate) expressions: Vec<Expression>,
    /// With the `rust` data model, the expressions that name a guard or an action.
    pub(crate) host_names: BTreeSet<ExpressionId>,
    /// Whether it, or a chart that is written inside it, names anything of the host's.
    pub(crate) needs_host: bool,
    pub(crate) sources: Sources,
    pub(crate) limits: Limits,
}

/// What the attributes of `<scxml>` say, and how it was loaded.
#[derive(Debug, Default)]
pub(crate) struct Header {
    /// The file that the loader was given, with links resolved.
    pub(crate) path: Option<PathBuf>,
    pub(crate) name: Option<SmolStr>,
    pub(crate) language: Language,
    pub(crate) binding: Binding,
    pub(crate) semantics: Semantics,
    /// What the loader was told, which also holds for the charts that are invoked.
    pub(crate) overrides: Overrides,
}

/// The data model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Language {
    Null,
    #[default]
    Ecmascript,
    /// Conditions and scripts are the names of the host's guards and actions.
    Rust,
}

/// When `<data>` gets its value: as the chart starts, or as its state is first entered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Binding {
    #[default]
    Early,
    Late,
}

impl Definition {
    /// The states that can be active, in document order: neither the root nor a history.
    pub(crate) fn proper_states(&self) -> impl Iterator<Item = StateId> {
        self.tree.ids().skip(1).filter(|state| !self[*state].kind.is_history())
    }
}

impl Index<StateId> for Definition {
    type Output = State;

    #[inline]
    fn index(&self, id: StateId) -> &State {
        &self.tree[id]
    }
}

impl Index<TransitionId> for Definition {
    type Output = Transition;

    #[inline]
    fn index(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.0 as usize]
    }
}

impl Index<ExpressionId> for Definition {
    type Output = Expression;

    #[inline]
    fn index(&self, id: ExpressionId) -> &Expression {
        &self.expressions[id.index()]
    }
}

impl Index<QueryId> for Definition {
    type Output = Query;

    fn index(&self, id: QueryId) -> &Query {
        &self.queries[id.0 as usize]
    }
}
