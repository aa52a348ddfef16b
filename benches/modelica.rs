//! What Modelica costs. It prints rows as `benches/compare` does, with two costs in nanoseconds and their
//! ratio. `modelica/chain` is a job's way through Song's chain of processors, made of blocks and written
//! in Modelica; both end in sinks. In `modelica/outputs` the jobs leave the Modelica model as events with
//! data. `modelica/load` is loading a chain of 1,000 processors and one of 10,000.

use std::fmt::Write;
use std::hint::black_box;

use cpu_time::ProcessTime;
use harelay::Time;
use harelay::engine::Simulation;
use harelay::systems::SystemLoader;

const ROUNDS: usize = 15;
const BLOCKS: &str = include_str!("../examples/systems/processors.xml");
const MODELICA: &str = include_str!("../examples/modelica/processors.mo");
const DURATION: Time = Time::from_secs(100_000);

/// A model that counts its events, as the block `sink` does.
const SINK: &str = "
    class SinkState
      extends DevsState;
      Sink.SeqStates seqState(start = Sink.SeqStates.OPEN);
      Integer count = 0;
    end SinkState;
    class Sink
      extends AtomicDEVS;
      input DevsPort tasks;
      SinkState state;
      type SeqStates = enumeration(OPEN);
      function extTransition algorithm state.count := state.count + 1; end extTransition;
      function timeAdvance output Real timespan; algorithm timespan := INFINITY; end timeAdvance;
    end Sink;";

fn nanoseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = ProcessTime::now();
    let result = black_box(work());
    let elapsed = start.elapsed();
    drop(result);
    elapsed.as_nanos() as f64
}

/// The cost of a job in a run of `text`, which counts its jobs in the variable `counter`.
fn cost_of_a_job(text: &str, counter: &str) -> f64 {
    let mut chain = SystemLoader::default().parse(text).unwrap();
    let cost = nanoseconds(|| chain.advance(DURATION).unwrap());
    cost / chain.value(counter).unwrap().as_f64().unwrap()
}

/// The example, with sinks in place of the outputs of its root.
fn chain_with_sinks() -> String {
    let mut text = MODELICA
        .replace("output DevsPort done;\n  output DevsPort dropped;", "Sink done; Sink dropped;");
    for sink in ["done", "dropped"] {
        text = text.replace(&format!(", {sink});"), &format!(", {sink}.tasks);"));
    }
    text + SINK
}

/// The example's atomic models, in a chain of `length` processors.
fn chain_of(length: usize) -> String {
    let (atomic_models, _) = MODELICA.split_once("class Chain").unwrap();
    let mut text = format!("{atomic_models}class Chain extends CoupledDEVS;\n");
    text += "output DevsPort done; Source source;\n";
    for place in 0..length {
        writeln!(text, "Worker p{place}(room = 2);").unwrap();
    }
    text += "equation connect(source.tasks, p0.offer);\n";
    for place in 0..length {
        writeln!(text, "connect(p{place}.done, done);").unwrap();
        if place > 0 {
            writeln!(text, "connect(p{}.overflow, p{place}.offer);", place - 1).unwrap();
        }
    }
    text + "end Chain;"
}

/// Prints the costs of two cases. They take turns, and each is given its best.
fn compare<T>(name: &str, cases: [T; 2], cost: impl Fn(&T) -> f64) {
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        best = [best[0].min(cost(&cases[0])), best[1].min(cost(&cases[1]))];
    }
    println!("modelica/{name}\t{:.0}\t{:.0}\t{:.2}", best[0], best[1], best[1] / best[0]);
}

fn main() {
    for (name, modelica) in [("chain", chain_with_sinks().as_str()), ("outputs", MODELICA)] {
        let chains = [(BLOCKS, "jobs.count"), (modelica, "source.sent")];
        compare(name, chains, |(text, counter)| cost_of_a_job(text, counter));
    }
    compare("load", [1000, 10_000].map(chain_of), |text| {
        nanoseconds(|| SystemLoader::default().parse(text).unwrap())
    });
}
