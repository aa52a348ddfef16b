//! Random coupled models give the same as Modelica, as system files and as models in Rust.

use fastrand::Rng;
use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulation, Simulator, Time};

use super::harness::{model, outputs};
use crate::harness::{seconds, system};

/// A source sends a job each period. A server works on one job at a time, and has a queue.
const CLASSES: &str = "class Job extends DevsEvent; end Job;
    class Source extends AtomicDEVS; parameter Real period; output DevsPort out;
      function timeAdvance output Real timespan; algorithm timespan := period; end timeAdvance;
      function outputFnc algorithm poke(out, Job()); end outputFnc; end Source;
    class Server extends AtomicDEVS; parameter Real period; parameter Integer queue;
      input DevsPort in; output DevsPort out; DevsList jobs; Real left;
      function timeAdvance output Real timespan;
      algorithm timespan := if len(jobs) > 0 then left else INFINITY; end timeAdvance;
      function outputFnc algorithm poke(out, jobs.pop(0)); end outputFnc;
      function intTransition algorithm left := period; end intTransition;
      function extTransition algorithm
        left := if len(jobs) > 0 then left - elapsed else period;
        if len(jobs) <= queue then jobs.append(peek(in)); end if;
      end extTransition; end Server;";

enum Node {
    Source {
        period: f64,
    },
    Server {
        period: f64,
        queue: usize,
    },
    /// The parts, and the couplings between them. `None` is a port of the group itself.
    Group(Vec<Node>, Vec<(Option<usize>, Option<usize>)>),
}

/// A random group, in which no job reaches a part by two ways at once unless there may be ties.
fn group(rng: &mut Rng, depth: u32, has_ties: bool) -> Node {
    let (mut parts, mut couplings) = (Vec::new(), Vec::new());
    let count = rng.usize(3..6);
    for part in 0..count {
        let period = if has_ties {
            f64::from(rng.u8(1..4))
        } else {
            f64::from(rng.u32(500_000..3_000_000)) / 1e6
        };
        parts.push(match part {
            0 => Node::Source { period },
            2.. if depth > 0 && rng.bool() => group(rng, depth - 1, has_ties),
            _ => Node::Server { period, queue: rng.usize(..3) },
        });
        let receiver = rng.usize(part + 1..=count);
        couplings.push((Some(part), (receiver < count).then_some(receiver)));
        if has_ties && part > 1 && rng.bool() {
            couplings.push((Some(part), Some(rng.usize(1..part))));
        }
    }
    couplings.push((None, Some(1)));
    Node::Group(parts, couplings)
}

fn end(part: Option<usize>, port: &str, own: &str) -> String {
    part.map_or(own.to_owned(), |part| format!("p{part}.{port}"))
}

/// The declaration of a node in Modelica. Adds the `classes` that it needs.
fn modelica(node: &Node, name: &str, classes: &mut String) -> String {
    match node {
        Node::Source { period } => format!("Source {name}(period = {period});"),
        Node::Server { period, queue } => {
            format!("Server {name}(period = {period}, queue = {queue});")
        }
        Node::Group(parts, couplings) => {
            let mut body =
                "extends CoupledDEVS; input DevsPort in; output DevsPort out;".to_owned();
            for (number, part) in parts.iter().enumerate() {
                body += &modelica(part, &format!("p{number}"), classes);
            }
            body += "equation ";
            for &(from, to) in couplings {
                body += &format!("connect({}, {});", end(from, "out", "in"), end(to, "in", "out"));
            }
            let class = format!("G{}", classes.len());
            *classes += &format!("class {class} {body} end {class};");
            format!("{class} {name};")
        }
    }
}

