//! `harelay compile`.

use super::arguments::CompileOptions;
use super::{Refusal, complain, destination};
use crate::Compiler;

pub(super) fn compile(options: &CompileOptions) -> Result<(), Refusal> {
    let chart = options.loading.loader().load(&options.chart)?;
    chart.warnings().iter().for_each(complain);
    let compiler = options
        .capacity
        .iter()
        .fold(Compiler::new(), |compiler, (of, items)| compiler.capacity(*of, *items));
    let source = compiler.compile(&chart)?;
    Ok(destination::write(&source, options.output.as_deref(), &[&options.chart])?)
}
