//! From a chart to its [`Program`], or to the reasons why it has none.

mod terms;

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::types::{EXECUTION_ERROR, Moment, OTHER_EVENT, Types, done_events};
use harelay_model::{Action, Address, Branch, Data, Delay, Evaluate, ExpressionId, Failure, Kind};
use harelay_model::{Language, Meaning, Outcome, Route, Send, SessionId, StateId, Statechart};
use harelay_model::{Tags, TransitionId, needs_ecmascript};
use harelay_source::{LoadError, Report, Span};
use serde_json::Value;
use smol_str::SmolStr;

use crate::code::NOT_COMPILABLE;
use crate::outputs::literal_parts;
use crate::program::{Block, Condition, OutputEvent, Posted, Program, StateCode, Statement};
use crate::program::{TransitionCode, Wait, Way};

/// Some hundreds more overflow the stack of rustc.
const DEEPEST_IF: usize = 100;

/// Without `types`, only literals and `In()` can be compiled.
pub(crate) fn lower(chart: &Statechart, types: Option<&Types<'_>>) -> Result<Program, LoadError> {
    let (mut program, mut report) = (Program::default(), Report::default());
    report.sources = chart.sources.clone();
    if let Some(types) = types {
        program.events.extend(types.events.keys().filter(|name| *name != OTHER_EVENT).cloned());
    }
    let mut lowering = Lowering { chart, types, program, report, depth: 0, moment: Moment::Start };
    lowering.program.states = chart.tree.ids().map(|state| lowering.state(state)).collect();
    lowering.program.transitions =
        chart.transition_ids().map(|id| lowering.transition(id)).collect();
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
            Language::Ecmascript => Failure::execution(expression.span, "the value is computed"),
            _ => Failure::execution(expression.span, needs_ecmascript(&expression.text)),
        })
    }

    fn has_processor(&self, _: &str) -> bool {
        false
    }
}

struct Lowering<'c> {
    chart: &'c Statechart,
    types: Option<&'c Types<'c>>,
    program: Program,
    report: Report,
    /// How many `<if>`s and `<foreach>`s lie around the present action.
    depth: usize,
    /// When the present action runs.
    moment: Moment,
}

