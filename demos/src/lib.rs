//! Two Slint programs that statecharts control: a [`crosswalk`] and an MP3 [`player`].
//!
//! Each window sends events to its chart and draws what comes back, and decides nothing itself.

pub mod crosswalk;
pub mod player;
pub mod program;

/// The windows, as Slint has compiled them from `ui/`.
#[allow(missing_docs, unreachable_pub)]
pub mod ui {
    slint::include_modules!();
}
