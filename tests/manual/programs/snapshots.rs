use harelay::{Chart, Snapshot, Time};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::load("demos/charts/crosswalk.scxml")?;
    let mut first = chart.instantiate();
    first.advance(Time::from_secs(9))?;
    first.snapshot()?.save("light.json")?;

    let mut second = chart.instantiate();
    second.restore(&Snapshot::load("light.json")?)?;
    println!("{:?} at {}", second.active_states(), second.now());
    Ok(())
}
