//! The limits by their names, as `--limit` and a script's `set` give them.

use crate::{Limits, Time};

type Field = fn(&mut Limits) -> &mut usize;

const SCRIPT_TIME: &str = "script-time";
/// The limits that are numbers of bytes.
const SIZES: [(&str, Field); 2] = [
    ("file-size", |limits| &mut limits.file_size),
    ("script-heap", |limits| &mut limits.script_heap),
];
const COUNTS: [(&str, Field); 7] = [
    ("components", |limits| &mut limits.components),
    ("nesting", |limits| &mut limits.nesting),
    ("microsteps", |limits| &mut limits.microsteps),
    ("queued-events", |limits| &mut limits.queued_events),
    ("pending-timers", |limits| &mut limits.pending_timers),
    ("invoke-depth", |limits| &mut limits.invoke_depth),
    ("invoked-charts", |limits| &mut limits.invoked_charts),
];

/// A value for one limit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum LimitSetting {
    /// A count or a size, with the way to its field.
    Number(Field, usize),
    ScriptTime(Time),
}

impl LimitSetting {
    /// Reads the value of the limit `name`; `None` if there is no such limit. The error is in words.
    pub(crate) fn parse(name: &str, value: &str) -> Option<Result<Self, String>> {
        if let Some((_, field)) = SIZES.into_iter().find(|(known, _)| *known == name) {
            Some(size(value).map(|size| Self::Number(field, size)))
        } else if let Some((_, field)) = COUNTS.into_iter().find(|(known, _)| *known == name) {
            Some(count(value).map(|count| Self::Number(field, count)))
        } else if name == SCRIPT_TIME {
            Some(value.parse::<Time>().map(Self::ScriptTime).map_err(|error| error.to_string()))
        } else {
            None
        }
    }

    pub(crate) fn apply(self, limits: &mut Limits) {
        match self {
            Self::Number(field, number) => *field(limits) = number,
            Self::ScriptTime(time) => limits.script_time = time.into(),
        }
    }

    /// Whether `limits` has the default for the limit that this sets.
    pub(crate) fn is_default_in(self, mut limits: Limits) -> bool {
        match self {
            Self::Number(field, _) => *field(&mut limits) == *field(&mut Limits::default()),
            Self::ScriptTime(_) => limits.script_time == Limits::default().script_time,
        }
    }
}

/// The names and values of the limits that are not the default, as [`LimitSetting::parse`] reads them.
pub(crate) fn settings(mut limits: Limits) -> Vec<(&'static str, String)> {
    let mut default = Limits::default();
    let mut settings: Vec<(&str, String)> = Vec::new();
    for (name, field) in SIZES.into_iter().chain(COUNTS) {
        if *field(&mut limits) != *field(&mut default) {
            settings.push((name, field(&mut limits).to_string()));
        }
    }
    if limits.script_time != default.script_time {
        let nanoseconds = limits.script_time.as_nanos().min(u128::from(u64::MAX - 1));
        settings.push((SCRIPT_TIME, Time::from_nanos(nanoseconds as u64).to_string()));
    }
    settings
}

fn count(text: &str) -> Result<usize, String> {
    text.parse().map_err(|_| format!("`{text}` is not a whole number"))
}

fn size(text: &str) -> Result<usize, String> {
    let (digits, unit): (&str, usize) = match text.strip_suffix("MiB") {
        Some(digits) => (digits, 1 << 20),
        None => (text, 1),
    };
    match digits.parse::<usize>() {
        Ok(number) if number > 0 => Ok(number.saturating_mul(unit)),
        _ => Err(format!(
            "`{text}` is not a whole number of bytes above zero, or one of MiB such as 8MiB"
        )),
    }
}
