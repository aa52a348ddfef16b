//! The start of a chart, at which variables are `undefined`, or do not exist, until they are given values.

use super::causes::Moment;
use super::lattice::{Blank, Type};
use super::rules::Scope;
use super::sites::{Job, Site};
use super::typing::Types;
use crate::subset::{Origin, Outside, TermKind};

impl Types<'_> {
    /// Lets each `<data>` be `undefined` that is read before it has its value, or that may not get one.
    pub(super) fn mark_unbound(&mut self, sites: &[Site]) {
        let variables = self.chart.subset.variables.all();
        // The start is one straight run, so the types that the variables have along it are known closely.
        let mut lasting =
            std::mem::replace(&mut self.variables, vec![Type::UNDEFINED; variables.len()]);
        let mut can_be_unbound = vec![false; variables.len()];
        for site in sites.iter().filter(|site| site.moment == Moment::Start) {
            let Job::Bind(variable, value) = &site.job else { continue };
            for term in value.walk() {
                if let TermKind::Variable(read) = term.kind {
                    can_be_unbound[read.index()] |=
                        self.variables[read.index()].blank == Some(Blank::Undefined);
                }
            }
            let scope = self.scope_of(site, None);
            let (Ok(facts), Ok(sent)) = (scope.facts(value), scope.sent(value)) else { continue };
            let is_declared = variables[variable.index()].declared.is_some();
            if !facts.can_throw && (!is_declared || lasting[variable.index()].covers(&sent)) {
                self.variables[variable.index()] = sent;
            }
        }
        for (position, variable) in variables.iter().enumerate() {
            let is_unbound =
                can_be_unbound[position] || self.variables[position] == Type::UNDEFINED;
            if variable.origin == Origin::Data && is_unbound {
                lasting[position].blank = Some(Blank::Undefined);
            }
        }
        self.variables = lasting;
    }

    /// A variable of a top-level script would not get its value if anything before it failed.
    pub(super) fn check_globals(&self, sites: &[Site]) -> Option<Outside> {
        let variables = &self.chart.subset.variables;
        let mut can_have_failed = false;
        for site in sites.iter().filter(|site| site.moment == Moment::Start) {
            let scope = self.scope_of(site, None);
            can_have_failed |= match &site.job {
                Job::Bind(..) => false,
                Job::Test(condition) => {
                    scope.condition(condition).is_ok_and(|facts| facts.can_throw)
                }
                Job::Store(place, _) if place.holder().is_some() => true,
                Job::Store(crate::subset::Term { kind: TermKind::Variable(variable), .. }, _)
                | Job::Declare(variable, _)
                    if variables[*variable].declared.is_some() =>
                {
                    true
                }
                job => job
                    .terms()
                    .iter()
                    .any(|term| scope.facts(term).is_ok_and(|facts| facts.can_throw)),
            };
            if let Job::Declare(variable, value) = &site.job
                && can_have_failed
                && self.globals.contains(variable)
            {
                let name = &variables[*variable].name;
                let reason = format!("the script can fail before `{name}` has this value");
                return Some(
                    scope
                        .outside(value, reason)
                        .with_hint(format!("declare it with `<data id=\"{name}\"/>`")),
                );
            }
        }
        None
    }

    pub(super) fn scope_of<'a>(
        &'a self,
        site: &Site,
        event: Option<&'a smol_str::SmolStr>,
    ) -> Scope<'a> {
        Scope { types: self, span: site.span, moment: site.moment, event }
    }
}
