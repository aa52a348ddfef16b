//! All that a chart does with values, as one flat list, in which the start comes first and in order.

use harelay_source::Span;

use super::causes::Moment;
use crate::address::Address;
use crate::chart::{Action, Binding, Datum, ExpressionId, Foreach, Given, Kind, Send};
use crate::chart::{Delay, StateId, Statechart};
use crate::subset::{Form, Origin, Outside, Statement, Term, TermKind, VariableId};

/// A place where the chart uses values.
pub(super) struct Site {
    pub(super) span: Span,
    pub(super) moment: Moment,
    pub(super) job: Job,
    /// The conditions on `_event.name` that lead here, each with the truth that it has then.
    pub(super) conditions: Vec<(Term, bool)>,
    /// The arrays of the loops around it, by their places among the sites.
    pub(super) loops: Vec<usize>,
}

pub(super) enum Job {
    /// A `<data>` gets its initial value.
    Bind(VariableId, Term),
    /// A script declares a variable.
    Declare(VariableId, Term),
    /// A place gets a value.
    Store(Term, Term),
    /// A `<foreach>` gives its variables the elements and the indices of an array.
    Loop { array: Term, item: VariableId, index: Option<VariableId> },
    /// The chart sends itself an event.
    Send { name: Term, data: Term, is_done_event: bool },
    /// A condition.
    Test(Term),
    /// An expression that is a statement.
    Effect(Term),
    /// A value that leaves the chart, or is a delay.
    Show(Term),
}

impl Job {
    pub(super) fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Store(first, second) | Self::Send { name: first, data: second, .. } => {
                vec![first, second]
            }
            Self::Bind(_, term)
            | Self::Declare(_, term)
            | Self::Loop { array: term, .. }
            | Self::Test(term)
            | Self::Effect(term)
            | Self::Show(term) => vec![term],
        }
    }
}

/// Collects the sites, and sees to it that a variable of a script or a loop is used only where it surely has a value.
pub(super) struct Sites<'c> {
    chart: &'c Statechart,
    pub(super) all: Vec<Site>,
    pub(super) outside: Vec<Outside>,
    /// The variables of scripts and loops that have values here. In the end, those that the start gives values.
    pub(super) assigned: Vec<VariableId>,
    moment: Moment,
    conditions: Vec<(Term, bool)>,
    loops: Vec<usize>,
}

impl<'c> Sites<'c> {
    pub(super) fn of(chart: &'c Statechart) -> Self {
        let (all, outside, assigned) = (Vec::new(), Vec::new(), Vec::new());
        let (moment, conditions, loops) = (Moment::Start, Vec::new(), Vec::new());
        let mut sites = Self { chart, all, outside, assigned, moment, conditions, loops };
        for (state, own) in chart.tree.behaviours() {
            let is_early = chart.header.binding == Binding::Early || state == StateId::ROOT;
            sites.moment = if is_early { Moment::Start } else { Moment::Entering(state) };
            for datum in &own.data {
                sites.datum(datum);
            }
        }
        for state in chart.tree.ids() {
            sites.state(state);
        }
        for id in chart.transition_ids() {
            let transition = &chart[id];
            sites.moment = Moment::Entering(transition.source);
            sites.delay(transition.after);
            sites.moment = Moment::Offering(id);
            sites.expression(transition.guard, Job::Test);
            sites.moment = Moment::Taking(id);
            sites.suppose(
                transition.guard.and_then(|guard| Term::of_expression(chart, guard)),
                true,
            );
            sites.block(&transition.actions);
            sites.conditions.clear();
        }
        sites.moment = Moment::Resting;
        for (_, invariant) in &chart.invariants {
            sites.expression(Some(*invariant), Job::Test);
        }
        sites
    }

    fn add(&mut self, span: Span, job: Job) {
        let variables = &self.chart.subset.variables;
        for term in job.terms().into_iter().flat_map(Term::walk) {
            if let TermKind::Variable(id) = term.kind
                && variables[id].origin != Origin::Data
                && !self.assigned.contains(&id)
            {
                let hint = format!("declare it with `<data id=\"{}\"/>`", variables[id].name);
                let reason = "the variable may not exist yet when it is used here";
                self.outside.push(Outside::at(self.chart, term, span, reason).with_hint(hint));
            }
        }
        let (conditions, loops) = (self.conditions.clone(), self.loops.clone());
        self.all.push(Site { span, moment: self.moment, job, conditions, loops });
    }

