//! Two names for one array or object. Typed code copies it, which is the same only while nobody changes it.

use super::lattice::Base;
use super::rules::Scope;
use super::sites::{Job, Site};
use super::typing::Types;
use crate::subset::{Origin, Outside, Term, TermKind};

/// An assignment after which a variable refers to what another does. The event's data counts as one more variable.
struct Alias {
    owners: [usize; 2],
    refusal: Outside,
    /// Whether it is the item of a loop in which nothing is changed. It then only passes the object on.
    is_harmless: bool,
}

impl Types<'_> {
    pub(super) fn check_aliases(&self, sites: &[Site]) -> Vec<Outside> {
        let variables = self.chart.subset.variables.all();
        let mut is_changed = vec![false; variables.len() + 1];
        let mut aliases: Vec<Alias> = Vec::new();
        for (place, site) in sites.iter().enumerate() {
            let (target, value) = match &site.job {
                Job::Bind(variable, value) | Job::Declare(variable, value) => {
                    (variable.index(), value)
                }
                Job::Loop { array, item, .. } => (item.index(), array),
                Job::Store(place, value) => {
                    let Some(target) = self.owner(place) else { continue };
                    is_changed[target] |= place.holder().is_some();
                    (target, value)
                }
                _ => continue,
            };
            // A declared array takes a copy, element by element.
            if variables[target].declared.is_some() {
                is_changed[target] |= !matches!(site.job, Job::Bind(..));
            } else if self.variables[target].base.is_object() {
                let known = aliases.len();
                for scope in self.scopes_of(site) {
                    self.find_aliases(&scope, target, value, &mut aliases);
                }
                let mut inside = sites.iter().filter(|inner| inner.loops.contains(&place));
                let is_harmless = matches!(site.job, Job::Loop { .. })
                    && variables[target].origin == Origin::Foreach
                    && !inside.any(|inner| self.changes_an_object(&inner.job));
                for alias in &mut aliases[known..] {
                    alias.is_harmless = is_harmless;
                }
            }
        }
        let mut has_spread = true;
        while std::mem::take(&mut has_spread) {
            for Alias { owners: [first, second], .. } in &aliases {
                has_spread |= is_changed[*first] != is_changed[*second];
                is_changed[*first] |= is_changed[*second];
                is_changed[*second] = is_changed[*first];
            }
        }
        aliases
            .into_iter()
            .filter(|alias| is_changed[alias.owners[0]] && !alias.is_harmless)
            .map(|alias| alias.refusal)
            .collect()
    }

    fn changes_an_object(&self, job: &Job) -> bool {
        let variables = self.chart.subset.variables.all();
        let is_declared_array = |target: usize| {
            variables.get(target).is_some_and(|own| own.declared.is_some())
                && self.variables[target].base.is_object()
        };
        match job {
            Job::Store(place, _) => {
                place.holder().is_some() || self.owner(place).is_some_and(is_declared_array)
            }
            Job::Declare(variable, _) | Job::Loop { item: variable, .. } => {
                is_declared_array(variable.index())
            }
            _ => false,
        }
    }

    fn find_aliases(
        &self,
        scope: &Scope<'_>,
        target: usize,
        value: &Term,
        aliases: &mut Vec<Alias>,
    ) {
        let is_object = scope
            .type_of(value)
            .is_ok_and(|own| own.base.is_object() && own.base != Base::ErrorData);
        match self.owner(value) {
            _ if !is_object || matches!(value.kind, TermKind::Call(..)) => {}
            Some(source) => {
                let name = &self.chart.subset.variables.all()[target].name;
                let reason =
                    format!("`{name}` would refer to the same object, and the chart changes that");
                let hint = match self.variables[target]
                    .has(&|part| matches!(part.base, Base::Record(_)))
                {
                    true => "copy it field by field, or reach it through an index with a range"
                        .to_owned(),
                    false => format!(
                        "declare `{name}` with an `h:type` such as `number[4]`, which copies"
                    ),
                };
                aliases.push(Alias {
                    owners: [target, source],
                    refusal: scope.outside(value, reason).with_hint(hint),
                    is_harmless: false,
                });
            }
            None => {
                for part in value.parts() {
                    self.find_aliases(scope, target, part, aliases);
                }
            }
        }
    }

    /// The variable that a term is, or is a part of.
    fn owner(&self, term: &Term) -> Option<usize> {
        match term.root().kind {
            TermKind::Variable(variable) => Some(variable.index()),
            TermKind::EventData => Some(self.variables.len()),
            _ => None,
        }
    }
}
