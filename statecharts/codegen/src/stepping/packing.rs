//! A machine's state as a few bytes. Two states that behave alike because of what they are have the same bytes.

use harelay_model::{RegionOrder, StateId};

use super::chart::link;
use super::queue::Queue;
use super::run::{Held, Letter, Status};
use super::{Event, Host, Machine, Start};

// The parts that a state may have.
const IS_FINISHED: u64 = 1;
const HAS_MOVED: u64 = 2;
const HAS_TIMERS: u64 = 4;
const HAS_QUEUES: u64 = 8;

/// Adds a number to bytes. A small one takes one byte.
#[inline]
pub fn write_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The bytes that are yet to be read.
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    /// The next number that [`write_number`] has written.
    #[inline]
    pub fn number(&mut self) -> u64 {
        if let [byte @ ..0x80, rest @ ..] = self.0 {
            self.0 = rest;
            return u64::from(*byte);
        }
        let (mut number, mut shift) = (0, 0);
        while let [byte, rest @ ..] = self.0 {
            (number, self.0) = (number | u64::from(byte & 0x7f) << shift, rest);
            if *byte < 0x80 {
                break;
            }
            shift += 7;
        }
        number
    }

    /// The next number as a state, where the root stands for none.
    #[inline]
    pub fn state(&mut self) -> Option<StateId> {
        link(StateId(self.number() as u32))
    }

    fn letter(&mut self) -> Letter {
        Letter { event: Event(self.number() as u32), audience: self.state() }
    }

    fn queue<T: Copy, const N: usize>(
        &mut self,
        queue: &mut Queue<T, N>,
        mut read: impl FnMut(&mut Self) -> T,
    ) {
        for _ in 0..self.number() {
            queue.push(read(self));
        }
    }
}

#[inline]
fn write_state(bytes: &mut Vec<u8>, state: Option<StateId>) {
    write_number(bytes, state.unwrap_or(StateId::ROOT).0.into());
}

fn write_letter(bytes: &mut Vec<u8>, letter: Letter) {
    write_number(bytes, letter.event.0.into());
    write_state(bytes, letter.audience);
}

fn write_queue<T: Copy, const N: usize>(
    bytes: &mut Vec<u8>,
    queue: &mut Queue<T, N>,
    write: impl Fn(&mut Vec<u8>, T),
) {
    write_number(bytes, queue.len() as u64);
    for place in 0..queue.len() {
        if let Some(item) = *queue.slot(place) {
            write(bytes, item);
        }
    }
}

impl<H: Host> Machine<H> {
    /// Adds the machine's state to `bytes`, without that of the host. The active states come first.
    pub fn pack(&mut self, bytes: &mut Vec<u8>) {
        let run = &mut *self.run;
        let states = (0..self.layout.place(StateId::ROOT).width).map(|lane| run.atomic_state(lane));
        if run.chart.has_small_ids() {
            bytes.extend(states.map(|state| state.unwrap_or(StateId::ROOT).0 as u8));
        } else {
            for state in states {
                write_state(bytes, state);
            }
        }
        // Nothing else has any effect once the chart has ended.
        if run.is_finished() {
            return write_number(bytes, IS_FINISHED);
        }
        let has_queues =
            run.internal.len() + run.external.len() + run.held.len() + run.timeouts.len() > 0;
        let has_moved = run.has_moved && run.chart.defers_as_in_uml();
        let parts = [
            (has_moved, HAS_MOVED),
            (!run.timers.running.is_empty(), HAS_TIMERS),
            (has_queues, HAS_QUEUES),
        ];
        write_number(bytes, parts.into_iter().map(|(has, part)| if has { part } else { 0 }).sum());
        if !run.timers.running.is_empty() {
            write_number(bytes, run.timers.running.len() as u64);
            for timer in &run.timers.running {
                write_number(bytes, timer.number as u64);
            }
        }
        if has_queues {
            self.pack_queues(bytes);
        }
        for owner in self.layout.memories.keys() {
            self.pack_memory(*owner, bytes);
        }
        for (state, turn) in self.turns() {
            let regions =
                self.run.chart.parallel(state).map_or(1, |parallel| parallel.regions.len() as u64);
            let goes_round = self.run.chart.semantics.regions == RegionOrder::RoundRobin;
            write_number(bytes, if goes_round { turn % regions } else { turn });
        }
    }

