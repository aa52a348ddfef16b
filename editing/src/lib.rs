//! Edits of charts and systems. The text is the model, so an edit is a few replacements in that text.
//!
//! An operation is given [`Element`]s of a parsed [`Document`], and returns an [`Edit`] or refuses with a
//! diagnostic. A [`Buffer`] applies edits, undoes them, and gives the bytes to save. All that an edit does
//! not touch stays byte for byte.
//!
//! ```
//! use harelay_editing::{Buffer, chart};
//!
//! let text = "<scxml initial='off'><state id='off'/></scxml>";
//! let mut buffer = Buffer::from_bytes("lamp.scxml", text.as_bytes())?;
//! let document = buffer.document()?;
//! buffer.apply(&chart::rename_state(chart::state(&document, "off")?, "dark")?)?;
//! assert_eq!(buffer.text(), "<scxml initial='dark'><state id='dark'/></scxml>");
//! buffer.undo();
//! assert_eq!(buffer.to_bytes(), text.as_bytes());
//! # Ok::<(), harelay_source::Diagnostic>(())
//! ```
//!
//! This crate serves the other crates of Harelay. Only what `harelay` re-exports is promised to stay.

mod buffer;
pub mod chart;
pub mod code;
mod document;
mod draft;
mod edit;
pub mod elements;
mod encoding;
pub mod lsp;
pub mod names;
mod new_element;
mod structure;
pub mod system;
mod value;

pub use buffer::Buffer;
pub use document::{Document, Element};
pub use edit::{Edit, Replacement};
pub use new_element::NewElement;
