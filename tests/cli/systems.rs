//! Systems, traces and plots.

use serde_json::json;

use crate::harness::Folder;

fn folder() -> Folder {
    Folder::new().with(
        "street.xml",
        r#"<system xmlns="urn:harelay:system:1">
          <parameter name="lag" value="1s"/><input name="button"/><output name="light"/>
          <chart name="near" src="crosswalk.scxml"/><chart name="far" src="crosswalk.scxml"/>
          <delay name="wire" time="$lag"/><sink name="presses"/>
          <couple from="button" to="near wire presses"/><couple from="wire" to="far"/><couple from="far.light" to="light"/>
        </system>"#,
    )
}

#[test]
fn check_counts_components_ports_and_couplings() {
    assert_eq!(
        folder().run("check street.xml").out,
        "street.xml: ok, 4 components, 19 ports, 5 couplings\n"
    );
    folder().run("check street.xml --set lg=2").assert_fails(2, "did you mean `lag`");
}

#[test]
fn a_run_reports_each_chart_its_own_outputs_and_its_results() {
    let outcome = folder().pipe(
        "button",
        "run street.xml --virtual --until 5s --set lag=2s --format jsonl --track wire.inside",
    );
    let records = outcome.records();
    for wanted in [
        json!({"t": 2.0, "kind": "enter", "state": "green", "model": "near"}),
        json!({"t": 4.0, "kind": "output", "name": "light", "data": {"colour": "green"}}),
        json!({"t": 2.0, "kind": "sample", "path": "wire.inside", "value": 0}),
    ] {
        assert!(records.contains(&wanted), "{wanted} in {}", outcome.out);
    }
    assert_eq!(records[records.len() - 2]["value"]["count"], 1);
    assert_eq!(outcome.end(), "until 5.0 [near.green,far.green]");
}

#[test]
fn a_recording_of_a_system_replays_with_its_parameters() {
    let folder = folder();
    folder.pipe(
        "wait 1s\nbutton",
        "run street.xml --virtual --until 9s --set lag=3s --record r.events",
    );
    assert!(folder.read("r.events").contains("parameter lag 3s\n"));
    assert_eq!(folder.run("test r.events").status, Some(0));
    folder.run("test r.events --set lag=4s").assert_fails(1, "near: ");
}

#[test]
fn a_script_s_slips_are_found_before_it_runs() {
    for (line, message) in [
        ("expect in red", "several charts have a state `red`"),
        ("expect not in near.gren", "did you mean `near.green`"),
        ("send buton", "did you mean `button`"),
    ] {
        folder().with("street.events", line).run("test street.events").assert_fails(2, message);
    }
    let folder = folder().with("street.events", "expect data wire.insid == 0");
    folder.run("test street.events").assert_fails(1, "no variable or signal `wire.insid`");
}

#[test]
fn flags_that_do_not_fit_are_refused_and_no_input_is_overwritten() {
    let folder = folder();
    for (arguments, message) in [
        ("run street.xml --trace street.xml", "something else"),
        ("run street.xml --csv crosswalk.scxml", "something else"),
        ("run street.xml --csv t.xml --trace t.xml", "something else"),
        ("run street.xml --trace t.txt", ".xml or .vcd"),
        ("run street.xml --track nothing", "no port or variable `nothing`"),
        ("run street.xml --save s.json", "--save takes a chart"),
        ("run street.xml --set lag", "NAME=VALUE"),
        ("run crosswalk.scxml --set lag=1", "is a chart"),
        ("run street.xml --set lag=soon", "is a number"),
        ("plot t.xml -o p.png", "pictures are SVG"),
        ("plot street.xml -o p.svg", "not a trace"),
    ] {
        folder.run(arguments).assert_fails(2, message);
    }
    assert_eq!(folder.run("check street.xml").status, Some(0));
}

#[test]
fn a_chart_alone_is_traced_and_plotted() {
    let folder = folder();
    folder.run("run crosswalk.scxml --virtual --until 15s --track state --csv t.csv --trace t.xml");
    assert!(folder.read("t.csv").ends_with("0,state,red\n8,state,green\n14,state,yellow\n"));
    assert_eq!(folder.run("plot t.xml -o p.svg --from 5s").status, Some(0));
    assert!(folder.read("p.svg").contains("red from 5 s to 8 s"));
}

#[cfg(unix)]
#[test]
fn traces_are_whole_after_ctrl_c() {
    use std::io::Read;

    let folder = folder();
    let mut child = folder
        .command("run street.xml --virtual --csv t.csv --trace t.xml --trace t.vcd")
        .spawn()
        .unwrap();
    drop(child.stdin.take());
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
    roxmltree::Document::parse(&folder.read("t.xml")).unwrap();
    assert!(folder.read("t.csv").ends_with('\n') && folder.read("t.vcd").ends_with('\n'));
}

#[test]
fn a_ramp_goes_on_to_the_end_of_the_run_with_nothing_scheduled() {
    let ramp = r#"<system><constant name="c" value="2"/><integrator name="x"/><couple from="c" to="x"/></system>"#;
    let folder = Folder::new().with("ramp.xml", ramp).with("ramp.events", "wait 1s\nexpect done");
    let outcome = folder.run("run ramp.xml --virtual --until 10s --format jsonl");
    assert_eq!(outcome.end(), "until 10.0 []");
    assert!((outcome.records()[0]["value"]["out"].as_f64().unwrap() - 20.0).abs() < 1e-9);
    folder.run("test ramp.events").assert_fails(1, "more to do");
}

#[test]
fn show_writes_each_format_of_a_chart_its_network_and_a_system() {
    let folder = folder();
    for (arguments, start, wanted) in [
        ("crosswalk.scxml", "<svg", ">after 8s<"),
        ("crosswalk.scxml --devs --format svg", "<svg", ">root relay<"),
        ("crosswalk.scxml --format dot", "digraph", "after 8s"),
        ("crosswalk.scxml --format mermaid", "stateDiagram-v2", "after 8s"),
        ("street.xml --set lag=7s", "<svg", ">time = 7s<"),
        ("street.xml --format mermaid", "flowchart", "wire"),
    ] {
        let outcome = folder.run(&format!("show {arguments}"));
        assert!(outcome.out.starts_with(start) && outcome.out.contains(wanted), "{outcome:?}");
    }
    folder.run("show street.xml -o s.dot");
    assert!(folder.read("s.dot").starts_with("digraph"));
    folder.run("show street.xml -o crosswalk.scxml").assert_fails(2, "something else");
}
