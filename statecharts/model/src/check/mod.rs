//! Checks a draft, and resolves it into a [`Statechart`].

mod declarations;
mod defaults;
mod expressions;
mod names;
mod transitions;

use std::sync::Arc;

use harelay_source::Report;
use rustc_hash::FxHashMap;
use smol_str::{SmolStr, format_smolstr};

pub use self::expressions::condition;
use crate::chart::{Child, Expression, Kind, Language, Query, StateId, Statechart, Tree};
use crate::code;
use crate::draft::Draft;
use crate::limits::Limits;
use crate::subset::Subset;

struct Checker<'r> {
    language: Language,
    tree: Tree,
    ids: FxHashMap<SmolStr, StateId>,
    queries: Vec<Query>,
    report: &'r mut Report,
}

/// What is wrong is added to `report`, and left out of the chart.
pub(crate) fn check(
    mut draft: Draft,
    inline_charts: Vec<Arc<Statechart>>,
    limits: Limits,
    report: &mut Report,
) -> Statechart {
    let errors_before = report.error_count();
    let mut checker = Checker {
        language: draft.header.language,
        tree: draft.tree,
        ids: FxHashMap::default(),
        queries: Vec::new(),
        report,
    };
    checker.register_ids();
    checker.name_done_events();
    checker.resolve_defaults(draft.defaults);
    for audience in &draft.audiences {
        if checker.proper_states(audience).len() > 1 {
            checker.report.error(audience.span, code::ILLEGAL_STATES, "`h:to` takes one state");
        }
    }
    for expression in &mut draft.expressions {
        expression.meaning = expressions::classify(expression, checker.language, &checker.ids);
    }
    // An invariant is ECMAScript in every data model.
    for (_, condition) in &draft.invariants {
        let expression = &mut draft.expressions[condition.index()];
        expression.meaning = expressions::classify(expression, Language::Ecmascript, &checker.ids);
    }
    let (transitions, triggers) =
        checker.resolve_transitions(draft.transitions, &draft.expressions);

    let Checker { tree, ids, queries, report, .. } = checker;
    let needs_host = draft.expressions.iter().any(Expression::is_of_the_host)
        || draft.has_foreign_actions
        || tree.invokes().any(|(_, invoke)| matches!(invoke.child, Child::Service(_)))
        || inline_charts.iter().any(|child| child.needs_host);
    let mut chart = Statechart {
        header: draft.header,
        tree,
        ids,
        transitions,
        queries,
        triggers,
        expressions: draft.expressions,
        subset: Subset::default(),
        inputs: draft.inputs,
        invariants: draft.invariants,
        inline_charts,
        own_events: draft.own_events,
        outputs: draft.outputs,
        has_computed_outputs: draft.has_computed_outputs,
        has_narrowcasts: !draft.audiences.is_empty(),
        needs_host,
        has_errors: draft.has_errors || report.error_count() > errors_before,
        geometry: draft.geometry,
        sources: report.sources.clone(),
        limits,
    };
    chart.subset = Subset::of(&chart);
    declarations::check(&chart, report);
    chart.has_errors |= report.error_count() > errors_before;
    chart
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
