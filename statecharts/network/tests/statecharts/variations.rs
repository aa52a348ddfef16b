//! Priority, the order of regions, and action before exit.

use std::collections::BTreeSet;

use harelay_statecharts::{Loader, Priority, RegionOrder};

use crate::harness::{document, run_with, start};

const NESTED: &str = r#"
    <state><transition event="e" target="outer"/><state><transition event="e" target="inner"/></state></state>
    <state id="inner"/><state id="outer"/>"#;

const REGIONS: &str = r#"
    <parallel id="p">
      <state id="a"><transition event="e"><log label="a"/></transition><transition event="quit" target="by_a"/></state>
      <state id="b"><transition event="e"><log label="b"/></transition><transition event="quit" target="by_b"/></state>
      <state id="c"><transition event="e"><log label="c"/></transition><transition event="solo"/></state>
    </parallel>
    <state id="by_a"/><state id="by_b"/>"#;

#[test]
fn priority_decides_between_a_state_and_its_ancestor() {
    assert_eq!(run_with("", NESTED).send("e").states(), "inner");
    assert_eq!(run_with(r#"h:priority="outer-first""#, NESTED).send("e").states(), "outer");
}

#[test]
fn the_loader_overrides_what_the_chart_says() {
    let loader = Loader::new().priority(Priority::InnerFirst);
    let chart = loader.parse(&document(r#"h:priority="outer-first""#, NESTED)).unwrap();
    assert_eq!(start(&chart).send("e").states(), "inner");
}

#[test]
fn reversed_regions_enter_act_and_win_last_first() {
    let mut run = run_with(r#"h:regions="reverse""#, REGIONS);
    assert_eq!(run.story(), "+p +c +b +a");
    assert_eq!(run.send("e quit").story(), "c b a -a -b -c -p +by_b");
}

#[test]
fn regions_take_turns_whenever_two_of_them_compete() {
    let mut run = run_with(r#"h:regions="round-robin""#, REGIONS);
    assert_eq!(run.send("e solo e unknown e e").story(), "a b c b c a c a b a b c");
    assert_eq!(run.send("quit").states(), "by_b");
}

#[test]
fn a_random_order_follows_its_seed_and_takes_every_form() {
    let orders = |seed: u64| {
        let chart = Loader::new()
            .regions(RegionOrder::Random)
            .seed(seed)
            .parse(&document("", REGIONS))
            .unwrap();
        let mut run = start(&chart);
        (0..60).map(|_| run.send("e").story()).collect::<Vec<_>>()
    };
    assert_eq!(orders(1), orders(1));
    assert_ne!(orders(1), orders(2));
    assert_eq!(orders(1).into_iter().collect::<BTreeSet<_>>().len(), 6);
}

#[test]
fn before_exit_prints_what_borlands_appendix_b6_shows() {
    let mut run = run_with(
        r#"h:action="before-exit""#,
        r#"<state id="A">
             <onentry><log label="ENTER A"/></onentry><onexit><log label="EXIT A"/></onexit>
             <transition h:after="1s" target="B"><log label="TRANSITION FROM A TO B"/></transition>
           </state>
           <state id="B"><onentry><log label="ENTER B"/></onentry></state>"#,
    );
    assert_eq!(
        run.wait("1s").all("log", "label"),
        ["ENTER A", "TRANSITION FROM A TO B", "EXIT A", "ENTER B"]
    );
    assert_eq!(run.all("log", "t"), ["0.0", "1.0", "1.0", "1.0"]);
}
