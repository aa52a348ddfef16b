//! Compiling a chart to Rust, from a program or from a `build.rs`.

use std::path::{Path, PathBuf};

use harelay_codegen::{Capacity, generate};
use harelay_model::{Loaded, Options};
use harelay_source::{Disk, LoadError, summary};

use crate::chart::Chart;
use crate::code;

/// Turns a chart into one Rust module, in which queues and timers have fixed capacities.
///
/// The compiler takes the `null` and `rust` data models, and the typed subset of ECMAScript. Other ECMAScript,
/// `<invoke>` and any `<send>` that could only fail are refused, each with its line.
///
/// ```
/// # use harelay_statecharts::{Capacity, Chart, Compiler};
/// let chart = Chart::parse(r#"<scxml><state id="door-open"/></scxml>"#)?;
/// let source = Compiler::new().capacity(Capacity::Outputs, 4).compile(&chart)?;
/// assert!(source.contains("DoorOpen"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// Of two capacities for the same thing, the later holds.
    capacities: Vec<(Capacity, u32)>,
}

impl Compiler {
    /// A compiler with the default capacities.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a capacity. What a chart has no use for takes no room, whatever this says.
    pub fn capacity(mut self, of: Capacity, items: u32) -> Self {
        self.capacities.push((of, items));
        self
    }

    /// The module's source. The semantics and the limit of microsteps are those that the chart was
    /// loaded with.
    ///
    /// # Errors
    ///
    /// With each element of the chart that cannot be compiled.
    pub fn compile(&self, chart: &Chart) -> Result<String, LoadError> {
        generate(chart.statechart(), &self.capacities)
    }

    /// For a `build.rs`: compiles `DIR/NAME.scxml` to `$OUT_DIR/NAME.rs`, passes its warnings on to
    /// cargo, and has cargo do so again whenever one of its files changes.
    ///
    /// ```no_run
    /// # use harelay_statecharts::{Compiler, LoadError};
    /// fn main() -> Result<(), LoadError> {
    ///     Compiler::new().build("src/door.scxml")
    /// }
    /// ```
    ///
    /// The program then has `mod door { include!(concat!(env!("OUT_DIR"), "/door.rs")); }`.
    ///
    /// # Errors
    ///
    /// If the chart cannot be loaded or compiled, or the module cannot be written to `$OUT_DIR`.
    pub fn build(&self, chart: impl AsRef<Path>) -> Result<(), LoadError> {
        let path = chart.as_ref();
        let folder = std::env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| {
            let error = code::UNWRITABLE_FILE.error("OUT_DIR is not set");
            error.with_hint("`build` is for a build.rs; elsewhere use `compile`")
        })?;
        // The model is all that is needed, so the result is the same with or without an interpreter.
        let options = Options::default();
        let source = harelay_source::read(&Disk, path, options.limits.file_size)?;
        let Loaded { chart, report, .. } = harelay_model::load(source, Some(path), &options);
        let (Some(chart), 0) = (chart, report.error_count()) else {
            return Err(report.finish().into());
        };
        for file in chart.sources.names() {
            println!("cargo::rerun-if-changed={file}");
        }
        for warning in report.finish() {
            println!("cargo::warning={}", summary(&warning).escape_debug());
        }
        let file = folder.join(path.file_name().unwrap_or_default()).with_extension("rs");
        std::fs::write(&file, generate(&chart, &self.capacities)?).map_err(|error| {
            code::UNWRITABLE_FILE
                .error(format!("cannot write `{}`: {error}", file.display()))
                .into()
        })
    }
}
