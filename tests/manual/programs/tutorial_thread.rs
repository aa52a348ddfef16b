use harelay::json::json;
use harelay::{Chart, Event, Runner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::load("door.scxml")?;
    let door = Runner::new(chart.instantiate()).spawn();

    let hardware = door.outputs().on_each(|output| match output {
        Ok(output) => println!("{}", output.message),
        Err(missed) => eprintln!("{missed}"),
    });
    for line in std::io::stdin().lines() {
        door.send(Event::new("code").with_data(json!({"digits": line?})))?;
    }

    door.stop()?;
    hardware.join().expect("the callback panicked");
    Ok(())
}
