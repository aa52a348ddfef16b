//! `h:deferral="uml"`.

use harelay_statecharts::Loader;

use crate::harness::{diagnostics, document, run_with};

const UML: &str = r#"h:deferral="uml""#;

const SAVING: &str = r#"<state id="online">
      <transition event="logout" target="offline"/>
      <state id="saving" h:defer="logout"><transition event="saved" target="idle"/></state>
      <state id="idle"/>
    </state>
    <state id="offline"/>"#;

#[test]
fn a_deferral_wins_over_an_ancestor_under_either_priority() {
    for priority in ["inner-first", "outer-first"] {
        let mut run = run_with(&format!(r#"{UML} h:priority="{priority}""#), SAVING);
        assert_eq!(run.send("logout").states(), "saving");
        assert_eq!(run.send("saved").states(), "offline");
    }
    assert_eq!(run_with("", SAVING).send("logout").states(), "offline");
}

#[test]
fn the_state_itself_those_inside_it_and_other_regions_still_take_the_event() {
    let mut run = run_with(
        UML,
        r#"<parallel id="p">
             <transition event="own inner other outer"><log label="outer"/></transition>
             <state id="a" h:defer="own inner other outer">
               <transition event="own"><log label="own"/></transition>
               <state><transition event="inner"><log label="inner"/></transition></state>
             </state>
             <state id="b"><transition event="other"><log label="other"/></transition></state>
           </parallel>"#,
    );
    assert_eq!(run.send("own inner other outer").story(), "own inner other");
    assert_eq!(run.all("deferred", "name"), ["outer"]);
}

#[test]
fn held_events_are_offered_again_oldest_first_when_any_state_is_left() {
    let body = r#"<state id="busy" h:defer="job">
          <state id="cold"><transition event="warm" target="ready"/><transition event="tick"/></state>
          <state id="ready"><transition event="job"><log expr="_event.name"/></transition></state>
        </state>"#;
    let mut run = run_with(UML, body);
    assert_eq!(run.send("job.1 job.2 tick").all("event", "name"), ["job.1", "job.2", "tick"]);
    assert_eq!(run.send("warm").story(), "-cold +ready job.1 job.2");
    assert_eq!(run_with("", body).send("job.1 warm").story(), "-cold +ready");
}

#[test]
fn another_value_is_refused() {
    let said = diagnostics(&Loader::new(), &document(r#"h:deferral="always""#, "<state/>"));
    assert!(
        said[0].contains("error: the deferral `always` is not supported")
            && said[0].contains("uml"),
        "{said:?}"
    );
}

#[test]
fn a_transition_that_a_deferral_saves_from_its_ancestor_is_not_called_dead() {
    let body = r#"<state id="outer"><transition event="e"/>
          <state id="a" h:defer="e"><transition event="e" target="b"/></state><state id="b"/>
        </state>"#;
    let attributes = format!(r#"{UML} h:priority="outer-first""#);
    assert_eq!(diagnostics(&Loader::new().lints(true), &document(&attributes, body)), [""; 0]);
    assert_eq!(run_with(&attributes, body).send("e").states(), "b");
}
