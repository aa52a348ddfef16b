//! What a search takes for given: what follows from the chart's text, and how closely it follows the runs.

use harelay_model::subset::{Form, Statement, Term, TermKind, VariableId};
use harelay_model::types::reads_past_events;
use harelay_model::{Action, ExpressionId, Given, Invoke, Meaning, StateId, Statechart};
use indexmap::IndexSet;

use crate::question::Question;

/// How closely a search follows the runs.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// Whether it has every run that could be, and not only those that a script can bring about.
    pub(crate) is_wide: bool,
    /// How many deferred events, and how many copies of a delayed one, are kept apart.
    pub(crate) bound: usize,
    /// The variables that have been found to keep growing.
    pub(crate) growing: IndexSet<VariableId>,
}

pub(crate) struct Setting<'c> {
    pub(crate) chart: &'c Statechart,
    pub(crate) question: &'c Question,
    /// All terms of the subset's code, and of the checks, without their parts.
    pub(crate) terms: Vec<&'c Term>,
    pub(crate) reads_events: bool,
    pub(crate) has_calls: bool,
    /// Whether the last event is a part of a stable state.
    pub(crate) keeps_event: bool,
    /// Whether an event that no state takes can make a difference, since conditions are tested again after it.
    pub(crate) minds_any_event: bool,
    /// Whether any array or object is changed in place.
    pub(crate) changes_objects: bool,
    /// Whether an event's data, or a part of it, is tested for being the same as a variable or a part of one.
    pub(crate) compares_event_data: bool,
    /// Whether `_event.name` is used for more than comparing it with a literal.
    pub(crate) uses_whole_names: bool,
    /// Whether a timer can have no delay.
    pub(crate) has_instant_timers: bool,
    /// Each `<invoke>`, after its state and its place there.
    pub(crate) invokes: Vec<(StateId, usize, &'c Invoke)>,
    /// By variable: whether code that is not followed may assign to it.
    pub(crate) is_exposed: Vec<bool>,
}

impl<'c> Setting<'c> {
    pub(crate) fn new(chart: &'c Statechart, question: &'c Question) -> Self {
        let (mut terms, places) = terms_and_places(chart);
        let asked = question.checks.iter().filter_map(|check| Some(&check.condition()?.term));
        let is_of_the_event =
            |term: &Term| matches!(term.kind, TermKind::EventName | TermKind::EventData);
        let reads_past =
            reads_past_events(chart) || asked.clone().flat_map(Term::walk).any(is_of_the_event);
        terms.extend(asked);
        let parts = || terms.iter().flat_map(|term| term.walk());
        let is_unsteady =
            |guard: ExpressionId| match (&chart[guard].meaning, chart.subset.form(guard)) {
                (Meaning::In { .. }, _) => false,
                (_, Some(Form::Value(term))) => {
                    term.calls_the_host() || chart.subset.reach.has_code
                }
                _ => chart[guard].constant_truth().is_none(),
            };
        let eventless = chart.transitions.iter().filter(|own| own.is_eventless());
        let delays = || chart.transitions.iter().filter_map(|own| own.after);
        let is_declared = |place: &Term| matches!(place.kind, TermKind::Variable(id) if chart.subset.variables[id].declared.is_some());
        let compares_event_data = |term: &Term| match &term.kind {
            TermKind::Binary(operator, sides) if operator.is_equality() => {
                term.reads_event_data()
                    && sides
                        .iter()
                        .flat_map(Term::walk)
                        .any(|part| matches!(part.kind, TermKind::Variable(_)))
            }
            _ => false,
        };
        Self {
            compares_event_data: parts().any(compares_event_data),
            uses_whole_names: parts().filter(|term| term.kind == TermKind::EventName).count()
                > parts().filter_map(Term::compared_name).count(),
            reads_events: parts().any(is_of_the_event),
            has_calls: parts().any(|term| matches!(term.kind, TermKind::Call(..))),
            keeps_event: reads_past && delays().next().is_some(),
            minds_any_event: reads_past || eventless.filter_map(|own| own.guard).any(is_unsteady),
            changes_objects: places
                .iter()
                .any(|place| place.holder().is_some() || is_declared(place)),
            has_instant_timers: delays()
                .any(|delay| !matches!(delay, Given::Literal(time) if time.as_nanos() > 0)),
            invokes: chart
                .tree
                .behaviours()
                .flat_map(|(state, own)| {
                    (0..).zip(&own.invokes).map(move |(place, invoke)| (state, place, invoke))
                })
                .collect(),
            is_exposed: exposed(chart),
            chart,
            question,
            terms,
        }
    }
}

/// The terms of a chart's expressions and statements, and those of them that are assigned to.
fn terms_and_places(chart: &Statechart) -> (Vec<&Term>, Vec<&Term>) {
    let (mut terms, mut places, mut statements): (Vec<&Term>, Vec<&Term>, Vec<&Statement>) =
        Default::default();
    for form in chart.expression_ids().filter_map(|id| chart.subset.form(id)) {
        match form {
            Form::Value(term) => terms.push(term),
            Form::Place(term) => places.push(term),
            Form::Script(script) => statements.extend(script),
        }
    }
    while let Some(statement) = statements.pop() {
        match statement {
            Statement::Assign { place, value, .. } => {
                places.push(place);
                terms.push(value);
            }
            Statement::Declare(_, value) => terms.extend(value),
            Statement::If(condition, yes, no) => {
                terms.push(condition);
                statements.extend(yes.iter().chain(no));
            }
            Statement::Evaluate(term) => terms.push(term),
        }
    }
    terms.extend(&places);
    (terms, places)
}

/// Besides ECMAScript outside the subset, `<invoke>` and `idlocation` write what is not followed.
fn exposed(chart: &Statechart) -> Vec<bool> {
    let (reach, variables) = (&chart.subset.reach, chart.subset.variables.all());
    let mut is_exposed: Vec<bool> = variables
        .iter()
        .map(|own| reach.is_unbounded || reach.written.contains(&own.name))
        .collect();
    let invokes = || chart.tree.invokes().map(|(_, invoke)| invoke);
    let returns = invokes().flat_map(|invoke| &invoke.returns).map(|param| param.expression);
    let sends = chart
        .actions()
        .into_iter()
        .filter_map(|action| if let Action::Send(send) = action { send.id_location } else { None });
    for location in returns.chain(invokes().filter_map(|invoke| invoke.id_location)).chain(sends) {
        if let Some(TermKind::Variable(variable)) =
            Term::of_expression(chart, location).as_ref().map(|place| &place.root().kind)
        {
            is_exposed[variable.index()] = true;
        }
    }
    is_exposed
}
