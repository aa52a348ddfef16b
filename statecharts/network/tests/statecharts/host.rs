//! The `rust` data model.

use harelay_statecharts::{Bindings, Event};
use serde::{Deserialize, Serialize};

use crate::harness::chart;

const RUST: &str = r#"datamodel="rust""#;
const TILL: &str = r#"<state id="counting">
  <transition event="coin" cond="genuine"><script>count</script></transition>
  <transition event="coin" cond="!genuine"><script>reject</script></transition>
  <transition event="full" target="full"/>
  <transition event="error.execution" target="jammed"/>
</state>
<state id="full"/><state id="jammed"/>"#;

#[derive(Serialize, Deserialize)]
struct Coin {
    cents: u32,
}

fn coin(cents: u32) -> Event {
    Event::new("coin").try_with_data(&Coin { cents }).unwrap()
}

fn till() -> Bindings<u32> {
    Bindings::new()
        .guard("genuine", |_, step| step.event().unwrap().data_as::<Coin>().is_ok())
        .action("reject", |_, step| step.fail("no coin"))
        .action("count", |total, step| {
            *total += step.event().unwrap().data_as::<Coin>().unwrap().cents;
            step.output(coin(*total));
            if *total >= 30 && step.is_in("counting") {
                step.raise("full");
            }
        })
}

#[test]
fn closures_read_the_event_raise_events_and_send_outputs() {
    let mut instance = chart(RUST, TILL).instantiate_with(&till(), 0).unwrap();
    [10, 20].map(coin).into_iter().try_for_each(|coin| instance.send(coin)).unwrap();
    assert_eq!((instance.active_states(), instance.context()), (vec!["full"], Some(&30_u32)));
    let outputs = std::iter::from_fn(|| instance.poll_output()).map(|output| output.message);
    assert_eq!(outputs.collect::<Vec<_>>(), [10, 30].map(coin));
}

#[test]
fn an_action_that_fails_raises_an_error() {
    let mut instance = chart(RUST, TILL).instantiate_with(&till(), 0).unwrap();
    instance.send("coin").unwrap();
    assert!(instance.is_in("jammed"));
}

#[test]
fn every_unbound_name_is_reported_before_the_start() {
    let bindings = Bindings::new().guard("genuin", |(), _| true).action("count", |(), _| panic!());
    let body = format!(r#"{TILL}<state id="s"><invoke type="rust" src="mint"/></state>"#);
    let error = chart(RUST, &body).instantiate_with(&bindings, ()).unwrap_err().to_string();
    for part in [
        "<chart>:3:",
        "the guard `genuine` is not bound",
        "`genuin`?",
        "the action `reject` is not bound",
        "the service `mint` is not bound",
    ] {
        assert!(error.contains(part), "{error}");
    }
    assert!(
        chart(RUST, TILL).instantiate().send("coin").unwrap_err().to_string().contains("not bound")
    );
}

#[test]
fn a_panic_in_a_guard_is_a_fault_that_names_the_state() {
    let bindings = till().guard("genuine", |_, _| panic!("scales broke"));
    let fault = chart(RUST, TILL).instantiate_with(&bindings, 0).unwrap().send("coin").unwrap_err();
    assert!(
        fault.state() == Some("counting") && fault.to_string().contains("scales broke"),
        "{fault}"
    );
}

#[test]
fn the_context_is_in_a_snapshot_only_if_it_can_be() {
    let chart = chart(RUST, TILL);
    let error = chart.instantiate_with(&till(), 0).unwrap().snapshot().unwrap_err();
    assert!(error.to_string().contains("with_saved_context"), "{error}");
    let [mut first, mut second] =
        [12, 0].map(|total| chart.instantiate_with(&till().with_saved_context(), total).unwrap());
    second.restore(&first.snapshot().unwrap()).unwrap();
    assert_eq!(second.context(), Some(&12_u32));
}

#[test]
fn a_condition_that_is_a_number_needs_no_binding_until_it_is_asked() {
    let text = "<scxml datamodel='rust'><state><transition event='e' cond='1'/></state></scxml>";
    let mut instance = harelay_statecharts::Chart::parse(text).unwrap().instantiate();
    instance.send("other").unwrap();
    let fault = instance.send("e").unwrap_err();
    assert_eq!(fault.diagnostic().code(), Some("unbound-name"));
}
