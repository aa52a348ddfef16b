//! A model's entry in the schedule. It is kept beside the model, where a step finds it at once.

use crate::time::Time;

/// When a model is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Due {
    Never,
    Now,
    /// Never, but the model was due now, and still has its place among the imminent models.
    Withdrawn,
    Later,
    /// Later, and the model still has its place among the imminent models.
    Postponed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) last_change: Time,
    pub(crate) due: Due,
}

impl Slot {
    pub(crate) const PASSIVE: Self = Self { last_change: Time::ZERO, due: Due::Never };

    #[inline]
    pub(crate) fn is_due_now(&self) -> bool {
        self.due == Due::Now
    }

    /// The time since the model last changed.
    #[inline]
    pub(crate) fn elapsed(&self, now: Time) -> Time {
        Time::from_nanos(now.as_nanos() - self.last_change.as_nanos())
    }

    /// Whether a model that has been taken from among the imminent ones is still due. If so, it is
    /// passive until it is scheduled anew.
    #[inline]
    pub(crate) fn claim(&mut self) -> bool {
        let was = self.due;
        self.due = if was == Due::Postponed { Due::Later } else { Due::Never };
        was == Due::Now
    }
}
