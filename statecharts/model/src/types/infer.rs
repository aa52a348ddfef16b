//! The steps by which a chart's types are found.

use std::cell::OnceCell;

use indexmap::IndexMap;
use smol_str::SmolStr;

use super::events::EXECUTION_ERROR;
use super::flow::Flow;
use super::guess::Guesses;
use super::lattice::{Base, Type};
use super::sites::{Job, Site, Sites};
use super::typing::{Function, Types};
use crate::chart::Statechart;
use crate::subset::{Outside, Term, TermKind};

impl<'c> Types<'c> {
    /// Finds the types of a chart that lies in the subset. `can_fail` says whether it can raise `error.execution`.
    ///
    /// # Errors
    ///
    /// With each assignment or send that leaves something without one type, or that would make two names share an object.
    pub fn infer(chart: &'c Statechart, can_fail: bool) -> Result<Self, Vec<Outside>> {
        let Sites { all: sites, mut outside, assigned, .. } = Sites::of(chart);
        let declared =
            chart.subset.variables.all().iter().map(|variable| variable.declared.as_ref());
        let mut types = Self {
            chart,
            variables: declared.map(|own| own.map_or(Type::NEVER, Type::from)).collect(),
            globals: assigned,
            events: IndexMap::new(),
            functions: IndexMap::new(),
            reads_events: false,
            causes: OnceCell::new(),
        };
        let readings = types.name_events(&sites);
        let guesses = types.guess(&sites);
        types.add_functions(&sites, &guesses);
        let mut guessed: IndexMap<SmolStr, Type> = IndexMap::new();
        for site in &sites {
            for name in types.expected_events(site) {
                match types.guessed_data(&name, site, &guesses) {
                    Ok(data) => _ = guessed.insert(name, data),
                    Err(unknown) => outside.push(unknown),
                }
            }
        }
        if !outside.is_empty() {
            return Err(outside);
        }
        types.give_inputs_their_data(&sites, &guessed, can_fail);
        types.mark_unbound(&sites);

        let mut flow = Flow::new(&mut types, &readings);
        flow.spread(&sites);
        // What the chart sends itself is known now, and the host may give the rest of what is read.
        for (name, event) in &mut flow.types.events {
            match guessed.swap_remove(name) {
                Some(data) if event.data.is_never() => event.data = data,
                Some(data) if guesses.knows_event(name) => event.add_guess(data),
                _ if event.data.is_never() => event.data = Type::UNDEFINED,
                _ => {}
            }
        }
        outside = flow.spread(&sites);
        if outside.is_empty() {
            outside.extend(types.check_globals(&sites));
            outside.extend(types.check_aliases(&sites));
        }
        types.widen_constant_parameters(&sites);
        if outside.is_empty() { Ok(types) } else { Err(outside) }
    }

    /// What is stored says more of a type than what is compared, so it comes first.
    fn guess(&self, sites: &[Site]) -> Guesses {
        let mut guesses = Guesses::new(self.chart);
        let (tests, others): (Vec<&Site>, Vec<&Site>) =
            sites.iter().partition(|site| matches!(site.job, Job::Test(_) | Job::Show(_)));
        for site in others.into_iter().chain(tests) {
            let events = self.expected_events(site);
            if events.is_empty() {
                guesses.learn(&site.job, None);
            }
            for event in &events {
                guesses.learn(&site.job, Some(event));
            }
        }
        guesses.finish();
        guesses
    }

    fn add_functions(&mut self, sites: &[Site], guesses: &Guesses) {
        for site in sites {
            for term in site.job.terms().into_iter().flat_map(Term::walk) {
                let TermKind::Call(name, _) = &term.kind else { continue };
                let new =
                    Function { parameters: Vec::new(), result: Type::UNDEFINED, is_guard: true };
                let function = self.functions.entry(name.clone()).or_insert(new);
                function.is_guard &= matches!(site.job, Job::Test(_));
                if !matches!(&site.job, Job::Effect(statement) if std::ptr::eq(statement, term)) {
                    function.result = guesses.of_function(name).unwrap_or(Type::NEVER);
                }
            }
        }
    }

    /// Constants alone say nothing of the range that the host should expect.
    fn widen_constant_parameters(&mut self, sites: &[Site]) {
        let terms: Vec<&Term> =
            sites.iter().flat_map(|site| site.job.terms()).flat_map(Term::walk).collect();
        for (name, function) in &mut self.functions {
            for (position, parameter) in function.parameters.iter_mut().enumerate() {
                let mut arguments = terms.iter().filter_map(|term| match &term.kind {
                    TermKind::Call(called, arguments) if called == name => arguments.get(position),
                    _ => None,
                });
                if arguments.all(|argument| matches!(argument.kind, TermKind::Number(_))) {
                    *parameter = parameter.with_ranges(&Base::integer_or_number);
                }
            }
        }
    }

    /// Gives their data to the events that are declared, or that only the host sends.
    fn give_inputs_their_data(
        &mut self,
        sites: &[Site],
        guessed: &IndexMap<SmolStr, Type>,
        can_fail: bool,
    ) {
        let mut is_sent = vec![false; self.events.len()];
        for site in sites {
            if let Job::Send { name: Term { kind: TermKind::Text(name), .. }, .. } = &site.job
                && let Some(position) = self.events.get_index_of(name)
            {
                is_sent[position] = true;
            }
        }
        for ((name, event), is_sent) in self.events.iter_mut().zip(is_sent) {
            if name == EXECUTION_ERROR && can_fail && event.is_read {
                event.data = Base::ErrorData.into();
            } else if !is_sent || event.input.is_some() {
                event.data = guessed.get(name).cloned().unwrap_or(Type::NEVER);
                event.apply_declaration();
            }
        }
    }
}
