use harelay::{Bindings, Chart, Event};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bindings = Bindings::<u64>::new().guard("paid", |cents, _| *cents >= 50);
    let bindings = bindings.action("count", |cents, step| {
        *cents += step.event().and_then(|coin| coin.data_as().ok()).unwrap_or(0);
    });
    let mut turnstile = Chart::load("turnstile.scxml")?.instantiate_with(&bindings, 0)?;
    for cents in [20, 20, 10] {
        turnstile.send(Event::new("coin").with_data(cents))?;
        println!("{:?}", turnstile.active_states());
    }
    Ok(())
}
