//! Reads the values of single options.

use std::path::PathBuf;
use std::str::FromStr;

use super::arguments::TraceFormat;
use crate::rt::Clock;
use crate::{Capacity, Diagnostic, Limits, Time};

pub(super) fn word<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Diagnostic| error.hint().unwrap_or(error.message()).to_owned())
}

pub(super) fn limit(setting: &str) -> Result<String, String> {
    set_limit(&mut Limits::default(), setting).map(|()| setting.to_owned())
}

pub(super) fn set_limit(limits: &mut Limits, setting: &str) -> Result<(), String> {
    let (name, value) =
        setting.split_once('=').ok_or("write NAME=VALUE, such as microsteps=5000")?;
    let (limit, is_size) = match name {
        "file-size" => (&mut limits.file_size, true),
        "script-heap" => (&mut limits.script_heap, true),
        "components" => (&mut limits.components, false),
        "nesting" => (&mut limits.nesting, false),
        "microsteps" => (&mut limits.microsteps, false),
        "queued-events" => (&mut limits.queued_events, false),
        "pending-timers" => (&mut limits.pending_timers, false),
        "invoke-depth" => (&mut limits.invoke_depth, false),
        "invoked-charts" => (&mut limits.invoked_charts, false),
        "script-time" => {
            limits.script_time = value.parse::<Time>().map_err(|error| error.to_string())?.into();
            return Ok(());
        }
        _ => return Err(format!("there is no limit `{name}`; --help lists them")),
    };
    let in_mib = value.strip_suffix("MiB").filter(|_| is_size);
    let number =
        in_mib.unwrap_or(value).parse::<usize>().ok().filter(|number| *number > 0 || !is_size);
    let unit = if is_size { " of bytes above zero, or one of MiB such as 8MiB" } else { "" };
    *limit = number
        .ok_or(format!("`{value}` is not a whole number{unit}"))?
        .saturating_mul(if in_mib.is_some() { 1 << 20 } else { 1 });
    Ok(())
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
    Ok((
        capacity,
        count.parse().map_err(|_| format!("`{count}` is not a whole number below 2^32"))?,
    ))
}

pub(super) fn parameter(setting: &str) -> Result<(String, String), &'static str> {
    let pair = setting
        .split_once('=')
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    pair.filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .ok_or("write NAME=VALUE, such as quantum=1e-6")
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

pub(super) fn folder(text: &str) -> Result<PathBuf, &'static str> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}
