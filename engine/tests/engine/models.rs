//! Small atomic models for the tests.

use harelay_engine::{Atomic, Outputs, Port, Ports, Time};

pub(crate) fn in_out() -> Ports {
    Ports::new(["in"], ["out"])
}

/// Holds one number for a fixed time. A newer number replaces it, and starts the time again.
#[derive(Clone, Debug)]
pub(crate) struct Hold {
    delay: Time,
    held: Option<u32>,
    pub(crate) elapsed: Vec<Time>,
}

impl Hold {
    pub(crate) fn new(seconds: u64, held: Option<u32>) -> Self {
        Self { delay: Time::from_secs(seconds), held, elapsed: Vec::new() }
    }
}

impl Atomic for Hold {
    type Message = u32;

    fn ports(&self) -> Ports {
        in_out()
    }

    fn time_advance(&self) -> Time {
        self.held.map_or(Time::INFINITY, |_| self.delay)
    }

    fn output(&self, outputs: &mut Outputs<'_, u32>, _: &()) {
        outputs.send(Port(0), self.held.unwrap());
    }

    fn internal(&mut self, _: &mut ()) {
        self.held = None;
    }

    fn external(&mut self, elapsed: Time, _: Port, number: u32, _: &mut ()) {
        self.held = Some(number);
        self.elapsed.push(elapsed);
    }
}

/// A model whose every move depends on all that has happened to it, so that any difference in
/// order, port or elapsed time spreads.
#[derive(Clone, Debug)]
pub(crate) struct Scrambler {
    pub(crate) id: u64,
    pub(crate) state: u64,
    /// Internal transitions left, which keeps zero-time loops finite.
    pub(crate) fuel: u32,
}

/// Every transition of a run: the model, and its state afterwards.
pub(crate) type Log = Vec<(u64, u64)>;

impl Scrambler {
    fn stir(&mut self, value: u64, log: &mut Log) {
        self.state = (self.state ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        log.push((self.id, self.state));
    }
}

impl Atomic<Log> for Scrambler {
    type Message = u64;

    fn ports(&self) -> Ports {
        Ports::new(["0", "1"], ["0", "1"])
    }

    fn time_advance(&self) -> Time {
        match self.state % 6 {
            _ if self.fuel == 0 => Time::INFINITY,
            0 => Time::INFINITY,
            1 | 2 => Time::ZERO,
            n => Time::from_secs(n - 2),
        }
    }

    fn output(&self, outputs: &mut Outputs<'_, u64>, _: &Log) {
        for n in 0..(self.state >> 8) % 4 {
            outputs.send(Port((self.state >> (16 + n)) as u32 % 2), self.state ^ n);
        }
    }

    fn internal(&mut self, log: &mut Log) {
        self.fuel -= 1;
        self.stir(1, log);
    }

    fn external(&mut self, elapsed: Time, port: Port, message: u64, log: &mut Log) {
        self.stir(message ^ elapsed.as_nanos() ^ u64::from(port.0) << 40, log);
    }
}
