//! A chart's executable content with every expression worked out, or the reasons why it cannot be.

use std::collections::BTreeSet;
use std::sync::Arc;

use harelay_engine::Time;
use indexmap::IndexSet;
use serde_json::Value;
use smol_str::SmolStr;

use crate::chart::{Action, Behaviour, Block, Definition, ExpressionId, Kind, Language};
use crate::chart::{Send, StateId, TransitionId};
use crate::data::{Constants, Destination};
use crate::host::guard_name;
use crate::text::{Report, Span};
use crate::{Diagnostic, Event, LoadError};

/// Some hundreds more overflow the stack of rustc.
const DEEPEST_IF: usize = 100;

/// What an action that fails raises.
pub(super) const EXECUTION_ERROR: &str = "error.execution";

#[derive(Default)]
pub(super) struct Program {
    /// By state.
    pub(super) states: Vec<StateCode>,
    /// By transition.
    pub(super) transitions: Vec<TransitionCode>,
    pub(super) guards: IndexSet<SmolStr>,
    pub(super) actions: IndexSet<SmolStr>,
    /// The events that the chart raises or sends to itself.
    pub(super) events: BTreeSet<SmolStr>,
    pub(super) outputs: Vec<Event>,
    /// The send ids that a `<cancel>` names.
    pub(super) cancelled: IndexSet<SmolStr>,
    /// How many elements add to the internal queue, to the external one, and to the delayed events.
    pub(super) raises: usize,
    pub(super) sends: usize,
    pub(super) delays: usize,
    pub(super) has_narrowcasts: bool,
}

#[derive(Default)]
pub(super) struct StateCode {
    pub(super) on_entry: Vec<Vec<Statement>>,
    pub(super) on_exit: Vec<Vec<Statement>>,
    /// The actions of its initial transition, or of a history's default one.
    pub(super) by_default: Vec<Statement>,
}

pub(super) struct TransitionCode {
    /// All must hold.
    pub(super) conditions: Vec<Condition>,
    pub(super) after: Option<Time>,
    pub(super) actions: Vec<Statement>,
}

pub(super) enum Statement {
    Post(Post),
    /// With the delay and the send id.
    PostLater(Post, Time, Option<SmolStr>),
    Cancel(usize),
    Log(SmolStr, Value),
    Act(usize),
    If(Vec<(Condition, Vec<Statement>)>),
}

/// An event, with its audience if it stays in the chart.
pub(super) enum Post {
    Internal(SmolStr, Option<StateId>),
    External(SmolStr, Option<StateId>),
    Output(Event),
}

#[derive(Clone, Copy)]
pub(super) enum Condition {
    Always(bool),
    /// These two with whether they are negated.
    In(StateId, bool),
    Guard(usize, bool),
}

struct Lowering<'c> {
    chart: &'c Arc<Definition>,
    constants: Constants<'c>,
    program: Program,
    report: Report,
    /// How many `<if>`s lie around the present action.
    depth: usize,
}

impl Program {
    pub(super) fn new(chart: &Arc<Definition>) -> Result<Self, LoadError> {
        let mut report = Report::default();
        report.sources = chart.sources.clone();
        let mut lowering = Lowering {
            chart,
            constants: Constants::new(chart),
            program: Self::default(),
            report,
            depth: 0,
        };
        lowering.program.states = chart.tree.ids().map(|state| lowering.state(state)).collect();
        let transitions = (0..chart.transitions.len() as u32).map(TransitionId);
        lowering.program.transitions = transitions.map(|id| lowering.transition(id)).collect();
        let Lowering { program, report, .. } = lowering;
        if report.has_errors() { Err(report.finish().into()) } else { Ok(program) }
    }
}

