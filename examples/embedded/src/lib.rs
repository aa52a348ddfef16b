//! A kettle's controller, as a static library. The firmware gives it a [`Board`] and calls
//! [`kettle_run`]; `board.c` does so on a desktop.

#![no_std]

use core::time::Duration;

use self::kettle::{Error, Event, Host, Machine, Output, Run};

mod kettle {
    include!(concat!(env!("OUT_DIR"), "/kettle.rs"));
}

/// The events, by the numbers that [`Board::wait`] gives.
const INPUTS: [Event; 4] = [Event::Button, Event::Lifted, Event::Placed, Event::Measured];

/// The hardware.
#[repr(C)]
pub struct Board {
    /// The milliseconds since the start.
    pub millis: extern "C" fn() -> u64,
    /// Sleeps until there is input, and gives its number; or until that millisecond, and gives -1.
    pub wait: extern "C" fn(until: u64) -> i32,
    /// The temperature of the water.
    pub celsius: extern "C" fn() -> i32,
    /// Switches the heater.
    pub set_heater: extern "C" fn(is_on: bool),
    /// Beeps so many times.
    pub beep: extern "C" fn(times: i32),
}

impl Host for &Board {
    fn boils(&self, _: &Run) -> bool {
        (self.celsius)() >= 100
    }

    fn is_tepid(&self, _: &Run) -> bool {
        (self.celsius)() < 75
    }

    fn is_warm(&self, _: &Run) -> bool {
        (self.celsius)() >= 85
    }

    fn heat(&mut self, _: &mut Run) {
        (self.set_heater)(true);
    }

    fn cool(&mut self, _: &mut Run) {
        (self.set_heater)(false);
    }
}

/// Runs the kettle. It returns only if the chart has failed, and then with the heater off.
#[unsafe(no_mangle)]
pub extern "C" fn kettle_run(board: &Board) {
    let mut kettle = Machine::new(board);
    while turn(&mut kettle, board).is_ok() {}
    (board.set_heater)(false);
}

fn turn(kettle: &mut Machine<&Board>, board: &Board) -> Result<(), Error> {
    let input = (board.wait)(kettle.next_deadline().map_or(u64::MAX, |due| due.as_millis() as u64));
    kettle.advance(Duration::from_millis((board.millis)()))?;
    if let Some(event) = usize::try_from(input).ok().and_then(|number| INPUTS.get(number)) {
        kettle.send(*event)?;
    }
    while let Some(Output::Beep { times }) = kettle.poll_output() {
        (board.beep)(times as i32);
    }
    Ok(())
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
