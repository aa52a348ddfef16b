//! Which parts of a picture are taken, in a grid that answers without looking at all of them.

use std::ops::RangeInclusive;

use crate::geometry::Rect;

/// The most cells along a side.
const LONGEST_SIDE: usize = 64;
/// A cell forgets the rectangles beyond this many, which bounds the time that a heap of boxes takes.
const FULLEST_CELL: usize = 32;

pub(super) struct Occupancy {
    /// What the grid covers. The cells at its edge also stand for all that is beyond.
    area: Rect,
    side: usize,
    cells: Vec<Vec<Rect>>,
}

impl Occupancy {
    /// An empty grid for about `count` boxes.
    pub(super) fn new(area: Rect, count: usize) -> Self {
        let side = count.isqrt().clamp(1, LONGEST_SIDE);
        Self { area, side, cells: vec![Vec::new(); side * side] }
    }

    pub(super) fn add(&mut self, bounds: Rect) {
        let [columns, rows] = self.cells_under(bounds);
        for row in rows {
            for cell in &mut self.cells[row * self.side..][columns.clone()] {
                if cell.len() < FULLEST_CELL {
                    cell.push(bounds);
                }
            }
        }
    }

    pub(super) fn is_free(&self, bounds: Rect) -> bool {
        let [columns, rows] = self.cells_under(bounds);
        for row in rows {
            for cell in &self.cells[row * self.side..][columns.clone()] {
                if cell.iter().any(|other| other.overlaps(bounds)) {
                    return false;
                }
            }
        }
        true
    }

    /// The columns and the rows that a rectangle touches.
    fn cells_under(&self, bounds: Rect) -> [RangeInclusive<usize>; 2] {
        let (start, end) = (bounds.corner - self.area.corner, bounds.end() - self.area.corner);
        let cell = |at: f64, all: f64| ((at / all * self.side as f64) as usize).min(self.side - 1);
        let size = self.area.size;
        [cell(start.x, size.x)..=cell(end.x, size.x), cell(start.y, size.y)..=cell(end.y, size.y)]
    }
}
