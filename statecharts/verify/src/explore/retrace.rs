//! From the states on a path to the moves between them, and from those to a run with times.

use harelay_model::{Child, StateId, TransitionId};

use super::{Edge, Ending, Explorer, Move, Phase};
use crate::doubt::Doubt;
use crate::trace::{HostAnswer, Step, Stimulus, Timing, Trace, schedule};
use crate::zone::Zone;

/// One move of a path, with all that has happened in it.
pub(crate) struct Leg {
    timing: Timing,
    /// `None` if no script could bring it about.
    stimulus: Option<Stimulus>,
    /// Whether it goes on with the macrostep of the leg before.
    is_continuation: bool,
    answers: Vec<HostAnswer>,
    pub(crate) taken: Vec<TransitionId>,
    states: Vec<StateId>,
    pub(crate) doubts: Vec<Doubt>,
    /// Where it ends.
    pub(crate) state: Vec<u8>,
    pub(crate) zone: Zone,
}

impl Explorer<'_> {
    /// The first move from a state that `is_wanted`, which is shown the explorer and the zone after it.
    pub(crate) fn retrace(
        &mut self,
        state: &[u8],
        zone: &Zone,
        is_wanted: impl Fn(&Self, &Zone) -> bool,
    ) -> Option<Leg> {
        let mut found: Option<Leg> = None;
        self.expand(state, zone, |explorer, edge, before| {
            if found.is_none() && explorer.ending != Ending::Same {
                let zone = explorer.zone_after(before);
                found =
                    is_wanted(explorer, &zone).then(|| explorer.leg(edge, zone, Phase::of(state)));
            }
        });
        found
    }

    fn leg(&self, edge: Edge, zone: Zone, from: Phase) -> Leg {
        let (chart, notes) = (self.machine.host.chart, self.notes());
        let stimulus = match edge.kind {
            Move::Start
            | Move::Resume
            | Move::Waiting
            | Move::Close
            | Move::Offer(_)
            | Move::Drop(_) => Some(Stimulus::Inner),
            Move::Expire(_) | Move::Delayed(_) => Some(Stimulus::Time),
            Move::Input { offer, variant } => {
                Some(Stimulus::Input(self.offers.whole_event(offer, variant)))
            }
            Move::Reply { state, place, is_well } => match &chart[state].invokes()[place].child {
                Child::Service(name) => Some(Stimulus::Reply(name.clone(), is_well)),
                _ => None,
            },
            Move::Copy(_) | Move::Stranger(_) => None,
        };
        Leg {
            timing: Timing {
                needs: edge.needs,
                starts: self.starts.clone(),
                can_wait: self.can_wait,
            },
            stimulus,
            is_continuation: matches!(from, Phase::Paused | Phase::Open),
            answers: notes.answers.clone(),
            taken: notes.taken.clone(),
            states: self.states_of(&self.bytes),
            doubts: notes.doubts.clone(),
            state: self.bytes.clone(),
            zone,
        }
    }
}

/// The run along a path from the start; `None` if no script could bring it about.
pub(crate) fn trace_of(path: &[Leg]) -> Option<Trace> {
    let timings: Vec<&Timing> = path.iter().map(|leg| &leg.timing).collect();
    let mut steps: Vec<Step> = Vec::new();
    for (leg, time) in path.iter().zip(schedule(&timings)?) {
        let stimulus = leg.stimulus.clone()?;
        if !leg.is_continuation {
            steps.push(Step {
                time,
                stimulus,
                answers: Vec::new(),
                taken: Vec::new(),
                states: Vec::new(),
            });
        }
        let step = steps.last_mut()?;
        step.answers.extend_from_slice(&leg.answers);
        step.taken.extend(&leg.taken);
        step.states.clone_from(&leg.states);
    }
    Some(Trace { steps })
}
