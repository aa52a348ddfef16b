//! The network against a direct reading of the W3C algorithm, on seeded random charts.

mod generate;
mod model;
mod reference;
mod regions;
mod sets;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::{Event, Limits, Loader, Record, RecordKind};

use self::model::Model;
use self::reference::{Reference, Stop};

/// Low, so that the charts that loop for ever are soon found out, by both.
const MICROSTEPS: usize = 40;

/// Set `HARELAY_RANDOM_CHARTS` to try more.
fn chart_count() -> u64 {
    std::env::var("HARELAY_RANDOM_CHARTS").map_or(1000, |count| count.parse().unwrap())
}

/// What the network did.
#[derive(Default)]
struct Observed {
    trace: Vec<String>,
    /// For each sender, receiver and kind of request, how many have not been answered.
    open: HashMap<(usize, usize, &'static str), i32>,
}

impl Observed {
    fn note(&mut self, record: &Record<'_>) {
        let what = match record.kind {
            RecordKind::Exit { state, .. } => format!("exit {state}"),
            RecordKind::Enter { state, .. } => format!("enter {state}"),
            RecordKind::Event { name, .. } => format!("event {name}"),
            RecordKind::Deferred { name, .. } => format!("deferred {name}"),
            RecordKind::Ignored { name, .. } => format!("ignored {name}"),
            RecordKind::Transition { source, targets, .. } => {
                format!("transition {source} -> {}", targets.join(" "))
            }
            RecordKind::Log { label, .. } => format!("log {}", label.unwrap()),
            RecordKind::Stable { states, .. } => format!("stable {}", states.join(" ")),
            RecordKind::Message { from, to, message, .. } => {
                let [from, to] = [from, to].map(|id| id[1..].parse().unwrap_or(0));
                let (request, change) = match message {
                    "offer" => ((from, to, "offer"), 1),
                    "bid" => ((to, from, "offer"), -1),
                    "chi" => ((from, to, "chi"), 1),
                    "chi*" => ((to, from, "chi"), -1),
                    "csq" => ((from, to, "csq"), 1),
                    "csr" => ((to, from, "csq"), -1),
                    _ => ((from, to, "other"), 0),
                };
                *self.open.entry(request).or_default() += change;
                return;
            }
            other => format!("{other:?}"),
        };
        self.trace.push(format!("{} {what}", record.time.as_secs_f64()));
    }

    /// Every message has passed between a parent and its child, and every request has had its
    /// answer: so no model is left waiting (Borland 6.11).
    fn assert_no_deadlock(&self, model: &Model, context: &str) {
        for (&(from, to, kind), unanswered) in &self.open {
            let is_one_hop =
                from != to && (model.states[from].parent == to || model.states[to].parent == from);
            assert!(is_one_hop && *unanswered == 0, "{kind} from {from} to {to}\n{context}");
        }
    }
}

/// No state that a lint calls unreachable was entered, and no transition that it calls dead fired.
fn assert_lints_are_true(scxml: &str, reference: &Reference<'_>, model: &Model, context: &str) {
    let lines: Vec<&str> = scxml.lines().collect();
    for warning in Loader::new().lints(true).parse(scxml).unwrap().warnings() {
        let line = warning.place().unwrap().line;
        if let Some((_, rest)) = warning.message().split_once("the state `") {
            let entry = format!(" enter {}", rest.split('`').next().unwrap());
            assert!(
                !reference.trace.iter().any(|step| step.ends_with(&entry)),
                "{warning}\n{context}"
            );
        } else if warning.message().contains("can never fire") {
            // Transitions are written in the order of their numbers, one to a line.
            let number =
                lines[..line - 1].iter().filter(|line| line.starts_with("<transition")).count();
            assert!(
                number < model.transitions.len() && !reference.fired.contains(&number),
                "{warning}\n{context}"
            );
        }
    }
}

/// Runs one chart on both, and gives the reference's trace and why it stopped, if it did.
fn compare(model: &Model, rng: &mut Rng, seed: u64) -> (Vec<String>, Option<Stop>) {
    let scxml = model.scxml();
    let context = format!("seed {seed}\n{scxml}");
    let mut limits = Limits::default();
    limits.microsteps = MICROSTEPS;
    let chart = Loader::new()
        .limits(limits)
        .seed(seed)
        .parse(&scxml)
        .unwrap_or_else(|error| panic!("{error}\n{context}"));
    let mut instance = chart.instantiate();
    let observed = Arc::new(Mutex::new(Observed::default()));
    let listener = Arc::clone(&observed);
    instance.listen(move |record| listener.lock().unwrap().note(record));
    instance.report_protocol(true);
    let mut reference = Reference::new(model, MICROSTEPS, seed);

    let mut outcomes = (instance.advance(Time::ZERO), reference.start());
    for _ in 0..12 {
        if outcomes.0.is_err() || outcomes.1.is_err() || instance.is_finished() {
            break;
        }
        outcomes = if rng.u8(..4) == 0 {
            (instance.advance(instance.now() + Time::from_secs(2)), reference.wait(2))
        } else {
            let event = rng.choice(generate::EVENTS).unwrap();
            (instance.send(Event::new(event)), reference.send(event))
        };
    }

    let mut observed = observed.lock().unwrap();
    let trace = &mut observed.trace;
    let stop = outcomes.1.err();
    if stop == Some(Stop::EnteredTwice) {
        trace.truncate(reference.trace.len());
    } else {
        assert_eq!(outcomes.0.is_err(), stop == Some(Stop::Loop), "{:?}\n{context}", outcomes.0);
    }
    let same =
        trace.iter().zip(&reference.trace).take_while(|(ours, theirs)| ours == theirs).count();
    assert_eq!(
        trace[same..],
        reference.trace[same..],
        "after {:#?}\n{context}",
        &trace[same.saturating_sub(12)..same]
    );
    observed.assert_no_deadlock(model, &context);
    assert_lints_are_true(&scxml, &reference, model, &context);
    (reference.trace, stop)
}

#[test]
fn the_network_agrees_with_the_w3c_algorithm_and_never_deadlocks() {
    compare_many(false);
}

#[test]
fn so_it_does_with_every_extension_and_semantic_variation() {
    compare_many(true);
}

/// The text of a random chart, for other tests.
pub(crate) fn scxml(rng: &mut Rng) -> String {
    generate::model(rng, true).scxml()
}

fn compare_many(is_extended: bool) {
    let (mut transitions, mut cut_short) = (0, 0);
    for seed in 0..chart_count() {
        let mut rng = Rng::with_seed(seed);
        let (trace, stop) = compare(&generate::model(&mut rng, is_extended), &mut rng, seed);
        transitions += trace.iter().filter(|line| line.contains("transition")).count() as u64;
        cut_short += u64::from(stop.is_some());
    }
    // The comparison is worth something only if the charts do something, and mostly to the end.
    assert!(transitions > 10 * chart_count(), "{transitions}");
    assert!(cut_short < chart_count() / 2, "{cut_short}");
}
