//! Compiled charts against the network, on seeded random charts with every extension and variation.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::{Bindings, Capacity, Chart, Compiler, Limits, Loader, RecordKind};

use super::{execute, module};

const BATCH: u64 = 100;
const STATES: std::ops::Range<u32> = 0..80;

/// A chart of the other random tests, in the `rust` data model, and with what those do not have.
fn scxml(rng: &mut Rng) -> String {
    let mut text = crate::random::scxml(rng)
        .replacen("<scxml ", "<scxml datamodel=\"rust\" ", 1)
        .replace("<datamodel><data id=\"n\" expr=\"0\"/></datamodel>", "")
        .replace("<assign location=\"n\" expr=\"n + 1\"/>", "<script>count</script>")
        .replace("n % 3 == ", "remainder")
        .replace(
            "h:after=\"3s\"",
            if rng.u8(..3) == 0 { "h:after=\"0s\"" } else { "h:after=\"1s\"" },
        );
    for state in STATES.step_by(2) {
        text = text.replace(&format!("!In('s{state}')"), &format!("!in_s{state}"));
    }
    // States without actions are passed over, so some charts have few.
    let is_bare = rng.bool();
    for label in 0..500 {
        let log = format!("<log label=\"{label}\"/>");
        let action = match rng.u8(..60) {
            0..8 => format!(
                "<send id=\"b\" event=\"out\" target=\"#_parent\" delay=\"{}s\"><param name=\"n\" expr=\"{label}\"/></send>",
                rng.u8(..2)
            ),
            8 => "<script>fail</script>".to_owned(),
            _ if is_bare => String::new(),
            _ => continue,
        };
        text = text.replace(&log, &action);
    }
    let on_top = ["", "", "<transition event=\"c\" cond=\"remainder1\" target=\"s1\"/>"];
    text.replace("</scxml>", &format!("{}</scxml>", rng.choice(on_top).unwrap()))
}

fn bindings() -> Bindings<u32> {
    let bindings = Bindings::<u32>::new()
        .action("count", |count, _| *count += 1)
        .action("fail", |_, step| step.fail("it was meant to"));
    let bindings = (0..3).fold(bindings, |bindings, rest| {
        bindings.guard(&format!("remainder{rest}"), move |count, _| count % 3 == rest)
    });
    STATES.fold(bindings, |bindings, state| {
        bindings.guard(&format!("in_s{state}"), move |_, step| step.is_in(&format!("s{state}")))
    })
}

/// The same as `bindings`, for the names that a chart has.
fn methods(scxml: &str) -> String {
    let mut methods = vec![
        (">count<".to_owned(), "count(&mut self, _: &mut Run) { self.0 += 1 }".to_owned()),
        (">fail<".to_owned(), "fail(&mut self, run: &mut Run) { run.fail() }".to_owned()),
    ];
    methods.extend((0..3).map(|rest| {
        (
            format!("remainder{rest}"),
            format!("remainder{rest}(&self, _: &Run) -> bool {{ self.0 % 3 == {rest} }}"),
        )
    }));
    methods.extend(STATES.map(|state| {
        let body =
            format!("State::all().any(|state| state.id() == \"s{state}\" && run.is_in(state))");
        (format!("in_s{state}\""), format!("in_s{state}(&self, run: &Run) -> bool {{ {body} }}"))
    }));
    methods
        .into_iter()
        .filter(|(sign, _)| scxml.contains(sign))
        .map(|(_, method)| format!("fn {method}\n"))
        .collect()
}

/// What `driver.rs` prints, but from the network.
fn network_trace(chart: &Chart, script: &str) -> Vec<String> {
    let lines: HashMap<_, _> =
        chart.parts().into_iter().map(|part| (part.id, part.place.line)).collect();
    let mut instance = chart.instantiate_with(&bindings(), 0).unwrap();
    let trace = Arc::new(Mutex::new(Vec::new()));
    let (listener, note) = (Arc::clone(&trace), |line: String| trace.lock().unwrap().push(line));
    instance.listen(move |record| {
        let what = match record.kind {
            RecordKind::Event { .. } => "event".to_owned(),
            RecordKind::Deferred { .. } => "deferred".to_owned(),
            RecordKind::Ignored { reason, .. } if reason != "the chart has ended" => {
                "ignored".to_owned()
            }
            RecordKind::Exit { state, .. } => format!("exit {state}"),
            RecordKind::Transition { .. } => format!("transition {}", lines[&record.part.unwrap()]),
            RecordKind::Enter { state, .. } => format!("enter {state}"),
            RecordKind::Log { label, .. } => format!("log {}", label.unwrap()),
            _ => return,
        };
        listener.lock().unwrap().push(format!("{} {what}", record.time.as_secs_f64()));
    });
    let mut is_well = instance.advance(Time::ZERO).is_ok();
    for word in script.split(' ') {
        is_well = is_well
            && match word.parse() {
                Ok(seconds) => instance.advance(instance.now() + Time::from_secs(seconds)).is_ok(),
                Err(_) => instance.send(word).is_ok(),
            };
        if is_well {
            while let Some(output) = instance.poll_output() {
                note(format!("= output Integer({})", output.message.data().unwrap()["n"]));
            }
            let deadline = instance.next_deadline().map(|due| due.as_secs_f64() as u64);
            let (count, done) = (instance.context::<u32>().unwrap(), instance.is_finished());
            note(format!("= {} {deadline:?} {count} {done}", instance.active_states().join(" ")));
        }
    }
    note(format!("= well: {is_well}"));
    trace.lock().unwrap().clone()
}

