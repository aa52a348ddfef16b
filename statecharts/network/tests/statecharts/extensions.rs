//! Joins, narrowcast, `h:afterexpr` and deferred events.

use harelay_statecharts::Event;

use crate::harness::run;

const JOIN: &str = r#"
    <parallel id="p">
      <state id="x"><transition event="go" h:join="y2" target="out"/></state>
      <state id="y"><state id="y1"><transition event="ready" target="y2"/></state><state id="y2"/></state>
    </parallel><state id="out"/>"#;

#[test]
fn a_join_fires_only_while_all_its_sources_are_active_and_leaves_them_all() {
    let mut run = run(JOIN);
    assert_eq!(
        run.send("go").all("ignored", "reason"),
        ["the join in `x` (line 4) needs `y2`, which is not active"]
    );
    run.send("ready");
    assert_eq!(run.send("go").story(), "-y2 -y -x -p +out");
}

#[test]
fn a_join_asks_its_other_sources_by_csq() {
    let mut run = run(JOIN);
    run.instance.report_protocol(true);
    let messages = run.send("go").all("message", "message").join(" ");
    assert_eq!(messages, "offer offer csq csq csq csr csr csr bid bid");
}

#[test]
fn a_join_whose_target_is_in_its_own_region_still_leaves_the_others() {
    let mut run = run(r#"<parallel id="p">
        <state id="x"><state id="x1"><transition event="go" h:join="y" target="x2"/></state><state id="x2"/></state>
        <state id="y"/></parallel>"#);
    assert_eq!(run.send("go").story(), "-y -x1 -x -p +p +x +x2 +y");
}

#[test]
fn only_the_addressed_state_and_its_descendants_hear_a_narrowcast() {
    for action in [r#"<raise event="e" h:to="y"/>"#, r#"<send event="e" h:to="y" delay="1s"/>"#] {
        let mut run = run(&format!(
            r#"<parallel id="p">
                 <transition event="go">{action}</transition><transition event="e"><log label="p"/></transition>
                 <state id="x"><transition event="e"><log label="x"/></transition></state>
                 <state id="y"><state><transition event="e"><log label="inside"/></transition></state></state>
                 <state id="z"/>
               </parallel>"#
        ));
        assert_eq!(run.send("go").wait("1s").story(), "inside");
    }
}

#[test]
fn a_narrowcast_to_an_inactive_state_is_ignored_with_that_reason() {
    let run = run(
        r#"<state id="a"><onentry><raise event="e" h:to="b"/></onentry><transition event="e" target="b"/></state><state id="b"/>"#,
    );
    assert_eq!(run.states(), "a");
    assert!(run.all("ignored", "reason")[0].starts_with("it is only for `b`"));
}

#[test]
fn afterexpr_is_computed_at_each_entry_after_the_entry_actions() {
    let mut run = run(r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state id="s"><onentry><script>n++</script></onentry><transition h:afterexpr="n + 's'" target="s"/></state>"#);
    assert_eq!(run.wait("7s").all("transition", "t"), ["1.0", "3.0", "6.0"]);
}

#[test]
fn an_afterexpr_that_is_no_duration_raises_an_error() {
    let run = run(r#"<state id="s"><transition h:afterexpr="2" target="s"/></state>"#);
    assert!(run.all("error", "message")[0].starts_with("`2` is not a duration"));
}

#[test]
fn deferred_events_come_again_in_order_with_their_data() {
    let mut run = run(r#"
        <state id="idle"><transition event="job" target="busy"><log expr="_event.data"/></transition></state>
        <state id="busy" h:defer="job"><transition h:after="1s" target="idle"/></state>"#);
    (1..=4).for_each(|n| run.instance.send(Event::new("job").with_data(n)).unwrap());
    assert_eq!(run.all("deferred", "state"), ["busy"; 3]);
    assert_eq!(run.wait("9s").all("log", "value"), ["1", "2", "3", "4"]);
    assert_eq!(run.all("log", "t"), ["0.0", "1.0", "2.0", "3.0"]);
}

#[test]
fn an_event_that_any_transition_takes_is_not_deferred() {
    let mut run = run(r#"<state><transition event="a"><log label="taken"/></transition>
        <state id="s" h:defer="a b"><transition event="leave" target="t"/></state><state id="t"/></state>"#);
    assert_eq!(run.send("a b c leave").all("event", "name"), ["a", "b", "c", "leave", "b"]);
    assert_eq!(run.all("ignored", "name"), ["c", "b"]);
}

#[test]
fn deferred_events_come_after_raised_ones_and_before_newer_external_ones() {
    let mut run = run(r#"<state h:defer="held"><transition event="go" target="t">
        <send event="sent"/><raise event="raised"/></transition></state><state id="t"/>"#);
    assert_eq!(run.send("held go").all("event", "name"), ["held", "go", "raised", "held", "sent"]);
}
