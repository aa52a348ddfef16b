//! The ECMAScript data model, and executable content.

use harelay_statecharts::Event;
use serde_json::json;

use crate::harness::{Run, run, run_with};

fn on_entry(data: &str, actions: &str) -> Run {
    run(&format!(
        r#"<datamodel>{data}</datamodel><state id="s"><onentry>{actions}</onentry></state>"#
    ))
}

#[test]
fn if_takes_the_first_true_branch_and_a_failing_condition_is_false() {
    let run = on_entry(
        "",
        r#"<if cond="nothing.here"><log label="a"/><elseif cond="1"/><log label="b"/><else/><log label="c"/></if>"#,
    );
    assert_eq!(run.story(), "+s !error.execution b");
}

#[test]
fn foreach_walks_a_copy_and_may_be_nested() {
    let run = on_entry(
        r#"<data id="rows">[[1, 2], [3]]</data>"#,
        r#"<foreach array="rows" item="row" index="i">
             <script>rows.push([9])</script>
             <foreach array="row" item="cell"><log expr="i + ':' + cell"/></foreach>
           </foreach>"#,
    );
    assert_eq!(run.story(), "+s 0:1 0:2 1:3");
}

#[test]
fn an_error_ends_its_block_and_no_other() {
    let run = run(r#"<state id="s">
        <onentry><assign location="undeclared" expr="1"/><log label="skipped"/></onentry>
        <onentry><log label="next"/></onentry>
        <transition event="error.execution"><log expr="[_event.type, _event.data.tagname, _event.data.line]"/></transition>
        </state>"#);
    assert_eq!(run.story(), r#"+s !error.execution next ["platform","assign",3]"#);
}

#[test]
fn scripts_declare_globals_and_can_run_again() {
    let mut run = run(r#"<script>const step = 2; function twice(x) { return step * x; }</script>
        <state id="s"><transition event="go">
          <script>var total = (globalThis.total ?? 0) + twice(1); // a comment</script>
          <script>const local = total; total = local + 1</script>
          <log expr="total;"/>
        </transition></state>"#);
    assert_eq!(run.send("go go").story(), "3 6");
}

#[test]
fn an_expression_may_be_an_object_or_several_statements() {
    let run = on_entry(
        r#"<data id="o" expr="{a: 1}"/>"#,
        r#"<log expr="o.a++; o"/><log expr="o.a // why"/>"#,
    );
    assert_eq!(run.story(), r#"+s {"a":2} 2"#);
}

#[test]
fn log_shows_what_json_cannot_hold() {
    let run = on_entry(
        r#"<data id="ring" expr="{}"/>"#,
        r#"<script>ring.self = ring</script><log expr="0/0"/><log expr="ring"/><log expr="new Error('x')"/>"#,
    );
    assert_eq!(run.story(), "+s NaN [object Object] Error: x");
}

#[test]
fn data_goes_in_from_the_host_and_out_to_it() {
    let mut run = run(r##"<datamodel><data id="n" expr="1"/></datamodel>
        <state><transition event="add">
          <send event="sum" target="#_parent" namelist="n"><param name="sum" expr="n + _event.data.by"/></send>
        </transition></state>"##);
    run.instance.send(Event::new("add").with_data(json!({"by": 0.5}))).unwrap();
    let output = run.instance.poll_output().unwrap().message;
    assert_eq!(output, Event::new("sum").with_data(json!({"n": 1, "sum": 1.5})));
}

#[test]
fn sent_data_is_a_copy() {
    let run = run(r#"<datamodel><data id="o" expr="{n: 1}"/></datamodel>
        <state id="s">
          <onentry><send event="e"><content expr="o"/></send><assign location="o.n" expr="2"/></onentry>
          <transition event="e"><log expr="_event.data.n"/></transition>
        </state>"#);
    assert_eq!(run.story(), "+s 1");
}

#[test]
fn system_variables_cannot_be_changed() {
    for change in ["_event = 1", "_name = 1", "_sessionid = 1", "_ioprocessors = 1"] {
        assert_eq!(
            on_entry("", &format!("<script>{change}</script>")).story(),
            "+s !error.execution"
        );
    }
    let mut run = run(
        r#"<state><transition event="e"><assign location="_event.name" expr="1"/></transition></state>"#,
    );
    assert_eq!(run.send("e").all("error", "name")[0], "error.execution");
}

#[test]
fn late_data_gets_its_value_on_the_first_entry_only() {
    let mut run = run_with(
        r#"binding="late""#,
        r#"<state id="a"><onentry><log expr="typeof n"/></onentry><transition event="go" target="b"/></state>
           <state id="b">
             <datamodel><data id="n" expr="5"/></datamodel>
             <onentry><log expr="n++"/></onentry><transition event="go" target="b"/>
           </state>"#,
    );
    assert_eq!(run.story(), "+a undefined");
    assert_eq!(run.send("go go").all("log", "value"), ["5", "6"]);
}

#[test]
fn endless_recursion_is_an_error_event() {
    let run = on_entry("", "<script>function f() { return f() + 1; } f()</script>");
    assert!(run.all("error", "message")[0].starts_with("RangeError"));
}

#[test]
fn the_host_can_test_an_expression_without_disturbing_the_chart() {
    let mut run = on_entry(r#"<data id="n" expr="3"/>"#, "");
    assert_eq!(run.instance.holds("n == 3 && In('s')"), Ok(true));
    assert_eq!(run.instance.holds("n == 4"), Ok(false));
    assert_eq!(run.instance.holds("m").unwrap_err().message(), "ReferenceError: m is not defined");
    assert_eq!(run.send("e").all("event", "name"), ["e"]);
}

#[test]
fn an_instance_can_move_to_another_thread() {
    let mut instance = on_entry(r#"<data id="n" expr="3"/>"#, "").instance;
    assert_eq!(std::thread::spawn(move || instance.holds("n == 3")).join().unwrap(), Ok(true));
}

#[test]
fn an_error_in_a_script_has_the_line_that_caused_it() {
    for first in ["let a = 1;", "var a = 1;"] {
        for fault in ["missing();", "a b;"] {
            let run = on_entry(
                "",
                &format!("<script><![CDATA[\n\n  {first}\n  {fault}\n  a = 2;\n]]></script>"),
            );
            assert_eq!(run.all("error", "line"), ["5"], "{first} {fault}");
        }
    }
}

#[test]
fn a_script_settles_its_promises() {
    let run = on_entry(
        r#"<data id="n"/>"#,
        r#"<script>Promise.resolve(2).then(x => n = x)</script><log expr="n"/>"#,
    );
    assert_eq!(run.story(), "+s 2");
}

#[test]
fn xml_data_is_a_dom_and_goes_out_as_the_same_text() {
    let mut run = on_entry(
        r#"<data id="doc"><b:books xmlns:b="urn:b" xmlns=""><book title="a &amp; &quot;b&quot;">1 &lt; 2</book></b:books></data>"#,
        r##"<log expr="doc.documentElement.namespaceURI + ' ' + doc.getElementsByTagName('book')[0].textContent"/>
            <script>doc.documentElement.firstChild.setAttribute('note', '&lt;/book>')</script>
            <send event="out" target="#_parent"><content expr="doc"/></send>"##,
    );
    assert_eq!(run.story(), "+s urn:b 1 < 2");
    let output = run.instance.poll_output().unwrap().message;
    let sent = roxmltree::Document::parse(output.data().unwrap().as_str().unwrap()).unwrap();
    let book = sent.root_element().first_child().unwrap();
    assert_eq!(
        (book.attribute("title"), book.attribute("note"), book.text()),
        (Some("a & \"b\""), Some("</book>"), Some("1 < 2"))
    );
}

#[test]
fn donedata_comes_with_the_done_event() {
    let run = run(r#"<state id="s">
        <transition event="done.state.s"><log expr="_event.data"/></transition>
        <final id="f"><donedata><param name="n" expr="1 + 1"/></donedata></final></state>"#);
    assert_eq!(run.story(), r#"+s +f {"n":2}"#);
}

#[test]
fn an_assignment_is_strict_about_its_location_only_and_takes_the_value_first() {
    let run = on_entry(
        r#"<data id="x"/><data id="list" expr="[0]"/>"#,
        r#"<assign location="x" expr="made = 1"/><assign location="x" expr="x + 010"/>
           <assign location="list[list.length - 1]" expr="list.push(5)"/>
           <assign location="list[0]" expr="this === globalThis"/>
           <log expr="[made, x, list].join(' ')"/><assign location="undeclared" expr="1"/><log label="not reached"/>"#,
    );
    assert_eq!(run.story(), "+s 1 9 true,2 !error.execution");
}

#[test]
fn a_failed_assignment_names_the_line_of_the_part_that_failed() {
    for value in ["missing + 1", "x = missing"] {
        let line = |location: &str, value: &str| {
            let assign = format!("<assign location='{location}'\n expr='{value}'/>");
            on_entry("<data id='x'/>", &assign).all("error", "line")
        };
        assert_eq!(
            [line("x", value), line("x.y", "1"), line("x.y", "x = null")],
            [["3"], ["2"], ["2"]]
        );
    }
}