fn assert_same(compiled: &str, network: &[&String], context: &str) {
    let compiled: Vec<&str> = compiled.lines().collect();
    let same = compiled.iter().zip(network).take_while(|(ours, theirs)| ours == *theirs).count();
    let next = |length: usize| same..length.min(same + 8);
    assert_eq!(
        compiled[next(compiled.len())],
        network[next(network.len())],
        "after {:#?}\n{context}",
        &compiled[same.saturating_sub(14)..same]
    );
}

/// A chart's text, the chart, a script and the network's trace.
fn case(seed: u64) -> (String, Chart, String, Vec<String>) {
    let (mut rng, mut limits) = (Rng::with_seed(seed), Limits::default());
    limits.microsteps = 40;
    loop {
        let text = scxml(&mut rng);
        let chart = Loader::new().limits(limits).seed(seed).parse(&text).unwrap();
        let words = (0..30)
            .map(|_| rng.choice(["a", "a.x", "a.y", "b", "c", "ab", "z", "1", "3"]).unwrap());
        let script = words.collect::<Vec<_>>().join(" ");
        let trace = network_trace(&chart, &script);
        // Many random charts loop, or hardly move. A few of those are enough.
        let is_rich = trace.last().unwrap() == "= well: true"
            && trace.iter().filter(|line| line.contains("enter")).count() > 20;
        if is_rich || rng.u8(..20) == 0 {
            return (text, chart, script, trace);
        }
    }
}

/// It gives how many transitions were compared, and how many runs ended at the limit of microsteps.
fn compare_batch(seeds: std::ops::Range<u64>) -> (usize, usize) {
    let capacities = [Capacity::Events, Capacity::Delayed, Capacity::Deferred, Capacity::Outputs];
    let compiler =
        capacities.into_iter().fold(Compiler::new(), |compiler, of| compiler.capacity(of, 1500));
    let (mut program, mut main, mut cases) =
        (include_str!("driver.rs").to_owned(), String::new(), Vec::new());
    for seed in seeds {
        let (text, chart, script, trace) = case(seed);
        program += &module(&format!("chart{seed}"), &chart, &compiler);
        _ = writeln!(
            program,
            "fn run{seed}() {{ drive!(chart{seed}, {script:?}, {{ {} }}) }}",
            methods(&text)
        );
        _ = writeln!(main, "run{seed}();");
        cases.push((trace, format!("seed {seed}: {script}\n{text}")));
    }
    let printed = execute(&format!("{program}fn main() {{ {main} }}"));
    let mut runs = printed.split_terminator("---\n");
    for (trace, context) in &cases {
        assert_same(runs.next().unwrap(), &trace.iter().collect::<Vec<_>>(), context);
        let results: Vec<_> = trace.iter().filter(|line| line.starts_with('=')).collect();
        assert_same(runs.next().unwrap(), &results, context);
    }
    let count = |part: &str| {
        cases.iter().flat_map(|(trace, _)| trace).filter(|line| line.contains(part)).count()
    };
    (count("transition"), count("well: false"))
}

/// Set `HARELAY_COMPILED_BATCHES` to try more.
#[test]
fn compiled_charts_give_the_traces_of_the_network() {
    for batch in 0..super::batches() {
        let (transitions, cut_short) = compare_batch(batch * BATCH..(batch + 1) * BATCH);
        println!("batch {batch}: {transitions} transitions, {cut_short} runs cut short");
        assert!(transitions > 30 * BATCH as usize && cut_short < BATCH as usize / 4);
    }
}
