//! Conflicts among the bids that reach the root.

use harelay_model::{StateId, Statechart, TransitionId};

/// Puts the bids that are taken into `winners`, in the order of the bids.
///
/// Two bids conflict when both have targets, and one's domain is or lies inside the other's. The
/// earlier wins, unless the later one's source lies inside the earlier one's.
#[inline]
pub(super) fn settle(bids: &[TransitionId], winners: &mut Vec<TransitionId>, chart: &Statechart) {
    winners.clear();
    if let [only] = bids {
        return winners.push(*only);
    }
    // The last two winners that have a domain: the place of each in `winners`, and the domain.
    let mut recent: [Option<(usize, StateId)>; 2] = [None, None];
    for &bid in bids {
        let Some(domain) = chart[bid].domain else {
            winners.push(bid);
            continue;
        };
        // The winners' domains are apart from one another and in the order of the bids, so a new
        // one can meet only the latest ones, and its source can lie inside only the very last.
        let conflicts = |(_, other): (usize, StateId)| chart.tree.are_nested(domain, other);
        match recent[1] {
            Some(last) if conflicts(last) => {
                if recent[0].is_some_and(conflicts) || !prevails(bid, winners[last.0], chart) {
                    continue;
                }
                winners.remove(last.0);
            }
            _ => recent[0] = recent[1],
        }
        recent[1] = Some((winners.len(), domain));
        winners.push(bid);
    }
}

fn prevails(later: TransitionId, earlier: TransitionId, chart: &Statechart) -> bool {
    let (inner, outer) = (chart[later].source, chart[earlier].source);
    inner != outer && chart.tree.contains(outer, inner)
}
