//! The benchmark charts. Each is driven by the event `t`.

use std::fmt::Write;

pub(crate) const NAMES: [&str; 9] =
    ["toggle", "deep8", "deep80", "wide8", "wide80", "history", "ring1000", "ring10000", "counter"];

/// A name such as `deep80`, as its shape and its size.
pub(crate) fn shape(name: &str) -> (&str, u64) {
    let shape = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (shape, name[shape.len()..].parse().unwrap_or(0))
}

pub(crate) fn scxml(name: &str) -> String {
    let ("ring", size) = shape(name) else {
        let path = format!("{}/benches/workloads/{name}.scxml", env!("CARGO_MANIFEST_DIR"));
        return std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    };
    let mut text =
        r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0" datamodel="null">"#
            .to_owned();
    for state in 0..size {
        let next = (state + 1) % size;
        _ = writeln!(
            text,
            r#"<state id="s{state}"><transition event="t" target="s{next}"/></state>"#
        );
    }
    text + "</scxml>"
}