    /// Notes the truth that a condition has for the sites that follow.
    fn suppose(&mut self, condition: Option<Term>, truth: bool) {
        let reads_name =
            |term: &Term| term.walk().iter().any(|part| part.compared_name().is_some());
        self.conditions.extend(condition.filter(reads_name).map(|term| (term, truth)));
    }

    fn expression(&mut self, id: Option<ExpressionId>, job: impl FnOnce(Term) -> Job) {
        if let Some(id) = id
            && let Some(term) = Term::of_expression(self.chart, id)
        {
            self.add(self.chart[id].span, job(term));
        }
    }

    fn delay(&mut self, delay: Option<Delay>) {
        if let Some(Given::Computed(id)) = delay {
            self.expression(Some(id), Job::Show);
        }
    }

    fn datum(&mut self, datum: &Datum) {
        if let Some(variable) = self.chart.subset.variables.named(&datum.id)
            && let Some(value) = Term::of_operand(self.chart, &datum.value)
        {
            self.add(datum.span, Job::Bind(variable, value));
        }
    }

    fn state(&mut self, id: StateId) {
        let (chart, state) = (self.chart, &self.chart[id]);
        self.moment = if id == StateId::ROOT { Moment::Start } else { Moment::Entering(id) };
        for block in state.behaviour.iter().flat_map(|own| &own.on_entry) {
            // The document's own blocks are its scripts, whose variables last.
            if id == StateId::ROOT { self.actions(block) } else { self.block(block) }
        }
        if let Some(default) = &state.default {
            self.block(&default.actions);
        }
        let Some(own) = &state.behaviour else { return };
        if state.kind == Kind::Final
            && let Some(data) = Term::of_payload(chart, &own.done_data)
        {
            match done_events(chart, id).split_first() {
                Some((own, around)) => {
                    self.done(state.span, own, data);
                    for event in around {
                        self.done(state.span, event, Term::unwritten(TermKind::Undefined));
                    }
                }
                None => self.add(state.span, Job::Show(data)),
            }
        }
        self.moment = Moment::Leaving(id);
        for block in &own.on_exit {
            self.block(block);
        }
    }

    fn done(&mut self, span: Span, event: &DoneEvent<'_>, data: Term) {
        let name = Term::unwritten(TermKind::Text(event.name.clone()));
        self.add(span, Job::Send { name, data, is_done_event: true });
    }

    /// Collects actions that may not run, so that what they assign does not count after them.
    fn block(&mut self, block: &[Action]) {
        let before = self.assigned.len();
        stacker::maybe_grow(128 << 10, 2 << 20, || self.actions(block));
        self.assigned.truncate(before);
    }

    fn actions(&mut self, block: &[Action]) {
        let chart = self.chart;
        for action in block {
            match action {
                Action::Raise { span, event, .. } => {
                    let name = Term::unwritten(TermKind::Text(event.clone()));
                    let data = Term::unwritten(TermKind::Undefined);
                    self.add(*span, Job::Send { name, data, is_done_event: false });
                }
                Action::Log { value, .. } => self.expression(*value, Job::Show),
                Action::Assign { location, value } => {
                    if let Some(value) = Term::of_operand(chart, value) {
                        self.expression(Some(*location), |place| Job::Store(place, value));
                    }
                }
                Action::Script(id) => {
                    if let Some(Form::Script(statements)) = chart.subset.form(*id) {
                        self.statements(chart[*id].span, statements);
                    }
                }
                Action::If(branches) => {
                    let outside = self.conditions.len();
                    for branch in branches {
                        let (condition, before) = (
                            branch.condition.and_then(|id| Term::of_expression(chart, id)),
                            self.conditions.len(),
                        );
                        self.expression(branch.condition, Job::Test);
                        self.suppose(condition.clone(), true);
                        self.block(&branch.body);
                        self.conditions.truncate(before);
                        self.suppose(condition, false);
                    }
                    self.conditions.truncate(outside);
                }
                Action::Foreach(foreach) => self.foreach(foreach),
                Action::Send(send) => self.send(send),
                Action::Cancel { id: Given::Computed(id), .. } => {
                    self.expression(Some(*id), Job::Show)
                }
                _ => {}
            }
        }
    }

