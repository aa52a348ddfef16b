use harelay::{Chart, Runner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::load("demos/charts/crosswalk.scxml")?;
    let crosswalk = Runner::new(chart.instantiate()).spawn();
    crosswalk.send("button")?;
    for output in crosswalk.outputs().take(3) {
        println!("{}", output?.message);
    }
    crosswalk.stop()?;
    Ok(())
}
