use harelay::{Chart, Runner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let chart = Chart::load("demos/charts/crosswalk.scxml")?;
    let crosswalk = Runner::new(chart.instantiate()).spawn();
    let states = crosswalk.states();
    let handle = crosswalk.handle();
    std::thread::spawn(move || handle.send("power")).join().expect("no panic")?;
    let instance = crosswalk.stop()?;
    for change in states {
        println!("{:?}", change?.atomic());
    }
    println!("stopped in {:?}", instance.active_states());
    Ok(())
}
