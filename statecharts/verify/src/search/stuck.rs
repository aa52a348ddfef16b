//! Whether any input changes anything in a state that has no timer.

use harelay_model::Child;

use crate::doubt::{Cause, Doubt};
use crate::explore::{Edge, Ending, Explorer, Move};

/// What the inputs of one state have done so far.
#[derive(Default)]
pub(super) struct Stirring {
    /// The input under way, and whether each way through it has changed something.
    present: Option<(Move, bool)>,
    /// Whether an input is sure to change something.
    is_alive: bool,
    /// Why an input may change something, though that is not sure.
    doubts: Vec<Doubt>,
    /// The states in which inputs have left the chart with events of its own to take. Those may undo the change.
    unsettled: Vec<Vec<u8>>,
}

impl Stirring {
    /// Notes the move that the explorer has just made from `state`. To defer an event changes nothing, as nothing would release it.
    #[inline]
    pub(super) fn note(&mut self, explorer: &mut Explorer<'_>, edge: Edge, state: &[u8]) {
        if self.is_alive || matches!(edge.kind, Move::Stranger(_)) {
            return;
        }
        let has_sent = explorer.ending == Ending::State && explorer.machine.run().has_sent();
        let notes = explorer.notes();
        if has_sent
            && matches!(edge.kind, Move::Input { .. })
            && !notes.has_acted
            && notes.doubts.is_empty()
        {
            return self.unsettled.push(explorer.bytes.clone());
        }
        let changes = !notes.taken.is_empty()
            && (notes.has_acted || explorer.ending == Ending::Cut || explorer.has_changed(state));
        let is_of_the_host = matches!(edge.kind, Move::Input { .. } | Move::Reply { .. });
        match &mut self.present {
            _ if !is_of_the_host => self.is_alive = true,
            Some((kind, always)) if *kind == edge.kind => *always &= changes,
            present => {
                self.is_alive =
                    present.replace((edge.kind, changes)).is_some_and(|(_, always)| always)
            }
        }
        let doubts = notes.doubts.iter().filter(|doubt| doubt.cause != Cause::Deferred);
        self.doubts.extend(doubts.take(4_usize.saturating_sub(self.doubts.len())).cloned());
    }

    /// `None` if the state is not stuck, and else the doubts that there are of that.
    pub(super) fn doubts(
        mut self,
        explorer: &mut Explorer<'_>,
        state: &[u8],
    ) -> Option<Vec<Doubt>> {
        if self.is_alive || self.present.is_some_and(|(_, always)| always) {
            return None;
        }
        if !self.unsettled.iter().all(|after| explorer.comes_back(after, state)) {
            return None;
        }
        explorer.unpack(state);
        let children = explorer
            .invocations()
            .into_iter()
            .filter(|(.., invoke)| !matches!(invoke.child, Child::Service(_)));
        self.doubts
            .extend(children.map(|(.., invoke)| Doubt { span: invoke.span, cause: Cause::Invoke }));
        (!explorer.machine.run().is_finished()).then_some(self.doubts)
    }
}
