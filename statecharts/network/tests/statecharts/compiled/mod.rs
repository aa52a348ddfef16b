//! Generated code, built by rustc and run.

mod behaviour;
mod data;
mod names;
mod random;
mod refusals;

use std::process::Command;

use harelay_statecharts::{Chart, Compiler};

/// How many batches of random charts to try.
fn batches() -> u64 {
    std::env::var("HARELAY_COMPILED_BATCHES").map_or(1, |count| count.parse().unwrap())
}

fn module(name: &str, chart: &Chart, compiler: &Compiler) -> String {
    let source = compiler.compile(chart).unwrap_or_else(|error| panic!("{error}"));
    format!("pub mod {name} {{\n{source}}}\n")
}

/// What rustc makes of a crate in which any warning is an error: its file, or its complaints.
fn rustc(source: &str, options: &str) -> Result<tempfile::TempPath, String> {
    let folder = tempfile::tempdir().unwrap();
    let (file, product) =
        (folder.path().join("case.rs"), tempfile::NamedTempFile::new().unwrap().into_temp_path());
    std::fs::write(&file, source).unwrap();
    let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc
        .args(["-Dwarnings", "-Funsafe_code"])
        .args(options.split(' '))
        .arg(file)
        .arg("-o")
        .arg(&product);
    let output = rustc.output().unwrap();
    if output.status.success() {
        Ok(product)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

/// What a program prints.
fn execute(source: &str) -> String {
    let program = rustc(source, "--edition 2024").unwrap_or_else(|errors| panic!("{errors:.4000}"));
    let output = Command::new(&program).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs `main` beside one compiled chart, all of whose names it sees.
fn execute_with(chart: &Chart, compiler: &Compiler, main: &str) -> String {
    execute(&format!(
        "{}use chart::*;\nuse std::time::Duration;\nfn main() {{ let _ = Duration::ZERO; {main} }}",
        module("chart", chart, compiler)
    ))
}
