//! Reading a word that must be one of a few.

use crate::code;
use crate::diagnostic::Diagnostic;

/// The meaning of one of a few `words`, in any letter case. `what` names the choice in the error.
///
/// # Errors
///
/// If `given` is none of the words. The hint gives the closest, or else lists them all.
pub fn choose<T: Copy>(given: &str, what: &str, words: &[(&str, T)]) -> Result<T, Diagnostic> {
    if let Some((_, meaning)) = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(given)) {
        return Ok(*meaning);
    }
    let known: Vec<String> = words.iter().map(|(word, _)| format!("`{word}`")).collect();
    Err(code::UNKNOWN_VALUE
        .error(format!("the {what} `{given}` is not supported"))
        .with_hint(format!("use one of {}", known.join(", ")))
        .with_suggestion(given, words.iter().map(|(word, _)| *word)))
}
