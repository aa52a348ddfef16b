//! The names that a document defines, where it mentions them, and renaming.
//!
//! Only this one document is searched. A system that takes a template from it is not.

mod chart;
mod rename;
mod system;

use std::ops::Range;

pub use self::rename::rename;
pub(crate) use self::rename::{check_new, respell};
pub(crate) use self::system::kind_named;
use crate::document::Document;
use crate::value::{Quoting, Value};

/// What a name is the name of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A state of a chart.
    State,
    /// A block, a chart or a component in a system.
    Component,
    /// An input or an output of a system or a template.
    Port,
    /// A parameter of a system or a template.
    Parameter,
    /// A template.
    Template,
    /// A specialisation of a system or a template.
    Specialisation,
}

/// A name in its scope. Two mentions mean the same thing if their names are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// What is named.
    pub kind: Kind,
    /// The name itself, without XML's escapes.
    pub text: String,
    /// The offset of the template that the name belongs to, or else of the root element.
    pub scope: usize,
}

/// A place where a name is defined or referred to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    /// The name that is meant. A reference may mean one that nothing defines.
    pub name: Name,
    /// The bytes of the name. The range is empty where a coupling implies the port `in` or `out`,
    /// and is the whole attribute where an entity has a part in that.
    pub range: Range<usize>,
    /// Whether this is the `id` or the `name` of the thing itself.
    pub is_definition: bool,
    form: Form,
    /// `None` if the mention is read-only.
    quoting: Option<Quoting>,
}

/// What stands around a mention, as far as that limits how another name is written there.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Form {
    Plain,
    /// The argument of `In()`, with its quote if it has one, and its range with the quotes.
    Argument(Option<char>, Range<usize>),
    /// Part of a name without braces in an expression. The range is that of the whole name.
    Operand(Range<usize>),
    /// The place after a component's name where a port could be written.
    ImpliedPort,
    /// The name of an attribute that sets a parameter.
    AttributeName,
    /// A port of a component that is a copy of different templates in different specialisations.
    Ambiguous,
}

impl Mention {
    /// Whether no entity has a part in the mention.
    pub(crate) fn is_writable(&self) -> bool {
        self.quoting.is_some()
    }

    /// Whether the mention is the argument of `In()`.
    pub(crate) fn is_in_expression(&self) -> bool {
        matches!(self.form, Form::Argument(..))
    }

    /// A reference that is written as `part` of `value`.
    fn new(kind: Kind, scope: usize, value: &Value, part: Range<usize>) -> Self {
        let name = Name { kind, text: value.text[part.clone()].to_owned(), scope };
        let (range, quoting) = value.locate(part);
        Self { name, range, is_definition: false, form: Form::Plain, quoting }
    }
}

/// All definitions and references in a chart or a system, in the order of the text.
pub fn mentions(document: &Document) -> Vec<Mention> {
    let root = document.root();
    let mut all =
        if root.name() == "system" { system::mentions(root) } else { chart::mentions(root) };
    all.sort_by_key(|mention| mention.range.start);
    all
}

/// The definitions of one name and the references to it, in the order of the text.
pub fn mentions_of(document: &Document, name: &Name) -> Vec<Mention> {
    let mut all = mentions(document);
    all.retain(|mention| mention.name == *name);
    all
}

/// The mention that an offset is in, or at the end of.
pub fn mention_at(document: &Document, offset: usize) -> Option<Mention> {
    let mut written = mentions(document).into_iter().filter(|mention| !mention.range.is_empty());
    written.rfind(|mention| mention.range.start <= offset && offset <= mention.range.end)
}
