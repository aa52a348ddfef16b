//! Regions that take turns to be first.

use super::tables::Parallel;
use super::{Chart, Index};

pub(super) fn permute(_: &Chart, order: &mut [Index], _: &Parallel, turn: u64) {
    order.rotate_left((turn % order.len() as u64) as usize);
}
