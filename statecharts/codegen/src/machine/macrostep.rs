//! The parts of a macrostep, and the order in which a chart takes what waits.

use super::microstep::{Aim, Bids, Trigger};
use super::run::{Letter, Status};
use super::{DEFERS, Error, Host, KEEPS_EVENT, Machine, Observer, Record, State};

impl<H: Host, O: Observer> Machine<H, O> {
    /// Enters the initial states.
    pub(super) fn start(&mut self) {
        self.run.status = Status::Running;
        self.run.regions.start(&self.run.chart);
        self.on_start();
        let (first, targets) = self.run.chart.start();
        self.enter(first, targets[0], Aim::Targets(targets));
        self.run.expire_instant_timers();
    }

    /// Begins the macrostep of the first thing that waits: a deferred event, a timer, or else a sent event.
    /// It says whether there was any.
    #[inline]
    pub(super) fn take_waiting(&mut self) -> bool {
        if let Some((letter, place)) = self.run.oldest_released() {
            self.take(letter, Some(place));
        } else if let Some(timer) = self.run.timeouts.pop() {
            self.time_out(timer);
        } else if let Some(letter) = self.run.next_external() {
            self.take(letter, None);
        } else {
            return false;
        }
        true
    }

    /// Takes an eventless transition or a raised event. If there is none, it ends the macrostep and says false.
    #[inline]
    pub(super) fn go_on(&mut self) -> Result<bool, Error> {
        self.run.health()?;
        if let Some(last) = self.run.top_level_final() {
            // With data:
            self.check_invariants()?;
            return self.end(last).map(|()| false);
        }
        if self.run.chart.has_eventless() && self.try_trigger(Trigger::Eventless, None) {
            return Ok(true);
        }
        if let Some(letter) = self.run.internal.pop() {
            self.take(letter, None);
            return Ok(true);
        }
        // With data:
        self.check_invariants()?;
        if self.run.chart.defers_as_in_uml() && core::mem::take(&mut self.run.has_moved) {
            self.run.release_all();
        }
        Ok(false)
    }

    /// Offers an event, which has a `place` among the deferred ones if it was held before.
    #[inline]
    pub(super) fn take(&mut self, letter: Letter, place: Option<usize>) {
        // With data:
        let Some(letter) = self.admitted(letter) else { return };
        if KEEPS_EVENT {
            self.run.event = Some(letter.event);
        }
        self.observe(Record::Event(letter.event));
        let is_taken = self.try_trigger(Trigger::On(letter.event), letter.audience);
        if !is_taken && self.run.may_ignore() {
            let mut deferrals = Bids::NONE;
            if DEFERS {
                self.offer(Trigger::Untaken(letter.event), letter.audience, &mut deferrals);
            }
            if !deferrals.is_empty() {
                self.observe(Record::Deferred(letter.event));
                return self.run.hold(letter, deferrals.as_slice(), place);
            }
            self.observe(Record::Ignored(letter.event));
        }
        if let Some(place) = place {
            self.run.held.remove(place);
        }
    }

    #[inline]
    fn try_trigger(&mut self, trigger: Trigger, audience: Option<State>) -> bool {
        let mut bids = Bids::NONE;
        self.offer(trigger, audience, &mut bids);
        if bids.is_empty() {
            return false;
        }
        bids.settle(&self.run.chart);
        self.microstep(bids.as_slice());
        true
    }

    /// A timer whose state has been left since it ran out does nothing.
    fn time_out(&mut self, timer: usize) {
        if core::mem::take(&mut self.run.has_expired[timer]) && self.timer_holds(timer) {
            self.microstep(&[self.run.chart.timer(timer).transition]);
        }
    }

    /// Leaves the top-level final state, which the host goes on seeing.
    fn end(&mut self, last: State) -> Result<(), Error> {
        self.leave(last);
        self.run.lanes[0] = Some(last);
        self.run.health()?;
        self.run.status = Status::Finished;
        Ok(())
    }
}
