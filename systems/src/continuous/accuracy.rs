//! How far a block's output may stray from the truth.

use harelay_source::Diagnostic;

use crate::settings::Settings;

/// Below this share of its largest size so far, a signal counts as near zero, and gets no finer quantum.
const NEAR_ZERO: f64 = 1e-6;
/// The finest that a default quantum gets, as a share of the signal.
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

    /// The quantum of a signal that has this `size` now, and has reached `peak`.
    pub(super) fn quantum(self, size: f64, peak: f64) -> f64 {
        let scale = size.max(NEAR_ZERO * peak);
        match self {
            Self::Absolute(quantum) => quantum,
            Self::Relative(share) => share * scale,
            Self::Default(quantum) => (quantum * scale.min(1.0)).max(FINEST * size),
        }
    }
}
