//! Conflicts among the bids that reach the root.

use harelay_model::{Statechart, TransitionId};

/// Puts the bids that are taken into `winners`, in the order of the bids.
///
/// Two bids conflict when both have targets, and one's domain is or lies inside the other's. The
/// earlier wins, unless the later one's source lies inside the earlier one's.
#[inline]
pub(super) fn settle(bids: &[TransitionId], winners: &mut Vec<TransitionId>, chart: &Statechart) {
    winners.clear();
    // The places in `winners` of the last two that have a domain.
    let mut recent: [Option<usize>; 2] = [None, None];
    for &bid in bids {
        let Some(domain) = chart[bid].domain else {
            winners.push(bid);
            continue;
        };
        // The winners' domains are apart from one another and in the order of the bids, so a new
        // one can meet only the latest ones, and its source can lie inside only the very last.
        let conflicts = |place: &usize| {
            chart[winners[*place]].domain.is_some_and(|other| chart.tree.are_nested(domain, other))
        };
        match recent.map(|place| place.filter(conflicts)) {
            [_, None] => recent[0] = recent[1],
            [None, Some(last)] if prevails(bid, winners[last], chart) => _ = winners.remove(last),
            _ => continue,
        }
        recent[1] = Some(winners.len());
        winners.push(bid);
    }
}

fn prevails(later: TransitionId, earlier: TransitionId, chart: &Statechart) -> bool {
    let (inner, outer) = (chart[later].source, chart[earlier].source);
    inner != outer && chart.tree.contains(outer, inner)
}
