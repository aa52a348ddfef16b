use harelay::systems::SystemLoader;
use harelay::{Clock, Event, Runner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let system = SystemLoader::default().load("post.xml")?;
    let post = Runner::of(system).clock(Clock::virtual_time()).record("post.events")?.spawn();
    let mut outputs = post.outputs();
    post.send(Event::new("letter").with_data("urgent"))?;
    if let Err(refusal) = post.send("parcel") {
        println!("{refusal}");
    }
    post.step();
    let output = outputs.recv()?;
    println!("{}: {}", output.time, output.message);
    post.stop()?;
    Ok(())
}
