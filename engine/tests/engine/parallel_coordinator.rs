//! The abstract simulator of Parallel DEVS (Adekunle 3.3.1), as plainly as it can be written: a tree
//! of simulators and coordinators that pass (@, t), (*, t), (q, t) and (y, t) up and down.

use harelay_engine::{Outputs, ParallelAtomic, Port, Time};

use crate::coordinator::End;

#[derive(Clone, Debug)]
pub(crate) enum Solver<A> {
    Simulator { model: A, last: Time, bag: Vec<(Port, u64)> },
    Coordinator { children: Vec<Solver<A>>, couplings: Vec<(End, End)> },
}

impl<A: ParallelAtomic<Message = u64>> Solver<A> {
    /// What (done, t_N) would report.
    pub(crate) fn next(&self) -> Time {
        match self {
            Self::Simulator { model, last, .. } => *last + model.time_advance(),
            Self::Coordinator { children, .. } => children.iter().map(Self::next).min().unwrap(),
        }
    }

    /// (@, t). Returns the (y, t) messages for the parent.
    pub(crate) fn collect(&mut self, time: Time) -> Vec<(Port, u64)> {
        let (children, couplings) = match self {
            Self::Simulator { model, .. } => {
                return Outputs::capture(|outputs| model.output(outputs));
            }
            Self::Coordinator { children, couplings } => (children, couplings),
        };
        let mut outputs = Vec::new();
        for sender in 0..children.len() {
            let mail = if children[sender].next() == time {
                children[sender].collect(time)
            } else {
                Vec::new()
            };
            for (port, message) in mail {
                for (_, to) in couplings.iter().filter(|(from, _)| *from == (Some(sender), port.0))
                {
                    match to.0 {
                        Some(child) => children[child].q(Port(to.1), message),
                        None => outputs.push((Port(to.1), message)),
                    }
                }
            }
        }
        outputs
    }

    /// (q, t).
    pub(crate) fn q(&mut self, port: Port, message: u64) {
        match self {
            Self::Simulator { bag, .. } => bag.push((port, message)),
            Self::Coordinator { children, couplings } => {
                for (_, to) in couplings.iter().filter(|(from, _)| *from == (None, port.0)) {
                    children[to.0.unwrap()].q(Port(to.1), message);
                }
            }
        }
    }

    /// (*, t).
    pub(crate) fn star(&mut self, time: Time) {
        let is_due = self.next() == time;
        match self {
            Self::Coordinator { children, .. } => {
                children.iter_mut().for_each(|child| child.star(time))
            }
            Self::Simulator { bag, .. } if bag.is_empty() && !is_due => {}
            Self::Simulator { model, last, bag } => {
                match std::mem::take(bag) {
                    bag if !is_due => model.external(time - *last, &bag),
                    bag if bag.is_empty() => model.internal(),
                    bag => model.confluent(&bag),
                }
                *last = time;
            }
        }
    }

    pub(crate) fn models(&self) -> Vec<&A> {
        match self {
            Self::Simulator { model, .. } => vec![model],
            Self::Coordinator { children, .. } => children.iter().flat_map(Self::models).collect(),
        }
    }
}