    fn pack_queues(&mut self, bytes: &mut Vec<u8>) {
        let run = &mut *self.run;
        write_queue(bytes, &mut run.internal, write_letter);
        write_queue(bytes, &mut run.external, write_letter);
        let has_expired = &run.has_expired;
        write_queue(bytes, &mut run.timeouts, |bytes, timer| {
            write_number(bytes, 2 * timer as u64 + u64::from(has_expired[timer]))
        });
        write_queue(bytes, &mut run.held, |bytes, held| {
            write_letter(bytes, held.letter);
            for holder in held.holders.into_iter().flatten().flatten() {
                write_state(bytes, Some(holder));
            }
            write_state(bytes, None);
        });
    }

    /// A state with only shallow histories keeps nothing but its child.
    fn pack_memory(&self, owner: StateId, bytes: &mut Vec<u8>) {
        let chart = &self.run.chart;
        let (start, width) = chart.memory(owner).unwrap_or_default();
        let is_deep =
            chart.histories.iter().any(|history| history.owner == owner && history.is_deep);
        for (offset, kept) in self.run.memory[start..][..width].iter().enumerate() {
            let state = match is_deep {
                true => kept.filter(|state| chart.node(*state).last == *state),
                false => chart
                    .line(*kept)
                    .find(|state| offset == 0 && chart.node(*state).parent == Some(owner)),
            };
            write_state(bytes, state);
        }
    }

    /// Takes on a state that [`pack`](Self::pack) has written.
    pub fn unpack(&mut self, bytes: &mut Reader<'_>) {
        self.clear();
        let run = &mut *self.run;
        let lanes = &mut run.lanes[..self.layout.place(StateId::ROOT).width];
        if run.chart.has_small_ids() {
            let (states, rest) = bytes.0.split_at(lanes.len());
            for (lane, state) in lanes.iter_mut().zip(states) {
                *lane = link(StateId(u32::from(*state)));
            }
            bytes.0 = rest;
        } else {
            for lane in lanes {
                *lane = bytes.state();
            }
        }
        let parts = bytes.number();
        run.status = if parts == IS_FINISHED { Status::Finished } else { Status::Running };
        run.has_moved = parts & HAS_MOVED != 0;
        if parts == IS_FINISHED {
            return;
        }
        for place in 0..if parts & HAS_TIMERS == 0 { 0 } else { bytes.number() as usize } {
            run.start_timer(bytes.number() as usize, 0);
            run.timers.running[place].start = Start::Earlier(place);
        }
        if parts & HAS_QUEUES != 0 {
            self.unpack_queues(bytes);
        }
        for kept in &mut self.run.memory[..self.layout.memory_size] {
            *kept = bytes.state();
        }
        if self.run.regions.turns.is_some() {
            for number in 0..self.layout.parallels.len() {
                let state = self
                    .layout
                    .parallels
                    .get_index(number)
                    .map_or(StateId::ROOT, |(state, _)| *state);
                self.set_turn(state, bytes.number());
            }
        }
    }

    fn unpack_queues(&mut self, bytes: &mut Reader<'_>) {
        let run = &mut *self.run;
        bytes.queue(&mut run.internal, Reader::letter);
        bytes.queue(&mut run.external, Reader::letter);
        let has_expired = &mut run.has_expired;
        bytes.queue(&mut run.timeouts, |bytes| {
            let number = bytes.number() as usize;
            has_expired[number / 2] = number % 2 == 1;
            number / 2
        });
        bytes.queue(&mut run.held, |bytes| {
            let (letter, holders) =
                (bytes.letter(), std::iter::from_fn(|| bytes.state()).collect::<Vec<StateId>>());
            let holders =
                (!holders.is_empty()).then(|| std::array::from_fn(|nth| holders.get(nth).copied()));
            Held { letter, holders }
        });
    }

    /// Forgets what waits and what runs.
    #[inline]
    fn clear(&mut self) {
        let run = &mut *self.run;
        while let Some(timer) = run.timeouts.pop() {
            run.has_expired[timer] = false;
        }
        while run.internal.pop().is_some()
            || run.external.pop().is_some()
            || run.held.pop().is_some()
        {}
        run.timers.running.clear();
        run.regions.have_met = false;
        run.reset_watchdog();
    }

    /// The active atomic states in a state that [`pack`](Self::pack) has written.
    pub fn packed_states(&self, mut bytes: Reader<'_>) -> Vec<StateId> {
        (0..self.layout.place(StateId::ROOT).width).filter_map(|_| bytes.state()).collect()
    }

    /// Goes back to before the start.
    pub fn reset(&mut self) {
        self.clear();
        let run = &mut *self.run;
        run.lanes.fill(None);
        run.memory.fill(None);
        (run.status, run.has_moved) = (Status::New, true);
        if let Some(turns) = &mut run.regions.turns {
            turns.turns.fill(0);
        }
    }
}