impl Lowering<'_> {
    fn state(&mut self, id: StateId) -> StateCode {
        let (chart, mut code) = (self.chart, StateCode::default());
        self.moment = if id == StateId::ROOT { Moment::Start } else { Moment::Entering(id) };
        code.on_entry = self.bindings(id);
        if let Some(own) = &chart[id].behaviour {
            for invoke in &own.invokes {
                let error = NOT_COMPILABLE.error("`<invoke>` cannot be compiled");
                let hint = "make the child a region, or start the work in an action";
                self.report.add(invoke.span, error.with_hint(hint));
            }
            code.on_entry.extend(self.blocks(&own.on_entry));
            if chart[id].kind == Kind::Final {
                code.on_entry.extend(self.done(id, &own.done_data));
            }
        }
        self.moment = Moment::Entering(id);
        if let Some(default) = &chart[id].default {
            code.by_default = self.block(&default.actions);
        }
        self.moment = Moment::Leaving(id);
        if let Some(own) = &chart[id].behaviour {
            code.on_exit = self.blocks(&own.on_exit);
        }
        code
    }

    /// The blocks with which a final state raises its events.
    fn done(&mut self, state: StateId, payload: &harelay_model::Payload) -> Vec<Block> {
        let data = self.done_data(payload);
        let mut blocks: Vec<Block> = Vec::new();
        for done in done_events(self.chart, state) {
            self.count(done.name, Way::Internal(None), &Wait::None);
            let raise =
                self.raise_done(state, done.name, data.as_ref().filter(|_| done.if_done.is_none()));
            blocks.push(vec![match done.if_done {
                Some(parallel) => Statement::If(vec![(Condition::Done(parallel), vec![raise])]),
                None => raise,
            }]);
        }
        blocks
    }

    fn transition(&mut self, id: TransitionId) -> TransitionCode {
        let (transition, mut conditions) = (&self.chart[id], Vec::new());
        for query in self.chart.queries_of(transition) {
            conditions.push(Condition::In { state: query.subject, is_negated: false });
        }
        self.moment = Moment::Offering(id);
        if transition.evaluates_guard {
            conditions.push(self.condition(transition.guard));
        }
        let after = self.wait(transition.after);
        self.moment = Moment::Taking(id);
        TransitionCode { conditions, after, actions: self.block(&transition.actions) }
    }

    fn wait(&mut self, delay: Option<Delay>) -> Wait {
        let Some(delay) = delay else { return Wait::None };
        match self.computed(delay) {
            Some(term) => Wait::Computed(term),
            None => {
                self.or_refuse(Literals(self.chart).delay(delay)).map_or(Wait::None, Wait::Fixed)
            }
        }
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
            _ => match self.term(id) {
                Some(term) => Condition::Cond(self.site(expression.span), term),
                None => {
                    self.refuse(expression.span, "the condition needs ECMAScript");
                    Condition::Always(false)
                }
            },
        }
    }

    /// The blocks that do anything.
    fn blocks(&mut self, blocks: &[harelay_model::Block]) -> Vec<Block> {
        blocks.iter().map(|block| self.block(block)).filter(|block| !block.is_empty()).collect()
    }

    fn block(&mut self, actions: &[Action]) -> Block {
        let mut block = Block::new();
        for action in actions {
            match self.computations(action) {
                Some(statements) => block.extend(statements),
                None => block.extend(self.statement(action)),
            }
        }
        block
    }

    /// The statement for an action that has only literals; `None` if it is refused.
    fn statement(&mut self, action: &Action) -> Option<Statement> {
        match action {
            Action::Raise { event, tags, .. } => {
                let way = Way::Internal(self.audience(tags.as_deref()));
                self.count(event, way, &Wait::None);
                Some(Statement::Post {
                    event: Posted::Event(event.clone()),
                    way,
                    wait: Wait::None,
                    id: None,
                })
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
        let first = branches.iter().find_map(|branch| branch.condition);
        let span = first.map(|first| self.chart[first].span).unwrap_or_default();
        self.nested(span, |lowering| {
            let lowered = branches
                .iter()
                .map(|branch| (lowering.condition(branch.condition), lowering.block(&branch.body)));
            Statement::If(lowered.collect())
        })
    }

    /// Lowers a statement that has others within it.
    fn nested(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Statement,
    ) -> Option<Statement> {
        if self.depth == DEEPEST_IF {
            let message = format!("more than {DEEPEST_IF} nested `<if>`s cannot be compiled");
            self.report.error(span, NOT_COMPILABLE, message);
            return None;
        }
        self.depth += 1;
        let statement = lower(self);
        self.depth -= 1;
        Some(statement)
    }

    fn send(&mut self, send: &Send) -> Option<Statement> {
        let outgoing = self.or_refuse(Literals(self.chart).outgoing(send))?;
        let (name, way) = (outgoing.name, self.way(send, outgoing.route)?);
        let wait =
            if outgoing.delay > Time::ZERO { Wait::Fixed(outgoing.delay) } else { Wait::None };
        self.count(&name, way, &wait);
        let event = if way == Way::Output {
            let parts = literal_parts(outgoing.data.as_ref().map(|data| &data.value));
            let output = OutputEvent { span: send.span, name, parts };
            self.program.outputs.push(output.clone());
            Posted::Output(output)
        } else {
            Posted::Event(name)
        };
        Some(Statement::Post { event, way, wait, id: send_id(send) })
    }

    fn way(&mut self, send: &Send, route: Route) -> Option<Way> {
        if let Some(location) = send.id_location {
            let error = NOT_COMPILABLE
                .error("`idlocation` cannot be compiled: it makes a string at run time");
            self.report
                .add(self.chart[location].span, error.with_hint("give the `<send>` an `id`"));
        }
        let tags = send.tags.as_deref();
        Some(match route {
            Route::Scxml(Address::Internal) => Way::Internal(self.audience(tags)),
            Route::Scxml(Address::External) => Way::External(self.audience(tags)),
            Route::Scxml(Address::Parent) => Way::Output,
            Route::Scxml(Address::Named(own)) if SessionId::named(&own) == Some(SessionId::TOP) => {
                Way::External(self.audience(tags))
            }
            Route::Scxml(Address::Named(other)) => {
                return self.or_refuse(Err(Failure::no_receiver(send.span, &other)));
            }
            Route::Processor { .. } => unreachable!("`Literals` has no event processors"),
        })
    }

    fn audience(&mut self, tags: Option<&Tags>) -> Option<StateId> {
        let id = tags?.audience.as_ref()?;
        self.program.has_narrowcasts = true;
        self.chart.state(id)
    }

    /// Counts an event toward the queues that it can go to.
    fn count(&mut self, name: &SmolStr, way: Way, wait: &Wait) {
        let program = &mut self.program;
        if way != Way::Output {
            program.events.insert(name.clone());
        }
        program.delays += usize::from(!matches!(wait, Wait::None));
        match way {
            _ if matches!(wait, Wait::Fixed(_)) => {}
            Way::Internal(_) => program.raises += 1,
            Way::External(_) => program.sends += 1,
            Way::Output => {}
        }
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
        let hint = match self.chart.header.language {
            Language::Ecmascript => {
                "a compiled chart sends to itself or to `#_parent`, and its `target` and `type` are literals"
            }
            _ => {
                "with this data model, a chart has literals, `In()`, and with datamodel=\"rust\" the host's guards and actions"
            }
        };
        self.report.add(span, error.with_hint(hint));
    }
}

fn send_id(send: &Send) -> Option<SmolStr> {
    send.tags.as_ref()?.send_id.clone()
}
