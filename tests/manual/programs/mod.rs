//! The manual's Rust programs, compiled into this test.
//!
//! Each file here is a copy of a listing. A page's `cargo run -q` starts this test's own executable,
//! which runs the copy that equals the page's `src/main.rs`, and fails if none does.

use std::error::Error;

/// The variable of the environment that names the source file to run, in place of the tests.
pub(crate) const VARIABLE: &str = "HARELAY_MANUAL_PROGRAM";

struct Program {
    source: &'static str,
    main: fn() -> Result<(), Box<dyn Error>>,
}

macro_rules! program {
    ($file:literal) => {{
        mod listing {
            include!($file);
            pub(super) const PROGRAM: super::Program =
                super::Program { source: include_str!($file), main };
        }
        listing::PROGRAM
    }};
}

const PROGRAMS: &[Program] = &[
    program!("embedding_bindings.rs"),
    program!("embedding_elements.rs"),
    program!("embedding_functions.rs"),
    program!("embedding_step.rs"),
    program!("embedding_system.rs"),
    program!("embedding_thread.rs"),
    program!("readme.rs"),
    program!("snapshots.rs"),
    program!("tutorial_step.rs"),
    program!("tutorial_thread.rs"),
];

/// Runs the program that has exactly this source.
pub(crate) fn run(source: &str) -> Result<(), Box<dyn Error>> {
    match PROGRAMS.iter().find(|program| program.source == source) {
        Some(program) => (program.main)(),
        None => Err("the listing equals no file of tests/manual/programs".into()),
    }
}
