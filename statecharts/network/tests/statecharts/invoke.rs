//! `<invoke>`, and events between charts.

use harelay_engine::Time;
use harelay_statecharts::Chart;

use crate::harness::{document, folder, run, start};

fn invoke(attributes: &str, others: &str, child: &str) -> String {
    format!("<invoke {attributes}>{others}<content><scxml>{child}</scxml></content></invoke>")
}

#[test]
fn a_child_gets_arguments_runs_on_the_parents_clock_and_returns_data() {
    let child = r#"<datamodel><data id="n" expr="0"/><data id="kept" expr="1"/></datamodel>
        <state id="work"><transition h:after="2s" target="end"/></state>
        <final id="end"><donedata><param name="sum" expr="n + kept + typeof stray"/></donedata></final>"#;
    let child =
        invoke(r#"id="job""#, r#"<param name="n" expr="4"/><param name="stray" expr="0"/>"#, child);
    let mut run = run(&format!(
        r#"<state id="idle"><transition h:after="1s" target="busy"/></state>
           <state id="busy">{child}
             <transition event="done.invoke.job"><log expr="[_event.invokeid, _event.data.sum]"/></transition>
           </state>"#
    ));
    assert_eq!(run.wait("1s").instance.next_deadline(), Some(Time::from_secs(3)));
    assert_eq!(
        run.wait("1h").story(),
        r#"+idle -idle +busy +work -work +end -end ["job","5undefined"]"#
    );
    assert_eq!(run.all("enter", "invoke"), ["null", "null", "job", "job"]);
    assert_eq!(run.all("log", "t"), ["3.0"]);
}

#[test]
fn a_child_is_a_network_too() {
    let child = invoke(
        r#"id="c" autoforward="true""#,
        "",
        r#"<state id="x"><transition event="go"/></state>"#,
    );
    let mut run = run(&format!("<state>{child}</state>"));
    run.instance.report_protocol(true);
    assert_eq!(run.send("go").all("message", "message"), ["offer", "bid"]);
    assert_eq!(run.all("message", "invoke"), ["c", "c"]);
}

#[test]
fn a_state_that_is_left_within_the_macrostep_invokes_nothing() {
    let child = invoke("", "", r#"<state id="x"/>"#);
    let run =
        run(&format!(r#"<state id="a">{child}<transition target="b"/></state><state id="b"/>"#));
    assert_eq!(run.story(), "+a -a +b");
}

#[test]
fn leaving_the_state_cancels_the_child_its_children_and_their_timers() {
    let grandchild =
        invoke("", "", r#"<state id="g"><transition h:after="5s" target="g"/></state>"#);
    let child = format!(
        r##"<state id="c">{grandchild}<onexit><send event="late" target="#_parent"/></onexit></state>"##
    );
    let child = invoke("", "", &child);
    let mut run = run(&format!(
        r#"<state id="a">{child}<transition event="go" target="b"/></state><state id="b"/>"#
    ));
    assert_eq!(run.send("go").story(), "-a +b -c -g");
    assert_eq!(run.all("event", "name"), ["go"]);
    assert_eq!(run.instance.next_deadline(), None);
}

#[test]
fn finalize_runs_before_the_guards_and_an_empty_one_copies_data_back() {
    let child = r##"<state><onentry><send event="news" target="#_parent"><param name="n" expr="7"/></send></onentry></state>"##;
    for finalize in
        [r#"<finalize><assign location="n" expr="_event.data.n"/></finalize>"#, "<finalize/>"]
    {
        let child = invoke(r#"namelist="n""#, finalize, child);
        let run = run(&format!(
            r#"<datamodel><data id="n" expr="0"/></datamodel>
               <state>{child}<transition event="news" cond="n == 7" target="ok"/></state><state id="ok"/>"#
        ));
        assert_eq!(run.states(), "ok");
    }
}

#[test]
fn siblings_reach_each_other_by_session_id_and_can_reply_to_the_origin() {
    let server = r##"<state><onentry><send event="address" target="#_parent"><content expr="_ioprocessors.scxml.location"/></send></onentry>
        <transition event="ping"><send event="pong" targetexpr="_event.origin" delay="1s"/></transition></state>"##;
    let client = r#"<state><transition event="call"><send event="ping" targetexpr="_event.data"/></transition></state>"#;
    let (server, client) =
        (invoke(r#"id="server""#, "", server), invoke(r#"id="client""#, "", client));
    let mut run = run(&format!(
        r##"<state>{server}{client}
              <transition event="address"><send event="call" target="#_client"><content expr="_event.data"/></send></transition>
            </state>"##
    ));
    assert_eq!(run.wait("1s").all("event", "name"), ["address", "call", "ping", "pong"]);
    assert_eq!(run.all("event", "invoke"), ["null", "client", "server", "client"]);
}

#[test]
fn sending_to_a_child_that_has_ended_is_a_communication_error() {
    let child = invoke(
        r#"id="c""#,
        "",
        r#"<state><transition h:after="1s" target="f"/></state><final id="f"/>"#,
    );
    let mut run = run(&format!(
        r##"<state>{child}<transition event="now"><send event="e" target="#_c"/></transition>
              <transition event="later"><send event="e" target="#_c" delay="2s"/></transition></state>"##
    ));
    assert_eq!(
        run.send("later").wait("5s").all("event", "name"),
        ["later", "done.invoke.c", "error.communication"]
    );
    assert_eq!(run.send("now").all("event", "name"), ["now", "error.communication"]);
}

#[test]
fn src_is_relative_to_the_file_that_names_it_and_may_be_recursive() {
    let countdown = r#"<datamodel><data id="n"/></datamodel>
        <state><onentry><log expr="n"/></onentry><transition cond="n == 0" target="f"/>
          <invoke src="count down.scxml"><param name="n" expr="n - 1"/></invoke>
          <transition event="done.invoke" target="f"/></state><final id="f"/>"#;
    let main = r#"<state><invoke srcexpr="'file:sub/count%20down.scxml'"><param name="n" expr="2"/></invoke>
        <transition event="done.invoke" target="ok"/></state><final id="ok"/>"#;
    let folder = folder(&[
        ("main.scxml", document("", main)),
        ("sub/count down.scxml", document("", countdown)),
    ]);
    let run = start(&Chart::load(folder.path().join("main.scxml")).unwrap());
    assert_eq!(
        (run.all("log", "value").join(" "), run.states()),
        ("2 1 0".to_owned(), "ok".to_owned())
    );
}

#[test]
fn what_cannot_be_invoked_raises_an_error_that_says_why() {
    for (element, reason) in [
        (r#"<invoke src="missing.scxml"/>"#, "cannot read `missing.scxml`"),
        (r#"<invoke type="vxml" src="x"/>"#, "the invoke type `vxml` is not supported"),
        (r#"<invoke><content expr="1"/></invoke>"#, "the content is not an SCXML document"),
        (
            r#"<invoke><content expr="'&lt;scxml/>'"/></invoke>"#,
            "<content>:1:2: the chart has no states",
        ),
        (r#"<invoke srcexpr="'http://localhost/x'"/>"#, "no network access"),
    ] {
        let unhandled = run(&format!("<state>{element}</state>")).all("ignored", "unhandled");
        assert!(unhandled.len() == 1 && unhandled[0].contains(reason), "{unhandled:?}");
    }
}
