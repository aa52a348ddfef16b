//! Steps a chart from a game loop: no thread, and no clock but the loop's own.

use harelay::{Chart, Time};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut crosswalk =
        Chart::parse(include_str!("../demos/charts/crosswalk.scxml"))?.instantiate();
    crosswalk.send("button")?;
    for frame in 1..=600 {
        crosswalk.advance(Time::from_millis(frame * 1000 / 60))?;
        while let Some(output) = crosswalk.poll_output() {
            println!("frame {frame:3}: {}", output.message);
        }
    }
    println!("the next timer is due at {:?}", crosswalk.next_deadline());
    Ok(())
}
