//! `harelay completions`.

use clap::CommandFactory;

use super::arguments::{Arguments, CompletionsOptions};
use super::destination;
use crate::LoadError;

pub(super) fn completions(options: &CompletionsOptions) -> Result<(), LoadError> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(options.shell, &mut Arguments::command(), "harelay", &mut script);
    Ok(destination::print(&script)?)
}
