//! What the native evaluator cannot do exactly, QuickJS does, with the same variables.

use harelay_statecharts::tools::{has_interpreter, with_xml};
use harelay_statecharts::{Event, Limits, Loader};
use serde_json::json;

use super::{data_model, snapshot, twin_charts, twins};
use crate::harness::{Run, document, start};

#[test]
fn a_script_that_quickjs_must_finish_is_not_run_twice() {
    let mut twins = twins(
        r#"<datamodel><data id="n" expr="0"/><data id="a" expr="[1]"/><data id="b"/></datamodel>
        <state id="s"><transition event="e"><script>n++; a[1] = n; b = a; a[0] = 5</script><log expr="[n, b]"/></transition></state>"#,
    );
    assert!(twins.is_native());
    assert_eq!(twins.send("e"), "[1,[5,1]]");
    assert!(!twins.is_native());
}

#[test]
fn loops_that_are_under_way_go_on() {
    let mut twins = twins(
        r#"<datamodel><data id="rows" expr="[{n: 1}, {n: 2}]"/></datamodel>
        <state id="s"><transition event="e"><foreach array="[10, 20]" item="step"><foreach array="rows" item="row">
          <assign location="row.n" expr="row.n + step"/></foreach></foreach><log expr="rows"/></transition></state>"#,
    );
    assert_eq!(twins.send("e"), r#"[{"n":31},{"n":32}]"#);
}

#[test]
fn the_data_of_the_event_stays_the_same_object() {
    let mut twins = twins(
        r#"<datamodel><data id="kept"/></datamodel><state id="s"><transition event="e">
          <assign location="kept" expr="_event.data"/><assign location="kept.x" expr="2"/><log expr="_event.data.x"/>
        </transition></state>"#,
    );
    assert_eq!(twins.send_with("e", json!({"x": 1})), "2");
}

#[test]
fn a_long_number_in_a_string_is_rounded_as_quickjs_does() {
    let mut twins = twins(
        r#"<state id="s"><transition event="e"><log expr="+_event.data"/></transition></state>"#,
    );
    twins.send_with("e", json!("9007199254740993.00000000000000000000000000000000000000001"));
    assert!(!twins.is_native());
}

#[test]
fn xml_from_the_host_is_a_dom() {
    let mut twins = twins(
        r#"<state id="s"><transition event="e"><log expr="_event.data.documentElement.tagName"/></transition></state>"#,
    );
    assert_eq!(twins.send(with_xml(Event::new("e"), "<order/>").unwrap()), "order");
}

#[test]
fn a_condition_from_outside_may_be_any_ecmascript() {
    let mut twins =
        twins(r#"<datamodel><data id="list" expr="[2, 1]"/></datamodel><state id="s"/>"#);
    assert_eq!(twins.native.instance.holds("list[0] > list[1]"), Ok(true));
    assert!(twins.is_native());
    assert_eq!(twins.native.instance.holds("list.includes(1)"), Ok(true));
    assert!(!twins.is_native());
}

#[test]
fn data_that_keeps_growing_meets_the_limit_of_the_heap() {
    let mut limits = Limits::default();
    limits.script_heap = 2 << 20;
    for growth in
        ["list[list.length] = [1, 2, 3, 4]", "text = text + text + '.'; list[0] = text < 'a'"]
    {
        let body = format!(
            r#"<datamodel><data id="list" expr="[]"/><data id="text" expr="''"/></datamodel>
            <state id="s"><transition><script><![CDATA[{growth}; text.length > 1e8 && text[text]]]></script></transition></state>"#
        );
        let chart =
            Loader::new().limits(limits).parse(&document(r#"datamodel="ecmascript""#, &body));
        let fault = chart.unwrap().instantiate().send("e").unwrap_err().to_string();
        assert!(fault.contains("for the ECMAScript heap"), "{fault}");
    }
}

#[test]
fn data_of_the_host_that_is_kept_counts_against_the_heap() {
    let mut limits = Limits::default();
    limits.script_heap = 2 << 20;
    let body = r#"<datamodel><data id="kept"/></datamodel>
        <state><transition event="e"><assign location="kept" expr="_event.data"/></transition></state>"#;
    let chart = Loader::new().limits(limits).parse(&document(r#"datamodel="ecmascript""#, body));
    let event = Event::new("e").with_data("x".repeat(4 << 20));
    let fault = chart.unwrap().instantiate().send(event).unwrap_err().to_string();
    assert!(fault.contains("for the ECMAScript heap"), "{fault}");
}

#[test]
fn values_reach_an_invoked_chart_as_they_are() {
    let child = r#"<scxml datamodel="ecmascript"><datamodel><data id="odd"/><data id="plain"/><data id="typed"/></datamodel>
        <state id="c"><onentry><log expr="[1 / odd[0] + '', odd[1] === odd[2], plain, typed]"/></onentry></state></scxml>"#;
    let twins = twins(&format!(
        r#"<datamodel><data id="plain" expr="{{x: [1]}}"/><data id="typed" expr="[1, 2]" h:type="0..9[2]"/></datamodel>
        <state id="s"><invoke namelist="plain typed"><param name="odd" expr="[-0, plain, plain]"/><content>{child}</content></invoke></state>"#
    ));
    assert_eq!(twins.native.all("log", "value"), [r#"["-Infinity",true,{"x":[1]},[1,2]]"#]);
    assert!(twins.is_native());
}

#[test]
fn an_upgrade_gives_what_it_does_on_quickjs() {
    let version = |data: &str, script: &str| {
        twin_charts(
            "",
            &format!(
                r#"<datamodel><data id="n" expr="0"/>{data}</datamodel><script>{script}</script>
            <state id="s"><transition event="e"><assign location="n" expr="n + _event.data[0]"/></transition></state>"#
            ),
        )
    };
    let versions = [
        version(r#"<data id="list" expr="[1, 2]"/>"#, "const STEP = 1; let mode = 'a'"),
        version(
            r#"<data id="list" expr="[3, 4]" h:type="0..9[2]"/>"#,
            "const STEP = 2; var mode = 'b'",
        ),
        version(
            r#"<data id="list" h:type="2..9[2]"/><data id="point" expr="{x: [n]}"/>"#,
            "let STEP = [3]",
        ),
        version(
            r#"<data id="list" expr="[5]"/><data id="same" expr="list"/>"#,
            "const mode = 1, STEP = {}",
        ),
    ];
    let mut native = 0;
    for old in &versions {
        for new in &versions {
            let [ours, theirs] = [0, 1].map(|twin| {
                let (mut before, mut after) = (start(&old[twin]), Run::new(&new[twin]));
                before.instance.send(Event::new("e").with_data(json!([7]))).unwrap();
                let changes = after
                    .instance
                    .upgrade(&snapshot(&mut before))
                    .map_err(|error| error.to_string());
                native += usize::from(changes.is_ok() && !has_interpreter(&after.instance));
                (changes, data_model(&mut after))
            });
            assert_eq!(ours, theirs);
        }
    }
    assert!(native >= 12, "only {native} upgrades were native");
}
