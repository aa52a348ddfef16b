//! Edits of charts and systems. The text is the model, so an edit is a few replacements in that text.

pub mod lsp;
