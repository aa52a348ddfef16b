//! What a model has to do besides its part in the microstep: its queue and its timers.

use std::collections::VecDeque;

use harelay_engine::{Port, Time};
use harelay_model::TransitionId;
use smallvec::SmallVec;

use super::message::{ProtocolMessage, UP};

// A state seldom has more than one timer. With that one in place, a timer touches fewer cache lines,
// which is most of what it costs among thousands.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    /// Queries, responses and timeouts to pass on. They can come while the model is busy, and
    /// would deadlock their senders if they were dropped.
    queue: VecDeque<(Port, ProtocolMessage)>,
    /// The time of the model's last transition, while it has timers.
    now: Time,
    /// When each `h:after` runs out, the soonest last.
    pub(super) timers: SmallVec<[(Time, TransitionId); 1]>,
    /// Timers that have run out, and whose transitions have not been offered yet.
    expired: SmallVec<[TransitionId; 2]>,
}

impl Agenda {
    #[inline]
    pub(super) fn time_advance(&self) -> Time {
        if !self.queue.is_empty() {
            return Time::ZERO;
        }
        self.timers.last().map_or(Time::INFINITY, |(due, _)| *due - self.now)
    }

    /// What is to be sent when the time advance is over.
    pub(super) fn next(&self) -> Option<(Port, ProtocolMessage)> {
        let timeout = || {
            self.timers.last().map(|(_, transition)| (UP, ProtocolMessage::Timeout(*transition)))
        };
        self.queue.front().copied().or_else(timeout)
    }

    /// Strikes off what [`next`](Self::next) gave.
    pub(super) fn strike_off(&mut self, now: Time) {
        if self.queue.pop_front().is_none()
            && let Some((_, transition)) = self.timers.pop()
        {
            self.now = now;
            self.expired.push(transition);
        }
    }

    #[inline]
    pub(super) fn elapse(&mut self, elapsed: Time) {
        self.now += elapsed;
    }

    pub(super) fn enqueue(&mut self, port: Port, message: ProtocolMessage) {
        self.queue.push_back((port, message));
    }

    pub(super) fn start_timers(
        &mut self,
        now: Time,
        timers: impl Iterator<Item = (Time, TransitionId)>,
    ) {
        self.now = now;
        self.timers.extend(timers);
        self.timers.sort_unstable_by(|a, b| b.cmp(a));
    }

    pub(super) fn cancel_timers(&mut self) {
        self.timers.clear();
        self.expired.clear();
    }

    /// Whether the timer ran out since the state was last entered. The answer is yes only once.
    pub(super) fn take_expired(&mut self, transition: TransitionId) -> bool {
        let found = self.expired.iter().position(|expired| *expired == transition);
        if let Some(index) = found {
            self.expired.swap_remove(index);
        }
        found.is_some()
    }
}
