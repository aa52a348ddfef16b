//! Definitions, references and renaming.

use serde_json::Value;

use super::document::Document;
use super::outline::Outline;
use super::workspace::View;

pub(super) fn definition(view: &View<'_>, document: &Document, offset: usize) -> Value {
    for tag in &Outline::of(document.text()).tags {
        if let Some(reference) = tag.file_reference()
            && (reference.range.start..=reference.range.end).contains(&offset)
        {
            let file = view.follow(document, reference.value);
            return file.map_or(Value::Null, |file| file.location(0..0));
        }
    }
    Value::Null
}
