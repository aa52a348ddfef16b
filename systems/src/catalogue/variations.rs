//! The ways in which a system or a template is checked. Each differs from the default in one choice.

use indexmap::IndexMap;

use super::{Entry, Parameter};
use crate::read::Use;

/// One way to load an entry.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Variation {
    /// `None` leaves the choice to the entry's `default`.
    pub(super) specialisation: Option<String>,
    /// A parameter, and one of its `choices`.
    pub(super) choice: Option<(String, String)>,
}

impl Variation {
    /// An entry's default, or its first specialisation if it has no default.
    pub(super) fn usual(entry: &Entry) -> Self {
        let first = if entry.default.is_some() { None } else { entry.specialisations.first() };
        Self { specialisation: first.cloned(), choice: None }
    }

    /// All the variations of an entry, with the usual one first.
    pub(super) fn all(entry: &Entry) -> Vec<Self> {
        let usual = Self::usual(entry);
        let mut all = vec![usual.clone()];
        for name in &entry.specialisations {
            if usual.specialisation_in(entry) != Some(name) {
                all.push(Self { specialisation: Some(name.clone()), choice: None });
            }
        }
        for parameter in &entry.parameters {
            for value in &parameter.choices {
                if parameter.value.as_ref() != Some(value) {
                    all.push(Self {
                        specialisation: parameter
                            .specialisation
                            .clone()
                            .or(usual.specialisation.clone()),
                        choice: Some((parameter.name.clone(), value.clone())),
                    });
                }
            }
        }
        all
    }

    pub(super) fn specialisation_in<'a>(&'a self, entry: &'a Entry) -> Option<&'a String> {
        self.specialisation.as_ref().or(entry.default.as_ref())
    }

    /// The parameters that an entry has in this variation.
    pub(super) fn parameters<'e>(&self, entry: &'e Entry) -> Vec<&'e Parameter> {
        let chosen = self.specialisation_in(entry);
        let applies = |parameter: &&Parameter| {
            parameter.specialisation.is_none() || parameter.specialisation.as_ref() == chosen
        };
        entry.parameters.iter().filter(applies).collect()
    }

    /// The values to load an entry with, besides those that are `set`. If its defaults and choices
    /// do not suffice, the values are those of one of its `users`.
    ///
    /// The error is the name of a parameter that nothing gives a value.
    pub(super) fn arguments(
        &self,
        entry: &Entry,
        set: &IndexMap<String, String>,
        users: &[Use],
    ) -> Result<IndexMap<String, String>, String> {
        let complete = |given: &IndexMap<String, String>| {
            let mut arguments: IndexMap<String, String> = IndexMap::new();
            for Parameter { name, value, choices, .. } in self.parameters(entry) {
                if let Some(given) = given.get(name) {
                    arguments.insert(name.clone(), given.clone());
                } else if value.is_none() && !set.contains_key(name) {
                    arguments
                        .insert(name.clone(), choices.first().ok_or_else(|| name.clone())?.clone());
                }
            }
            arguments.extend(self.choice.clone());
            Ok(arguments)
        };
        let mut outcome = complete(&IndexMap::new());
        // A user of this very specialisation is the likeliest to have values that suit it.
        let mut users: Vec<&Use> = users.iter().collect();
        users.sort_by_key(|user| user.specialisation.as_ref() != self.specialisation_in(entry));
        for user in users {
            if outcome.is_ok() {
                break;
            }
            outcome = complete(&user.arguments);
        }
        outcome
    }

    /// How this variation differs from the usual one: "as `quick`". `None` for the usual one itself.
    pub(super) fn in_words(&self, entry: &Entry) -> Option<String> {
        match (&self.choice, &self.specialisation) {
            (Some((parameter, value)), _) => Some(format!("with `{parameter}` = `{value}`")),
            (None, Some(name)) if *self != Self::usual(entry) => Some(format!("as `{name}`")),
            (None, _) => None,
        }
    }
}
