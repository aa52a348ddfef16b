//! `Date`, on the model's clock and with UTC for its local time zone.
//!
//! QuickJS asks the operating system for the zone, and a library must not change that for its
//! process. So every member that would ask is replaced with one that is built on the UTC members.

use rquickjs::{Coerced, Ctx, Function, Object, Result, Value};

/// The members for local time, each with the one that takes its place.
const TWINS: [(&str, &str); 15] = [
    ("getFullYear", "getUTCFullYear"),
    ("getMonth", "getUTCMonth"),
    ("getDate", "getUTCDate"),
    ("getDay", "getUTCDay"),
    ("getHours", "getUTCHours"),
    ("getMinutes", "getUTCMinutes"),
    ("getSeconds", "getUTCSeconds"),
    ("getMilliseconds", "getUTCMilliseconds"),
    ("setFullYear", "setUTCFullYear"),
    ("setMonth", "setUTCMonth"),
    ("setDate", "setUTCDate"),
    ("setHours", "setUTCHours"),
    ("setMinutes", "setUTCMinutes"),
    ("setSeconds", "setUTCSeconds"),
    ("setMilliseconds", "setUTCMilliseconds"),
];

type Format = fn(&Fields<'_>) -> String;

/// The members that write local time, in QuickJS's own formats.
const FORMATS: [(&str, Format); 6] = [
    ("toString", |fields| format!("{} {}", fields.date(), fields.time())),
    ("toDateString", |fields| fields.date()),
    ("toTimeString", |fields| fields.time()),
    ("toLocaleString", |fields| format!("{}, {}", fields.locale_date(), fields.locale_time())),
    ("toLocaleDateString", |fields| fields.locale_date()),
    ("toLocaleTimeString", |fields| fields.locale_time()),
];

/// Replaces `Date` with one whose present is what `now` gives.
pub(super) fn install<'js>(ctx: &Ctx<'js>, now: Function<'js>) -> Result<()> {
    let prototype: Object<'js> = ctx.globals().get::<_, Object<'js>>("Date")?.get("prototype")?;
    for (local, utc) in TWINS {
        prototype.set(local, prototype.get::<_, Value<'js>>(utc)?)?;
    }
    let with_zone = Function::new(ctx.clone(), |text: Coerced<String>| with_zone(&text))?;
    let full_year = Function::new(ctx.clone(), |year: Coerced<f64>| full_year(year.0))?;
    let replace: Function<'js> = ctx.eval(include_str!("date.js"))?;
    let to_method: Function<'js> = replace.call((now, with_zone, full_year))?;
    for (name, format) in FORMATS {
        let rewrite = Function::new(ctx.clone(), move |utc: String| match Fields::of(&utc) {
            Some(fields) => format(&fields),
            None => utc,
        })?;
        prototype.set(name, to_method.call::<_, Value<'js>>((rewrite,))?)?;
    }
    Ok(())
}

/// The year that the argument of `setYear` stands for.
fn full_year(year: f64) -> f64 {
    let year = year.trunc();
    if (0.0..100.0).contains(&year) { year + 1900.0 } else { year }
}

/// The text of a date, with UTC for its zone unless it names another.
fn with_zone(text: &str) -> String {
    // QuickJS reads 127 characters, or up to a NUL, and the zone must be among them.
    let text: String = text.chars().take(120).take_while(|c| *c != '\0').collect();
    let text = text.replace('\u{2212}', "-");
    let is_offset = |rest: &str| {
        let digits = rest.strip_prefix(['+', '-']);
        digits.is_some_and(|digits| digits.chars().all(|c| c.is_ascii_digit() || c == ':'))
    };
    match split_iso_date(&text) {
        Some((date, "" | "Z")) => format!("{date}T00:00Z"),
        Some((date, rest)) if is_offset(rest) => format!("{date}T00:00{rest}"),
        Some((_, rest)) if rest.starts_with('T') && rest.contains(['Z', '+', '-']) => text,
        Some((_, rest)) if rest.starts_with('T') => format!("{text}Z"),
        // In all other formats a zone may stand anywhere, and the last one counts.
        _ => format!("UTC {text}"),
    }
}

/// Splits a text after its `YYYY`, `YYYY-MM` or `YYYY-MM-DD`. The year may also be a sign and six digits.
fn split_iso_date(text: &str) -> Option<(&str, &str)> {
    fn after_digits(text: &str, count: usize) -> Option<&str> {
        let (digits, rest) = text.split_at_checked(count)?;
        digits.bytes().all(|digit| digit.is_ascii_digit()).then_some(rest)
    }
    let mut rest = match text.strip_prefix(['+', '-']) {
        Some(unsigned) => after_digits(unsigned, 6)?,
        None => after_digits(text, 4)?,
    };
    for _ in ["month", "day"] {
        if let Some(field) = rest.strip_prefix('-') {
            rest = after_digits(field, 2)?;
        }
    }
    Some(text.split_at(text.len() - rest.len()))
}

/// The parts of what `toUTCString` gives, such as `Tue, 02 Jan 2018 23:04:46 GMT`.
struct Fields<'a> {
    weekday: &'a str,
    day: &'a str,
    month: &'a str,
    year: &'a str,
    hour: u8,
    minute: &'a str,
    second: &'a str,
}

impl<'a> Fields<'a> {
    /// `None` for `Invalid Date`.
    fn of(utc: &'a str) -> Option<Self> {
        let words: Vec<&str> = utc.split([',', ' ', ':']).collect();
        let [weekday, "", day, month, year, hour, minute, second, "GMT"] = words[..] else {
            return None;
        };
        Some(Self { weekday, day, month, year, hour: hour.parse().ok()?, minute, second })
    }

    fn date(&self) -> String {
        format!("{} {} {} {}", self.weekday, self.month, self.day, self.year)
    }

    fn time(&self) -> String {
        format!("{:02}:{}:{} GMT+0000", self.hour, self.minute, self.second)
    }

    fn locale_date(&self) -> String {
        let month = "JanFebMarAprMayJunJulAugSepOctNovDec".find(self.month).unwrap_or(0) / 3 + 1;
        format!("{month:02}/{}/{}", self.day, self.year)
    }

    fn locale_time(&self) -> String {
        let (hour, half) = ((self.hour + 11) % 12 + 1, if self.hour < 12 { "AM" } else { "PM" });
        format!("{hour:02}:{}:{} {half}", self.minute, self.second)
    }
}
