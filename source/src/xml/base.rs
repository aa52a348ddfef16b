//! `xml:base`, which moves what the references of an element are relative to.

use std::path::{Path, PathBuf};

use super::element::{Attribute, Element};
use crate::code;
use crate::diagnostic::Diagnostic;
use crate::files::Files;
use crate::reference::{local_path, unescaped};
use crate::span::Span;

/// What a reference on `element`, which is in `file`, is relative to: that file, or the place that
/// `xml:base` on the element and around it names. `reference` is `None` if it is computed.
///
/// # Errors
///
/// With a warning and its span, if `xml:base` is to be ignored in favour of `file`.
pub fn base(
    files: &Files,
    file: Option<&Path>,
    element: Element<'_, '_>,
    reference: Option<&str>,
) -> Result<Option<PathBuf>, (Span, Diagnostic)> {
    let around = std::iter::successors(Some(element), |inner| inner.parent());
    let given: Vec<Attribute<'_>> =
        around.filter_map(|outer| outer.xml_attribute("base")).collect();
    let Some(innermost) = given.first() else { return Ok(file.map(Path::to_owned)) };
    let ignored = |span: Span, reason: String| {
        Err((span, code::UNSUPPORTED_XML.warning(format!("{reason}, so `xml:base` is ignored"))))
    };
    let mut base = file.map(Path::to_owned).unwrap_or_default();
    for Attribute { value, span } in given.iter().rev() {
        let Some(local) = local_path(value).map(unescaped) else {
            return ignored(*span, format!("`{value}` is not a file"));
        };
        base = base.parent().unwrap_or(Path::new("")).join(&local);
        // A base is a file, of which only the folder counts.
        if matches!(local.rsplit('/').next(), Some("" | "." | "..")) {
            base.push("_");
        }
    }
    if let Some(reference) = reference
        && files.locate(Some(&base), reference).is_err()
        && files.locate(file, reference).is_ok()
    {
        let reason = format!("`{reference}` can be read only from this file's own folder");
        return ignored(innermost.span, reason);
    }
    Ok(Some(base))
}
