//! `harelay compile`.

use super::arguments::CompileOptions;
use super::destination;
use super::setup::load_chart;
use super::terminal::report_all;
use crate::{Compiler, LoadError};

pub(super) fn compile(options: &CompileOptions) -> Result<(), LoadError> {
    let chart = load_chart(&options.chart, &options.loading, "compile")?;
    report_all(chart.warnings());
    let mut compiler = Compiler::new();
    for &(queue, items) in &options.capacity {
        compiler = compiler.capacity(queue, items);
    }
    let source = compiler.compile(&chart)?;
    Ok(destination::write(&source, options.output.as_deref(), &[&options.chart])?)
}
