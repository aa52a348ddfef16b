//! The real windows, charts and driver, without a screen or a sound device, in virtual time.

mod crosswalk;
mod desk;
mod files;
mod harness;
mod player;
mod scripts;
