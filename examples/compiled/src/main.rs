//! Runs the compiled crosswalk on the executor, at ten times the speed of the wall clock.

#[cfg(test)]
mod tests;

use harelay::compiled::Compiled;
use harelay::rt::{Executor, channel};
use harelay::{Clock, Instance, Time};

mod crosswalk {
    include!(concat!(env!("OUT_DIR"), "/crosswalk.rs"));
}

harelay::impl_machine!(crosswalk);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ((input, inputs), (output, outputs)) = (channel::unbounded(), channel::unbounded());
    let model = Compiled::new(crosswalk::Machine::new(()));
    let mut executor = Executor::new(model, Clock::scaled(10.0).ok_or("no speed")?);
    let running = std::thread::spawn(move || executor.run(&inputs, &output, Time::from_secs(12)));

    input.send((Instance::PORT, "button".into()))?;
    for output in outputs {
        println!("{}: {}", output.time, output.message);
    }
    running.join().map_err(|_| "the executor has panicked")??;
    Ok(())
}