/// The element of a node in a system file. Adds the `templates` that it needs.
fn xml(node: &Node, name: &str, templates: &mut String) -> String {
    match node {
        Node::Source { period } => format!(r#"<generator name="{name}" interval="{period}"/>"#),
        Node::Server { period, queue } => {
            format!(r#"<processor name="{name}" time="{period}" queue="{queue}"/>"#)
        }
        Node::Group(parts, couplings) => {
            let mut body = r#"<input name="in"/><output name="out"/>"#.to_owned();
            for (number, part) in parts.iter().enumerate() {
                body += &xml(part, &format!("p{number}"), templates);
            }
            for &(from, to) in couplings {
                body += &format!(
                    r#"<couple from="{}" to="{}"/>"#,
                    end(from, "out", "in"),
                    end(to, "in", "out")
                );
            }
            let template = format!("g{}", templates.len());
            *templates += &format!(r#"<template name="{template}">{body}</template>"#);
            format!(r#"<component name="{name}" type="{template}"/>"#)
        }
    }
}

/// A server, or a source if it has no queue.
struct Worker {
    period: Time,
    queue: Option<usize>,
    jobs: usize,
    left: Time,
}

impl Atomic for Worker {
    type Message = ();

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        if self.jobs > 0 || self.queue.is_none() { self.left } else { Time::INFINITY }
    }

    fn output(&self, outputs: &mut Outputs<'_, ()>, (): &()) {
        outputs.send(Port(0), ());
    }

    fn internal(&mut self, (): &mut ()) {
        (self.jobs, self.left) = (self.jobs.saturating_sub(1), self.period);
    }

    fn external(&mut self, elapsed: Time, _: Port, (): (), (): &mut ()) {
        self.left = if self.jobs > 0 { self.left - elapsed } else { self.period };
        self.jobs += usize::from(Some(self.jobs) <= self.queue);
    }
}

fn rust(node: &Node, name: &str) -> Coupled<Worker> {
    let Node::Group(parts, couplings) = node else { panic!("only a group is coupled") };
    let (mut coupled, mut ids) = (Coupled::new(name, Ports::new(["in"], ["out"])), Vec::new());
    let worker =
        |period, queue| Worker { period: seconds(period), queue, jobs: 0, left: seconds(period) };
    for (number, part) in parts.iter().enumerate() {
        let name = format!("p{number}");
        let added = match *part {
            Node::Source { period } => coupled.add(&name, worker(period, None)),
            Node::Server { period, queue } => coupled.add(&name, worker(period, Some(queue))),
            Node::Group(..) => coupled.add_coupled(rust(part, &name)),
        };
        ids.push(added.unwrap());
    }
    for coupling in couplings {
        let done = match *coupling {
            (Some(from), Some(to)) => coupled.couple((ids[from], "out"), (ids[to], "in")),
            (Some(from), None) => coupled.couple_output((ids[from], "out"), "out"),
            (None, to) => coupled.couple_input("in", (ids[to.unwrap()], "in")),
        };
        done.unwrap();
    }
    coupled
}

fn output_times(mut simulation: impl Simulation<Error: std::fmt::Debug>) -> Vec<f64> {
    simulation.advance(seconds(40.0)).unwrap();
    std::iter::from_fn(|| simulation.poll_output())
        .map(|output| output.time.as_secs_f64())
        .collect()
}

fn times_in_modelica(node: &Node) -> Vec<f64> {
    let mut classes = CLASSES.to_owned();
    modelica(node, "root", &mut classes);
    let sent = outputs(&mut model(&classes), 40.0);
    assert!(!sent.is_empty());
    sent.into_iter().map(|(time, ..)| time).collect()
}

#[test]
fn models_without_ties_agree_with_system_files() {
    for seed in 0..100 {
        let (node, mut body) = (group(&mut Rng::with_seed(seed), 2, false), String::new());
        let root = xml(&node, "root", &mut body);
        body += &format!(r#"{root}<output name="out"/><couple from="root.out" to="out"/>"#);
        let (found, wanted) = (times_in_modelica(&node), output_times(system(&body)));
        assert_eq!(found.len(), wanted.len(), "seed {seed}");
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-7), "seed {seed}");
    }
}

#[test]
fn models_with_ties_agree_with_rust_models_on_the_classic_simulator() {
    for seed in 0..100 {
        let node = group(&mut Rng::with_seed(seed), 2, true);
        let simulator = Simulator::new(rust(&node, "root").flatten(), ());
        assert_eq!(times_in_modelica(&node), output_times(simulator), "seed {seed}");
    }
}