impl Lowering<'_> {
    fn state(&mut self, id: StateId) -> StateCode {
        let state = &self.chart[id];
        let by_default =
            state.default.iter().flat_map(|default| self.block(&default.actions)).collect();
        let Some(own) = &state.behaviour else {
            return StateCode { by_default, ..StateCode::default() };
        };
        self.refuse_what_needs_a_heap(own);
        let mut blocks = |blocks: &[Block]| -> Vec<Vec<Statement>> {
            blocks.iter().map(|block| self.block(block)).filter(|block| !block.is_empty()).collect()
        };
        let (on_entry, on_exit) = (blocks(&own.on_entry), blocks(&own.on_exit));
        if state.kind == Kind::Final {
            let data = self.constants.payload(&own.done_data);
            self.or_refuse(data);
            for (done, _) in done_events(self.chart, id) {
                self.program.events.insert(done.clone());
                self.program.raises += 1;
            }
        }
        StateCode { on_entry, on_exit, by_default }
    }

    fn refuse_what_needs_a_heap(&mut self, own: &Behaviour) {
        for invoke in &own.invokes {
            let error = Diagnostic::error("`<invoke>` cannot be compiled");
            self.report.add(
                invoke.span,
                error.with_hint("make the child a region, or start the work in an action"),
            );
        }
        own.data.iter().for_each(|datum| self.refuse_variable(datum.span, "data"));
    }

    fn refuse_variable(&mut self, span: Span, element: &str) {
        self.refuse(span, format!("`<{element}>` needs ECMAScript"));
    }

    fn refuse(&mut self, span: Span, reason: impl std::fmt::Display) {
        let hint = "a compiled chart has literals, `In()`, and with datamodel=\"rust\" the host's guards and actions";
        self.report.add(
            span,
            Diagnostic::error(format!("this cannot be compiled: {reason}")).with_hint(hint),
        );
    }

    fn or_refuse<T>(&mut self, constant: Result<T, (Span, String)>) -> Option<T> {
        constant.map_err(|(span, reason)| self.refuse(span, reason)).ok()
    }

    fn transition(&mut self, id: TransitionId) -> TransitionCode {
        let transition = &self.chart[id];
        let queries =
            &self.chart.queries[transition.queries.start as usize..transition.queries.end as usize];
        let guard =
            transition.cond.filter(|_| transition.evaluates_cond).map(|cond| self.condition(cond));
        let after = transition.after.map(|after| self.constants.delay(after));
        TransitionCode {
            conditions: queries
                .iter()
                .map(|query| Condition::In(query.subject, false))
                .chain(guard)
                .collect(),
            after: after.and_then(|after| self.or_refuse(after)),
            actions: self.block(&transition.actions),
        }
    }

    fn condition(&mut self, id: ExpressionId) -> Condition {
        let (chart, expression) = (self.chart, &self.chart[id]);
        if let Some(literal) = expression.literal.as_ref().and_then(|data| data.value.as_bool()) {
            return Condition::Always(literal);
        }
        let test = match chart.header.language {
            Language::Ecmascript => expression.state_reference(true).map(|name| (name, false)),
            _ => expression.state_test(),
        };
        if let Some((name, is_negated)) = test {
            let state = chart.ids.get(name).filter(|state| !chart[**state].kind.is_history());
            return state
                .map_or(Condition::Always(is_negated), |state| Condition::In(*state, is_negated));
        }
        if !chart.host_names.contains(&id) {
            self.refuse(expression.span, "the condition needs ECMAScript");
        }
        let (name, is_negated) = guard_name(&expression.text);
        Condition::Guard(self.program.guards.insert_full(name.into()).0, is_negated)
    }

    fn block(&mut self, block: &[Action]) -> Vec<Statement> {
        block.iter().filter_map(|action| self.statement(action)).collect()
    }

    /// `None` if it is refused.
    fn statement(&mut self, action: &Action) -> Option<Statement> {
        let chart = self.chart;
        match action {
            Action::Raise { event, notes, .. } => {
                let audience =
                    self.audience(notes.as_ref().and_then(|notes| notes.audience.as_ref()));
                return Some(self.post(Post::Internal(event.clone(), audience), Time::ZERO, None));
            }
            Action::Send(send) => return self.send(send),
            Action::Log { label, value } => {
                let value = value.map_or(Ok(Value::Null), |value| self.constants.value(value));
                return Some(Statement::Log(
                    label.clone().unwrap_or_default(),
                    self.or_refuse(value)?,
                ));
            }
            Action::Cancel { id, .. } => {
                let id = self.constants.text(id);
                let id = self.or_refuse(id)?;
                return Some(Statement::Cancel(self.program.cancelled.insert_full(id).0));
            }
            Action::If(branches) if self.depth == DEEPEST_IF => {
                let span = branches
                    .iter()
                    .find_map(|(cond, _)| Some(chart[(*cond)?].span))
                    .unwrap_or_default();
                self.report.error(
                    span,
                    format!("more than {DEEPEST_IF} nested `<if>`s cannot be compiled"),
                );
            }
            Action::If(branches) => {
                self.depth += 1;
                let branch = |(cond, block): &(Option<ExpressionId>, Block)| {
                    (
                        cond.map_or(Condition::Always(true), |cond| self.condition(cond)),
                        self.block(block),
                    )
                };
                let branches = branches.iter().map(branch).collect();
                self.depth -= 1;
                return Some(Statement::If(branches));
            }
            Action::Script(id) if chart.host_names.contains(id) => {
                // The host's actions can raise events, but most never do.
                self.program.raises = self.program.raises.max(1);
                self.program.events.insert(EXECUTION_ERROR.into());
                return Some(Statement::Act(
                    self.program.actions.insert_full(chart[*id].text.clone()).0,
                ));
            }
            Action::Script(id) => self.refuse_variable(chart[*id].span, "script"),
            Action::Assign { location, .. } => {
                self.refuse_variable(chart[*location].span, "assign")
            }
            Action::Foreach(foreach) => self.refuse_variable(chart[foreach.array].span, "foreach"),
        }
        None
    }

    fn send(&mut self, send: &Send) -> Option<Statement> {
        if let Some(location) = send.id_location {
            self.refuse(self.chart[location].span, "`idlocation` needs ECMAScript");
        }
        let addressed = self.constants.send(send);
        let (event, destination, delay) = self.or_refuse(addressed)?;
        let notes = send.notes.as_deref().cloned().unwrap_or_default();
        let post = match destination {
            Destination::Internal => {
                Post::Internal(event.name, self.audience(notes.audience.as_ref()))
            }
            Destination::External => {
                Post::External(event.name, self.audience(notes.audience.as_ref()))
            }
            Destination::Host => Post::Output(event),
            Destination::Session(..) | Destination::Processor(..) => {
                self.refuse(send.span, "its target is outside the chart");
                return None;
            }
        };
        Some(self.post(post, delay, notes.send_id))
    }

    fn audience(&mut self, id: Option<&SmolStr>) -> Option<StateId> {
        self.program.has_narrowcasts |= id.is_some();
        self.chart.ids.get(id?).copied()
    }

    fn post(&mut self, post: Post, delay: Time, id: Option<SmolStr>) -> Statement {
        let program = &mut self.program;
        match &post {
            Post::Internal(name, _) | Post::External(name, _) => {
                _ = program.events.insert(name.clone())
            }
            Post::Output(event) => program.outputs.push(event.clone()),
        }
        if delay > Time::ZERO {
            program.delays += 1;
            return Statement::PostLater(post, delay, id);
        }
        program.raises += usize::from(matches!(post, Post::Internal(..)));
        program.sends += usize::from(matches!(post, Post::External(..)));
        Statement::Post(post)
    }
}

/// What entering a state raises, each with the parallel state that must be done for that, if any.
pub(super) fn done_events(
    chart: &Definition,
    state: StateId,
) -> impl Iterator<Item = (&SmolStr, Option<StateId>)> {
    let parent = Some(chart[state].parent)
        .filter(|parent| chart[state].kind == Kind::Final && *parent != StateId::ROOT);
    let around = parent
        .map(|parent| chart[parent].parent)
        .filter(|around| chart[*around].kind == Kind::Parallel);
    [(parent, None), (around, around)].into_iter().filter_map(|(done, condition)| {
        Some((&chart[done?].behaviour.as_ref()?.done_event, condition))
    })
}
