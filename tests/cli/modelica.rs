//! Modelica files as the models of each command.

use serde_json::Value;

use crate::harness::{Folder, Outcome, document, system};

const BALL: &str = include_str!("../../examples/modelica/ball.mo");
const LINE: &str = include_str!("../../examples/modelica/line.mo");
const PROCESSORS: &str = include_str!("../../examples/modelica/processors.mo");

/// A second experiment for `LINE`, in which the first station has room for all.
const ROOMY: &str = "
    class Roomy
      extends DevsExperiment;
      Line line(places = 9);
      Simulator sim(simModel = line);
    end Roomy;";

const TANK: &str = "
    model Tank
      parameter Real rate = 1;
      input Real valve;
      output Real level(start = 0);
    equation
      der(level) = rate * valve;
    end Tank;";

fn folder() -> Folder {
    Folder::new().with("ball.mo", BALL).with("line.mo", LINE)
}

/// A chart fills a tank, and then hands a parcel to a station, which is done with it 3 s later.
fn plant() -> Folder {
    let chart = document(
        r##"<state id="filling">
              <onentry><send event="valve" target="#_parent"><param name="value" expr="1"/></send></onentry>
              <transition event="full" target="packing"/>
            </state>
            <state id="packing">
              <onentry>
                <send event="valve" target="#_parent"><param name="value" expr="0"/></send>
                <send event="parcel" target="#_parent"><param name="effort" expr="3"/></send>
              </onentry>
              <transition event="packed" target="resting"/>
            </state>
            <state id="resting"/>"##,
    );
    let plant = system(
        r#"<component name="tank" src="tank.mo" type="Tank" rate="2"/>
           <component name="station" src="line.mo" type="Station"/>
           <chart name="control" src="control.scxml"/>
           <hold name="valve"/>
           <relay name="sensor" low="1" high="4"/>
           <couple from="control.valve" to="valve"/>
           <couple from="valve" to="tank.valve"/>
           <couple from="tank.level" to="sensor"/>
           <couple from="sensor.high" to="control.full"/>
           <couple from="control.parcel" to="station.arrive"/>
           <couple from="station.done" to="control.packed"/>"#,
    );
    let chart = chart.replacen("<scxml ", r#"<scxml datamodel="ecmascript" "#, 1);
    folder().with("tank.mo", TANK).with("control.scxml", chart).with("plant.xml", plant)
}

#[track_caller]
fn succeed(folder: &Folder, arguments: &str) -> Outcome {
    let outcome = folder.run(arguments);
    assert_eq!(outcome.status, Some(0), "{arguments}: {outcome:?}");
    outcome
}

fn of_kind(outcome: &Outcome, kind: &str) -> Vec<Value> {
    outcome.records().into_iter().filter(|record| record["kind"] == kind).collect()
}

#[test]
fn what_leaves_the_root_is_an_output_with_the_event_s_fields() {
    let run = succeed(&folder(), "run line.mo --virtual --format jsonl");
    let outputs: Vec<String> = of_kind(&run, "output")
        .iter()
        .map(|output| format!("{} {}", output["t"], output["data"]["number"]))
        .collect();
    assert_eq!(outputs, ["8.5 1", "12.0 6", "12.5 3", "15.0 2", "19.0 4", "21.5 5"]);
}

#[test]
fn the_stop_time_ends_a_run_that_has_no_until_and_no_script() {
    let folder = folder().with("short.events", "wait 1.5s");
    for (options, end) in [
        ("--virtual", "until 2.8 "),
        ("--replications 2", "until 2.8 "),
        ("--virtual --until 2.9s", "until 2.9 "),
        ("--virtual --script short.events", "script 1.5 "),
    ] {
        let run = succeed(&folder, &format!("run ball.mo --format jsonl {options}"));
        assert!(run.end().starts_with(end), "{options}: {}", run.end());
    }
}

#[test]
fn the_rows_of_a_grid_reach_the_stop_time() {
    let folder = folder();
    succeed(&folder, "run ball.mo --virtual --csv ball.csv --every 400ms");
    let table = folder.read("ball.csv");
    assert!(table.starts_with("time,h,v\n0,5.0,0.0\n"), "{table}");
    assert!(table.lines().last().unwrap().starts_with("2.8,0.0187"), "{table}");
}

#[test]
fn a_script_finds_its_namesake_and_sees_outputs_fields_and_variables() {
    let line = "at 3s\nexpect data first.seqState == 'WORKING'\n\
                at 8.5s\nexpect output delivered {\"number\": 1}";
    let folder = folder()
        .with("line.events", line)
        .with("ball.events", "at 1.5s\nexpect data h > 0")
        .with("wrong.events", "model ball.mo\nat 1.5s\nexpect data h > 2");
    succeed(&folder, "test line.events ball.events");
    assert_eq!(folder.run("test wrong.events").status, Some(1));
}

#[test]
fn each_command_can_choose_an_experiment() {
    let folder = Folder::new()
        .with("line.mo", [LINE, ROOMY].concat())
        .with("line.events", "at 7s\nexpect data second.seqState == 'WAITING'");
    folder.run("run line.mo --virtual").assert_fails(2, "--experiment NAME");
    for command in ["run line.mo --virtual", "check line.mo", "show line.mo", "test line.events"] {
        succeed(&folder, &format!("{command} --experiment Roomy"));
        assert_ne!(folder.run(&format!("{command} --experiment Romy")).status, Some(0));
    }
}

#[test]
fn a_recording_keeps_the_experiment_and_the_option_goes_before_it() {
    let folder = Folder::new().with("line.mo", [LINE, ROOMY].concat());
    succeed(&folder, "run line.mo --virtual --experiment Roomy --record r.events");
    assert!(folder.read("r.events").starts_with("model line.mo\nexperiment Roomy\n"));
    succeed(&folder, "test r.events");
    assert_eq!(folder.run("test r.events --experiment LineExperiment").status, Some(1));
}

#[test]
fn only_modelica_has_experiments() {
    let folder = plant();
    for model in ["control.scxml", "plant.xml"] {
        folder.run(&format!("check {model} --experiment Roomy")).assert_fails(2, "experiment");
    }
}

#[test]
fn a_chart_controls_a_plant_and_a_devs_component() {
    let script = "at 1.9s\nexpect in filling\n\
                  at 4.9s\nexpect in packing\nexpect data station.seqState == 'WORKING'\n\
                  at 5.1s\nexpect in resting\nexpect data abs(tank.level - 4) < 1e-6";
    succeed(&plant().with("plant.events", script), "test plant.events");
}

#[test]
fn each_kind_of_model_is_checked_drawn_traced_plotted_replayed_and_replicated() {
    for (model, part, path) in [
        ("line.mo", "first", "first.seqState"),
        ("ball.mo", "h", "h"),
        ("plant.xml", "station", "station.seqState"),
        ("plant.xml", "tank", "tank.level"),
    ] {
        let folder = plant();
        let (run, label) = (format!("run {model} --virtual --until 2.5s"), format!(">{part}"));
        assert_eq!(succeed(&folder, &format!("check {model}")).err, "");
        assert!(succeed(&folder, &format!("show {model}")).out.contains(&label), "{model}");
        let tracked = succeed(&folder, &format!("{run} --track {path}")).out;
        assert!(tracked.contains(&format!("sample      {path}")), "{tracked}");

        succeed(&folder, &format!("{run} --csv t.csv --trace t.xml --trace t.vcd"));
        assert!(folder.read("t.csv").contains(&format!(",{path}")), "{path}");
        assert!(folder.read("t.vcd").contains(&format!(" {part} ")), "{path}");
        assert!(succeed(&folder, "plot t.xml").out.contains(&label), "{path}");
        succeed(&folder, &format!("{run} --csv grid.csv --every 500ms --track {path}"));
        assert_eq!(folder.read("grid.csv").lines().count(), 7, "{path}");

        let live = succeed(&folder, &format!("{run} --record r.events"));
        assert_eq!(succeed(&folder, &format!("{run} --script r.events")).out, live.out);
        succeed(&folder, "test r.events");
        assert!(succeed(&folder, &format!("{run} --replications 2")).out.contains("\"mean\""));
    }
}

#[test]
fn verify_and_compile_say_that_they_take_no_modelica() {
    for command in ["verify", "compile"] {
        folder().run(&format!("{command} ball.mo")).assert_fails(2, "not a Modelica file");
    }
}

#[test]
fn the_help_of_each_command_that_takes_modelica_says_so() {
    for command in ["run", "check", "test", "show"] {
        assert!(succeed(&Folder::new(), &format!("{command} --help")).out.contains("Modelica"));
    }
}

#[test]
fn the_processors_finish_as_many_jobs_as_in_song_s_case_study() {
    let folder = Folder::new().with("chain.mo", PROCESSORS);
    let run = succeed(&folder, "run chain.mo --replications 100 --format jsonl");
    let results = of_kind(&run, "result");
    let estimate = |path: &str, field: &str, part: &str| {
        let result = results.iter().find(|result| result["path"] == path).unwrap();
        result["value"][field][part].as_f64().unwrap()
    };
    for (path, reference) in [("p1", 153.4), ("p2", 122.1), ("p3", 6.0)] {
        let mean = estimate(path, "finished", "mean");
        // The reference is a mean of 100 runs too, so the difference varies √2 times as much.
        let margin = (estimate(path, "finished", "high") - mean) * 2_f64.sqrt();
        assert!((mean - reference).abs() < margin, "{path}: {mean} ± {margin}");
    }
    assert!(estimate("p3", "refused", "mean") < 0.05);
}

#[test]
fn a_plot_has_a_lane_of_phases_for_each_processor() {
    let folder = Folder::new().with("chain.mo", PROCESSORS);
    succeed(&folder, "run chain.mo --virtual --trace chain.xml");
    for processor in ["p1", "p2", "p3"] {
        let svg = succeed(&folder, &format!("plot chain.xml --model *{processor}")).out;
        for wanted in [&format!(">{processor}<"), ">seqState<", "WORKING from", "FREE from"] {
            assert!(svg.contains(wanted), "{processor} lacks `{wanted}`");
        }
    }
}
