//! The `harelay` command.

fn main() -> std::process::ExitCode {
    harelay::cli::main()
}
