//! Points and rectangles, in pixels at a zoom of one. `y` grows downward.

use std::ops::Add;

/// A position, or a size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The distance from the left.
    pub x: f64,
    /// The distance from the top.
    pub y: f64,
}

/// A rectangle with upright sides.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    /// The top left corner.
    pub corner: Point,
    /// The width and the height.
    pub size: Point,
}

pub(crate) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    /// The point mirrored in the diagonal, if `is_across`. Layout goes downward, and this turns it
    /// to the right.
    pub(crate) fn turned(self, is_across: bool) -> Self {
        if is_across { point(self.y, self.x) } else { self }
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Rect {
    /// The bottom right corner.
    pub fn end(self) -> Point {
        self.corner + self.size
    }

    /// Whether a point is inside the rectangle, or on its edge.
    pub fn contains(self, Point { x, y }: Point) -> bool {
        (self.corner.x..=self.end().x).contains(&x) && (self.corner.y..=self.end().y).contains(&y)
    }

    /// Whether two rectangles have more than an edge in common.
    pub fn overlaps(self, other: Self) -> bool {
        let is_before = |a: Self, b: Self| a.end().x <= b.corner.x || a.end().y <= b.corner.y;
        !is_before(self, other) && !is_before(other, self)
    }

    /// The rectangle with a margin all round, which may be negative.
    pub fn grown(self, margin: f64) -> Self {
        Self {
            corner: self.corner + point(-margin, -margin),
            size: self.size + point(2.0 * margin, 2.0 * margin),
        }
    }
}
