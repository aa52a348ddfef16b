//! Runs of atomic and coupled models, alone and within systems.

use harelay_engine::Simulation;
use harelay_statecharts::{Event, Loader};
use harelay_systems::SystemLoader;
use serde_json::json;

use super::harness::{LINE, atomic, model, outputs};
use crate::harness::{Folder, document, samples, seconds};

const SENDING: &str = "function outputFnc algorithm poke(out, Job(1)); end outputFnc;";

/// Sends each event on at once, with twice its size.
const DOUBLER: &str = "class Job extends DevsEvent; parameter Real value; end Job;
    class Doubler extends AtomicDEVS; input DevsPort in; output DevsPort out; Job held = null;
      function timeAdvance output Real timespan;
      algorithm timespan := if held == null then INFINITY else 0; end timeAdvance;
      function extTransition algorithm held := peek(in); end extTransition;
      function outputFnc algorithm poke(out, Job(2 * held.value)); held := null; end outputFnc;
    end Doubler;";

#[test]
fn the_line_delivers_five_parcels_and_loses_one_and_again_after_a_restart() {
    let mut system = model(LINE);
    let first = outputs(&mut system, 30.0);
    let found: Vec<_> = first
        .iter()
        .map(|(time, port, data)| format!("{time} {port} {}", data["number"]))
        .collect();
    assert_eq!(
        found.join(", "),
        "8.5 delivered 1, 12 lost 6, 12.5 delivered 3, 15 delivered 2, 19 delivered 4, 21.5 delivered 5"
    );
    assert_eq!(outputs(&mut system.restart().unwrap(), 30.0), first);
}

#[test]
fn parts_have_values_and_traces() {
    let mut system = model(LINE);
    let phases = samples(&mut system, "second.seqState", 7.0);
    assert_eq!(phases, [(0.0, json!("WAITING")), (6.0, json!("WORKING"))]);
    assert_eq!(system.value("second.state.held.number").unwrap(), 3);
    assert_eq!(system.value("first.free").unwrap(), 0);
    assert_eq!(system.value("first.nothing"), None);
}

#[test]
fn select_is_the_order_of_declaration() {
    for (parts, first) in [("A a; A b;", "p"), ("A b; A a;", "q")] {
        let text = format!(
            "{} class C extends CoupledDEVS; output DevsPort p; output DevsPort q; {parts}
             equation connect(a.out, p); connect(b.out, q); end C;",
            atomic(SENDING)
        );
        let sent = outputs(&mut model(&text), 1.0);
        assert_eq!((sent[0].1.as_str(), &sent[0].2["id"], sent.len()), (first, &json!(1), 2));
    }
}

#[test]
fn each_instance_has_its_own_stream_and_draws_its_time_once() {
    let run = |seed: u64, others: &str| {
        let text = format!(
            "class E extends DevsEvent; parameter Real due; end E;
             class G extends AtomicDEVS; output DevsPort out; Real due;
               function timeAdvance output Real timespan;
               algorithm timespan := randint(2, 5); due := due + timespan; end timeAdvance;
               function outputFnc algorithm poke(out, E(due)); end outputFnc; end G;
             class C extends CoupledDEVS; output DevsPort out; {others} G g;
             equation connect(g.out, out); end C;"
        );
        outputs(&mut SystemLoader::new(Loader::new().seed(seed)).parse(&text).unwrap(), 200.0)
    };
    let sent = run(1, "");
    assert!(sent.iter().all(|(time, _, data)| data["due"] == *time));
    for gap in [2.0, 5.0] {
        assert!(sent.windows(2).any(|pair| pair[1].0 - pair[0].0 == gap));
    }
    assert_eq!(sent, run(1, "G other;"));
    assert_ne!(sent, run(2, ""));
}

#[test]
fn one_of_several_experiments_is_chosen_and_its_parameters_are_set() {
    let text = format!(
        "{LINE} class Wide extends DevsExperiment; parameter Integer places = 1;
           Line line(places = 2 * places); Simulator sim(simModel = line); end Wide;"
    );
    let error = SystemLoader::default().parse(&text).unwrap_err().to_string();
    assert!(error.contains("`LineExperiment` or `Wide`"), "{error}");
    for (name, places) in [("LineExperiment", 3), ("Wide", 6)] {
        let loader = SystemLoader::default().experiment(name);
        let mut system = loader.clone().set("places", "3").parse(&text).unwrap();
        assert_eq!(system.value("first.free").unwrap(), places);
        assert!(loader.clone().set("places", "1.5").parse(&text).is_err());
        assert!(loader.set("plaices", "1").parse(&text).is_err());
    }
}

#[test]
fn an_atomic_root_takes_events_from_the_host() {
    let mut system = model(DOUBLER);
    system.advance(seconds(1.0)).unwrap();
    system.send(Event::new("in").with_data(json!({"value": 4}))).unwrap();
    assert_eq!(outputs(&mut system, 2.0), [(1.0, "out".to_owned(), json!({"value": 8.0}))]);
}

#[test]
fn a_literal_equals_its_name_in_an_event_from_outside() {
    let mut system = model(&atomic(
        "type Mode = enumeration(ON, OFF); Boolean x;
         function extTransition algorithm x := peek(in).mode == Mode.OFF; end extTransition;",
    ));
    system.send(Event::new("in").with_data(json!({"mode": "OFF"}))).unwrap();
    assert_eq!(system.value("A.x").unwrap(), true);
}

#[test]
fn each_port_keeps_its_event_and_received_tells_which_is_new() {
    let mut system = model(&atomic(
        "input DevsPort other; Real x;
         function extTransition algorithm
           if received(other) then x := peek(in).value + elapsed; end if; end extTransition;",
    ));
    system.send(Event::new("in").with_data(2)).unwrap();
    system.advance(seconds(0.5)).unwrap();
    system.send("other").unwrap();
    assert_eq!(system.value("A.x").unwrap(), 2.5);
}

#[test]
fn a_component_exchanges_events_with_blocks_and_charts() {
    let chart = r##"<scxml xmlns="http://www.w3.org/2005/07/scxml"><state id="a"><transition event="job">
        <send event="more" target="#_parent"><param name="value" expr="_event.data.value + 1"/></send>
        </transition></state></scxml>"##;
    let system = r#"<generator name="g" interval="1" limit="1" value="3"/><chart name="c" src="c.scxml"/>
        <component name="d" src="d.mo"/><component name="e" src="d.mo" type="Doubler"/>
        <sink name="s" measure="value"/><couple from="g" to="d.in"/><couple from="d.out" to="c.job"/>
        <couple from="c.more" to="e.in"/><couple from="e.out" to="s"/>"#;
    let folder = Folder::new().with("d.mo", DOUBLER).with("c.scxml", chart);
    let mut system = folder.with("s.xml", document(system)).load("s.xml").unwrap();
    system.advance(seconds(1.0)).unwrap();
    assert_eq!(system.value("s.mean").unwrap(), 14.0);
}

#[test]
fn the_host_gives_a_function_its_body() {
    let text = atomic("function f input Real a; output Integer y; end f; Integer x = f(2);");
    let bound = |result: Result<serde_json::Value, String>| {
        SystemLoader::default().function("f", move |_| result.clone()).parse(&text).unwrap()
    };
    assert_eq!(bound(Ok(json!(7))).value("A.x").unwrap(), 7);
    for (result, words) in [(Ok(json!("a")), "`Integer`"), (Err("broken".to_owned()), "broken")] {
        let fault = bound(result).advance(seconds(0.0)).unwrap_err().to_string();
        assert!(fault.contains(words), "{fault}");
    }
}
