//! Each operation with the exact text that it gives, and random sequences of them.

mod charts;
mod files;
mod random;
mod systems;

use harelay_editing::{Document, Edit};
use harelay_source::Diagnostic;

type Outcome = Result<Edit, Diagnostic>;

/// The text after an operation, or else the code of the refusal.
fn edited(text: &str, operation: impl FnOnce(&Document) -> Outcome) -> String {
    let mut text = text.to_owned();
    match operation(&Document::parse("test", &text).unwrap()) {
        Ok(edit) => _ = edit.apply(&mut text).unwrap(),
        Err(refusal) => return refusal.code().unwrap().to_owned(),
    }
    text
}

/// Checks that an operation makes just these changes to `text`, each of an old part to a new one.
#[track_caller]
fn check(text: &str, operation: impl FnOnce(&Document) -> Outcome, changes: &[(&str, &str)]) {
    let mut expected = text.to_owned();
    for (old, new) in changes {
        assert!(expected.contains(old), "{old}");
        expected = expected.replace(old, new);
    }
    assert_eq!(edited(text, operation), expected);
}

/// The element that begins with `start`.
fn at<'d>(document: &'d Document, start: &str) -> harelay_editing::Element<'d> {
    document.element_at(document.text().find(start).unwrap()).unwrap()
}
