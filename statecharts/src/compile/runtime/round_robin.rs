fn permute(order: &mut [Index], _: &Parallel, turn: u64) {
    order.rotate_left((turn % order.len() as u64) as usize);
}
