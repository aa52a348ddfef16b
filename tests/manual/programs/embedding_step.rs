use harelay::{Chart, Time};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut crosswalk = Chart::load("demos/charts/crosswalk.scxml")?.instantiate();
    crosswalk.send("button")?;
    crosswalk.advance(Time::from_secs(3))?;
    while let Some(output) = crosswalk.poll_output() {
        println!("{}: {}", output.time, output.message);
    }
    println!("next at {}", crosswalk.next_deadline().ok_or("no timer")?);
    Ok(())
}
