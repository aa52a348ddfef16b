//! The abstract simulator of Classic DEVS (Borland, figure 4.3), as plainly as it can be written:
//! a tree of simulators and coordinators that pass (*, t), (x, t) and (y, t) up and down.

use harelay_engine::{Atomic, Outputs, Port, Time};

use crate::models::{Log, Scrambler};

/// A port of a child, or with `None` of the coordinator's own model.
pub(crate) type End = (Option<usize>, u32);

#[derive(Clone, Debug)]
pub(crate) enum Solver {
    Simulator { model: Scrambler, last: Time },
    Coordinator { children: Vec<Solver>, couplings: Vec<(End, End)>, select: Vec<usize> },
}

impl Solver {
    /// What (done, t_N) would report.
    pub(crate) fn next(&self) -> Time {
        match self {
            Self::Simulator { model, last } => *last + model.time_advance(),
            Self::Coordinator { children, .. } => children.iter().map(Self::next).min().unwrap(),
        }
    }

    /// (*, t). Returns the (y, t) messages for the parent.
    pub(crate) fn star(&mut self, time: Time, log: &mut Log) -> Vec<(Port, u64)> {
        match self {
            Self::Simulator { model, last } => {
                let outputs = Outputs::capture(|outputs| model.output(outputs, log));
                model.internal(log);
                *last = time;
                outputs
            }
            Self::Coordinator { children, couplings, select } => {
                let chosen = *select.iter().find(|child| children[**child].next() == time).unwrap();
                let mut outputs = Vec::new();
                for (port, message) in children[chosen].star(time, log) {
                    for (_, to) in
                        couplings.iter().filter(|(from, _)| *from == (Some(chosen), port.0))
                    {
                        match to.0 {
                            Some(child) => children[child].x(time, Port(to.1), message, log),
                            None => outputs.push((Port(to.1), message)),
                        }
                    }
                }
                outputs
            }
        }
    }

    /// (x, t).
    pub(crate) fn x(&mut self, time: Time, port: Port, message: u64, log: &mut Log) {
        match self {
            Self::Simulator { model, last } => {
                model.external(time - *last, port, message, log);
                *last = time;
            }
            Self::Coordinator { children, couplings, .. } => {
                for (_, to) in couplings.iter().filter(|(from, _)| *from == (None, port.0)) {
                    children[to.0.unwrap()].x(time, Port(to.1), message, log);
                }
            }
        }
    }
}
