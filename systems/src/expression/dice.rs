//! Random numbers that depend only on the seed and on who draws them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use sha2::{Digest, Sha256};

#[derive(Clone, Debug)]
pub(crate) struct Dice(ChaCha8Rng);

/// A distribution. The formulas are written out here, since a crate may change its own, and with
/// them every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Distribution {
    Uniform,
    Integer,
    Exponential,
    Normal,
    Triangular,
}

impl Dice {
    /// The stream of one `owner`. Each has its own, so a change to one block leaves the others alone.
    pub(crate) fn new(seed: u64, owner: &str) -> Self {
        Self(ChaCha8Rng::from_seed(Sha256::digest(format!("{seed} {owner}")).into()))
    }

    pub(crate) fn draw(
        &mut self,
        distribution: Distribution,
        arguments: &[f64],
    ) -> Result<f64, String> {
        let u = self.unit();
        match (distribution, arguments) {
            (Distribution::Uniform, &[low, high]) if low <= high => Ok(low + u * (high - low)),
            (Distribution::Integer, &[low, high]) if low.ceil() <= high => {
                Ok(low.ceil() + (u * (high.floor() - low.ceil() + 1.0)).floor())
            }
            (Distribution::Exponential, &[mean]) if mean >= 0.0 => Ok(-mean * (-u).ln_1p()),
            (Distribution::Normal, &[mean, deviation]) if deviation >= 0.0 => {
                let radius = (-2.0 * (-u).ln_1p()).sqrt();
                Ok(mean + deviation * radius * (std::f64::consts::TAU * self.unit()).cos())
            }
            (Distribution::Triangular, &[low, mode, high]) if low <= mode && mode <= high => {
                let width = high - low;
                Ok(if u * width < mode - low {
                    low + (u * width * (mode - low)).sqrt()
                } else {
                    high - ((1.0 - u) * width * (high - mode)).sqrt()
                })
            }
            _ => Err(format!(
                "there is no {} distribution for {arguments:?}",
                format!("{distribution:?}").to_lowercase()
            )),
        }
    }

    /// How much has been drawn so far.
    pub(crate) fn drawn(&self) -> u128 {
        self.0.get_word_pos()
    }

    /// A uniform draw from 0 up to 1.
    fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }
}
