//! Checks a draft, and resolves it into a [`Definition`].

mod defaults;
mod names;
mod transitions;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

use crate::Limits;
use crate::chart::{Child, Definition, ExpressionId, Kind, Language, Query, Role, StateId, Tree};
use crate::read::Draft;
use crate::text::Report;

struct Checker<'r> {
    tree: Tree,
    ids: FxHashMap<SmolStr, StateId>,
    queries: Vec<Query>,
    report: &'r mut Report,
}

/// The result can be run only if `report` has no errors.
pub(crate) fn resolve(draft: Draft, limits: Limits, report: &mut Report) -> Definition {
    let Draft {
        header,
        tree,
        transitions,
        defaults,
        expressions,
        own_events,
        outputs,
        audiences,
        conditions,
    } = draft;
    let needs_the_host = |id: &ExpressionId| {
        let expression = &expressions[id.index()];
        header.language == Language::Rust
            && expression.literal.is_none()
            && expression.state_test().is_none()
    };
    let scripts = (0..expressions.len() as u32)
        .map(ExpressionId)
        .filter(|id| matches!(expressions[id.index()].role, Role::Script | Role::GlobalScript));
    let host_names: BTreeSet<ExpressionId> =
        conditions.into_iter().chain(scripts).filter(needs_the_host).collect();
    let mut checker = Checker { tree, ids: FxHashMap::default(), queries: Vec::new(), report };
    checker.register_ids();
    checker.name_done_events();
    checker.resolve_defaults(defaults);
    for audience in &audiences {
        if checker.proper_states(audience).len() > 1 {
            checker.report.error(audience.span, "`h:to` takes one state");
        }
    }
    let (transitions, triggers) =
        checker.resolve_transitions(transitions, &expressions, header.language);
    let Checker { tree, ids, queries, report } = checker;
    let sources = report.sources.clone();
    let needs_host = !host_names.is_empty()
        || tree.invokes().any(|(_, invoke)| match &invoke.child {
            Child::Inline(child) => child.chart.needs_host,
            other => matches!(other, Child::Service(_)),
        });
    Definition {
        header,
        tree,
        ids,
        transitions,
        queries,
        triggers,
        own_events,
        outputs,
        has_narrowcasts: !audiences.is_empty(),
        expressions,
        host_names,
        needs_host,
        sources,
        limits,
    }
}

impl Checker<'_> {
    fn name_done_events(&mut self) {
        for id in self.tree.ids() {
            if self.tree[id].kind == Kind::Final {
                let parent = self.tree[id].parent;
                for done in [parent, self.tree[parent].parent] {
                    let state = &mut self.tree[done];
                    state.behaviour_mut().done_event = format_smolstr!("done.state.{}", state.id);
                }
            }
        }
    }
}
