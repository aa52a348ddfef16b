//! Compiles the window.

fn main() -> Result<(), slint_build::CompileError> {
    // The tests find elements through the debug information.
    let settings = slint_build::CompilerConfiguration::new()
        .with_style("fluent-light".into())
        .with_debug_info(true);
    slint_build::compile_with_config("ui/window.slint", settings)
}
