//! The delays that expressions give.

use harelay_engine::Time;

/// Reads the value of a `delayexpr` or an `h:afterexpr`.
///
/// Arithmetic gives more than an author would write. So the number may have an exponent, and it may
/// be negative if it rounds to no time at all, as what is left of `0.3 - 0.1 - 0.2` seconds does.
///
/// # Errors
///
/// With the reason, if the text is no duration.
pub fn computed_delay(text: &str) -> Result<Time, String> {
    let refusal = match text.parse::<Time>() {
        Ok(time) => return Ok(time),
        Err(error) => error.to_string(),
    };
    let trimmed = text.trim();
    let digits = trimmed.trim_end_matches(|c: char| !c.is_ascii_digit());
    let Ok(number) = digits.parse::<f64>() else { return Err(refusal) };
    // Rust writes a number without an exponent. The bound keeps it finite, and is still too long.
    let plain = format!("{}{}", number.abs().min(1e30), &trimmed[digits.len()..]);
    match plain.parse::<Time>() {
        Ok(time) if number >= 0.0 || time == Time::ZERO => Ok(time),
        Ok(_) => Err(format!("`{text}` is not a duration: it is negative")),
        Err(error) => Err(error.to_string().replacen(&plain, text, 1)),
    }
}
