//! XML: parsing a [`Source`](crate::Source), reading its elements with their spans, and escaping text.

mod element;
mod entities;
mod escape;
mod parse;

pub use self::element::{Attribute, Element, qualified_name, tag_name_at};
pub use self::entities::expansion;
pub use self::escape::{Context, escape};
pub use self::parse::{Document, PrefixHint, parse};
