//! CSV, VCD and XML traces.

use harelay_engine::{Simulation, Time};
use harelay_statecharts::{Chart, Event, Instance};
use harelay_systems::{Run, Tracer};

use crate::harness::{Folder, samples, seconds, system};

pub(crate) const LINE: &str = r#"<generator name="g" interval="1.5" limit="2"/><processor name="p" count="2" time="1"/>
    <function name="f" expr="2 * t"/><couple from="g" to="p[0]"/>"#;

/// A chart that has kept an awkward text, traced in all three formats.
pub(crate) fn awkward(text: &str) -> Folder {
    let chart = Chart::parse(
        r#"<scxml name="a&lt;b"><datamodel><data id="text"/></datamodel>
          <state id="s"><transition event="say"><assign location="text" expr="_event.data"/></transition></state></scxml>"#,
    );
    let (folder, mut chart) = (Folder::new(), Run::from(chart.unwrap().instantiate()));
    let tracer =
        Tracer::new().csv(folder.path("t.csv")).vcd(folder.path("t.vcd")).xml(folder.path("t.xml"));
    chart.trace(tracer).unwrap();
    chart.inject(Instance::PORT, Event::new("say").with_data(text)).unwrap();
    chart.advance(Time::from_secs(1)).unwrap();
    folder
}

#[test]
fn csv_has_a_row_for_each_sample_and_a_last_one_for_a_moving_signal() {
    let (folder, mut system) = (Folder::new(), system(LINE));
    system.trace(Tracer::new().track("p[0].ph*").track("f.out").csv(folder.path("t.csv"))).unwrap();
    system.advance(Time::from_secs(3)).unwrap();
    system.finish_trace().unwrap();
    assert_eq!(
        folder.read("t.csv"),
        "time,path,value\n0,p[0].phase,idle\n0,f.out,0.0\n1.5,p[0].phase,busy\n2.5,p[0].phase,idle\n3,p[0].phase,busy\n3,f.out,6.0\n"
    );
}

#[test]
fn text_that_looks_like_a_formula_stays_text_in_csv() {
    for text in ["=1+1", "+x", "-x", "@SUM(A1)", " =1", "\t=1"] {
        let sheet = awkward(text).read("t.csv");
        assert!(sheet.contains(&format!(",text,'{text}\n")), "{sheet}");
    }
    assert!(awkward("a,\"b\"\nc").read("t.csv").contains(",text,\"a,\"\"b\"\"\nc\"\n"));
}

/// The table of a system with a row every second, from the time `from` to the time `to`.
fn table(body: &str, tracer: Tracer, from: f64, to: f64) -> String {
    let (folder, mut system) = (Folder::new(), system(body));
    system.advance(seconds(from)).unwrap();
    system.trace(tracer.csv_every(folder.path("t.csv"), Time::from_secs(1))).unwrap();
    system.advance(seconds(to)).unwrap();
    system.finish_trace().unwrap();
    folder.read("t.csv")
}

#[test]
fn a_row_has_the_true_value_of_a_signal_and_the_last_of_a_variable() {
    let body = r#"<generator name="g" interval="1.5"/><function name="f" expr="1 - t * t"/>"#;
    assert_eq!(
        table(body, Tracer::new(), 0.0, 3.0),
        "time,g.count,f.out\n0,0,1.0\n1,0,0.0\n2,1,-3.0\n3,2,-8.0\n"
    );
}

#[test]
fn rows_are_at_multiples_of_the_interval_wherever_the_trace_begins_and_ends() {
    assert_eq!(table(LINE, Tracer::new().track("f"), 1.2, 3.9), "time,f.out\n2,4.0\n3,6.0\n");
}

#[test]
fn a_port_of_events_that_is_asked_for_holds_the_last_value_or_else_the_last_text() {
    let body = r#"<generator name="a" interval="1" value="-t"/><generator name="b" interval="2"/>"#;
    assert_eq!(
        table(body, Tracer::new().track("?.out"), 0.0, 2.0),
        "time,a.out,b.out\n0,,\n1,-1.0,\n2,-2.0,\"job {\"\"id\"\":1,\"\"born\"\":2.0}\"\n"
    );
}

#[test]
fn rows_without_an_interval_are_refused_before_a_file_is_made() {
    let folder = Folder::new();
    let tracer = Tracer::new().csv_every(folder.path("t.csv"), Time::ZERO);
    assert!(system(LINE).trace(tracer).unwrap_err().message().contains("above zero"));
    assert!(!folder.path("t.csv").exists());
}

