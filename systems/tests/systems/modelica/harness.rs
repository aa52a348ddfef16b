//! Short Modelica models, and what comes of them.

use harelay_engine::Simulation;
use harelay_statecharts::LoadError;
use harelay_systems::{System, SystemLoader};
use serde_json::Value;

use crate::harness::seconds;

pub(super) const LINE: &str = include_str!("line.mo");
pub(super) const BALL: &str = include_str!("ball.mo");

#[track_caller]
pub(super) fn model(text: &str) -> System {
    SystemLoader::default().parse(text).unwrap_or_else(|error| panic!("{error}\nin {text}"))
}

/// An atomic class `A` with the ports `in` and `out` and some `more` elements, which is due each second.
pub(super) fn atomic(more: &str) -> String {
    format!(
        "class Job extends DevsEvent; parameter Real size; Integer id = 0 \"ID\"; end Job;
         class A extends AtomicDEVS; input DevsPort in; output DevsPort out;
           function timeAdvance output Real timespan; algorithm timespan := 1; end timeAdvance;
           {more}
         end A;"
    )
}

/// An atomic class with some `fields`, which runs `statements` as it starts.
pub(super) fn starting(fields: &str, statements: &str) -> String {
    atomic(&format!("{fields} function initialization algorithm {statements} end initialization;"))
}

/// The time, the port and the data of each event that leaves a system up to a time.
#[track_caller]
pub(super) fn outputs(system: &mut System, until: f64) -> Vec<(f64, String, Value)> {
    system.advance(seconds(until)).unwrap();
    let mut outputs = Vec::new();
    while let Some(output) = system.poll_output() {
        let data = output.message.data().cloned().unwrap_or_default();
        outputs.push((output.time.as_secs_f64(), output.message.name().to_owned(), data));
    }
    outputs
}

/// Each error as `code at LINE: message (hint)`.
#[track_caller]
pub(super) fn described(error: &LoadError) -> Vec<String> {
    let mut lines = Vec::new();
    for error in error.diagnostics() {
        let (Some(code), Some(place)) = (error.code(), error.place()) else {
            panic!("this lacks a code or a place: {error}")
        };
        let hint = error.hint().unwrap_or_default();
        lines.push(format!("{code} at {}: {} ({hint})", place.line, error.message()));
    }
    lines
}

/// The errors of a text, which has none if it loads.
#[track_caller]
pub(super) fn errors(text: &str) -> Vec<String> {
    match SystemLoader::default().parse(text) {
        Ok(_) => Vec::new(),
        Err(error) => described(&error),
    }
}

/// Asserts that each text has just one error, which contains the words beside it.
#[track_caller]
pub(super) fn assert_refused<'w>(cases: impl IntoIterator<Item = (impl AsRef<str>, &'w str)>) {
    let mut wrong = String::new();
    for (text, words) in cases {
        let found = errors(text.as_ref());
        if !matches!(&found[..], [only] if only.contains(words)) {
            wrong += &format!("\nwanted {words:?}, found {found:?}");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}
