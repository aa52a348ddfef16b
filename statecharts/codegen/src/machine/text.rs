//! Numbers and strings as ECMAScript writes them, and the delays that such text stands for.

use super::Duration;

type Formatter<'a> = core::fmt::Formatter<'a>;
type Written = core::fmt::Result;

/// A number that is not negative, as `digits` times ten to the power of `exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: u64,
    exponent: i32,
}

impl Decimal {
    /// Drops digits for as long as the rounded number reads back the same, as QuickJS does. Rust's own
    /// shortest form differs from that in the last digit of some numbers, such as 2⁻²⁵.
    fn of(number: f64) -> Self {
        let (mut shortest, mut count) = (Self { digits: 0, exponent: 0 }, 17);
        while let Some(rounded) = Self::rounded(number, count) {
            (shortest, count) = (rounded, rounded.length() - 1);
        }
        shortest
    }

    /// The number with at most `count` digits, if those read back the same.
    fn rounded(number: f64, count: i32) -> Option<Self> {
        let (mut buffer, places) =
            (Buffer { bytes: [0; 32], len: 0 }, (count as usize).checked_sub(1)?);
        core::fmt::write(&mut buffer, format_args!("{number:.places$e}")).ok()?;
        let text = core::str::from_utf8(&buffer.bytes[..buffer.len]).ok()?;
        let (mantissa, exponent) = text.split_once('e').filter(|_| text.parse() == Ok(number))?;
        let mut decimal = Self { digits: 0, exponent: exponent.parse::<i32>().ok()? + 1 };
        for digit in mantissa.trim_end_matches('0').bytes().filter(u8::is_ascii_digit) {
            decimal.digits = 10 * decimal.digits + u64::from(digit - b'0');
            decimal.exponent -= 1;
        }
        Some(decimal)
    }

    fn length(self) -> i32 {
        self.digits.checked_ilog10().unwrap_or(0) as i32 + 1
    }
}

struct Buffer {
    bytes: [u8; 32],
    len: usize,
}

impl core::fmt::Write for Buffer {
    fn write_str(&mut self, text: &str) -> Written {
        let room = self.bytes.get_mut(self.len..self.len + text.len()).ok_or(core::fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.len += text.len();
        Ok(())
    }
}

pub(super) fn write_number(f: &mut Formatter<'_>, number: f64) -> Written {
    if number < 0.0 {
        f.write_str("-")?;
    }
    if !number.is_finite() {
        return f.write_str(if number.is_nan() { "NaN" } else { "Infinity" });
    }
    let decimal = Decimal::of(number.abs());
    let Decimal { digits, exponent } = decimal;
    match exponent + decimal.length() - 1 {
        ..=20 if exponent >= 0 => {
            write!(f, "{}", u128::from(digits) * 10_u128.pow(exponent as u32))
        }
        -6..=20 => write_fraction(f, digits, -exponent),
        power if digits < 10 => write!(f, "{digits}e{power:+}"),
        power => {
            write_fraction(f, digits, decimal.length() - 1)?;
            write!(f, "e{power:+}")
        }
    }
}

/// Writes `digits` with the last `places` of them after the point.
fn write_fraction(f: &mut Formatter<'_>, digits: u64, places: i32) -> Written {
    let (digits, one, places) = (u128::from(digits), 10_u128.pow(places as u32), places as usize);
    write!(f, "{}.{:0places$}", digits / one, digits % one)
}

pub(super) fn write_json_number(f: &mut Formatter<'_>, number: f64) -> Written {
    if number.is_finite() { write_number(f, number) } else { f.write_str("null") }
}

pub(super) fn write_json_string(f: &mut Formatter<'_>, text: &str) -> Written {
    f.write_str("\"")?;
    for character in text.chars() {
        match character {
            '"' | '\\' => write!(f, "\\{character}")?,
            ..' ' => write!(f, "\\u{:04x}", character as u32)?,
            _ => write!(f, "{character}")?,
        }
    }
    f.write_str("\"")
}

/// The delay of `count` times a `unit` of nanoseconds; `None` if that is no duration.
pub(super) fn whole_delay(count: i64, unit: u64) -> Option<Duration> {
    let nanos = (count as u64).checked_mul(unit).filter(|nanos| count >= 0 && *nanos < u64::MAX);
    nanos.map(Duration::from_nanos)
}

/// The delay that the digits of `count` and a `unit` of nanoseconds spell, to the nearest nanosecond.
pub(super) fn delay(count: f64, unit: u64) -> Option<Duration> {
    if count.abs() < 1e15 && count as i64 as f64 == count {
        return whole_delay(count as i64, unit);
    }
    let Decimal { digits, exponent } = Decimal::of(Some(count.abs()).filter(|size| *size < 1e20)?);
    // Only 18 places after the point count.
    let digits = digits / 10_u64.pow((-18 - exponent).clamp(0, 19) as u32);
    let one = 10_u128.pow((-exponent).clamp(0, 18) as u32);
    let scaled = u128::from(digits) * 10_u128.pow(exponent.max(0) as u32) * u128::from(unit);
    let nanos = (scaled + one / 2) / one;
    (nanos < u128::from(u64::MAX) && (count > 0.0 || nanos == 0))
        .then(|| Duration::from_nanos(nanos as u64))
}
