//! From a chart to its [`Program`], or to the reasons why it has none.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Action, Address, Block, Branch, Data, Evaluate, ExpressionId, Failure, Kind};
use harelay_model::{Language, Meaning, Outcome, Route, Send, SessionId, StateId, Statechart};
use harelay_model::{Tags, Transition, needs_ecmascript};
use harelay_source::{LoadError, Report, Span};
use serde_json::Value;
use smol_str::SmolStr;

use crate::code::NOT_COMPILABLE;
use crate::program::{Condition, EXECUTION_ERROR, OutputEvent, Post, Program, StateCode};
use crate::program::{Statement, TransitionCode, done_events};

/// Some hundreds more overflow the stack of rustc.
const DEEPEST_IF: usize = 100;

pub(crate) fn lower(chart: &Statechart) -> Result<Program, LoadError> {
    let mut report = Report::default();
    report.sources = chart.sources.clone();
    let mut lowering = Lowering { chart, program: Program::default(), report, depth: 0 };
    lowering.program.states = chart.tree.ids().map(|state| lowering.state(state)).collect();
    lowering.program.transitions =
        chart.transitions.iter().map(|transition| lowering.transition(transition)).collect();
    match lowering.report.error_count() {
        0 => Ok(lowering.program),
        _ => Err(lowering.report.finish().into()),
    }
}

/// Evaluates what has only literals in it. Any other expression fails.
struct Literals<'c>(&'c Statechart);

impl<'c> Evaluate<'c> for Literals<'c> {
    fn chart(&self) -> &'c Statechart {
        self.0
    }

    fn compute(&mut self, id: ExpressionId) -> Outcome<Option<Arc<Data>>> {
        let expression = &self.0[id];
        Err(match self.0.header.language {
            Language::Ecmascript => {
                Failure::execution(expression.span, "the expression needs ECMAScript")
            }
            _ => Failure::execution(expression.span, needs_ecmascript(&expression.text)),
        })
    }

    fn has_processor(&self, _: &str) -> bool {
        false
    }
}

struct Lowering<'c> {
    chart: &'c Statechart,
    program: Program,
    report: Report,
    /// How many `<if>`s lie around the present action.
    depth: usize,
}

