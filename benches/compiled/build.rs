//! Compiles the workloads.

#[path = "../workloads/mod.rs"]
mod workloads;

use harelay::{Chart, Compiler};

/// The workloads for `versus.rs`, and then the further ones for `growth`.
const NAMES: &str = "toggle counter busy8 wide8 wide80 history ring1000 ring10000 \
    busy80 busy800 clocks40 clocks400 delays100 delays1000";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../workloads");
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    for name in NAMES.split(' ') {
        let source = Compiler::new().compile(&Chart::parse(&workloads::scxml(name))?)?;
        std::fs::write(folder.join(format!("{name}.rs")), source)?;
    }
    Ok(())
}
