//! Charts as Rust source that needs no `std`, no allocator and no other crate.
//!
//! DEVS is closed under coupling, so a chart's whole network equals one atomic model. The generated
//! module is that model: the chart's own enums, code and tables, and after them the files of
//! `runtime/`, which make a call wherever the network passes a message.

mod behaviour;
mod code;
mod interface;
mod layout;
mod names;
mod outputs;
mod program;
mod settings;
mod tables;

use std::path::{Path, PathBuf};

use self::code::Code;
use self::layout::Layout;
use self::names::Names;
use self::outputs::Outputs;
use self::program::Program;
use crate::chart::Definition;
use crate::{Chart, Diagnostic, LoadError, RegionOrder};

/// The parts of every module that do not depend on the chart.
const RUNTIME: [&str; 6] = [
    include_str!("runtime/machine.rs"),
    include_str!("runtime/microstep.rs"),
    include_str!("runtime/run.rs"),
    include_str!("runtime/timers.rs"),
    include_str!("runtime/tables.rs"),
    include_str!("runtime/storage.rs"),
];
const TURNS: &str = include_str!("runtime/turns.rs");

/// Turns a chart into one Rust module, in which queues and timers have fixed capacities.
///
/// It takes the `null` and `rust` data models. ECMAScript, `<invoke>` and any action that could only
/// fail are refused, each with its line.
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
    /// The later of two for the same thing holds.
    capacities: Vec<(Capacity, u32)>,
}

/// Something of which a compiled chart can hold only so many. By default that is 16, or the number
/// of elements in the chart that add one, if that is more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Capacity {
    /// Raised events that wait; and as many that the chart has sent to itself.
    Events,
    /// Events of `<send delay>` that have not come yet. Each `h:after` has a timer of its own.
    Delayed,
    /// Events that `h:defer` holds.
    Deferred,
    /// Outputs that the host has not taken.
    Outputs,
}

/// All that is known of a chart when its code is written.
struct Unit<'c> {
    chart: &'c Definition,
    program: Program,
    layout: Layout,
    names: Names,
    outputs: Outputs,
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
    pub fn compile(&self, chart: &Chart) -> Result<String, LoadError> {
        let chart = &chart.blueprint.chart;
        let program = Program::new(chart)?;
        let (layout, names) = (Layout::new(chart, &program), Names::new(chart, &program));
        let unit = Unit { chart, outputs: Outputs::new(&program.outputs), program, layout, names };

        let mut code = Code::default();
        unit.write_preface(&mut code);
        code.block("mod chart", |code| {
            unit.write_interface(code);
            unit.write_behaviour(code);
            unit.write_settings(&self.capacities, code);
            unit.write_tables(code);
            code.line("// From here on, the code is the same for every chart.");
            for part in RUNTIME.iter().chain(unit.region_order()) {
                code.line("");
                code.lines(part);
            }
        });
        Ok(code.into_text())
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
    pub fn build(&self, chart: impl AsRef<Path>) -> Result<(), LoadError> {
        let path = chart.as_ref();
        let folder = std::env::var_os("OUT_DIR").map(PathBuf::from).ok_or_else(|| {
            Diagnostic::error("OUT_DIR is not set")
                .with_hint("`build` is for a build.rs; elsewhere use `compile`")
        })?;
        let chart = Chart::load(path).map_err(|error| {
            let explain =
                |found: &Diagnostic| match found.message().contains("`ecmascript` feature") {
                    true => harelay_source::at_place_of(
                        Diagnostic::error("this cannot be compiled: it needs ECMAScript"),
                        found,
                    ),
                    false => found.clone(),
                };
            error.diagnostics().iter().map(explain).collect::<Vec<Diagnostic>>()
        })?;
        for file in chart.blueprint.chart.sources.names() {
            println!("cargo::rerun-if-changed={file}");
        }
        for warning in chart.warnings() {
            println!("cargo::warning={}", harelay_source::summary(warning).escape_debug());
        }
        let file = folder.join(path.file_name().unwrap_or_default()).with_extension("rs");
        std::fs::write(&file, self.compile(&chart)?).map_err(|error| {
            Diagnostic::error(format!("cannot write `{}`: {error}", file.display())).into()
        })
    }
}

impl Unit<'_> {
    fn region_order(&self) -> &'static [&'static str] {
        match self.chart.header.semantics.regions {
            RegionOrder::Document | RegionOrder::Reverse => {
                &[include_str!("runtime/fixed_order.rs")]
            }
            RegionOrder::RoundRobin => &[TURNS, include_str!("runtime/round_robin.rs")],
            RegionOrder::Random => &[TURNS, include_str!("runtime/random.rs")],
        }
    }
}
