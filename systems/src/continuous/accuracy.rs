//! How far a block's output may stray from the truth.

use harelay_source::Diagnostic;

use crate::settings::Settings;

/// The default quantum of a function.
pub(crate) const FUNCTION_QUANTUM: f64 = 1e-6;
/// Below this share of its largest size so far, a signal counts as near zero, and gets no finer quantum.
const NEAR_ZERO: f64 = 1e-6;
/// The finest that a default quantum gets, as a share of how far the signal has moved.
const FINEST: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Accuracy {
    /// The block's own `quantum`.
    Absolute(f64),
    /// The system's `tolerance`, as a share of the signal.
    Relative(f64),
    /// Neither was given. This is the quantum for signals from 1 up, and a share of smaller ones.
    Default(f64),
}

/// How large a signal is and has been.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub(super) size: f64,
    pub(super) peak: f64,
    /// The least and the most value so far.
    range: (f64, f64),
}

impl Extent {
    /// A signal that has had no value yet. Its peak counts as no less than `negligible`.
    pub(super) fn new(negligible: f64) -> Self {
        Self { size: 0.0, peak: negligible, range: (f64::INFINITY, f64::NEG_INFINITY) }
    }

    pub(super) fn note(&mut self, value: f64) {
        self.size = value.abs();
        self.peak = self.peak.max(self.size);
        self.range = (self.range.0.min(value), self.range.1.max(value));
    }
}

impl Accuracy {
    pub(crate) fn read(settings: &mut Settings<'_>, default: f64) -> Result<Self, Diagnostic> {
        if settings.has("quantum") {
            return settings.positive("quantum", None).map(Self::Absolute);
        }
        Ok(Self::of_system(settings, default))
    }

    /// The accuracy of a block that names no quantum.
    pub(crate) fn of_system(settings: &Settings<'_>, default: f64) -> Self {
        settings.tolerance().map_or(Self::Default(default), Self::Relative)
    }

    /// The accuracy of a function that is the derivative of a state with this one.
    pub(crate) fn of_derivative(self) -> Self {
        match self {
            Self::Relative(_) => self,
            Self::Absolute(quantum) | Self::Default(quantum) => {
                Self::Default(quantum.min(FUNCTION_QUANTUM))
            }
        }
    }

    pub(super) fn quantum(self, Extent { size, peak, range: (low, high) }: Extent) -> f64 {
        let scale = size.max(NEAR_ZERO * peak);
        match self {
            Self::Absolute(quantum) => quantum,
            Self::Relative(share) => share * scale,
            Self::Default(quantum) => {
                let finest = (FINEST * size.min(high - low)).max(8.0 * f64::EPSILON * size);
                finest.max(quantum * scale.min(1.0))
            }
        }
    }
}
