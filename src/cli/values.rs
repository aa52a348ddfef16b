//! Reads the values of single options.

use std::path::PathBuf;
use std::str::FromStr;

use super::arguments::TraceFormat;
use crate::rt::Clock;
use crate::run::limits::LimitSetting;
use crate::{Capacity, Diagnostic, Time};

pub(super) fn word<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Diagnostic| error.hint().unwrap_or(error.message()).to_owned())
}

pub(super) fn limit(setting: &str) -> Result<LimitSetting, String> {
    let (name, value) =
        setting.split_once('=').ok_or("write NAME=VALUE, such as microsteps=5000")?;
    LimitSetting::parse(name, value)
        .unwrap_or_else(|| Err(format!("there is no limit `{name}`; --help lists them")))
}

pub(super) fn capacity(setting: &str) -> Result<(Capacity, u32), String> {
    let (name, count) = setting.split_once('=').ok_or("write NAME=COUNT, such as outputs=4")?;
    let capacity = match name {
        "events" => Capacity::Events,
        "delayed" => Capacity::Delayed,
        "deferred" => Capacity::Deferred,
        "outputs" => Capacity::Outputs,
        _ => return Err(format!("there is no capacity `{name}`; --help lists them")),
    };
    let count = count.parse().map_err(|_| format!("`{count}` is not a whole number below 2^32"))?;
    Ok((capacity, count))
}

pub(super) fn parameter(setting: &str) -> Result<(String, String), &'static str> {
    let (name, value) = setting.split_once('=').unwrap_or_default();
    let (name, value) = (name.trim(), value.trim());
    if name.is_empty() || value.is_empty() {
        return Err("write NAME=VALUE, such as quantum=1e-6");
    }
    Ok((name.to_owned(), value.to_owned()))
}

pub(super) fn trace(text: &str) -> Result<(PathBuf, TraceFormat), &'static str> {
    let path = PathBuf::from(text);
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "xml" => Ok((path, TraceFormat::Xml)),
        Some(extension) if extension == "vcd" => Ok((path, TraceFormat::Vcd)),
        _ => Err("its name must end in .xml or .vcd, which chooses the format"),
    }
}

pub(super) fn picture(text: &str) -> Result<PathBuf, &'static str> {
    let is_other = [".png", ".jpg", ".jpeg", ".pdf"]
        .iter()
        .any(|end| text.to_ascii_lowercase().ends_with(end));
    if is_other {
        Err("pictures are SVG; a tool such as rsvg-convert makes other formats of that")
    } else {
        Ok(text.into())
    }
}

pub(super) fn speed(text: &str) -> Result<Clock, &'static str> {
    text.parse().ok().and_then(Clock::scaled).ok_or("it must be a number above zero")
}

pub(super) fn interval(text: &str) -> Result<Time, String> {
    match text.parse::<Time>() {
        Ok(Time::ZERO) => Err("the interval must be at least 1ns".to_owned()),
        Ok(interval) => Ok(interval),
        Err(error) => Err(error.to_string()),
    }
}

pub(super) fn count(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|count| *count > 0).ok_or("it must be a whole number above zero")
}

pub(super) fn folder(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if path.is_dir() { Ok(path) } else { Err("there is no such folder") }
}
