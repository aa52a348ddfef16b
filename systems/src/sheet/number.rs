//! The number in a cell.

/// What may stand between groups of three digits, unless it is the decimal mark.
const GROUP_MARKS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

/// Whether a cell is a number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, Mark::Point).is_some() || parse(cell, Mark::Comma).is_some()
}

/// The number in a cell, which may be infinite or NaN.
pub(super) fn parse(cell: &str, mark: Mark) -> Option<f64> {
    if mark == Mark::Point
        && let Ok(plain) = cell.parse()
    {
        return Some(plain);
    }
    let cell = cell.replace('−', "-");
    let (sign, digits) = cell.split_at(usize::from(cell.starts_with(['-', '+'])));
    let (whole, rest) = match mark {
        Mark::Point => digits.split_at(digits.find('.').unwrap_or(digits.len())),
        Mark::Comma => digits.split_at(digits.find(',').unwrap_or(digits.len())),
    };
    // A comma at either end of a cell is more likely a stray separator than a decimal mark.
    if mark == Mark::Comma && (whole.is_empty() || rest == ",") {
        return None;
    }
    let rest = if mark == Mark::Comma { rest.replacen(',', ".", 1) } else { rest.to_owned() };
    format!("{sign}{}{rest}", ungrouped(whole)?).parse().ok()
}

/// The whole part of a number without its thousands separators; `None` if one is out of place.
fn ungrouped(whole: &str) -> Option<String> {
    let Some(separator) = whole.chars().find(|c| GROUP_MARKS.contains(c)) else {
        return Some(whole.to_owned());
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if is_grouped { Some(groups.concat()) } else { None }
}
