//! Edits of charts and systems. The text is the model, so an edit is a few replacements in that text.

pub mod code;
mod document;
mod edit;
mod element;
pub mod lsp;
pub mod names;
mod structure;
mod value;

pub use document::Document;
pub use edit::{Edit, Replacement};
pub use element::Element;
