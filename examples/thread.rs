//! Runs a chart on its own thread, with a guard and an action written in Rust.

use harelay::{Bindings, Chart, Event, Runner};

const TURNSTILE: &str = r#"
<scxml datamodel="rust">
  <state id="locked">
    <transition event="coin"><script>count</script></transition>
    <transition cond="paid" target="open"/>
  </state>
  <state id="open"/>
</scxml>"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bindings = Bindings::<u64>::new()
        .guard("paid", |cents, _| *cents >= 50)
        .action("count", |cents, step| {
            *cents += step.event().and_then(|coin| coin.data_as().ok()).unwrap_or(0)
        });
    let turnstile = Runner::new(Chart::parse(TURNSTILE)?.instantiate_with(&bindings, 0)?).spawn();
    let states = turnstile.states();
    for cents in [20, 20, 10] {
        turnstile.send(Event::new("coin").with_data(cents))?;
    }
    println!("{:?} cents paid", turnstile.stop()?.context::<u64>());
    for change in states {
        println!("in {:?}", change?.atomic());
    }
    Ok(())
}