impl Lowering<'_> {
    fn state(&mut self, id: StateId) -> StateCode {
        let (chart, mut code) = (self.chart, StateCode::default());
        if let Some(default) = &chart[id].default {
            code.by_default = self.block(&default.actions);
        }
        let Some(own) = &chart[id].behaviour else { return code };
        for invoke in &own.invokes {
            let error = NOT_COMPILABLE.error("`<invoke>` cannot be compiled");
            let hint = "make the child a region, or start the work in an action";
            self.report.add(invoke.span, error.with_hint(hint));
        }
        for datum in &own.data {
            self.refuse(datum.span, "`<data>` needs ECMAScript");
        }
        code.on_entry = self.blocks(&own.on_entry);
        code.on_exit = self.blocks(&own.on_exit);
        if chart[id].kind == Kind::Final {
            // Compiled events carry no data, but working it out must not be able to fail.
            self.or_refuse(Literals(chart).payload(&own.done_data));
            for done in done_events(chart, id) {
                self.program.events.insert(done.name.clone());
                self.program.raises += 1;
            }
        }
        code
    }

    fn transition(&mut self, transition: &Transition) -> TransitionCode {
        let mut conditions: Vec<Condition> = Vec::new();
        for query in self.chart.queries_of(transition) {
            conditions.push(Condition::In { state: query.subject, is_negated: false });
        }
        if transition.evaluates_guard {
            conditions.push(self.condition(transition.guard));
        }
        let after =
            transition.after.and_then(|after| self.or_refuse(Literals(self.chart).delay(after)));
        TransitionCode { conditions, after, actions: self.block(&transition.actions) }
    }

    fn condition(&mut self, id: Option<ExpressionId>) -> Condition {
        let Some(id) = id else { return Condition::Always(true) };
        let expression = &self.chart[id];
        if let Some(truth) = expression.constant_truth() {
            return Condition::Always(truth);
        }
        match expression.meaning {
            Meaning::In { state: Some(state), is_negated }
                if !self.chart[state].kind.is_history() =>
            {
                Condition::In { state, is_negated }
            }
            // A history, or a state that does not exist, is never active.
            Meaning::In { is_negated, .. } => Condition::Always(is_negated),
            Meaning::HostGuard { ref name, is_negated } => {
                let (position, _) = self.program.guards.insert_full(name.clone());
                Condition::Guard { position, is_negated }
            }
            _ => {
                self.refuse(expression.span, "the condition needs ECMAScript");
                Condition::Always(false)
            }
        }
    }

    /// The blocks that do anything.
    fn blocks(&mut self, blocks: &[Block]) -> Vec<Vec<Statement>> {
        blocks.iter().map(|block| self.block(block)).filter(|block| !block.is_empty()).collect()
    }

    fn block(&mut self, block: &[Action]) -> Vec<Statement> {
        block.iter().filter_map(|action| self.statement(action)).collect()
    }

    /// `None` if the action is refused.
    fn statement(&mut self, action: &Action) -> Option<Statement> {
        match action {
            Action::Raise { event, tags, .. } => {
                let post = Post::Internal(event.clone(), self.audience(tags.as_deref()));
                Some(self.post(post, Time::ZERO, None))
            }
            Action::Send(send) => self.send(send),
            Action::Log { label, value } => self.log(label.clone().unwrap_or_default(), *value),
            Action::Cancel { id, .. } => {
                let id = self.or_refuse(Literals(self.chart).text(id))?;
                Some(Statement::Cancel(self.program.cancelled.insert_full(id).0))
            }
            Action::Foreign(element) => {
                let message = format!("the host's element `<{}>` cannot be compiled", element.name);
                self.report.error(element.span, NOT_COMPILABLE, message);
                None
            }
            Action::If(branches) => self.branches(branches),
            Action::Script(id) if self.chart[*id].meaning == Meaning::HostAction => {
                // The host's actions can raise events, but most never do.
                self.program.raises = self.program.raises.max(1);
                self.program.events.insert(EXECUTION_ERROR.into());
                let (position, _) = self.program.actions.insert_full(self.chart[*id].text.clone());
                Some(Statement::Act(position))
            }
            Action::Script(id) => self.refuse_element("script", *id),
            Action::Assign { location, .. } => self.refuse_element("assign", *location),
            Action::Foreach(foreach) => self.refuse_element("foreach", foreach.array),
        }
    }

    fn log(&mut self, label: SmolStr, value: Option<ExpressionId>) -> Option<Statement> {
        let data = match value {
            Some(id) => self.or_refuse(Literals(self.chart).value(id))?,
            None => None,
        };
        Some(Statement::Log { label, value: data.map_or(Value::Null, |data| data.value.clone()) })
    }

    fn branches(&mut self, branches: &[Branch]) -> Option<Statement> {
        if self.depth == DEEPEST_IF {
            let first = branches.iter().find_map(|branch| branch.condition);
            let span = first.map(|first| self.chart[first].span).unwrap_or_default();
            let message = format!("more than {DEEPEST_IF} nested `<if>`s cannot be compiled");
            self.report.error(span, NOT_COMPILABLE, message);
            return None;
        }
        self.depth += 1;
        let lowered = branches
            .iter()
            .map(|branch| (self.condition(branch.condition), self.block(&branch.body)));
        let statement = Statement::If(lowered.collect());
        self.depth -= 1;
        Some(statement)
    }

    fn send(&mut self, send: &Send) -> Option<Statement> {
        if let Some(location) = send.id_location {
            self.refuse(self.chart[location].span, "`idlocation` needs ECMAScript");
        }
        let outgoing = self.or_refuse(Literals(self.chart).outgoing(send))?;
        let (name, tags) = (outgoing.name, send.tags.as_deref());
        let post = match outgoing.route {
            Route::Scxml(Address::Internal) => Post::Internal(name, self.audience(tags)),
            Route::Scxml(Address::External) => Post::External(name, self.audience(tags)),
            Route::Scxml(Address::Parent) => Post::Output(OutputEvent {
                name,
                data: outgoing.data.map(|data| data.value.clone()),
            }),
            Route::Scxml(Address::Named(own)) if SessionId::named(&own) == Some(SessionId::TOP) => {
                Post::External(name, self.audience(tags))
            }
            Route::Scxml(Address::Named(other)) => {
                return self.or_refuse(Err(Failure::no_receiver(send.span, &other)));
            }
            Route::Processor { .. } => unreachable!("`Literals` has no event processors"),
        };
        Some(self.post(post, outgoing.delay, tags.and_then(|tags| tags.send_id.clone())))
    }

    fn audience(&mut self, tags: Option<&Tags>) -> Option<StateId> {
        let id = tags?.audience.as_ref()?;
        self.program.has_narrowcasts = true;
        self.chart.state(id)
    }

    /// Counts an event toward the queue that it goes to.
    fn post(&mut self, post: Post, delay: Time, send_id: Option<SmolStr>) -> Statement {
        let program = &mut self.program;
        match &post {
            Post::Internal(name, _) | Post::External(name, _) => {
                _ = program.events.insert(name.clone())
            }
            Post::Output(event) => program.outputs.push(event.clone()),
        }
        if delay > Time::ZERO {
            program.delays += 1;
            return Statement::PostLater { post, delay, send_id };
        }
        match post {
            Post::Internal(..) => program.raises += 1,
            Post::External(..) => program.sends += 1,
            Post::Output(_) => {}
        }
        Statement::Post(post)
    }

    fn or_refuse<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        match outcome {
            Ok(value) => Some(value),
            Err(failure) => {
                self.refuse(failure.exact, &failure.reason);
                None
            }
        }
    }

    /// Refuses an element that works on variables, at the place of one of its expressions.
    fn refuse_element(&mut self, element: &str, at: ExpressionId) -> Option<Statement> {
        self.refuse(self.chart[at].span, &format!("`<{element}>` needs ECMAScript"));
        None
    }

    fn refuse(&mut self, span: Span, reason: &str) {
        let error = NOT_COMPILABLE.error(format!("this cannot be compiled: {reason}"));
        let hint = "a compiled chart has literals, `In()`, and with datamodel=\"rust\" the host's guards and actions";
        self.report.add(span, error.with_hint(hint));
    }
}
