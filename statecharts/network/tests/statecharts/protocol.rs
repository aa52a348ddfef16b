//! The messages that the models exchange.

use crate::harness::{Run, run, text};

/// The messages, with the exits and entries between them.
fn exchange(mut run: Run, event: &str) -> String {
    run.instance.report_protocol(true);
    let lines = run.send(event).records().into_iter().filter_map(|record| {
        let field = |name: &str| text(&record[name]);
        match record["kind"].as_str()? {
            "message" => Some(format!("{} {}>{}", field("message"), field("from"), field("to"))),
            kind @ ("exit" | "enter") => Some(format!("[{kind} {}]", field("state"))),
            "log" => Some("[action]".to_owned()),
            _ => None,
        }
    });
    lines.collect::<Vec<_>>().join(", ")
}

#[test]
fn a_microstep_is_offer_bid_chi_act_and_alpha_hop_by_hop() {
    let run = run(r#"
        <state id="a"><state id="a1"><transition event="go" target="b"><log/></transition></state></state>
        <state id="b"><state id="b1"/></state>"#);
    assert_eq!(
        exchange(run, "go"),
        "offer #root>a, offer a>a1, bid a1>a, bid a>#root, \
         chi #root>a, chi a>a1, [exit a1], chi* a1>a, [exit a], chi* a>#root, \
         act #root>a, act a>a1, [action], \
         alpha #root>b, [enter b], alpha b>b1, [enter b1]"
    );
}

#[test]
fn a_guard_that_is_just_in_asks_the_other_state() {
    let run = run(r#"
        <parallel id="p">
          <state id="x"><transition event="go" cond="In('y2')" target="x"/></state>
          <state id="y"><state id="y1"/><state id="y2"/></state>
        </parallel>"#);
    assert_eq!(
        exchange(run, "go"),
        "offer #root>p, offer p>x, csq x>p, csq p>y, csq y>y2, csr y2>y, csr y>p, csr p>x, \
         bid x>p, bid p>#root"
    );
}

#[test]
fn alpha_goes_to_all_regions_at_once_and_select_orders_them() {
    let run = run(r#"
        <state id="a"><transition event="go" target="p"/></state>
        <parallel id="p"><state id="x"><state id="x1"/></state><state id="y"/></parallel>"#);
    assert!(exchange(run, "go").ends_with(
        "[enter p], alpha p>x, alpha p>y, [enter x], alpha x>x1, [enter x1], [enter y]"
    ));
}

#[test]
fn an_offer_that_nothing_below_could_take_is_not_sent() {
    let run = run(r#"<state id="a"><transition event="go" target="a"/></state>"#);
    assert_eq!(exchange(run, "other"), "");
}

#[test]
fn an_event_that_only_inactive_states_take_is_not_offered() {
    let chart = r#"
        <state id="p">
          <state id="a"><transition event="go" target="b"/></state>
          <state id="b"><transition event="back" target="a"/></state>
        </state>"#;
    assert_eq!(exchange(run(chart), "back"), "");

    let mut moved = run(chart);
    moved.send("go");
    assert!(exchange(moved, "back").starts_with("offer #root>p, offer p>b, bid b>p"));
}

#[test]
fn the_eventless_offer_is_made_only_while_an_active_state_has_such_a_transition() {
    let run = run(r#"
        <state id="p">
          <state id="a"><transition event="go" target="b"/></state>
          <state id="b"><transition target="c"/></state>
          <state id="c"/>
        </state>"#);
    let messages = exchange(run, "go");
    assert!(messages.contains("[enter b], offer #root>p, offer p>b"), "{messages}");
    assert!(messages.ends_with("[enter c]"), "{messages}");
}

#[test]
fn a_narrowcast_passes_by_the_other_regions() {
    let run = run(r#"
        <parallel id="p">
          <state id="x"><transition event="go"><raise event="tick" h:to="y"/></transition></state>
          <state id="y"><transition event="tick"/></state>
          <state id="z"><transition event="tick"/></state>
        </parallel>"#);
    assert!(
        exchange(run, "go").ends_with("act p>x, offer #root>p, offer p>y, bid y>p, bid p>#root")
    );
}
