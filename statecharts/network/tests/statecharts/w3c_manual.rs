//! What the W3C's manual tests ask a person to see, in charts of our own. Test 513 needs HTTP.

use harelay_statecharts::Chart;

use crate::harness::{document, run, run_with};

#[test]
fn test178_a_send_keeps_every_value_of_a_repeated_name() {
    let run = run(
        r#"<state><onentry><send event="e"><param name="n" expr="[1]"/><param name="n" expr="2"/><param name="n" expr="3"/></send></onentry></state>"#,
    );
    assert_eq!(run.all("event", "data"), [r#"{"n":[[1],2,3]}"#]);
}

#[test]
fn test230_a_forwarded_event_has_the_same_fields() {
    let log = r#"<transition event="hello"><log expr="_event"/></transition>"#;
    let run = run(&format!(
        r##"<state>{log}<invoke id="c" autoforward="true"><content><scxml><state>{log}
              <onentry><send id="s" event="hello" target="#_parent"><content>1</content></send></onentry>
            </state></scxml></content></invoke></state>"##
    ));
    let seen = run.all("log", "value");
    assert_eq!(seen[0], seen[1]);
    assert_eq!(seen[0].parse::<serde_json::Value>().unwrap().as_object().unwrap().len(), 7);
}

#[test]
fn test250_a_cancelled_child_runs_its_exit_actions() {
    let run = run(
        r#"<state id="s"><onentry><send event="go"/></onentry><transition event="go" target="f"/>
        <invoke><content><scxml><state><onexit><log label="outer"/></onexit>
          <state><onexit><log label="inner"/></onexit></state></state></scxml></content></invoke>
        </state><final id="f"/>"#,
    );
    assert_eq!(run.all("log", "label"), ["inner", "outer"]);
}

#[test]
fn test301_a_chart_whose_script_cannot_be_read_is_refused() {
    let error = Chart::parse(&document("", r#"<script src="missing.js"/><state/>"#)).unwrap_err();
    assert!(error.to_string().contains("error: cannot read `missing.js`"), "{error}");
}

#[test]
fn test307_data_that_is_not_bound_yet_acts_like_a_missing_field() {
    let run = run_with(
        r#"binding="late""#,
        r#"<datamodel><data id="o" expr="{}"/></datamodel>
           <state id="a"><onentry><log expr="String(later)"/><log expr="String(o.missing)"/></onentry></state>
           <state><datamodel><data id="later" expr="1"/></datamodel></state>"#,
    );
    assert_eq!(run.story(), "+a undefined undefined");
}

#[test]
fn test313_and_314_a_malformed_expression_raises_an_error_when_it_is_evaluated() {
    let mut run = run(r#"<state id="a"><transition event="go" target="b"/></state>
        <state id="b"><onentry><log expr="return"/></onentry></state>"#);
    assert_eq!(run.story(), "+a");
    assert_eq!(run.send("go").story(), "-a +b !error.execution");
}

#[test]
fn test415_a_top_level_final_state_halts_before_raised_events_are_taken() {
    let run = run(r#"<final><onentry><raise event="unheard"/></onentry></final>"#);
    assert!(run.instance.is_finished());
    assert_eq!(run.all("event", "name"), [""; 0]);
}
