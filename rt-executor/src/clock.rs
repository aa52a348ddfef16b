//! Clocks: how model time relates to the time on the wall.

use std::time::{Duration, Instant};

use harelay_engine::Time;

/// The pace of an [`Executor`](crate::Executor).
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Model seconds per second; `None` for the virtual clock.
    speed: Option<f64>,
    pub(crate) source: fn() -> Instant,
    pub(crate) is_precise: bool,
}

impl Clock {
    /// The clock on which a model second takes a second.
    pub fn real() -> Self {
        Self { speed: Some(1.0), source: Instant::now, is_precise: false }
    }

    /// A clock on which model time runs `speed` times as fast as the wall clock. `None` unless
    /// `speed` is finite and above zero.
    pub fn scaled(speed: f64) -> Option<Self> {
        let is_usable = speed.is_finite() && speed > 0.0;
        if is_usable { Some(Self { speed: Some(speed), ..Self::real() }) } else { None }
    }

    /// The clock on which time jumps from one deadline to the next.
    ///
    /// Time stands still while an input channel is open, so that a run does not depend on how fast
    /// the sender is.
    pub fn virtual_time() -> Self {
        Self { speed: None, ..Self::real() }
    }

    /// Makes the executor spin for the last 0.3 ms before each deadline. The executor is
    /// then late by some microseconds instead of a hundred or more, at that cost in processor time.
    pub fn precise(self) -> Self {
        Self { is_precise: true, ..self }
    }

    /// Makes the clock read the wall from `source`, for a host that does the sleeping itself
    /// around [`Executor::poll`](crate::Executor::poll), as an async runtime does.
    pub fn with_source(self, source: fn() -> Instant) -> Self {
        Self { source, ..self }
    }

    #[inline]
    pub(crate) fn is_virtual(&self) -> bool {
        self.speed.is_none()
    }

    pub(crate) fn with_pace_of(self, other: Self) -> Self {
        Self { speed: other.speed, ..self }
    }

    /// Starts the clock at a model time. The virtual clock has nothing to start.
    pub(crate) fn start(self, time: Time) -> Option<WallClock> {
        self.speed.map(|speed| WallClock {
            speed,
            source: self.source,
            origin: (self.source)(),
            start: time,
        })
    }
}

/// A real or scaled clock that is running.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallClock {
    speed: f64,
    source: fn() -> Instant,
    origin: Instant,
    start: Time,
}

impl WallClock {
    pub(crate) fn now(&self) -> Time {
        // The cast saturates. The last nanosecond is not an instant: it means never.
        let passed = (((self.source)() - self.origin).as_nanos() as f64 * self.speed) as u64;
        (self.start + Time::from_nanos(passed)).min(Time::from_nanos(u64::MAX - 1))
    }

    /// When the clock reaches `time`, rounded up so that nothing is early; `None` for never.
    pub(crate) fn instant_of(&self, time: Time) -> Option<Instant> {
        let nanos = ((time - self.start).as_nanos() as f64 / self.speed).ceil();
        if time == Time::INFINITY || nanos >= u64::MAX as f64 {
            return None;
        }
        self.origin.checked_add(Duration::from_nanos(nanos as u64))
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
            assert!(Clock::scaled(speed).is_none());
        }
    }
}
