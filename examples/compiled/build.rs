//! Compiles the charts.

fn main() -> Result<(), harelay::LoadError> {
    let compiler = harelay::Compiler::new();
    compiler.build("../../demos/charts/crosswalk.scxml")?;
    compiler.build("src/orders.scxml")?;
    compiler.build("src/literals.scxml")
}
