//! The named elements of a chart or a system, as a tree.

use serde_json::{Value, json};

use super::document::{Document, Language};
use super::outline::{Attribute, Outline, Tag};

/// Symbols below this depth are listed beside their parents, since editors refuse JSON that nests deeply.
const DEEPEST: usize = 40;

/// The protocol's numbers for kinds of symbols.
#[derive(Clone, Copy)]
enum Kind {
    Class = 5,
    Field = 8,
    Variable = 13,
    Constant = 14,
    Object = 19,
    Event = 24,
}

pub(super) fn symbols(document: &Document) -> Value {
    let Some(language @ (Language::Chart | Language::System)) = document.language() else {
        return json!([]);
    };
    let mut tree = Tree::default();
    for tag in &Outline::of(document.text()).tags {
        let Some((name, kind)) = named(tag, language) else { continue };
        if name.value.trim().is_empty() {
            continue;
        }
        tree.close_before(tag.range.start);
        let symbol = json!({
            "name": name.value,
            "detail": tag.written_name,
            "kind": kind as u8,
            "range": document.range(tag.range.clone()),
            "selectionRange": document.range(name.range.clone()),
        });
        tree.open(symbol, tag.range.end);
    }
    tree.close_before(usize::MAX);
    tree.finished.into()
}

/// The attribute that names an element, if the element is a symbol.
fn named<'a, 't>(tag: &'a Tag<'t>, language: Language) -> Option<(&'a Attribute<'t>, Kind)> {
    let (attribute, kind) = match (language, tag.name()) {
        (Language::Chart, "state" | "parallel" | "final" | "history") => ("id", Kind::Class),
        (Language::Chart, "data") => ("id", Kind::Variable),
        (Language::Chart, "input") => ("event", Kind::Event),
        (Language::Chart, _) | (_, "system") => return None,
        (_, "template" | "specialisation") => ("name", Kind::Class),
        (_, "parameter") => ("name", Kind::Constant),
        (_, "input" | "output") => ("name", Kind::Field),
        _ => ("name", Kind::Object),
    };
    Some((tag.attribute(attribute)?, kind))
}

#[derive(Default)]
struct Tree {
    /// The symbols that may still get children, from the outermost inward.
    open: Vec<Branch>,
    finished: Vec<Value>,
}

struct Branch {
    symbol: Value,
    /// The offset at which the symbol's element ends.
    end: usize,
    children: Vec<Value>,
}

impl Tree {
    fn open(&mut self, symbol: Value, end: usize) {
        let end = if self.open.len() < DEEPEST { end } else { 0 };
        self.open.push(Branch { symbol, end, children: Vec::new() });
    }

    fn close_before(&mut self, offset: usize) {
        while let Some(mut branch) = self.open.pop_if(|branch| branch.end <= offset) {
            branch.symbol["children"] = branch.children.into();
            match self.open.last_mut() {
                Some(parent) => parent.children.push(branch.symbol),
                None => self.finished.push(branch.symbol),
            }
        }
    }
}
