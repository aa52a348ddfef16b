use harelay::json::json;
use harelay::{Chart, Event};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::load("door.scxml")?;
    let mut door = chart.instantiate();

    door.send(Event::new("code").with_data(json!({"digits": "1234"})))?;
    println!("active: {:?}", door.active_states());

    while let Some(deadline) = door.next_deadline() {
        door.advance(deadline)?;
    }
    while let Some(output) = door.poll_output() {
        println!("at {}: {}", output.time, output.message);
    }
    Ok(())
}
