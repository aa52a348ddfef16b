//! Rust identifiers for a chart's names: valid, and different from one another.

use std::ops::Range;

use harelay_model::types::{OTHER_EVENT, Types};
use harelay_model::{StateId, Statechart, TriggerKey};
use heck::{ToSnakeCase, ToUpperCamelCase};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::program::Program;

/// The keywords of every edition, and the words that are reserved.
const KEYWORDS: &str = "Self abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return self static struct super trait true try type typeof unsafe unsized use virtual where \
    while yield";

#[derive(Clone, Copy)]
pub(crate) enum Case {
    Variant,
    Member,
}

pub(crate) struct Names {
    /// The variant of each state. The root and the histories have none.
    states: Vec<String>,
    /// The events in the order of their keys, so that all that a descriptor matches stand together.
    pub(crate) events: Vec<EventName>,
    event_numbers: FxHashMap<SmolStr, usize>,
    pub(crate) guards: Vec<String>,
    pub(crate) actions: Vec<String>,
    pub(crate) functions: Vec<String>,
}

pub(crate) struct EventName {
    pub(crate) name: SmolStr,
    pub(crate) variant: String,
    key: u32,
}

impl Names {
    pub(crate) fn new(chart: &Statechart, program: &Program, types: Option<&Types<'_>>) -> Self {
        let mut variants =
            identifiers(chart.proper_states().map(|id| &*chart[id].id), Case::Variant, &[])
                .into_iter();
        let mut states: Vec<String> = vec![String::new(); chart.tree.states().len()];
        for (id, variant) in chart.proper_states().zip(&mut variants) {
            states[id.index()] = variant;
        }

        let named = chart.triggers.names().chain(program.events.iter().map(SmolStr::as_str));
        let mut events: Vec<(TriggerKey, &str)> =
            named.map(|name| (chart.triggers.key(name), name)).collect();
        events.sort_unstable();
        events.dedup();
        let reserved: &[&str] = if types.is_some() { &["Other", "Unfit"] } else { &["Other"] };
        let variants = identifiers(events.iter().map(|(_, name)| *name), Case::Variant, reserved);
        let events: Vec<EventName> = events
            .into_iter()
            .zip(variants)
            .map(|((key, name), variant)| EventName {
                name: name.into(),
                variant,
                key: key.number(),
            })
            .collect();

        let functions = types.iter().flat_map(|types| types.functions.keys());
        let methods =
            program.guards.iter().chain(&program.actions).chain(functions).map(SmolStr::as_str);
        let mut guards = identifiers(methods, Case::Member, &[]);
        Self {
            states,
            event_numbers: events.iter().map(|event| event.name.clone()).zip(0..).collect(),
            events,
            functions: guards.split_off(program.guards.len() + program.actions.len()),
            actions: guards.split_off(program.guards.len()),
            guards,
        }
    }

    pub(crate) fn variant(&self, state: StateId) -> &str {
        &self.states[state.index()]
    }

    pub(crate) fn state(&self, state: StateId) -> String {
        format!("State::{}", self.variant(state))
    }

    pub(crate) fn event(&self, name: &str) -> String {
        match self.event_numbers.get(name) {
            None if name == OTHER_EVENT => "Event::Other".to_owned(),
            _ => format!("Event::{}", self.events[self.event_numbers[name]].variant),
        }
    }

    /// The positions of the events that have these keys; `None` if those are all, as for `*`.
    pub(crate) fn events_of(&self, keys: &Range<u32>) -> Option<Range<usize>> {
        let place = |key: u32| self.events.partition_point(|event| event.key < key);
        (keys.start != TriggerKey::UNNAMED.number()).then(|| place(keys.start)..place(keys.end))
    }
}

/// An identifier for each name. Of names that come to the same, the first keeps it and the others are numbered.
pub(crate) fn identifiers<'a>(
    names: impl Iterator<Item = &'a str>,
    case: Case,
    reserved: &[&str],
) -> Vec<String> {
    let plain: Vec<String> = names.map(|name| identifier(name, case)).collect();
    let natural: FxHashSet<&str> = plain.iter().map(String::as_str).collect();
    let mut counts: FxHashMap<&str, usize> = reserved.iter().map(|name| (*name, 1)).collect();
    let mut unique: Vec<String> = Vec::with_capacity(plain.len());
    for name in &plain {
        let count = counts.entry(name).or_default();
        let numbered = |count: usize| format!("{}_{count}", name.trim_end_matches('_'));
        *count += 1;
        while *count > 1 && natural.contains(numbered(*count).as_str()) {
            *count += 1;
        }
        unique.push(if *count == 1 { name.clone() } else { numbered(*count) });
    }
    unique
}

fn identifier(name: &str, case: Case) -> String {
    let ascii = deunicode::deunicode(name);
    let (word, prefix) = match case {
        Case::Variant => (ascii.to_upper_camel_case(), "N"),
        Case::Member => (ascii.to_snake_case(), "n"),
    };
    if !word.starts_with(|first: char| first.is_ascii_alphabetic()) {
        format!("{prefix}{word}")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == word) {
        word + "_"
    } else {
        word
    }
}
