//! XML: parsing a [`Source`](crate::Source), reading its elements with their spans, and escaping text.
//!
//! roxmltree builds the tree. It passes over most of a DOCTYPE, and reads entities otherwise than the
//! Recommendation does. So `doctype` reads the declarations, `expand` writes the document out with
//! them applied, and `origins` leads from that text back to the file.

mod base;
mod cursor;
mod doctype;
mod element;
mod entities;
mod escape;
mod expand;
mod origins;
mod parse;
mod prolog;

pub use self::base::base;
pub use self::element::{Attribute, Element, qualified_name, tag_name_at};
pub use self::escape::{Context, escape};
pub use self::parse::{Document, PrefixHint};
pub use self::prolog::root_name;
