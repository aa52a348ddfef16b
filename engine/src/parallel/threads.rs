//! Sharing the transitions of a Parallel DEVS step among rayon's threads.

use rayon::iter::{ParallelIterator, split};

use super::{Bag, make_transition};
use crate::atomic::ParallelAtomic;
use crate::network::{Member, ModelId};
use crate::time::Time;

/// A run of neighbouring models, and those of them that are active.
struct Share<'a, A: ParallelAtomic> {
    /// The index of the first model in the network.
    start: usize,
    members: &'a mut [Member<A>],
    bags: &'a mut [Bag<A::Message>],
    active: &'a [ModelId],
}

/// Makes the transition of each model in `active`, which must be sorted.
pub(super) fn make_transitions<A>(
    now: Time,
    active: &[ModelId],
    members: &mut [Member<A>],
    bags: &mut [Bag<A::Message>],
) where
    A: ParallelAtomic<Message: Send> + Send,
{
    split(Share { start: 0, members, bags, active }, Share::halve).for_each(|share| {
        for index in share.active.iter().map(|id| id.index() - share.start) {
            make_transition(now, &mut share.members[index], &share.bags[index]);
        }
    });
}

impl<A: ParallelAtomic> Share<'_, A> {
    fn halve(self) -> (Self, Option<Self>) {
        if self.active.len() < 2 {
            return (self, None);
        }
        let active = self.active.split_at(self.active.len() / 2);
        let middle = active.1[0].index();
        let members = self.members.split_at_mut(middle - self.start);
        let bags = self.bags.split_at_mut(middle - self.start);
        (
            Self { start: self.start, members: members.0, bags: bags.0, active: active.0 },
            Some(Self { start: middle, members: members.1, bags: bags.1, active: active.1 }),
        )
    }
}
