//! A kettle's controller, as a static library. The firmware gives it a [`Board`] and calls
//! [`kettle_run`]; `board.c` does so on a desktop.

#![no_std]

use core::time::Duration;

use self::kettle::{Error, Event, Host, Machine, Output, Run};

mod kettle {
    include!(concat!(env!("OUT_DIR"), "/kettle.rs"));
}

/// The hardware.
#[repr(C)]
pub struct Board {
    /// The milliseconds since the start.
    pub millis: extern "C" fn() -> u64,
    /// Sleeps until there is input, and gives its number; or until that millisecond, and gives -1.
    pub wait: extern "C" fn(until: u64) -> i32,
    /// The temperature of the water.
    pub celsius: extern "C" fn() -> i8,
    /// Switches the heater.
    pub set_heater: extern "C" fn(is_on: bool),
    /// Beeps so many times.
    pub beep: extern "C" fn(times: u8),
}

impl Host for &Board {
    fn set_heater(&mut self, _: &mut Run, is_on: bool) {
        (self.set_heater)(is_on);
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
    match input {
        0 => kettle.send(Event::Button)?,
        1 => kettle.send(Event::Lifted)?,
        2 => kettle.send(Event::Placed)?,
        3 => kettle.send(Event::Descaled)?,
        4 => kettle.send(Event::Measured { celsius: (board.celsius)() })?,
        _ => {}
    }
    while let Some(Output::Beep { times }) = kettle.poll_output() {
        (board.beep)(times);
    }
    Ok(())
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