    fn statements(&mut self, span: Span, statements: &[Statement]) {
        let variables = &self.chart.subset.variables;
        for statement in statements {
            match statement {
                Statement::Assign { place, operator, value } => {
                    let value = Term::assigned(place, *operator, value);
                    self.add(span, Job::Store(place.clone(), value));
                }
                Statement::Declare(variable, value) => {
                    let is_new = variables[*variable].origin != Origin::Data
                        && !self.assigned.contains(variable);
                    match value {
                        Some(value) => self.add(span, Job::Declare(*variable, value.clone())),
                        None if is_new => self.add(
                            span,
                            Job::Declare(*variable, Term::unwritten(TermKind::Undefined)),
                        ),
                        None => {}
                    }
                    if is_new {
                        self.assigned.push(*variable);
                    }
                }
                Statement::If(condition, yes, no) => {
                    self.add(span, Job::Test(condition.clone()));
                    for (branch, truth) in [(yes, true), (no, false)] {
                        let before = (self.assigned.len(), self.conditions.len());
                        self.suppose(Some(condition.clone()), truth);
                        self.statements(span, branch);
                        self.assigned.truncate(before.0);
                        self.conditions.truncate(before.1);
                    }
                }
                Statement::Evaluate(term) => self.add(span, Job::Effect(term.clone())),
            }
        }
    }

    fn foreach(&mut self, foreach: &Foreach) {
        let chart = self.chart;
        let variable = |id: ExpressionId| chart.subset.variables.named(&chart[id].text);
        let Some(item) = variable(foreach.item) else { return };
        let index = foreach.index.and_then(variable);
        self.expression(Some(foreach.array), |array| Job::Loop { array, item, index });
        let before = self.assigned.len();
        self.assigned.extend(index.into_iter().chain([item]));
        self.loops.push(self.all.len().saturating_sub(1));
        self.block(&foreach.body);
        self.loops.pop();
        self.assigned.truncate(before);
    }

    fn send(&mut self, send: &Send) {
        let chart = self.chart;
        self.delay(send.delay);
        let name = send.event.as_ref().and_then(|event| Term::of_text(chart, event));
        let (Some(name), Some(data)) = (name, Term::of_payload(chart, &send.payload)) else {
            return;
        };
        let target = send.target.as_ref().and_then(|target| Term::of_text(chart, target));
        match target.map(|target| target.kind) {
            Some(TermKind::Text(target)) if Address::parse(&target) == Some(Address::Parent) => {
                self.add(send.span, Job::Show(name));
                self.add(send.span, Job::Show(data));
            }
            _ => self.add(send.span, Job::Send { name, data, is_done_event: false }),
        }
    }
}

/// An event that entering a final state raises.
pub struct DoneEvent<'c> {
    /// The event's name.
    pub name: &'c smol_str::SmolStr,
    /// The parallel state that must be done in all its regions for the event to be raised.
    pub if_done: Option<StateId>,
}

/// What entering `state` raises: the done event of its parent, and of a parallel state around that.
pub fn done_events(chart: &Statechart, state: StateId) -> Vec<DoneEvent<'_>> {
    let mut events: Vec<DoneEvent<'_>> = Vec::new();
    let parent = chart[state].parent;
    if chart[state].kind != Kind::Final || parent == StateId::ROOT {
        return events;
    }
    if let Some(own) = &chart[parent].behaviour {
        events.push(DoneEvent { name: &own.done_event, if_done: None });
    }
    let around = chart[parent].parent;
    if chart[around].kind == Kind::Parallel
        && let Some(own) = &chart[around].behaviour
    {
        events.push(DoneEvent { name: &own.done_event, if_done: Some(around) });
    }
    events
}
