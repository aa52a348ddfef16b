//! The fewest lines that make a stand-in answer as the host has.

use std::collections::{HashMap, HashSet};

use harelay_statecharts::tools::{Callee, Deed};
use indexmap::IndexMap;

use super::words::{deed, with_deeds, word};

#[derive(Default)]
pub(super) struct Answers {
    /// The functions that the host has gained, and that no line names yet.
    functions: Vec<String>,
    /// For each name, the answers to its calls that are not written yet.
    calls: IndexMap<(Callee, String), Vec<Vec<Deed>>>,
    /// What each guard answers by the lines so far.
    standing: HashMap<String, Deed>,
    /// The services that a line has named.
    services: HashSet<String>,
}

impl Answers {
    pub(super) fn add_function(&mut self, name: &str) {
        self.functions.push(word(name));
    }

    pub(super) fn add(&mut self, callee: Callee, name: String, deeds: Vec<Deed>) {
        self.calls.entry((callee, name)).or_default().push(deeds);
    }

    /// The lines for the calls so far. Answers that a stand-in would give anyway are left out, but each
    /// guard and service is named once, so that a replay knows that the script speaks for it. Each
    /// call of a function has a line, with its arguments.
    pub(super) fn take_lines(&mut self) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        if !self.functions.is_empty() {
            lines.push(format!("binds {}", std::mem::take(&mut self.functions).join(" ")));
        }
        for ((callee, name), mut calls) in std::mem::take(&mut self.calls) {
            let command = match callee {
                Callee::Guard => {
                    if let Some(line) = self.guard_line(name, calls.concat()) {
                        lines.push(line);
                    }
                    continue;
                }
                Callee::Action => "action",
                Callee::Function => "call",
                Callee::Service => "service",
                Callee::Processor => "post",
            };
            let is_new = callee == Callee::Service && self.services.insert(name.clone());
            while calls.len() > usize::from(is_new) && calls.last().is_some_and(Vec::is_empty) {
                calls.pop();
            }
            for deeds in calls {
                lines.push(format!("{command} {}", with_deeds(&name, &deeds)));
            }
        }
        lines
    }

    fn guard_line(&mut self, name: String, mut answers: Vec<Deed>) -> Option<String> {
        while matches!(&answers[..], [.., before, last] if before == last) {
            answers.pop();
        }
        let mut line = format!("guard {}", word(&name));
        for answer in &answers {
            line.push(' ');
            line += &match answer {
                Deed::Return(value) => value.to_string(),
                other => deed(other),
            };
        }
        let last = answers.pop()?;
        let is_as_before = self.standing.insert(name, last.clone()) == Some(last);
        if is_as_before && answers.is_empty() { None } else { Some(line) }
    }
}
