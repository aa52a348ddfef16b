use harelay::{Bindings, Chart, Event};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bindings = Bindings::<()>::new().function("price", |_, arguments, _| {
        match arguments.first().and_then(|item| item.as_str()) {
            Some("tea") => Ok(3.into()),
            _ => Err("we do not sell that".into()),
        }
    });
    let mut till = Chart::load("till.scxml")?.instantiate_with(&bindings, ())?;
    for item in ["tea", "gold", "tea"] {
        till.send(Event::new("scan").with_data(item))?;
    }
    while let Some(output) = till.poll_output() {
        println!("{}", output.message);
    }
    Ok(())
}
