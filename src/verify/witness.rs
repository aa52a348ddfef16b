//! A run that the search has found, as an event script.

use std::fmt;
use std::io;
use std::path::Path;

use harelay_statecharts::tools;
use harelay_verify::{HostAnswer, Step, Stimulus, Trace};
use indexmap::IndexMap;
use serde_json::Value;

use crate::driver::{header, word, written};
use crate::run::Provenance;
use crate::{Chart, Time};

/// An event script that has been replayed on the network. It displays as its text without the lines that name its model,
/// which [`Script::parse`](crate::script::Script::parse) reads.
#[derive(Clone, Debug)]
pub struct Witness {
    chart: Chart,
    /// What the script is for, or what goes wrong in it.
    comment: String,
    lines: Vec<String>,
}

impl Witness {
    /// The comment of a script that is to cover transitions.
    pub(crate) const OF_A_TEST: &str =
        "It expects what the chart did when `harelay verify` wrote this.";

    pub(super) fn new(chart: &Chart, comment: &str, lines: Vec<String>) -> Self {
        Self {
            chart: chart.clone(),
            comment: comment.lines().map(|line| format!("# {line}\n")).collect(),
            lines,
        }
    }

    /// Writes the script to a file, with the lines that load its chart as that was loaded.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or is the chart's own.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        std::fs::write(&path, self.text_at(path.as_ref())?)
    }

    /// The text that the script has as a file at `path`.
    pub(crate) fn text_at(&self, path: &Path) -> io::Result<String> {
        let header = header(&Provenance::of(&mut self.chart.instantiate().into())?, path)?;
        Ok(format!("{}{}\n", self.comment, [header, self.lines.clone()].concat().join("\n")))
    }

    /// Its commands, without its comment.
    pub(crate) fn lines(&self) -> &[String] {
        &self.lines
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.comment)?;
        self.lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// A command that moves the chart, with what the host says meanwhile. The first of a run is its start.
pub(super) struct Motion {
    pub(super) answers: Vec<String>,
    pub(super) command: Option<String>,
    /// The active states after it, if it moves the chart.
    pub(super) states: Option<String>,
}

/// The commands that bring a run about. Unless `is_every_instant` wanted, one `at` goes past all timers for which the host says nothing.
pub(super) fn motions(chart: &Chart, trace: &Trace, is_every_instant: bool) -> Vec<Motion> {
    let is_inner = |step: &Step| matches!(step.stimulus, Stimulus::Inner | Stimulus::Time);
    let groups: Vec<&[Step]> = trace
        .steps
        .chunk_by(|earlier, later| is_inner(later) && later.time == earlier.time)
        .collect();
    let (mut all, mut now): (Vec<Motion>, Time) = (Vec::new(), Time::ZERO);
    let mut standing: IndexMap<String, String> = IndexMap::new();
    for (number, group) in groups.iter().enumerate() {
        let (first, mut answers) = (&group[0], answers(group, &mut standing));
        if number == 0 {
            // A function that no line names would be a `ReferenceError`.
            for name in functions(chart) {
                let asked = format!("function {}", word(name));
                if !standing.contains_key(&asked) {
                    let value =
                        first_result(trace, name).map_or("null".to_owned(), Value::to_string);
                    answers.push(format!("{asked} {value}"));
                    standing.insert(asked, value);
                }
            }
        }
        let at = format!("at {}", round(first.time));
        let command = match &first.stimulus {
            _ if number == 0 => None,
            Stimulus::Input(event) => Some(format!("send {}", written(event))),
            Stimulus::Reply(service, true) => Some(format!("reply {} done", word(service))),
            Stimulus::Reply(service, false) => {
                Some(format!("reply {} fail \"it has failed\"", word(service)))
            }
            _ if is_every_instant
                || number + 1 == groups.len()
                || group.iter().any(|step| !step.answers.is_empty()) =>
            {
                Some(at.clone())
            }
            _ => continue,
        };
        if first.time > now && !is_inner(first) {
            all.push(Motion { answers: Vec::new(), command: Some(at), states: None });
        }
        let model = tools::statechart(chart);
        let states = group[group.len() - 1].states.iter().map(|state| word(&model[*state].id));
        all.push(Motion {
            answers,
            command,
            states: Some(states.collect::<Vec<String>>().join(" ")),
        });
        now = first.time;
    }
    all
}

fn first_result<'t>(trace: &'t Trace, function: &str) -> Option<&'t Value> {
    trace.steps.iter().flat_map(|step| &step.answers).find_map(|answer| match answer {
        HostAnswer::Function(name, value) if name == function => Some(value),
        _ => None,
    })
}

/// The functions that a chart calls and leaves to its host.
fn functions(chart: &Chart) -> impl Iterator<Item = &str> {
    let model = tools::statechart(chart);
    let is_called = |name: &&str| {
        let calls =
            |text: &str| text.split(*name).skip(1).any(|rest| rest.trim_start().starts_with('('));
        model.expressions.iter().any(|expression| calls(&expression.text))
    };
    model.subset.names.free.iter().map(|name| name.as_str()).filter(is_called)
}

/// The lines for what the host says in some steps. `standing` has the last answer of each guard and function so far.
fn answers(steps: &[Step], standing: &mut IndexMap<String, String>) -> Vec<String> {
    let mut lists: IndexMap<String, Vec<String>> = IndexMap::new();
    for answer in steps.iter().flat_map(|step| &step.answers) {
        let (asked, value) = match answer {
            HostAnswer::Guard(name, truth) => (format!("guard {}", word(name)), truth.to_string()),
            HostAnswer::Function(name, value) => {
                (format!("function {}", word(name)), value.to_string())
            }
        };
        lists.entry(asked).or_default().push(value);
    }
    let mut lines: Vec<String> = Vec::new();
    for (asked, mut values) in lists {
        // The last answer of a list goes on being given.
        while values.len() > 1 && values[values.len() - 1] == values[values.len() - 2] {
            values.pop();
        }
        let before = standing.insert(asked.clone(), values[values.len() - 1].clone());
        if values.len() > 1 || before.as_ref() != values.first() {
            lines.push(format!("{asked} {}", values.join(" ")));
        }
    }
    lines
}

/// A time in the largest unit of which it is a whole number, from minutes on; and else in seconds.
fn round(time: Time) -> String {
    let units: [(u64, &str); 2] = [(3_600_000_000_000, "h"), (60_000_000_000, "min")];
    match units
        .into_iter()
        .find(|(size, _)| time > Time::ZERO && time.as_nanos().is_multiple_of(*size))
    {
        Some((size, unit)) => format!("{}{unit}", time.as_nanos() / size),
        None => time.to_string(),
    }
}
