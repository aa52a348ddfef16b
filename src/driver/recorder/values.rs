//! Expectations of a system's values, for a recording that would otherwise expect nothing.

use serde_json::Value;

use crate::run::Run;

/// How many values are expected.
const MOST_VALUES: usize = 100;
/// By what part of itself a number may differ. The last digits of `sin` or `exp` depend on the machine.
const TOLERANCE: f64 = 1e-9;

/// An `expect data` line for each number and truth value among the first values of a run.
pub(super) fn expectations(run: &mut Run) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (path, value) in run.values("", MOST_VALUES) {
        if path.contains(['}', '\'', '"', '`', '#', '=']) {
            // No expression could name it.
            continue;
        }
        let is_plain = path.starts_with(char::is_alphabetic)
            && path.chars().all(|c| c.is_alphanumeric() || "_.[]".contains(c));
        let name = if is_plain { path } else { format!("{{{path}}}") };
        match (&value, value.as_f64()) {
            (_, Some(number)) if number.fract() != 0.0 => {
                let margin = TOLERANCE * number.abs().max(1.0);
                lines.push(format!("expect data abs({name} - {number:?}) < {margin:.0e}"));
            }
            (Value::Number(_) | Value::Bool(_), _) => {
                lines.push(format!("expect data {name} == {value}"))
            }
            _ => {}
        }
    }
    lines
}
