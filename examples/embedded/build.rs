//! Compiles the chart.

use harelay::{Capacity, Compiler, LoadError};

fn main() -> Result<(), LoadError> {
    Compiler::new()
        .capacity(Capacity::Events, 4)
        .capacity(Capacity::Outputs, 4)
        .build("src/kettle.scxml")
}
