//! ECMAScript's conversion of a string to a number.

/// QuickJS rounds a decimal number by so many digits, and Rust by all.
pub(super) const MOST_DIGITS: usize = 38;

/// The number that a string stands for; `None` if it is so long that QuickJS may round it otherwise.
pub fn text_to_number(text: &str) -> Option<f64> {
    let text = text.trim_matches(|c: char| (c.is_whitespace() && c != '\u{85}') || c == '\u{FEFF}');
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => 10,
    };
    Some(match text {
        "" => 0.0,
        "Infinity" | "+Infinity" => f64::INFINITY,
        "-Infinity" => f64::NEG_INFINITY,
        _ if radix != 10 && (text.len() == 2 || !text[2..].chars().all(|c| c.is_digit(radix))) => {
            f64::NAN
        }
        _ if radix != 10 => u32::from_str_radix(&text[2..], radix).ok()?.into(),
        _ if text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte)) => match text.parse() {
            Ok(_) if text.len() > MOST_DIGITS => return None,
            Ok(number) => number,
            Err(_) => f64::NAN,
        },
        _ => f64::NAN,
    })
}
