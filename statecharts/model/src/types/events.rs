//! The events of a chart: which there are, which of them are read, and what data a host gives them.

use indexmap::IndexSet;
use smol_str::SmolStr;

use super::causes::{Cause, Causes, Moment, OTHER_EVENT, has_event};
use super::guess::Guesses;
use super::lattice::{Base, Type};
use super::sites::{Job, Site, Sites};
use super::typing::{EventType, Types};
use crate::chart::Statechart;
use crate::subset::{Outside, Term, TermKind};

/// What an action that fails raises.
pub const EXECUTION_ERROR: &str = "error.execution";

/// Where a chart looks at `_event`.
#[derive(Default)]
pub(super) struct Readings {
    of_data: Cause,
    /// Of the name, other than to compare it with a constant.
    of_name: Cause,
    /// The constants that the name is compared with.
    compared: IndexSet<SmolStr>,
}

/// Whether the subset's code reads `_event` anywhere that any earlier event can have led to, as after a timer.
pub fn reads_past_events(chart: &Statechart) -> bool {
    let is_of_the_event =
        |term: &&Term| matches!(term.kind, TermKind::EventName | TermKind::EventData);
    let reads = |site: &Site| {
        site.job.terms().into_iter().flat_map(Term::walk).any(|term| is_of_the_event(&term))
    };
    let readers: Vec<Site> = Sites::of(chart).all.into_iter().filter(reads).collect();
    let causes = (!readers.is_empty()).then(|| Causes::new(chart));
    causes.is_some_and(|causes| readers.iter().any(|site| causes.of(chart, site.moment).is_open))
}

impl Site {
    pub(super) fn reads_event_data(&self) -> bool {
        self.job.terms().into_iter().any(Term::reads_event_data)
    }
}

impl<'c> Types<'c> {
    /// Notes where the chart reads events, and adds all those that it names.
    pub(super) fn name_events(&mut self, sites: &[Site]) -> Readings {
        let mut readings = Readings::default();
        for site in sites {
            let terms: Vec<&Term> = site.job.terms().into_iter().flat_map(Term::walk).collect();
            let compared: Vec<&SmolStr> =
                terms.iter().filter_map(|term| term.compared_name()).collect();
            let name_count = terms.iter().filter(|term| term.kind == TermKind::EventName).count();
            if site.reads_event_data() {
                readings.of_data.add(&self.cause(site.moment));
            }
            if name_count > compared.len() {
                readings.of_name.add(&self.cause(site.moment));
            }
            self.reads_events |= name_count > 0 || site.reads_event_data();
            readings.compared.extend(compared.into_iter().cloned());
        }
        let chart = self.chart;
        let mut names: Vec<&str> = chart.triggers.names().collect();
        names.extend(chart.inputs.iter().map(|input| input.event.as_str()));
        names.extend(readings.compared.iter().map(SmolStr::as_str));
        for site in sites {
            if let Job::Send { name: Term { kind: TermKind::Text(name), .. }, .. } = &site.job {
                names.push(name);
            }
        }
        for name in names.into_iter().chain([EXECUTION_ERROR, OTHER_EVENT]) {
            self.add_event(name, &readings);
        }
        readings
    }

    /// Adds an event, unless it is there. Its data is what is declared, or else of no type yet.
    pub(super) fn add_event(&mut self, name: &str, readings: &Readings) {
        if self.events.contains_key(name) {
            return;
        }
        let chart = self.chart;
        let input = chart.inputs.iter().find(|input| input.event == name);
        let event = EventType {
            input: input.filter(|input| input.bare.is_some() || !input.fields.is_empty()),
            is_read: readings.of_data.can_be(chart, name),
            is_name_read: readings.of_name.can_be(chart, name) || readings.compared.contains(name),
            ..EventType::default()
        };
        self.events.insert(name.into(), event);
    }

    /// The events that a site expects data of: those that lead there or that it names, unless their names rule them out.
    pub(super) fn expected_events(&self, site: &Site) -> Vec<SmolStr> {
        if !site.reads_event_data() {
            return Vec::new();
        }
        let (chart, cause) = (self.chart, self.cause(site.moment));
        let terms = site.conditions.iter().map(|(term, _)| term).chain(site.job.terms());
        let named: Vec<&SmolStr> =
            terms.flat_map(Term::walk).filter_map(Term::compared_name).collect();
        let is_own = matches!(site.moment, Moment::Offering(id) | Moment::Taking(id) if has_event(&chart[id]));
        let is_expected = |name: &&SmolStr| {
            let is_named = named.contains(name) && cause.can_be(chart, name);
            // An input has what it declares, and what its own transitions read.
            let is_declared = chart.inputs.iter().any(|input| input.event == **name);
            let is_ruled_out =
                site.conditions.iter().any(|(term, truth)| term.truth_for(name) == Some(!truth));
            (is_named || (cause.expects(chart, name) && (is_own || !is_declared))) && !is_ruled_out
        };
        self.events
            .keys()
            .filter(is_expected)
            .filter(|name| *name != EXECUTION_ERROR)
            .cloned()
            .collect()
    }

    /// The data that a host is taken to give an event that a `site` expects data of.
    pub(super) fn guessed_data(
        &self,
        name: &str,
        site: &Site,
        guesses: &Guesses,
    ) -> Result<Type, Outside> {
        let is_declared = self.chart.inputs.iter().any(|input| input.event == name);
        if !guesses.knows_event(name)
            && (is_declared || name == OTHER_EVENT || !guesses.is_read(name))
        {
            return Ok(Type::UNDEFINED);
        }
        guesses.of_event(name).ok_or_else(|| {
            let mut terms = site.job.terms().into_iter().flat_map(Term::walk);
            let data =
                terms.find(|term| term.kind == TermKind::EventData).unwrap_or(site.job.terms()[0]);
            let reason = format!("the data of `{name}` has an array whose length is not known");
            Outside::at(self.chart, data, site.span, reason).with_hint(format!(
                "declare it: `<h:input event=\"{name}\">`, with a type such as `number[4]`"
            ))
        })
    }
}

impl EventType<'_> {
    /// Gives the data the types that are declared, beside any other fields that it has.
    pub(super) fn apply_declaration(&mut self) {
        let Some(input) = self.input else { return };
        if let Some(declared) = &input.bare {
            self.data = declared.into();
            return;
        }
        let mut fields: indexmap::IndexMap<SmolStr, Type> = input
            .fields
            .iter()
            .map(|field| (field.name.clone(), (&field.declared).into()))
            .collect();
        if let Base::Record(known) = &self.data.base {
            for (name, own) in known {
                fields.entry(name.clone()).or_insert_with(|| own.clone());
            }
        }
        self.data = Base::Record(fields).into();
    }

    /// Lets the host give what the chart reads but does not send itself.
    pub(super) fn add_guess(&mut self, guessed: Type) {
        match (&mut self.data.base, guessed.base) {
            (Base::Nothing, base) => self.data.base = base,
            (Base::Record(sent), Base::Record(read)) => {
                for (name, field) in read {
                    sent.entry(name).or_insert(Type { blank: Type::UNDEFINED.blank, ..field });
                }
            }
            _ => {}
        }
    }
}
