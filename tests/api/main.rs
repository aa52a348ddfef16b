//! Uses of everything that each release of `harelay` documented. Nothing here runs: a change that would
//! break a user's program makes this fail to compile.
//!
//! `tests/api/generate` writes the list of a release. A list is never edited afterwards.

#![allow(warnings, clippy::all, reason = "the lists are generated, and only compiled")]

/// The release of commit 589b771.
#[rustfmt::skip]
mod v0_1_0;
