//! Seeded random charts with data give the same records in generated code, natively and on QuickJS.

mod generate;
mod interface;

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use harelay_engine::Time;
use harelay_statecharts::tools::has_interpreter;
use harelay_statecharts::{
    Bindings, Capacity, Chart, Compiler, Event, Instance, Limits, Loader, RecordKind,
};
use serde_json::Value;

use super::execute;
use crate::harness::document;

const BATCH: u64 = 25;

type Script = Vec<(&'static str, Option<Value>)>;
type Trace = Arc<Mutex<Vec<String>>>;

struct Case {
    seed: u64,
    text: String,
    source: String,
    script: Script,
}

fn load(text: &str) -> Chart {
    let mut limits = Limits::default();
    limits.microsteps = 200;
    Loader::new().limits(limits).parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// A chart without the lines that are refused; `None` if a line is refused that it cannot do without.
fn case(seed: u64, rng: &mut Rng) -> Option<Case> {
    let capacities = [Capacity::Events, Capacity::Delayed, Capacity::Outputs];
    let compiler =
        capacities.into_iter().fold(Compiler::new(), |compiler, of| compiler.capacity(of, 1000));
    let binding = if rng.bool() { "early" } else { "late" };
    let mut text =
        document(&format!("datamodel='ecmascript' binding='{binding}'"), &generate::chart(rng));
    let source = loop {
        let refused: BTreeSet<usize> = match compiler.compile(&load(&text)) {
            Ok(source) => break source,
            Err(error) => {
                error.diagnostics().iter().map(|found| found.place().unwrap().line - 1).collect()
            }
        };
        let mut lines: Vec<&str> = text.lines().collect();
        for line in refused {
            let is_needed = ["<state", "</", "<transition event", "<data", "<final"]
                .iter()
                .any(|start| lines[line].starts_with(start));
            lines[line] = Some("").filter(|_| !is_needed)?;
        }
        text = lines.join("\n");
    };
    let mut script: Script = vec![("wait", None)];
    for _ in 0..25 {
        let name =
            if rng.usize(..4) == 0 { "probe" } else { rng.choice(generate::EVENTS).unwrap() };
        script.push((name, generate::data(rng, name)));
        script
            .push((rng.choice(["wait", "show", "show", "plain.longer", "unknown"]).unwrap(), None));
    }
    Some(Case { seed, text, source, script })
}

/// The signatures of the host's functions in generated code.
fn signatures(source: &str) -> impl Iterator<Item = &str> {
    let lines = source.lines().map(str::trim).filter(|line| line.contains("run: &"));
    lines.filter_map(|line| line.strip_suffix(';')).filter(|line| line.starts_with("fn "))
}

/// The same functions as `bindings` has; `None` if one was taken to have a type that those do not.
fn methods(source: &str) -> Option<String> {
    let method = |signature: &str| {
        let body = match signature.split_once(" -> ") {
            None => r#"if self.count("beep", format!("{argument_1:?}")) % 4 == 0 { run.fail() }"#,
            Some((_, "bool")) if signature.contains("ready") => {
                r#"self.count("ready", "0".into()) % 3 == 0"#
            }
            Some((_, "f64" | "i32")) if signature.contains("level") => {
                r#"(self.count("level", "0".into()) % 5) as _"#
            }
            Some(_) => return None,
        };
        Some(format!("#[allow(unused_variables)] {signature} {{ {body} }}\n"))
    };
    signatures(source).map(method).collect()
}

fn bindings(trace: &Trace) -> Bindings<u32> {
    ["beep", "ready", "level"].into_iter().fold(Bindings::<u32>::new(), |bindings, name| {
        let trace = Arc::clone(trace);
        bindings.function(name, move |calls, arguments, _| {
            trace
                .lock()
                .unwrap()
                .push(line(&format!("call {name}"), arguments.first().unwrap_or(&0.into())));
            *calls += 1;
            match (name, *calls - 1) {
                ("beep", count) if count % 4 == 0 => Err("it was meant to".into()),
                ("beep", _) => Ok(Value::Null),
                ("ready", count) => Ok((count % 3 == 0).into()),
                (_, count) => Ok((count % 5).into()),
            }
        })
    })
}

/// A line with JSON, in which each number is written in one way.
fn line(words: &str, json: &Value) -> String {
    fn plain(json: &Value) -> Value {
        match json {
            Value::Number(number) => (number.as_f64().unwrap() + 0.0).into(),
            Value::Array(elements) => elements.iter().map(plain).collect(),
            Value::Object(fields) => {
                let fields: std::collections::BTreeMap<_, _> = fields.iter().collect();
                fields.into_iter().map(|(name, value)| (name.clone(), plain(value))).collect()
            }
            other => other.clone(),
        }
    }
    format!("{words} {}", plain(json))
}

fn rust_literal(json: &Value) -> String {
    match json {
        Value::Bool(truth) => format!("Json::Bool({truth})"),
        Value::Number(number) => format!("Json::Number({:?})", number.as_f64().unwrap()),
        Value::Array(elements) => format!(
            "Json::Array(&[{}])",
            elements.iter().map(|one| rust_literal(one) + ",").collect::<String>()
        ),
        Value::Object(fields) => {
            let fields =
                fields.iter().map(|(name, value)| format!("({name:?}, {}),", rust_literal(value)));
            format!("Json::Object(&[{}])", fields.collect::<String>())
        }
        text => format!("Json::Text({text})"),
    }
}

/// A chart on the network, which writes what `driver.rs` prints.
struct Network {
    instance: Instance,
    trace: Trace,
}

impl Network {
    fn new(text: &str) -> Self {
        let (chart, trace) = (load(text), Trace::default());
        let lines: HashMap<_, _> =
            chart.parts().into_iter().map(|part| (part.id, part.place.line)).collect();
        let (mut instance, listener) =
            (chart.instantiate_with(&bindings(&trace), 0).unwrap(), Arc::clone(&trace));
        instance.listen(move |record| {
            listener.lock().unwrap().push(match record.kind {
                RecordKind::Event { name, .. } => {
                    let name = name.replace("plain.longer", "plain").replace("unknown", "*");
                    format!("event {name} at {}", record.time.as_nanos())
                }
                RecordKind::Ignored { .. } => "ignored".to_owned(),
                RecordKind::Transition { .. } => {
                    format!("transition {}", lines[&record.part.unwrap()])
                }
                RecordKind::Enter { state, .. } => format!("enter {state}"),
                RecordKind::Log { value, .. } => line("log", value.unwrap_or(&Value::Null)),
                RecordKind::Error { .. } => "error".to_owned(),
                _ => return,
            });
        });
        Self { instance, trace }
    }

    fn step(&mut self, name: &str, data: &Option<Value>) -> Vec<String> {
        let outcome = match data {
            _ if name == "wait" => self.instance.advance(self.instance.now() + Time::from_secs(1)),
            Some(data) => self.instance.send(Event::new(name).with_data(data.clone())),
            None => self.instance.send(name),
        };
        let mut lines = std::mem::take(&mut *self.trace.lock().unwrap());
        if outcome.is_err() {
            return vec!["fault".to_owned()];
        }
        while let Some(output) = self.instance.poll_output() {
            lines.push(line(
                &format!("output {}", output.message.name()),
                output.message.data().unwrap_or(&Value::Null),
            ));
        }
        lines.push(format!("deadline {:?}", self.instance.next_deadline().map(Time::as_nanos)));
        lines
    }
}

/// The lines of one step of the driver, with the parts of each output put together.
fn compiled_step(printed: &str) -> Vec<String> {
    let mut lines: Vec<(String, Option<Value>)> = Vec::new();
    for printed in printed.lines() {
        let (words, json) =
            printed.split_once('\t').map_or((printed, None), |(words, json)| (words, Some(json)));
        let json = json.map(|json| json.parse::<Value>().unwrap_or_else(|_| panic!("{printed}")));
        match (words.strip_prefix("part "), lines.last_mut()) {
            (Some("data"), Some(output)) => output.1 = json,
            (Some(key), Some((_, Some(data)))) => data[key] = json.unwrap(),
            _ => lines.push((
                words.to_owned(),
                json.or(words.starts_with("output").then_some(Value::Null)),
            )),
        }
    }
    let lines = lines
        .into_iter()
        .map(|(words, json)| json.map_or(words.clone(), |json| line(&words, &json)));
    if printed.ends_with("fault\n") { vec!["fault".to_owned()] } else { lines.collect() }
}

/// Compares a case step by step, and counts the lines of each kind.
fn compare(case: &Case, printed: &str, counts: &mut HashMap<String, usize>) {
    let outside = r#"<state id="unused"><onentry><log expr="typeof 1"/></onentry></state></scxml>"#;
    let mut networks =
        [Network::new(&case.text), Network::new(&case.text.replace("</scxml>", outside))];
    for (printed, (name, data)) in printed.split_terminator("=\n").zip(&case.script) {
        let compiled = compiled_step(printed);
        for line in &compiled {
            *counts.entry(line.split(' ').next().unwrap().to_owned()).or_default() += 1;
        }
        if ["refused", "unfit"].contains(&compiled.last().unwrap().as_str()) {
            continue;
        }
        for network in &mut networks {
            let expected = network.step(name, data);
            let same =
                compiled.iter().zip(&expected).take_while(|(ours, theirs)| ours == theirs).count();
            let numbered: String = (1..)
                .zip(case.text.lines())
                .map(|(number, line)| format!("{number}: {line}\n"))
                .collect();
            assert_eq!(
                compiled.get(same),
                expected.get(same),
                "seed {}, at {name} {data:?}, after {:#?}\n{numbered}",
                case.seed,
                &compiled[same.saturating_sub(8)..same]
            );
        }
        *counts.entry("native".to_owned()).or_default() +=
            usize::from(!has_interpreter(&networks[0].instance));
        assert!(has_interpreter(&networks[1].instance));
    }
}

fn compare_batch(seeds: std::ops::Range<u64>) -> HashMap<String, usize> {
    let (mut program, mut main, mut cases) =
        (include_str!("driver.rs").to_owned(), String::new(), Vec::new());
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let tries = std::iter::repeat_with(|| {
            case(seed, rng).and_then(|case| Some((methods(&case.source)?, case)))
        });
        let (methods, case) = tries.take(100).flatten().next().unwrap();
        let steps = case.script.iter().map(|(name, data)| match data {
            Some(data) => format!("({name:?}, Some({})),", rust_literal(data)),
            None => format!("({name:?}, None),"),
        });
        _ = writeln!(program, "pub mod chart{seed} {{\n{}}}", case.source);
        _ = writeln!(
            program,
            "#[allow(non_local_definitions)] fn run{seed}() {{ drive!(chart{seed}, &[{}], {{ {methods} }}) }}",
            steps.collect::<String>()
        );
        _ = writeln!(main, "run{seed}();");
        cases.push(case);
    }
    let (printed, mut counts) =
        (execute(&format!("{program}fn main() {{ {main} }}")), HashMap::new());
    assert_eq!(printed.matches("---\n").count(), cases.len());
    for (case, printed) in cases.iter().zip(printed.split_terminator("---\n")) {
        compare(case, printed, &mut counts);
    }
    counts
}

/// Set `HARELAY_COMPILED_BATCHES` to try more.
#[test]
fn random_charts_with_data_do_the_same_in_all_three_engines() {
    for batch in 0..super::batches() {
        let counts = compare_batch(batch * BATCH..(batch + 1) * BATCH);
        println!("batch {batch}: {counts:?}");
        for (kind, least) in
            [("log", 150), ("error", 5), ("call", 2), ("output", 2), ("native", 15)]
        {
            assert!(counts[kind] > least * BATCH as usize, "{counts:?}");
        }
    }
}
