//! From values to pixels, and round numbers to mark on the way.

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) values: (f64, f64),
    pub(super) pixels: (f64, f64),
}

impl Axis {
    /// The pixel of a value, to a tenth.
    pub(super) fn at(self, value: f64) -> f64 {
        // Halved, so that the difference of two finite numbers is finite.
        let share =
            (value / 2.0 - self.values.0 / 2.0) / (self.values.1 / 2.0 - self.values.0 / 2.0);
        let share = if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 };
        ((self.pixels.0 + share * (self.pixels.1 - self.pixels.0)) * 10.0).round() / 10.0
    }

    /// Round values with their labels: at most `most + 1` multiples of 1, 2 or 5 times a power of ten.
    /// An axis of a single value has that one tick.
    pub(super) fn ticks(self, most: usize) -> Vec<(f64, String)> {
        let (low, high) = self.values;
        let rough = (high - low) / most as f64;
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|factor| factor * power)
            .find(|step| *step >= rough * 0.999);
        let Some(step) = step.filter(|step| step.is_normal()) else {
            return vec![(low, label(low, 1e-6 * low.abs()))];
        };
        let first = (low / step - 1e-9).ceil();
        let values = (0..=most)
            .map(|nth| (first + nth as f64) * step + 0.0)
            .filter(|value| *value <= high + 1e-9 * step);
        values.map(|value| (value, label(value, step))).collect()
    }
}

/// A value with as many digits as `step` needs.
fn label(value: f64, step: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let decimals = |size: f64| (-size.log10().floor()).clamp(0.0, 15.0) as usize;
    let text = if (1e-4..1e7).contains(&value.abs()) {
        format!("{value:.*}e", decimals(step))
    } else {
        format!("{value:.*e}", decimals(step / value.abs()))
    };
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, ""));
    let digits = if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        digits
    };
    if exponent.is_empty() { digits.to_owned() } else { format!("{digits}e{exponent}") }
}