#[test]
fn xml_gives_any_text_back() {
    let text = "</value>]]> & \"é\"\r\n";
    let xml = awkward(text).read("t.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let texts = |tag: &'static str| {
        document
            .descendants()
            .filter(move |node| node.has_tag_name(tag))
            .filter_map(|node| node.text())
    };
    assert!(texts("value").any(|value| value == text));
    assert!(texts("model").all(|model| model == "a<b"));
    roxmltree::Document::parse(&awkward("\0\u{1b}\u{ffff}").read("t.xml")).unwrap();
}

#[test]
fn xml_has_an_event_for_each_transition_with_its_ports() {
    let (folder, mut system) = (Folder::new(), system(LINE));
    system.trace(Tracer::new().track("p[0]").xml(folder.path("t.xml"))).unwrap();
    system.advance(Time::from_millis(2600)).unwrap();
    drop(system);
    let xml = folder.read("t.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let events = document.root_element().children().filter(|node| node.is_element()).map(|event| {
        let child = |tag: &str| event.children().find(|node| node.has_tag_name(tag));
        let port = child("port")
            .map(|port| ["name", "category"].map(|name| port.attribute(name).unwrap()));
        let words = ["model", "time", "kind"].map(|tag| child(tag).unwrap().text().unwrap());
        words.into_iter().chain(port.into_iter().flatten()).collect::<Vec<_>>().join(" ")
    });
    assert_eq!(
        events.collect::<Vec<_>>(),
        ["system.p[0] 0 EX", "system.p[0] 1.5 EX in I", "system.p[0] 2.5 IN out O"]
    );
}

#[test]
fn vcd_has_scopes_numbers_and_words() {
    let (folder, mut system) = (Folder::new(), system(LINE));
    system.trace(Tracer::new().vcd(folder.path("t.vcd"))).unwrap();
    system.advance(Time::from_secs(3)).unwrap();
    drop(system);
    let text = folder.read("t.vcd");
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let [phase, signal] = [["system", "p(0)", "phase"], ["system", "f", "out"]]
        .map(|path| header.find_var(&path).unwrap().code);
    let commands: Vec<vcd::Command> = parser.map(Result::unwrap).collect();
    for wanted in [
        vcd::Command::Timestamp(1_500_000_000),
        vcd::Command::ChangeString(phase, "busy".into()),
        vcd::Command::ChangeReal(signal, 6.0),
    ] {
        assert!(commands.contains(&wanted), "{wanted:?} in {text}");
    }
    assert!(awkward("a $end\n#9").read("t.vcd").contains(r"sa\040$end\012#9 "));
}

#[test]
fn a_path_that_matches_nothing_is_refused_before_any_file_is_touched() {
    let folder = Folder::new().with("t.csv", "kept");
    let error =
        system(LINE).trace(Tracer::new().track("g.otu").csv(folder.path("t.csv"))).unwrap_err();
    assert!(error.to_string().contains("did you mean `g.out`"), "{error}");
    assert_eq!(folder.read("t.csv"), "kept");
}

#[test]
fn tracking_does_not_change_the_run() {
    let body = r#"<generator name="g" interval="exponential(1)"/><processor name="p" time="uniform(0, 2)"/><sink name="s"/>
        <couple from="g" to="p"/><couple from="p" to="s"/>"#;
    let (mut watched, mut alone) = (system(body), system(body));
    assert!(samples(&mut watched, "*", 100.0).len() > 500);
    alone.advance(Time::from_secs(100)).unwrap();
    assert_eq!(watched.results(), alone.results());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let mut system = system(r#"<generator name="g" interval="1"/>"#);
    system.trace(Tracer::new().csv("/dev/full")).unwrap();
    assert!(
        system
            .advance(Time::from_secs(9999))
            .unwrap_err()
            .to_string()
            .contains("cannot write `/dev/full`")
    );
}

#[test]
fn whether_a_state_is_active_is_tracked_only_when_asked_for() {
    let chart = r#"<scxml xmlns:h="urn:harelay:scxml:1"><state id="p"><state id="a"><transition h:after="1s" target="b"/></state></state><state id="b"/></scxml>"#;
    let folder = Folder::new()
        .with("c.scxml", chart)
        .with("s.xml", "<system><chart name='c' src='c.scxml'/></system>");
    let system = folder.load("s.xml").unwrap();
    drop(folder);
    let values = |path: &str| {
        samples(&mut system.restart().unwrap(), path, 2.0)
            .iter()
            .map(|(_, value)| value.to_string())
            .collect::<Vec<_>>()
    };
    assert_eq!(values("c.active.p"), ["false", "true", "false"]);
    assert_eq!(values("c"), ["\"a\"", "\"b\""]);
}
