//! States, transitions and history.

use crate::harness::{run, run_with};

#[test]
fn exits_go_inside_out_then_actions_then_entries_outside_in() {
    let mut run = run(r#"
        <state id="a"><state id="a1"><transition event="go" target="b2"><log label="act"/></transition></state></state>
        <state id="b"><state id="b1"/><state id="b2"/></state>"#);
    assert_eq!(run.story(), "+a +a1");
    assert_eq!(run.send("go").story(), "-a1 -a act +b +b2");
}

#[test]
fn regions_are_entered_first_to_last_and_left_last_to_first() {
    let mut run = run(r#"
        <state id="off"><transition event="go" target="y2 x2"/></state>
        <parallel id="p">
          <transition event="go" target="off"/>
          <state id="x"><state id="x1"/><state id="x2"/></state>
          <state id="y"><state id="y1"/><state id="y2"/></state>
          <state id="z"/>
        </parallel>"#);
    assert_eq!(run.send("go").story(), "-off +p +x +x2 +y +y2 +z");
    assert_eq!(run.send("go").story(), "-z -y2 -y -x2 -x -p +off");
}

#[test]
fn an_internal_transition_keeps_its_source_and_a_targetless_one_keeps_everything() {
    let mut run = run(r#"
        <state id="s">
          <transition event="external" target="a"/>
          <transition event="internal" target="a" type="internal"/>
          <transition event="targetless"><log label="act"/></transition>
          <state id="a"/>
        </state>"#);
    assert_eq!(run.send("external").story(), "-a -s +s +a");
    assert_eq!(run.send("internal").story(), "-a +a");
    assert_eq!(run.send("targetless").story(), "act");
}

#[test]
fn a_later_region_beats_the_transition_that_an_earlier_one_found_in_their_parent() {
    let mut run = run(r#"
        <parallel id="p">
          <transition event="go" target="out"/>
          <state id="x"/>
          <state id="y"><state id="y1"><transition event="go" target="y2"/></state><state id="y2"/></state>
        </parallel>
        <state id="out"/>"#);
    assert_eq!(run.send("go").states(), "x y2");
    assert_eq!(run.send("go").states(), "out");
}

const HISTORIES: &str = r#"
    <state id="away"><transition event="shallow" target="hs"/><transition event="deep" target="hd"/></state>
    <state id="s">
      <history id="hs"><transition target="b"><log label="default"/></transition></history>
      <history id="hd" type="deep"><transition target="b"/></history>
      <transition event="leave" target="away"/>
      <state id="a"/>
      <state id="b">
        <state id="b1"><transition event="next" target="b2"/><transition event="back" target="hd"/></state>
        <state id="b2"/>
      </state>
    </state>"#;

#[test]
fn history_starts_at_its_default_and_then_restores_one_level_or_all() {
    let mut run = run(HISTORIES);
    assert_eq!(run.send("shallow").story(), "-away +s default +b +b1");
    assert_eq!(run.send("next leave deep").states(), "b2");
    run.send("leave");
    assert_eq!(run.send("shallow").story(), "-away +s +b +b1");
}

#[test]
fn a_transition_to_a_history_from_inside_leaves_all_that_it_enters() {
    let mut run = run(HISTORIES);
    run.send("deep next leave shallow");
    assert_eq!(run.send("back").story(), "-b1 -b +b +b2");
}

#[test]
fn a_parallel_is_done_once_all_its_regions_are() {
    let mut run = run(r#"
        <parallel id="p">
          <state id="x"><state><transition event="x" target="x9"/></state><final id="x9"/></state>
          <state id="y"><state><transition event="y" target="y9"/></state><final id="y9"/></state>
        </parallel>"#);
    assert_eq!(run.send("y").all("event", "name"), ["y", "done.state.y"]);
    assert_eq!(run.send("x").all("event", "name"), ["x", "done.state.x", "done.state.p"]);
}

#[test]
fn a_chart_that_has_ended_keeps_its_final_state_and_ignores_events() {
    let mut run = run(r##"
        <final id="end"><onexit><send event="bye" target="#_parent"/><send event="late" delay="1s"/></onexit></final>"##);
    assert!(run.instance.is_finished());
    assert_eq!(run.instance.poll_output().unwrap().message.name(), "bye");
    assert_eq!(run.instance.next_deadline(), None);
    assert_eq!(run.send("more").all("ignored", "reason"), ["the chart has ended"]);
    assert_eq!(run.states(), "end");
}

#[test]
fn descriptors_match_whole_leading_tokens_however_many_there_are() {
    let transitions: String = (0..200)
        .map(|n| format!(r#"<transition event="key.{n}"><log label="{n}"/></transition>"#))
        .collect();
    let mut run = run(&format!(
        r#"<state>{transitions}
             <transition event="key.* key-up."><log label="key"/></transition>
             <transition event="*"><log label="any"/></transition>
           </state>"#
    ));
    assert_eq!(
        run.send("key.19 key.199.x key.200 key key-up keypad .").story(),
        "19 199 key key key any any"
    );
}

#[test]
fn an_ignored_event_says_which_guards_were_false() {
    let mut run = run(r#"<state id="s">
        <transition event="go" cond="1 > 2" target="t"/>
        <transition event="go" cond="In('t')" target="t"/>
        </state><state id="t"/>"#);
    assert_eq!(
        run.send("go other").all("ignored", "reason"),
        [
            "the guard `1 > 2` in `s` (line 3) is false; the guard `In('t')` in `s` (line 4) is false",
            "no transition of an active state names it"
        ]
    );
}

#[test]
fn the_null_data_model_has_in_and_literals_and_says_so_for_the_rest() {
    let mut run = run_with(
        r#"datamodel="null""#,
        r#"<state id="s">
             <onentry><if cond="In(s)"><log expr="'text'"/><log expr="2.0"/></if><log expr="1 + 1"/></onentry>
             <transition event="go" cond="In(s)" target="t"/>
           </state><state id="t"/>"#,
    );
    assert_eq!(run.story(), "+s text 2 !error.execution");
    assert!(run.all("error", "message")[0].contains("needs datamodel=\"ecmascript\""));
    assert_eq!(run.send("go").states(), "t");
}

#[test]
fn an_event_that_is_nearly_a_known_one_gets_a_hint() {
    let mut run = run(r#"<state id="s"><transition event="button"/></state>"#);
    assert!(run.send("buton").all("ignored", "reason")[0].ends_with("; did you mean `button`?"));
}
