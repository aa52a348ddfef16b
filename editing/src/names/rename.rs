//! Giving a thing another name, in its definition and in each reference.

use harelay_source::Diagnostic;

use super::system::{CONSTANTS, OWN_ATTRIBUTES, is_word_character};
use super::{Form, Kind, Mention, Name, mentions};
use crate::code;
use crate::document::Document;
use crate::edit::{Edit, Replacement};
use crate::structure::first_inclusion;

/// Renames a state, a component, a port, a parameter, a template or a specialisation.
///
/// A name that is computed, as in `In(next)` or `as="$kind"`, is not followed.
///
/// # Errors
///
/// If nothing defines `name`, or `new` is taken or cannot be such a name. If a mention comes from an
/// entity, or the chart includes another file, which could have further mentions.
pub fn rename(document: &Document, name: &Name, new: &str) -> Result<Edit, Diagnostic> {
    if let Some(inclusion) = first_inclusion(document) {
        let message = "the file that is included here is read-only, and may use the name too";
        return Err(inclusion.error(code::READ_ONLY, message));
    }
    let all = mentions(document);
    if !all.iter().any(|mention| mention.is_definition && mention.name == *name) {
        return Err(code::UNKNOWN_NAME.error(format!("nothing here is called `{}`", name.text)));
    }
    if new == name.text {
        return Ok(Edit::default());
    }
    check_new(document, &all, &Name { text: new.to_owned(), ..name.clone() })?;
    let mut replacements = Vec::new();
    for mention in all.iter().filter(|mention| mention.name == *name) {
        replacements.extend(respell(document, mention, new)?);
    }
    Edit::new(replacements)
}

/// Refuses a name that is not fit for its kind, or that one of the `known` mentions defines.
pub(crate) fn check_new(
    document: &Document,
    known: &[Mention],
    name: &Name,
) -> Result<(), Diagnostic> {
    let text = name.text.as_str();
    let is_odd = |c: char| match name.kind {
        _ if c.is_whitespace() || c.is_control() => true,
        Kind::State => false,
        Kind::Parameter => !is_word_character(c),
        _ => ".[]{}$#".contains(c),
    };
    if text.is_empty() {
        return Err(code::INVALID_NAME.error("a name cannot be empty"));
    }
    if let Some(odd) = text.chars().find(|c| is_odd(*c)) {
        return Err(code::INVALID_NAME.error(format!("this name cannot have {odd:?} in it")));
    }
    if name.kind == Kind::Parameter && (text == "i" || OWN_ATTRIBUTES.contains(&text)) {
        return Err(code::INVALID_NAME.error(format!("a parameter cannot be called `{text}`")));
    }
    // Couplings write components and ports alike.
    let group = |kind| if kind == Kind::Port { Kind::Component } else { kind };
    for Mention { name: other, range, .. } in known.iter().filter(|known| known.is_definition) {
        if other.text == text && other.scope == name.scope && group(other.kind) == group(name.kind)
        {
            let message = format!("the name `{text}` is taken");
            return Err(document.error(code::DUPLICATE_NAME, range.clone(), &message));
        }
    }
    Ok(())
}

/// The replacements that make one mention say `new`.
pub(crate) fn respell(
    document: &Document,
    mention: &Mention,
    new: &str,
) -> Result<Vec<Replacement>, Diagnostic> {
    let range = mention.range.clone();
    let refusal = |code, message: &str| Err(document.error(code, mention.range.clone(), message));
    let Some(quoting) = mention.quoting else {
        return refusal(code::READ_ONLY, "this text comes from an entity, so it is read-only");
    };
    let write = |range, text: &str| quoting.escape(text).map(|text| Replacement::new(range, text));
    let is_word = new.chars().all(is_word_character) && !new.starts_with(char::is_numeric);
    let replacement = match &mention.form {
        Form::Plain => write(range, new)?,
        Form::ImpliedPort => write(range, &format!(".{new}"))?,
        Form::AttributeName if is_word && new.is_ascii() && new != "xmlns" => write(range, new)?,
        Form::AttributeName => {
            return refusal(code::INVALID_NAME, &format!("an attribute cannot be called `{new}`"));
        }
        Form::Ambiguous => {
            return refusal(code::INVALID_EDIT, "this port is also another kind of component's");
        }
        Form::Argument(None, _) if is_word => write(range, new)?,
        Form::Argument(Some(quote), _) if !new.contains([*quote, '\\', '$']) => write(range, new)?,
        Form::Argument(_, whole) => match ['\'', '"'].iter().find(|quote| !new.contains(**quote)) {
            Some(quote) if !new.contains('\\') => {
                write(whole.clone(), &format!("{quote}{new}{quote}"))?
            }
            _ => return refusal(code::INVALID_NAME, &format!("`In()` cannot name `{new}`")),
        },
        Form::Operand(_) if CONSTANTS.contains(&new) => {
            return refusal(code::INVALID_NAME, &format!("`{new}` means something else here"));
        }
        Form::Operand(whole) => {
            let dot = if range.is_empty() { "." } else { "" };
            let name = write(range, &format!("{dot}{new}"))?;
            if !is_word {
                let open = write(whole.start..whole.start, "{")?;
                return Ok(vec![open, name, write(whole.end..whole.end, "}")?]);
            }
            name
        }
    };
    Ok(vec![replacement])
}
