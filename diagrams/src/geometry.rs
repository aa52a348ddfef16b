//! Points and rectangles, in pixels at a zoom of one. `y` grows downward.

use std::ops::{Add, Sub};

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
    pub(crate) fn of([x, y]: [f64; 2]) -> Self {
        point(x, y)
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }

    pub(crate) fn floor(self) -> Self {
        point(self.x.floor(), self.y.floor())
    }

    pub(crate) fn length(self) -> f64 {
        (self.x * self.x + self.y * self.y).sqrt()
    }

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

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Rect {
    /// The rectangle that is just one point.
    pub(crate) fn at(corner: Point) -> Self {
        Self { corner, size: Point::default() }
    }

    pub(crate) fn between(corner: Point, end: Point) -> Self {
        Self { corner, size: end - corner }
    }

    pub(crate) fn around(centre: Point, size: Point) -> Self {
        Self { corner: centre - size.scaled(0.5), size }
    }

    pub(crate) fn centre(self) -> Point {
        self.corner + self.size.scaled(0.5)
    }

    pub(crate) fn moved(self, shift: Point) -> Self {
        Self { corner: self.corner + shift, ..self }
    }

    /// The smallest rectangle that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        Self::between(
            point(self.corner.x.min(other.corner.x), self.corner.y.min(other.corner.y)),
            point(self.end().x.max(other.end().x), self.end().y.max(other.end().y)),
        )
    }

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
