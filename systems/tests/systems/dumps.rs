//! The types and the names of a chart's data in a trace.

use harelay_engine::{Simulation, Time};
use harelay_statecharts::{Chart, Event, Instance};
use harelay_systems::{Run, Tracer};
use vcd::{Command, ScopeItem};

use crate::harness::Folder;

/// Traces a chart with `data` that assigns each of `values` to `x` in turn.
fn trace(data: &str, values: &[&str], tracer: Tracer) -> Folder {
    let text = format!(
        r#"<scxml name="c"><datamodel>{data}</datamodel>
        <state id="s"><transition event="set"><assign location="x" expr="eval(_event.data)"/></transition></state></scxml>"#
    );
    let (folder, mut run) = (Folder::new(), Run::from(Chart::parse(&text).unwrap().instantiate()));
    run.trace(tracer.vcd(folder.path("t.vcd")).csv(folder.path("t.csv"))).unwrap();
    for value in values {
        run.advance(run.now() + Time::from_secs(1)).unwrap();
        run.inject(Instance::PORT, Event::new("set").with_data(*value)).unwrap();
        run.flush_trace().unwrap();
    }
    run.advance(run.now()).unwrap();
    run.finish_trace().unwrap();
    folder
}

/// Each variable of the top scope, as its type, its name and its values.
fn variables(folder: &Folder) -> Vec<String> {
    let text = folder.read("t.vcd");
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let commands: Vec<Command> = parser.map(Result::unwrap).collect();
    let mut found: Vec<String> = Vec::new();
    for item in &header.find_scope(&["c"]).unwrap().items {
        let ScopeItem::Var(variable) = item else { continue };
        let mut line = format!("{} {}:", variable.var_type, variable.reference);
        for command in &commands {
            match command {
                Command::ChangeReal(code, value) if *code == variable.code => {
                    line += &format!(" {value}")
                }
                Command::ChangeString(code, value) if *code == variable.code => {
                    line += &format!(" {value}")
                }
                _ => {}
            }
        }
        found.push(line);
    }
    found
}

#[test]
fn a_variable_has_the_type_of_its_first_value_and_loses_no_later_one() {
    let cases: [(&str, &[&str], &[&str]); 6] = [
        (r#"expr="Infinity""#, &["2", "0 / 0"], &["real x: inf 2 NaN"]),
        (r#"expr="1""#, &["2.5"], &["real x: 1 2.5"]),
        ("", &["undefined", "3"], &["real x: 3"]),
        (r#"expr="true""#, &["false"], &["string x: true false"]),
        (r#"expr="'a'""#, &["4"], &["string x: a 4"]),
        (r#"expr="1""#, &["'a'", "2", "null"], &["real x: 1 NaN 2 NaN", "string x(text): a -"]),
    ];
    for (initial, values, expected) in cases {
        let folder =
            trace(&format!(r#"<data id="x" {initial}/>"#), values, Tracer::new().track("x"));
        assert_eq!(variables(&folder), expected);
    }
}

#[test]
fn variables_that_differ_have_names_that_differ() {
    let data = r#"<data id="$a" expr="1"/><data id="_a" expr="2"/><data id="_a_2" expr="3"/>"#;
    let folder = trace(data, &[], Tracer::new().track("?a*"));
    assert_eq!(variables(&folder), ["real _a_3: 1", "real _a: 2", "real _a_2: 3"]);
}

#[test]
fn data_with_the_name_of_a_port_is_kept_apart_from_the_port() {
    for pattern in ["out", "data.out"] {
        let folder = trace(r#"<data id="out" expr="1"/>"#, &[], Tracer::new().track(pattern));
        assert_eq!(folder.read("t.csv"), "time,path,value\n0,data.out,1\n");
    }
}
