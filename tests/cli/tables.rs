//! `--csv` with `--every`.

use crate::harness::{Folder, document, system};

#[test]
fn a_chart_has_plottable_columns_and_its_rows_reach_until_though_it_is_idle() {
    let chart = document(
        r#"<datamodel><data id="time" expr="-1"/><data id="on" expr="false"/><data id="text"/></datamodel>
        <state id="a"><transition event="go" target="b"/></state>
        <state id="b"><onentry><assign location="on" expr="true"/><assign location="text" expr="'=1,2'"/></onentry></state>"#,
    );
    let folder = Folder::new().with("c.scxml", chart);
    folder.pipe("at 1s\ngo", "run c.scxml --virtual --until 2s --csv t.csv --every 1s");
    assert_eq!(
        folder.read("t.csv"),
        "time,state,data.time,on,text\n0,a,-1,0,\n1,b,-1,1,\"'=1,2\"\n2,b,-1,1,\"'=1,2\"\n"
    );
}

#[test]
fn a_fault_leaves_the_rows_up_to_its_time() {
    let failing = system(r#"<generator name="g" start="2.5" interval="-t"/>"#);
    let folder = Folder::new().with("s.xml", failing);
    assert_eq!(folder.run("run s.xml --virtual --csv t.csv --every 1s").status, Some(1));
    assert_eq!(folder.read("t.csv"), "time,g.count\n0,0\n1,0\n2,0\n");
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_rows_up_to_the_end() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::new();
    let command = "run crosswalk.scxml --virtual --format jsonl --csv t.csv --every 1s";
    let mut child = folder.command(command).spawn().unwrap();
    drop(child.stdin.take());
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.nth(1000).unwrap().unwrap();
    crate::harness::kill("-INT", &child);
    let end: serde_json::Value = lines.last().unwrap().unwrap().parse().unwrap();
    assert!(child.wait().unwrap().success());
    let rows = folder.read("t.csv").lines().count() - 1;
    assert_eq!(rows, end["t"].as_f64().unwrap() as usize + 1);
}

#[test]
fn every_needs_a_csv_and_an_interval() {
    let folder = Folder::new();
    folder.run("run crosswalk.scxml --every 1s").assert_fails(2, "--csv");
    folder.run("run crosswalk.scxml --csv t.csv --every 0s").assert_fails(2, "at least 1ns");
    folder.run("run crosswalk.scxml --csv t.csv --every -1s").assert_fails(2, "--every");
}

#[test]
fn statistics_reach_until_though_the_system_is_idle_and_have_their_values_in_each_row() {
    let step = system(r#"<step name="f" at="1"/><statistics name="s"/><couple from="f" to="s"/>"#);
    let (folder, run) = (Folder::new().with("s.xml", step), "run s.xml --virtual --until 4s");
    assert_eq!(folder.run(&format!("{run} --format jsonl")).records()[0]["value"]["mean"], 0.75);
    folder.run(&format!("{run} --track s.mean --csv t.csv --every 2s"));
    assert_eq!(folder.read("t.csv"), "time,s.mean\n0,0.0\n2,0.5\n4,0.75\n");
}
