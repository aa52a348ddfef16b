//! `<queue>`, and `<processor>`, which is a server with a queue before it.

use std::collections::VecDeque;

use harelay_engine::{Outputs, Port, Ports, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use super::check_limit;
use crate::block::{Block, Outcome};
use crate::formula::Formula;
use crate::message::Message;
use crate::settings::Settings;

const IN: Port = Port(0);
const OUT: Port = Port(0);
const DISCARD: Port = Port(1);
/// The carry with which a processor's services are never rounded up. A job that comes just as the last
/// is done then finds room, however its own time was rounded.
const ROUND_DOWN: f64 = -0.499;

/// The jobs that wait, and those for which there was no room.
struct Line {
    jobs: VecDeque<Message>,
    capacity: usize,
    limit: usize,
    /// The jobs without room, which leave at the next step.
    refused: Vec<Message>,
    discarded: usize,
}

impl Line {
    fn new(settings: &mut Settings<'_>, capacity: &'static str) -> Result<Self, Diagnostic> {
        let (capacity, limit) =
            (settings.count(capacity, Some(usize::MAX))?, settings.limits().queued_events);
        Ok(Self { jobs: VecDeque::new(), capacity, limit, refused: Vec::new(), discarded: 0 })
    }

    fn admit(&mut self, job: &Message) -> Outcome {
        if self.jobs.len() < self.capacity {
            self.jobs.push_back(job.clone());
        } else {
            self.refused.push(job.clone());
            self.discarded += 1;
        }
        check_limit(self.jobs.len(), self.limit, "queued events")
    }

    fn output(&self, outputs: &mut Outputs<'_, Message>) {
        for job in &self.refused {
            outputs.send(DISCARD, job.clone());
        }
    }
}

/// Lets one job go at the start, and one more for each message at `ready`.
pub(super) struct Queue {
    line: Line,
    permits: usize,
    leaving: Vec<Message>,
}

impl Queue {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            line: Line::new(settings, "capacity")?,
            permits: settings.count("ready", Some(1))?,
            leaving: Vec::new(),
        })
    }
}

impl Block for Queue {
    fn ports(&self) -> Ports {
        Ports::new(["in", "ready"], ["out", "discard"])
    }

    fn deadline(&self) -> Time {
        if self.leaving.is_empty() && self.line.refused.is_empty() {
            Time::INFINITY
        } else {
            Time::ZERO
        }
    }

    fn output(&self, _: Time, outputs: &mut Outputs<'_, Message>) {
        for job in &self.leaving {
            outputs.send(OUT, job.clone());
        }
        self.line.output(outputs);
    }

    fn internal(&mut self, _: Time) -> Outcome {
        self.leaving.clear();
        self.line.refused.clear();
        Ok(())
    }

    /// Room is made before any job of the same bag needs it.
    fn external(&mut self, _: Time, bag: &[(Port, Message)]) -> Outcome {
        self.permits =
            self.permits.saturating_add(bag.iter().filter(|(port, _)| *port != IN).count());
        let freed = self.permits.min(self.line.jobs.len());
        self.leaving.extend(self.line.jobs.drain(..freed));
        self.permits -= freed;
        for (_, job) in bag.iter().filter(|(port, _)| *port == IN) {
            if self.permits > 0 {
                self.permits -= 1;
                self.leaving.push(job.clone());
            } else {
                self.line.admit(job)?;
            }
        }
        Ok(())
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![("waiting", self.line.jobs.len().into()), ("discarded", self.line.discarded.into())]
    }
}

pub(super) struct Processor {
    line: Line,
    time: Formula,
    /// When the job in service is done, and that job.
    current: Option<(Time, Message)>,
    /// The nanoseconds by which rounding has shortened the services since the processor was last idle.
    carry: f64,
    last_done: Time,
    finished: usize,
}

impl Processor {
    pub(super) fn new(settings: &mut Settings<'_>) -> Result<Self, Diagnostic> {
        Ok(Self {
            line: Line::new(settings, "queue")?,
            time: settings.formula("time", Some("size"))?,
            current: None,
            carry: ROUND_DOWN,
            last_done: Time::ZERO,
            finished: 0,
        })
    }

    fn begin(&mut self, now: Time, job: Message) -> Outcome {
        let service = if self.time.expression.names.is_empty() {
            self.time.next_time(now, None, &mut self.carry)?
        } else {
            self.time.time(now, Some(&job))?
        };
        self.current = Some((now + service, job));
        Ok(())
    }
}

impl Block for Processor {
    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out", "discard"])
    }

    fn deadline(&self) -> Time {
        let done = self.current.as_ref().map_or(Time::INFINITY, |(due, _)| *due);
        if self.line.refused.is_empty() { done } else { Time::ZERO }
    }

    fn output(&self, now: Time, outputs: &mut Outputs<'_, Message>) {
        if let Some((due, job)) = &self.current
            && *due == now
        {
            outputs.send(OUT, job.clone());
        }
        self.line.output(outputs);
    }

    fn internal(&mut self, now: Time) -> Outcome {
        self.line.refused.clear();
        if self.current.take_if(|(due, _)| *due == now).is_none() {
            return Ok(());
        }
        (self.finished, self.last_done) = (self.finished + 1, now);
        match self.line.jobs.pop_front() {
            Some(job) => self.begin(now, job),
            None => Ok(()),
        }
    }

    fn external(&mut self, now: Time, bag: &[(Port, Message)]) -> Outcome {
        if self.current.is_none() && self.last_done < now {
            self.carry = ROUND_DOWN;
        }
        for (_, job) in bag {
            match self.current {
                None => self.begin(now, job.clone())?,
                Some(_) => self.line.admit(job)?,
            }
        }
        Ok(())
    }

    fn variables(&self) -> Vec<(&'static str, Value)> {
        vec![
            ("phase", if self.current.is_some() { "busy" } else { "idle" }.into()),
            ("inside", (self.line.jobs.len() + usize::from(self.current.is_some())).into()),
            ("finished", self.finished.into()),
            ("discarded", self.line.discarded.into()),
        ]
    }
}
