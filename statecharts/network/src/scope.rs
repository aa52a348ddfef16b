//! The scope flags that the models publish, for `In()` within expressions and for the host.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use harelay_model::{Kind, StateId, Statechart, Tree};

/// The active states, with one bit for each state. A clone sees the same bits, which is how ECMAScript's `In` gets them.
/// Only one thread at a time runs a chart, so the atomics are plain loads and stores.
#[derive(Clone)]
pub(crate) struct Scope(Arc<[AtomicU64]>);

impl Scope {
    pub(crate) fn new(tree: &Tree) -> Self {
        Self((0..tree.states().len().div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline]
    pub(crate) fn publish(&self, state: StateId, in_scope: bool) {
        let (word, bit) = (&self.0[state.index() / 64], 1 << (state.0 % 64));
        word.store(
            if in_scope { word.load(Relaxed) | bit } else { word.load(Relaxed) & !bit },
            Relaxed,
        );
    }

    pub(crate) fn contains(&self, state: StateId) -> bool {
        self.0[state.index() / 64].load(Relaxed) & (1 << (state.0 % 64)) != 0
    }

    /// Whether the state with that id is in scope; false if there is none.
    pub(crate) fn contains_id(&self, chart: &Statechart, id: &str) -> bool {
        chart.state(id).is_some_and(|state| self.contains(state))
    }

    /// The active atomic states, in document order.
    pub(crate) fn atomic_states(&self, tree: &Tree) -> impl Iterator<Item = StateId> {
        let states = self.0.iter().zip((0_u32..).step_by(64)).flat_map(|(word, first)| {
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(nonzero(word.load(Relaxed)), move |bits| {
                nonzero(bits & (bits - 1))
            })
            .map(move |bits| StateId(first + bits.trailing_zeros()))
        });
        states.filter(|state| tree[*state].kind.is_atomic())
    }

    /// What is active in the document, which is given as `None`, and in each region of a parallel state.
    pub(crate) fn regions<'c>(
        &self,
        chart: &'c Statechart,
    ) -> Vec<(Option<&'c str>, Option<&'c str>)> {
        let innermost = |mut state: StateId| {
            while chart[state].kind != Kind::Parallel
                && let Some(child) =
                    chart[state].children.iter().find(|child| self.contains(**child))
            {
                state = *child;
            }
            let is_active = state != StateId::ROOT && self.contains(state);
            is_active.then_some(chart[state].id.as_str())
        };
        let mut regions = vec![(None, innermost(StateId::ROOT))];
        for state in chart.proper_states() {
            if chart[chart[state].parent].kind == Kind::Parallel {
                regions.push((Some(chart[state].id.as_str()), innermost(state)));
            }
        }
        regions
    }

    /// Whether a compound state is in a final child, or a parallel state is so in every region.
    pub(crate) fn is_done(&self, tree: &Tree, state: StateId) -> bool {
        // Regions are entered first to last, so the last is the likeliest not to be done.
        let mut children = tree[state].children.iter().rev();
        match tree[state].kind {
            Kind::Parallel => children.all(|region| self.is_done(tree, *region)),
            _ => children.any(|child| tree[*child].kind == Kind::Final && self.contains(*child)),
        }
    }
}
