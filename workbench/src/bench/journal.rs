//! What is remembered of a run's records. All of it is bounded.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use harelay::{PartId, Record, RecordKind, Time};

use super::session::Breakpoints;

const LOG_LENGTH: usize = 1000;
/// In characters.
const ENTRY_LENGTH: usize = 200;
/// Of one step.
const MOST_DETAILS: usize = 10_000;

#[derive(Default)]
pub(super) struct Journal {
    pub(super) log: VecDeque<Entry>,
    /// For each chart, the transitions of the last step in which it took any, and that step.
    pub(super) taken: HashMap<Arc<str>, (u64, HashSet<PartId>)>,
    pub(super) breakpoints: Breakpoints,
    /// The name of the first that the step under way has reached.
    pub(super) hit: Option<String>,
    /// Of the last step, if they were wanted, each with its chart.
    details: Option<Vec<(Arc<str>, Detail)>>,
    step: u64,
    /// The latest step that the log has had. A replay adds nothing up to there.
    logged: u64,
    is_new: bool,
}

pub(super) struct Entry {
    pub(super) step: u64,
    pub(super) time: Time,
    pub(super) text: String,
    pub(super) is_trouble: bool,
}

/// One between a relay and its child.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Message {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) name: &'static str,
    pub(crate) meaning: &'static str,
}

enum Detail {
    Message(Message),
    /// A state, and whether it was entered.
    Change(String, bool),
}

/// As records name them, as the papers do, and in words.
const MESSAGES: [(&str, &str, &str); 9] = [
    ("offer", "offer", "who would take this?"),
    ("bid", "bid", "the answer to the offer"),
    ("chi", "χ", "leave"),
    ("chi*", "χ*", "it has left"),
    ("act", "act", "run the transition's actions"),
    ("alpha", "α", "enter"),
    ("csq", "CSQ", "is that state active?"),
    ("csr", "CSR", "whether it is active"),
    ("timeout", "timeout", "a timer has run out"),
];

impl Journal {
    pub(super) fn begin(
        &mut self,
        step: u64,
        time: Time,
        input: Option<String>,
        with_details: bool,
    ) {
        (self.step, self.is_new, self.logged) = (step, step > self.logged, self.logged.max(step));
        (self.details, self.hit) = (with_details.then(Vec::new), None);
        input.into_iter().for_each(|line| self.note(time, false, || format!("▸ {line}")));
    }

    pub(super) fn note(&mut self, time: Time, is_trouble: bool, text: impl FnOnce() -> String) {
        if !self.is_new {
            return;
        } else if self.log.len() == LOG_LENGTH {
            self.log.pop_front();
        }
        let text = text().chars().take(ENTRY_LENGTH).collect();
        self.log.push_back(Entry { step: self.step, time, text, is_trouble });
    }

    pub(super) fn hear(&mut self, chart: &Arc<str>, record: &Record<'_>) {
        let breakpoint = record.part.and_then(|part| self.breakpoints.get(&part));
        if let Some((_, name)) =
            breakpoint.filter(|(charts, _)| charts.iter().any(|other| **other == **chart))
        {
            self.hit.get_or_insert_with(|| name.clone());
        }
        let detail = match record.kind {
            RecordKind::Enter { .. } | RecordKind::Exit { .. } | RecordKind::Message { .. }
                if self.details.is_none() =>
            {
                return;
            }
            RecordKind::Enter { state, .. } => Detail::Change(state.to_owned(), true),
            RecordKind::Exit { state, .. } => Detail::Change(state.to_owned(), false),
            RecordKind::Message { from, to, message, .. } => {
                let (_, name, meaning) = MESSAGES
                    .into_iter()
                    .find(|(known, ..)| *known == message)
                    .unwrap_or(("", "?", ""));
                Detail::Message(Message { from: from.to_owned(), to: to.to_owned(), name, meaning })
            }
            _ => return self.log(chart, record),
        };
        if let Some(details) = self
            .details
            .as_mut()
            .filter(|details| details.len() < MOST_DETAILS && record.invoke.is_none())
        {
            details.push((Arc::clone(chart), detail));
        }
    }

    pub(super) fn rewind(&mut self) {
        self.taken.clear();
        self.details = None;
    }

    pub(super) fn forget_after(&mut self, step: u64) {
        self.log.retain(|entry| entry.step <= step);
        self.logged = step;
    }

    pub(super) fn messages(&self, chart: &str) -> impl Iterator<Item = &Message> {
        self.details_of(chart).filter_map(|detail| {
            if let Detail::Message(message) = detail { Some(message) } else { None }
        })
    }

    /// Takes a chart's active states back to when one of its messages has just been delivered.
    pub(super) fn undo_after(&self, chart: &str, message: usize, active: &mut HashSet<String>) {
        let mut passed = 0;
        let later = self.details_of(chart).skip_while(|detail| {
            passed += usize::from(matches!(detail, Detail::Message(_)));
            passed <= message + 1
        });
        for detail in later.collect::<Vec<&Detail>>().into_iter().rev() {
            match detail {
                Detail::Change(state, true) => _ = active.remove(state),
                Detail::Change(state, false) => _ = active.insert(state.clone()),
                Detail::Message(_) => {}
            }
        }
    }

    fn details_of(&self, chart: &str) -> impl Iterator<Item = &Detail> {
        self.details
            .iter()
            .flatten()
            .filter(move |(owner, _)| **owner == *chart)
            .map(|(_, detail)| detail)
    }

    fn log(&mut self, chart: &Arc<str>, record: &Record<'_>) {
        if let (RecordKind::Transition { .. }, None) = (record.kind, record.invoke) {
            let (step, taken) = self.taken.entry(Arc::clone(chart)).or_default();
            if std::mem::replace(step, self.step) != self.step {
                taken.clear();
            }
            taken.extend(record.part);
        }
        // Its text, without the time and the columns.
        let text = || {
            record
                .within(chart)
                .to_string()
                .split_whitespace()
                .skip(1)
                .collect::<Vec<&str>>()
                .join(" ")
        };
        self.note(record.time, matches!(record.kind, RecordKind::Error { .. }), text);
    }
}
