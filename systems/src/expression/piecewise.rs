//! The functions of a [`Jet`] that have corners or jumps. Each result ends where its piece may end.

use std::cmp::Ordering;

use super::jet::Jet;

impl Jet {
    /// How this number compares with another just after now, and for how many seconds that surely stays so.
    pub(super) fn compare(self, other: Self) -> (Option<Ordering>, f64) {
        if let Some(undefined) = [self, other].into_iter().find(|jet| jet.is_undefined()) {
            return (None, undefined.horizon);
        }
        let (order, horizon) = (self - other).sign();
        // Two infinities have an order, but no difference.
        (order.or(self.value().partial_cmp(&other.value())), horizon)
    }

    pub(super) fn max(self, other: Self) -> Self {
        match self.compare(other) {
            (Some(Ordering::Less), horizon) => other.within(horizon),
            (_, horizon) if other.value().is_nan() => other.within(horizon),
            (_, horizon) => self.within(horizon),
        }
    }

    pub(super) fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    pub(super) fn abs(self) -> Self {
        match self.sign() {
            (Some(Ordering::Less), horizon) => -self.within(horizon),
            (_, horizon) => self.within(horizon),
        }
    }

    /// -1, 0 or 1.
    pub(super) fn signum(self) -> Self {
        let (order, horizon) = self.sign();
        Self::from(order.map_or(f64::NAN, |order| f64::from(order as i8))).within(horizon)
    }

    pub(super) fn floor(self) -> Self {
        self.stair(self.value().floor(), 0.0)
    }

    /// The nearest whole number. A half goes away from zero.
    pub(super) fn round(self) -> Self {
        self.stair(self.value().round() + 0.0, -0.5)
    }

    /// A whole number that holds from `offset` above itself to one further. At an edge, the number
    /// is that of the stair that the argument moves on to.
    fn stair(self, mut whole: f64, offset: f64) -> Self {
        if self.is_constant() || !whole.is_finite() {
            return Self::from(whole).within(if self.is_constant() { self.horizon } else { 0.0 });
        }
        let edge = |whole: f64| self.compare((whole + offset).into());
        if edge(whole).0 == Some(Ordering::Less) {
            whole -= 1.0;
        } else if edge(whole + 1.0).0 == Some(Ordering::Greater) {
            whole += 1.0;
        }
        Self::from(whole).within(edge(whole).1.min(edge(whole + 1.0).1))
    }
}
