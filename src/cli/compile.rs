//! `harelay compile`.

use std::io::Write;

use super::arguments::CompileOptions;
use super::{Status, complain};
use crate::Compiler;

pub(super) fn compile(options: &CompileOptions) -> Status {
    try_to_compile(options).map_or_else(
        |error| {
            complain(error);
            Status::BadInput
        },
        |()| Status::Success,
    )
}

fn try_to_compile(options: &CompileOptions) -> Result<(), Box<dyn std::error::Error>> {
    let chart = options.loading.loader().load(&options.chart)?;
    chart.warnings().iter().for_each(complain);
    let compiler = options
        .capacity
        .iter()
        .fold(Compiler::new(), |compiler, (of, items)| compiler.capacity(*of, *items));
    let source = compiler.compile(&chart)?;
    let Some(path) = &options.output else {
        return std::io::stdout()
            .write_all(source.as_bytes())
            .map_err(|error| format!("error: cannot write the module: {error}").into());
    };
    let written =
        if chart.path().is_some_and(|own| path.canonicalize().is_ok_and(|path| path == own)) {
            Err(std::io::Error::other("that is the chart's own file"))
        } else {
            std::fs::write(path, source)
        };
    written.map_err(|error| format!("error: cannot write `{}`: {error}", path.display()).into())
}
