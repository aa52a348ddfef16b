//! Compiles the workloads.

#[path = "../workloads/mod.rs"]
mod workloads;

use harelay::{Chart, Compiler};

/// Beside those of the other benchmarks: one with actions, and those for `growth`.
const MORE: [&str; 7] =
    ["busy8", "busy80", "busy800", "clocks40", "clocks400", "delays100", "delays1000"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../workloads");
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    for name in workloads::NAMES.into_iter().chain(MORE).filter(|name| *name != "counter") {
        let source = Compiler::new().compile(&Chart::parse(&workloads::scxml(name))?)?;
        std::fs::write(folder.join(format!("{name}.rs")), source)?;
    }
    Ok(())
}
