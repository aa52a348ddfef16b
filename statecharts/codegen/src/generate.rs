//! Puts a module together: the chart's own part, and then the files of the machine.

use harelay_model::{RegionOrder, Statechart};
use harelay_source::LoadError;

use crate::settings::Capacity;
use crate::unit::Unit;
use crate::writer::Writer;

/// A file of `machine/`, which becomes a module of the same name.
struct MachineFile {
    name: &'static str,
    text: &'static str,
}

macro_rules! machine_files {
    ($($name:literal),*) => {
        &[$(MachineFile { name: $name, text: include_str!(concat!("machine/", $name, ".rs")) }),*]
    };
}

const COMMON_FILES: &[MachineFile] =
    machine_files!["macrostep", "microstep", "run", "timers", "tables", "storage"];

/// What the chart's own part takes from the machine, and what it shows of that to a program.
const IMPORTS: &str = "type Duration = core::time::Duration;

pub use self::macrostep::{Error, Machine, Observer, Record};
use self::microstep::Trigger;
use self::run::Letter;
pub use self::run::Run;
pub use self::tables::Value;
use self::tables::{History, Kind, Node, Parallel, Target, Timer, Transition};
use self::timers::{Parcel, nanos};";

/// The source of the module for a chart that has no errors. Of two `capacities` for the same
/// thing, the later holds.
///
/// # Errors
///
/// With each element that generated code cannot do: ECMAScript, `<invoke>`, and any action that
/// could only fail.
pub fn generate(chart: &Statechart, capacities: &[(Capacity, u32)]) -> Result<String, LoadError> {
    let unit = Unit::new(chart)?;
    let mut code = Writer::default();
    unit.write_preface(&mut code);
    code.block("mod chart", |code| {
        write_own_part(&unit, capacities, code);
        code.line("// From here on, the code is the same for every chart.");
        for file in COMMON_FILES.iter().chain(region_order(chart).0) {
            code.line("");
            code.block(format_args!("mod {}", file.name), |code| code.lines(file.text));
        }
    });
    Ok(code.into_text())
}

fn write_own_part(unit: &Unit<'_>, capacities: &[(Capacity, u32)], code: &mut Writer) {
    code.lines(IMPORTS);
    code.lines(region_order(unit.chart).1);
    code.line("");
    unit.write_interface(code);
    unit.write_behaviour(code);
    unit.write_settings(capacities, code);
    unit.write_tables(code);
}

/// The files that give the chart's regions their order, and the imports that choose those.
fn region_order(chart: &Statechart) -> (&'static [MachineFile], &'static str) {
    match chart.header.semantics.regions {
        RegionOrder::RoundRobin => (
            machine_files!["turns", "round_robin"],
            "use self::{round_robin::permute, turns::Regions};",
        ),
        RegionOrder::Random => {
            (machine_files!["turns", "random"], "use self::{random::permute, turns::Regions};")
        }
        _ => (machine_files!["fixed_order"], "use self::fixed_order::Regions;"),
    }
}

#[cfg(test)]
mod tests {
    use harelay_model::{Options, load};
    use harelay_source::Source;

    use super::*;

    #[test]
    fn the_machine_is_compiled_beside_what_the_generator_writes_today() {
        let source = Source::new("sample.scxml", include_str!("machine/sample.scxml"));
        let loaded = load(source, None, &Options::default());
        assert_eq!(loaded.report.finish(), []);
        let mut code = Writer::default();
        code.lines("// Generated from sample.scxml; mod.rs says how.\n\n");
        write_own_part(&Unit::new(&loaded.chart.unwrap()).unwrap(), &[], &mut code);
        let text = code.into_text().trim_end().to_owned() + "\n";

        let file = concat!(env!("CARGO_MANIFEST_DIR"), "/src/machine/sample.rs");
        if std::env::var_os("HARELAY_UPDATE_SAMPLE").is_some() {
            std::fs::write(file, &text).unwrap();
        }
        assert!(std::fs::read_to_string(file).unwrap() == text, "set HARELAY_UPDATE_SAMPLE=1");
    }
}
