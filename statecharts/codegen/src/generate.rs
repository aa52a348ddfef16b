//! Puts a module together: the chart's own part, and then the files of the machine.

use harelay_model::types::Types;
use harelay_model::{Language, RegionOrder, Statechart, TransitionId};
use harelay_source::LoadError;

use crate::settings::Capacity;
use crate::stepping::write_tables;
use crate::unit::{Unit, refusal};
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

const COMMON_FILES: &[MachineFile] = machine_files![
    "interface",
    "macrostep",
    "microstep",
    "run",
    "timeouts",
    "timers",
    "deadlines",
    "tables",
    "constant",
    "queue"
];

const DATA_FILES: &[MachineFile] = machine_files!["data", "numbers", "text"];

/// In a file of the machine, this comes before an item, a field or a statement that only a chart with data has.
const WITH_DATA: &str = "// With data:";

/// What the chart's own part takes from the machine, and what it shows of that to a program.
const IMPORTS: &str = "type Duration = core::time::Duration;

use self::constant::{Chart, Link, prefixes};
pub use self::interface::{Error, Machine, Observer, Record, Value};
use self::microstep::Trigger;
use self::run::Letter;
pub use self::run::Run;
use self::tables::{History, Kind, Node, Parallel, Target, Timer, Transition};
use self::timers::{Parcel, nanos};";

const DATA_IMPORTS: &str = "pub use self::data::Unfit;
use self::data::{Outcome, Reader};
use self::numbers::{Quotient, Rounding};";

/// The source of the module for a chart that has no errors. Of two `capacities` for the same
/// thing, the later holds.
///
/// # Errors
///
/// With each element that generated code cannot do: ECMAScript outside the typed subset, `<invoke>`, and
/// any `<send>` that could only fail.
pub fn generate(chart: &Statechart, capacities: &[(Capacity, u32)]) -> Result<String, LoadError> {
    let (unit, own_part) = own_part(chart, capacities)?;
    let data_files = if unit.typing.is_some() { DATA_FILES } else { &[] };
    let mut code = Writer::default();
    unit.write_preface(&mut code);
    code.block("mod chart", |code| {
        code.lines(&own_part);
        code.line("// From here on, the code is the same for every chart.");
        for file in COMMON_FILES.iter().chain(region_order(chart).0).chain(data_files) {
            code.line("");
            code.block(format_args!("mod {}", file.name), |code| {
                write_file(file, unit.typing.is_some(), code)
            });
        }
    });
    Ok(code.into_text())
}

/// A chart that has only literals is compiled without types, and so without the items that data needs.
fn own_part<'c>(
    chart: &'c Statechart,
    capacities: &[(Capacity, u32)],
) -> Result<(Unit<'c>, String), LoadError> {
    if chart.inputs.is_empty() && chart.invariants.is_empty() {
        match Unit::new(chart, None) {
            Ok(unit) => return write_own_part(unit, capacities),
            Err(error) if chart.header.language != Language::Ecmascript => return Err(error),
            Err(_) => {}
        }
    }
    if !chart.subset.outside.is_empty() {
        return Err(refusal(chart, &chart.subset.outside));
    }
    let with_types = |can_fail: bool| {
        let types = Types::infer(chart, can_fail).map_err(|outside| refusal(chart, &outside))?;
        write_own_part(Unit::new(chart, Some(types))?, capacities)
    };
    // An `error.execution` is one more event that `_event` can be, so it counts only if the code can raise one.
    let (unit, text) = with_types(false)?;
    if unit.typing.as_ref().is_some_and(|typing| typing.can_fail()) {
        with_types(true)
    } else {
        Ok((unit, text))
    }
}

fn write_own_part<'c>(
    unit: Unit<'c>,
    capacities: &[(Capacity, u32)],
) -> Result<(Unit<'c>, String), LoadError> {
    let mut code = Writer::default();
    code.lines(IMPORTS);
    code.lines(region_order(unit.chart).1);
    code.lines(if unit.typing.is_some() { DATA_IMPORTS } else { "" });
    code.line("");
    unit.write_interface(&mut code);
    unit.write_behaviour(&mut code);
    if let Some(typing) = &unit.typing {
        if !typing.refusals.borrow().is_empty() {
            return Err(refusal(unit.chart, &typing.refusals.borrow()));
        }
        unit.write_declarations(typing, &mut code);
    }
    unit.write_settings(capacities, &mut code);
    let delay = |id: TransitionId| unit.program.transitions[id.index()].after.fixed();
    write_tables(unit.chart, &unit.layout, &unit.names, delay, &mut code);
    Ok((unit, code.into_text()))
}

fn write_file(file: &MachineFile, has_data: bool, code: &mut Writer) {
    let mut lines = file.text.lines();
    while let Some(line) = lines.next() {
        match line.strip_suffix(WITH_DATA) {
            None => code.line(line),
            Some(_) if has_data => {}
            Some(indent) => {
                let is_last = |line: &str| {
                    let rest = &line[indent.len()..];
                    !rest.starts_with([' ', '/']) && rest.ends_with([',', ';', '}'])
                };
                lines.find(|line| is_last(line));
            }
        }
    }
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
        let (_, own_part) = own_part(loaded.chart.as_ref().unwrap(), &[]).unwrap();
        let text = format!(
            "// Generated from sample.scxml; mod.rs says how.\n\n{}\n",
            own_part.trim_end()
        );

        let file = concat!(env!("CARGO_MANIFEST_DIR"), "/src/machine/sample.rs");
        if std::env::var_os("HARELAY_UPDATE_SAMPLE").is_some() {
            std::fs::write(file, &text).unwrap();
        }
        assert!(std::fs::read_to_string(file).unwrap() == text, "set HARELAY_UPDATE_SAMPLE=1");
    }
}
