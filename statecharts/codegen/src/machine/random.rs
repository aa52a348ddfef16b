//! Regions that are shuffled for each turn.

use super::tables::Parallel;
use super::{Chart, Index};

/// A shuffle that depends only on the seed, the state and the number of the turn.
pub(super) fn permute(chart: &Chart, order: &mut [Index], parallel: &Parallel, turn: u64) {
    let start = u128::from(turn) * order.len() as u128;
    for last in 1..order.len() {
        let word = chacha8(chart.key(), chart.stream(parallel), start + last as u128 - 1);
        order.swap(last, (word % (last as u32 + 1)) as usize);
    }
}

/// The word at `position` of a ChaCha8 key stream.
fn chacha8(key: &[u32; 8], stream: u32, position: u128) -> u32 {
    let block = (position / 16) as u64;
    let mut input = [0_u32; 16];
    input[..4].copy_from_slice(&[0x6170_7865, 0x3320_646e, 0x7962_2d32, 0x6b20_6574]);
    input[4..12].copy_from_slice(key);
    input[12..].copy_from_slice(&[block as u32, (block >> 32) as u32, stream, 0]);
    let mut words = input;
    // Even rounds mix the columns, and odd ones the diagonals.
    for (round, column) in (0..8_usize).flat_map(|round| (0..4).map(move |column| (round, column)))
    {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|row: usize| 4 * row + (column + row * (round % 2)) % 4);
        for (x, y, z, bits) in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)] {
            words[x] = words[x].wrapping_add(words[y]);
            words[z] = (words[z] ^ words[x]).rotate_left(bits);
        }
    }
    let word = (position % 16) as usize;
    words[word].wrapping_add(input[word])
}
