//! What is remembered of a run's records. All of it is bounded.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use harelay::{PartId, Record, RecordKind, Time};

const LOG_LENGTH: usize = 1000;
/// How many characters an entry of the log may have.
const ENTRY_LENGTH: usize = 200;
/// How many details are kept of one step.
const MOST_DETAILS: usize = 10_000;

/// The breakpoint of each state or transition that has one.
pub(super) type Breakpoints = HashMap<PartId, Breakpoint>;

pub(super) struct Breakpoint {
    pub(super) name: String,
    /// The paths of the charts in which it is set, since several can be runs of one file.
    pub(super) charts: Vec<String>,
}

/// How much is noted of a step. The network's messages are many, so they are noted only for a step
/// that will be looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    Log,
    Protocol,
}

#[derive(Default)]
pub(super) struct Journal {
    pub(super) log: VecDeque<Entry>,
    pub(super) breakpoints: Breakpoints,
    /// The name of the first breakpoint that the step under way has reached.
    pub(super) hit: Option<String>,
    /// For each chart, the last step in which it took any transition.
    taken: HashMap<Arc<str>, Taken>,
    /// The details of the last step, each with its chart; `None` if they were not wanted.
    details: Option<Vec<(Arc<str>, Detail)>>,
    step: u64,
    /// The latest step that the log has had. A replay adds nothing up to there.
    logged: u64,
    /// Whether the step under way is new to the log.
    is_new: bool,
}

pub(super) struct Entry {
    pub(super) step: u64,
    pub(super) time: Time,
    pub(super) text: String,
    pub(super) is_trouble: bool,
}

/// A message between a relay and its child.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Delivery {
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) name: &'static str,
    pub(crate) meaning: &'static str,
}

/// The transitions that a chart took in one step.
#[derive(Default)]
struct Taken {
    step: u64,
    transitions: HashSet<PartId>,
}

enum Detail {
    Delivered(Delivery),
    Entered(String),
    Exited(String),
}

impl Delivery {
    /// `message` is the name that records give it.
    fn new(from: &str, to: &str, message: &str) -> Self {
        let (name, meaning) = match message {
            "offer" => ("offer", "who would take this?"),
            "bid" => ("bid", "the answer to the offer"),
            "chi" => ("χ", "leave"),
            "chi*" => ("χ*", "it has left"),
            "act" => ("act", "run the transition's actions"),
            "alpha" => ("α", "enter"),
            "csq" => ("CSQ", "is that state active?"),
            "csr" => ("CSR", "whether it is active"),
            "timeout" => ("timeout", "a timer has run out"),
            _ => ("?", ""),
        };
        Self { from: from.to_owned(), to: to.to_owned(), name, meaning }
    }
}

impl Journal {
    /// Begins a step. `input` is its line, if the step is an input.
    pub(super) fn begin(&mut self, step: u64, time: Time, input: Option<String>, depth: Depth) {
        self.step = step;
        self.is_new = step > self.logged;
        self.logged = self.logged.max(step);
        self.hit = None;
        self.details = match depth {
            Depth::Log => None,
            Depth::Protocol => Some(Vec::new()),
        };
        if let Some(line) = input {
            self.note(time, || format!("▸ {line}"));
        }
    }

    /// Adds an entry to the log, unless the log has had this step. Only then is `text` called.
    pub(super) fn note(&mut self, time: Time, text: impl FnOnce() -> String) {
        if !self.is_new {
            return;
        }
        if self.log.len() == LOG_LENGTH {
            self.log.pop_front();
        }
        let text = text().chars().take(ENTRY_LENGTH).collect();
        self.log.push_back(Entry { step: self.step, time, text, is_trouble: false });
    }

    /// Adds an entry as [`note`](Self::note) does, and marks it as trouble.
    pub(super) fn note_trouble(&mut self, time: Time, text: impl FnOnce() -> String) {
        self.note(time, text);
        if self.is_new
            && let Some(entry) = self.log.back_mut()
        {
            entry.is_trouble = true;
        }
    }

    /// Takes a record of the chart at the path `chart`.
    pub(super) fn hear(&mut self, chart: &Arc<str>, record: &Record<'_>) {
        if self.hit.is_none()
            && let Some(part) = record.part
            && let Some(breakpoint) = self.breakpoints.get(&part)
            && breakpoint.charts.iter().any(|other| **other == **chart)
        {
            self.hit = Some(breakpoint.name.clone());
        }
        match record.kind {
            RecordKind::Enter { state, .. } => {
                self.add_detail(chart, record, || Detail::Entered(state.to_owned()))
            }
            RecordKind::Exit { state, .. } => {
                self.add_detail(chart, record, || Detail::Exited(state.to_owned()))
            }
            RecordKind::Message { from, to, message, .. } => self
                .add_detail(chart, record, || Detail::Delivered(Delivery::new(from, to, message))),
            _ => self.log(chart, record),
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

    /// The transitions of the last step in which a chart took any.
    pub(super) fn taken(&self, chart: &str) -> HashSet<PartId> {
        self.taken.get(chart).map(|taken| taken.transitions.clone()).unwrap_or_default()
    }

    /// The messages of a chart's network in the last step.
    pub(super) fn messages(&self, chart: &str) -> impl Iterator<Item = &Delivery> {
        self.details_of(chart).filter_map(|detail| match detail {
            Detail::Delivered(delivery) => Some(delivery),
            _ => None,
        })
    }

    /// Takes a chart's active states back to when one of its messages has just been delivered.
    pub(super) fn undo_after(&self, chart: &str, message: usize, active: &mut HashSet<String>) {
        // What a message causes is noted between it and the next.
        let mut later = self.messages(chart).count().saturating_sub(message + 1);
        for detail in self.details_of(chart).rev() {
            match detail {
                _ if later == 0 => break,
                Detail::Entered(state) => _ = active.remove(state),
                Detail::Exited(state) => _ = active.insert(state.clone()),
                Detail::Delivered(_) => later -= 1,
            }
        }
    }

    fn details_of(&self, chart: &str) -> impl DoubleEndedIterator<Item = &Detail> {
        let details = self.details.as_deref().unwrap_or_default();
        details.iter().filter(move |(owner, _)| **owner == *chart).map(|(_, detail)| detail)
    }

    fn add_detail(&mut self, chart: &Arc<str>, record: &Record<'_>, make: impl FnOnce() -> Detail) {
        if let Some(details) = &mut self.details
            && details.len() < MOST_DETAILS
            && record.invoke.is_none()
        {
            details.push((Arc::clone(chart), make()));
        }
    }

    fn log(&mut self, chart: &Arc<str>, record: &Record<'_>) {
        if let (RecordKind::Transition { .. }, None) = (record.kind, record.invoke) {
            let taken = self.taken.entry(Arc::clone(chart)).or_default();
            if taken.step != self.step {
                taken.step = self.step;
                taken.transitions.clear();
            }
            if let Some(part) = record.part {
                taken.transitions.insert(part);
            }
        }
        // The record's text, without the time and the columns.
        let text = || {
            let line = record.within(chart).to_string();
            line.split_whitespace().skip(1).collect::<Vec<&str>>().join(" ")
        };
        match record.kind {
            RecordKind::Error { .. } => self.note_trouble(record.time, text),
            _ => self.note(record.time, text),
        }
    }
}
