//! The lowering of what only a chart with data has. Each function leaves a chart without any to the literals.

use std::rc::Rc;

use harelay_engine::Time;
use harelay_model::subset::{self, Form, Term, TermKind, VariableId};
use harelay_model::types::{Base, Moment, Type};
use harelay_model::{Action, Binding, Datum, Evaluate, ExpressionId, Foreach, Given, Language};
use harelay_model::{Operand, Payload, Send, StateId};
use harelay_source::Span;
use indexmap::IndexSet;
use smol_str::SmolStr;

use super::{Literals, Lowering, send_id};
use crate::outputs::parts_of;
use crate::program::{Block, Computation, Condition, Loop, OutputEvent, Part, Posted, Sending};
use crate::program::{Site, Statement, Wait, Way};

impl Lowering<'_> {
    pub(super) fn site(&self, span: Span) -> Site {
        Site { span, moment: self.moment }
    }

    fn has_variables(&self) -> bool {
        self.types.is_some() && self.chart.header.language == Language::Ecmascript
    }

    pub(super) fn term(&self, id: ExpressionId) -> Option<Term> {
        Term::of_expression(self.chart, id).filter(|_| self.has_variables())
    }

    /// The term of an `…expr` attribute that is no literal.
    pub(super) fn computed<T>(&self, given: Given<T>) -> Option<Term> {
        match given {
            Given::Computed(id) if self.chart[id].literal().is_none() => self.term(id),
            _ => None,
        }
    }

    fn compute(&self, span: Span, computation: Computation) -> Statement {
        Statement::Compute(self.site(span), computation)
    }

    /// The blocks that give variables their values as a state is entered, or as the chart starts.
    pub(super) fn bindings(&mut self, state: StateId) -> Vec<Block> {
        let chart = self.chart;
        let own = chart[state].behaviour.iter().flat_map(|own| &own.data);
        let data: Vec<&Datum> = match chart.header.binding {
            Binding::Early if state == StateId::ROOT => chart.tree.data().collect(),
            Binding::Early => Vec::new(),
            Binding::Late => own.collect(),
        };
        let blocks: Vec<Block> =
            data.into_iter().filter_map(|datum| Some(vec![self.datum(datum)?])).collect();
        if state == StateId::ROOT || blocks.is_empty() {
            return blocks;
        }
        self.program.late_bindings += 1;
        vec![vec![Statement::Once(self.program.late_bindings - 1, blocks)]]
    }

    fn datum(&mut self, datum: &Datum) -> Option<Statement> {
        if !self.has_variables() {
            self.refuse(datum.span, "`<data>` needs ECMAScript");
            return None;
        }
        let variables = &self.chart.subset.variables;
        if matches!(datum.value, Operand::Undefined) && variables.declared(&datum.id).is_some() {
            return None;
        }
        Some(self.bind(
            datum.span,
            variables.named(&datum.id)?,
            Term::of_operand(self.chart, &datum.value)?,
        ))
    }

    fn bind(&mut self, span: Span, variable: VariableId, value: Term) -> Statement {
        let value = Rc::new(value);
        if self.moment == Moment::Start && self.depth == 0 {
            self.program.first_values.entry(variable).or_insert_with(|| Rc::clone(&value));
        }
        self.compute(span, Computation::Bind(variable, value))
    }

    /// The statements for an action; `None` if it is left to the literals.
    pub(super) fn computations(&mut self, action: &Action) -> Option<Vec<Statement>> {
        let (chart, _) = (self.chart, self.types?);
        Some(match action {
            Action::Raise { span, event, tags } => {
                let way = Way::Internal(self.audience(tags.as_deref()));
                let [name, data] =
                    [TermKind::Text(event.clone()), TermKind::Undefined].map(Term::unwritten);
                vec![self.sending(*span, Sending { name, data, way, wait: Wait::None, id: None })]
            }
            Action::Send(send) => Vec::from_iter(self.computed_send(send)?),
            Action::Log { label, value: Some(id) } => {
                let (label, term) = (label.clone().unwrap_or_default(), self.term(*id)?);
                vec![match term.as_json() {
                    Some(value) => Statement::Log { label, value },
                    None => self.compute(chart[*id].span, Computation::Log(label, term)),
                }]
            }
            Action::Cancel { span, id } => {
                let term = self.computed(id.clone())?;
                self.program.cancelled.extend(self.texts(self.site(*span), &term));
                vec![self.compute(*span, Computation::Cancel(term))]
            }
            Action::Assign { location, value } => {
                let store =
                    Computation::Store(self.term(*location)?, Term::of_operand(chart, value)?);
                vec![self.compute(chart[*location].span, store)]
            }
            Action::Script(id) => match chart.subset.form(*id) {
                Some(Form::Script(statements)) => self.script(chart[*id].span, statements),
                _ => return None,
            },
            Action::Foreach(foreach) => Vec::from_iter(self.foreach(foreach)?),
            _ => return None,
        })
    }

    fn script(&mut self, span: Span, statements: &[subset::Statement]) -> Block {
        let mut block = Block::new();
        for statement in statements {
            match statement {
                subset::Statement::Assign { place, operator, value } => {
                    block.push(self.compute(
                        span,
                        Computation::Store(place.clone(), Term::assigned(place, *operator, value)),
                    ));
                }
                subset::Statement::Declare(variable, Some(value)) => {
                    block.push(self.bind(span, *variable, value.clone()))
                }
                subset::Statement::Declare(_, None) => {}
                subset::Statement::If(condition, yes, no) => {
                    block.extend(self.nested(span, |lowering| {
                        let test = Condition::Test(lowering.site(span), condition.clone());
                        let mut branches = vec![(test, lowering.script(span, yes))];
                        if !no.is_empty() {
                            branches.push((Condition::Always(true), lowering.script(span, no)));
                        }
                        Statement::If(branches)
                    }))
                }
                subset::Statement::Evaluate(term) => {
                    block.push(self.compute(span, Computation::Evaluate(term.clone())))
                }
            }
        }
        block
    }

    /// The inner `None` is for a loop that is refused.
    fn foreach(&mut self, foreach: &Foreach) -> Option<Option<Statement>> {
        let (chart, array) = (self.chart, self.term(foreach.array)?);
        let variable = |id: ExpressionId| chart.subset.variables.named(&chart[id].text);
        let item = variable(foreach.item)?;
        let index = if let Some(index) = foreach.index { Some(variable(index)?) } else { None };
        let site = self.site(chart[foreach.array].span);
        Some(self.nested(site.span, |lowering| {
            Statement::Loop(site, Loop { array, item, index, body: lowering.block(&foreach.body) })
        }))
    }

    /// The inner `None` is for a `<send>` that is refused.
    fn computed_send(&mut self, send: &Send) -> Option<Option<Statement>> {
        let name = Term::of_text(self.chart, send.event.as_ref()?)?;
        let data = Term::of_payload(self.chart, &send.payload)?;
        let route = self.or_refuse(Literals(self.chart).route(send));
        let Some(way) = route.and_then(|route| self.way(send, route)) else { return Some(None) };
        let wait = match self.wait(send.delay) {
            Wait::Fixed(Time::ZERO) => Wait::None,
            wait => wait,
        };
        Some(Some(self.sending(send.span, Sending { name, data, way, wait, id: send_id(send) })))
    }

    fn sending(&mut self, span: Span, send: Sending) -> Statement {
        let site = self.site(span);
        for name in self.texts(site, &send.name).into_iter().filter(|name| !name.is_empty()) {
            self.count(&name, send.way, &send.wait);
            if send.way == Way::Output {
                let part =
                    |term: &Term| Part { literal: term.as_json(), of: self.sent_type(site, term) };
                let parts =
                    parts_of(&send.data).into_iter().map(|(key, term)| (key, part(term))).collect();
                self.program.outputs.push(OutputEvent { span, name, parts });
            }
        }
        Statement::Compute(site, Computation::Send(Box::new(send)))
    }

    /// The strings that a name can be. One that has no type is refused when its code is written.
    fn texts(&self, site: Site, name: &Term) -> IndexSet<SmolStr> {
        let mut all: IndexSet<SmolStr> = IndexSet::new();
        for scope in self.types.iter().flat_map(|types| site.scopes(types, &[name])) {
            if let Ok(Type { base: Base::Choice(texts), .. }) = scope.type_of(name) {
                all.extend(texts);
            }
        }
        all
    }

    fn sent_type(&self, site: Site, term: &Term) -> Option<Type> {
        let mut all = Type::NEVER;
        for scope in site.scopes(self.types?, &[term]) {
            // A term that has no type is refused when its code is written.
            match scope.sent(term) {
                Ok(own) => all = all.union(&own)?,
                Err(_) if term.as_json().is_some() => return None,
                Err(_) => {}
            }
        }
        Some(all)
    }

    /// The data of a final state's event. Without types it is dropped, but working it out must not be able to fail.
    pub(super) fn done_data(&mut self, payload: &Payload) -> Option<Term> {
        let data = self.types.and_then(|_| Term::of_payload(self.chart, payload));
        if data.is_none() {
            self.or_refuse(Literals(self.chart).payload(payload));
        }
        data
    }

    pub(super) fn raise_done(
        &self,
        state: StateId,
        name: &SmolStr,
        data: Option<&Term>,
    ) -> Statement {
        if self.types.is_none() {
            let (way, wait) = (Way::Internal(None), Wait::None);
            return Statement::Post { event: Posted::Event(name.clone()), way, wait, id: None };
        }
        let data = data.cloned().unwrap_or(Term::unwritten(TermKind::Undefined));
        self.compute(self.chart[state].span, Computation::Done(name.clone(), data))
    }
}
