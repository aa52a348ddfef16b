//! Clocks: how model time relates to the time on the wall.

use std::time::{Duration, Instant};

use harelay_engine::Time;

/// The pace of an [`Executor`](crate::Executor).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Model seconds per second; `None` for the virtual clock.
    speed: Option<f64>,
}

impl Clock {
    /// A model second takes a second.
    pub fn real() -> Self {
        Self { speed: Some(1.0) }
    }

    /// Model time runs `speed` times as fast as the wall clock. `None` unless `speed` is finite
    /// and above zero.
    pub fn scaled(speed: f64) -> Option<Self> {
        (speed.is_finite() && speed > 0.0).then_some(Self { speed: Some(speed) })
    }

    /// Time jumps from one deadline to the next.
    ///
    /// It stands still while an input channel is open, so that a run does not depend on how fast
    /// the sender is.
    pub fn virtual_time() -> Self {
        Self { speed: None }
    }

    /// Starts the clock at a model time. The virtual clock has nothing to start.
    pub(crate) fn start(self, time: Time) -> Option<WallClock> {
        self.speed.map(|speed| WallClock { speed, origin: Instant::now(), start: time })
    }
}

/// A real or scaled clock that is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallClock {
    speed: f64,
    origin: Instant,
    start: Time,
}

impl WallClock {
    pub(crate) fn now(&self) -> Time {
        // The cast saturates. The last nanosecond is not an instant: it means never.
        let passed = (self.origin.elapsed().as_nanos() as f64 * self.speed) as u64;
        (self.start + Time::from_nanos(passed)).min(Time::from_nanos(u64::MAX - 1))
    }

    /// When the clock reaches `time`, rounded up so that nothing is early; `None` for never.
    pub(crate) fn instant_of(&self, time: Time) -> Option<Instant> {
        let nanos = ((time - self.start).as_nanos() as f64 / self.speed).ceil();
        let reachable = time != Time::INFINITY && nanos < u64::MAX as f64;
        self.origin.checked_add(Duration::from_nanos(nanos as u64)).filter(|_| reachable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deadlines_are_scaled_from_the_origin_and_rounded_up() {
        let clock = Clock::scaled(3.0).unwrap().start(Time::from_secs(5)).unwrap();
        let wait = |time| clock.instant_of(time).map(|instant| instant - clock.origin);
        assert_eq!(wait(Time::from_secs(6)), Some(Duration::from_nanos(333_333_334)));
        assert_eq!(wait(Time::from_secs(3005)), Some(Duration::from_secs(1000)));
        assert_eq!(wait(Time::INFINITY), None);
    }

    #[test]
    fn extreme_speeds_do_not_overflow() {
        let slow = Clock::scaled(1e-300).unwrap().start(Time::ZERO).unwrap();
        assert_eq!(slow.instant_of(Time::from_secs(1)), None);
        assert!(Clock::scaled(1e300).unwrap().start(Time::ZERO).unwrap().now() < Time::INFINITY);
    }

    #[test]
    fn a_speed_must_be_finite_and_positive() {
        for speed in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert_eq!(Clock::scaled(speed), None);
        }
    }
}
