//! This package has no code; its Cargo.toml says what it is for.
