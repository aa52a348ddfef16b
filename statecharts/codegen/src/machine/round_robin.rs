//! Regions that take turns to be first.

use super::Index;
use super::tables::Parallel;

pub(super) fn permute(order: &mut [Index], _: &Parallel, turn: u64) {
    order.rotate_left((turn % order.len() as u64) as usize);
}
