//! What may be typed at the cursor. The text before the cursor tells what kind of name that is.

mod chart;
mod system;

use std::collections::HashSet;

use serde_json::{Value, json};

use super::document::{Document, Language};
use super::outline::{Outline, Tail, is_in_name};
use super::workspace::View;

/// What is being typed. Numbers are indices of the outline's tags.
#[derive(Clone, Copy)]
enum Wanted<'t> {
    Element {
        parent: usize,
    },
    Attribute {
        tag: usize,
    },
    /// `typed` is the part of the value before the cursor.
    Value {
        tag: usize,
        attribute: &'t str,
        typed: &'t str,
    },
}

/// The text in which something is being typed.
struct Context<'a> {
    view: &'a View<'a>,
    document: &'a Document,
    outline: Outline<'a>,
}

/// Names of one kind, and how many bytes before the cursor each would replace.
struct Offer {
    names: Vec<String>,
    kind: Kind,
    replaced: usize,
}

/// The protocol's numbers for kinds of completions.
#[derive(Clone, Copy)]
enum Kind {
    Port = 5,
    Parameter = 6,
    State = 7,
    Template = 9,
    Attribute = 10,
    Element = 14,
    Event = 23,
}

pub(super) fn completions(view: &View<'_>, document: &Document, offset: usize) -> Value {
    let before = &document.text()[..offset];
    let so_far = Outline::of(before);
    let context = Context { view, document, outline: Outline::of(document.text()) };
    let Some(mut offer) = offer(&context, &so_far, before) else { return json!([]) };
    if !matches!(so_far.tail, Tail::Value) {
        offer.replaced = last_word(before, is_in_name).len();
    }

    let range = document.range(offset - offer.replaced..offset);
    let mut seen: HashSet<&str> = HashSet::from([""]);
    let mut items: Vec<Value> = Vec::new();
    for name in &offer.names {
        if seen.insert(name) {
            let text = if so_far.tail == Tail::Content { format!("<{name}") } else { name.clone() };
            let edit = json!({"range": range, "newText": text});
            items.push(json!({"label": name, "kind": offer.kind as u8, "textEdit": edit}));
        }
    }
    items.into()
}

/// `so_far` is the outline of the text `before` the cursor.
fn offer(context: &Context<'_>, so_far: &Outline<'_>, before: &str) -> Option<Offer> {
    let language = context.document.language()?;
    let tag = so_far.tags.len().checked_sub(1)?;
    let wanted = match so_far.tail {
        Tail::Comment => return None,
        Tail::EndTag if language == Language::Modelica => return None,
        Tail::EndTag => {
            let name = so_far.tags[*so_far.open.last()?].written_name;
            return Some(Offer::of(Kind::Element, vec![name.to_owned()]));
        }
        Tail::Content => Wanted::Element { parent: *so_far.open.last()? },
        Tail::ElementName => Wanted::Element { parent: so_far.tags[tag].parent? },
        Tail::Attributes if !before.trim_end_matches(is_in_name).ends_with(char::is_whitespace) => {
            return None;
        }
        Tail::Attributes => Wanted::Attribute { tag },
        Tail::Value => {
            let attribute = so_far.tags[tag].attributes.last()?;
            Wanted::Value { tag, attribute: attribute.name, typed: attribute.value }
        }
    };
    let (Wanted::Element { parent: index }
    | Wanted::Attribute { tag: index }
    | Wanted::Value { tag: index, .. }) = wanted;
    let element = context.outline.tags.get(index)?;
    let mut offer = match language {
        Language::Chart => chart::offer(context, wanted)?,
        Language::System => system::offer(context, wanted)?,
        Language::Modelica => return None,
    };
    if let Wanted::Attribute { .. } = wanted {
        offer.names.retain(|name| element.attribute(name).is_none());
    }
    Some(offer)
}

impl Offer {
    fn of(kind: Kind, names: Vec<String>) -> Self {
        Self { names, kind, replaced: 0 }
    }

    /// Names for a list that spaces part, of which `typed` is the beginning.
    fn in_list(kind: Kind, names: Vec<String>, typed: &str) -> Self {
        let replaced = last_word(typed, |character| !character.is_whitespace()).len();
        Self { names, kind, replaced }
    }
}

impl Context<'_> {
    /// The text before the root element, which may declare entities.
    fn prolog(&self) -> &str {
        &self.document.text()[..self.outline.tags[0].range.start]
    }

    /// A name with the prefix of the root element, if that has one.
    fn in_root_namespace(&self, name: &str) -> String {
        match self.outline.tags[0].written_name.split_once(':') {
            Some((prefix, _)) => format!("{prefix}:{name}"),
            None => name.to_owned(),
        }
    }
}

fn last_word(text: &str, is_in_word: impl Fn(char) -> bool) -> &str {
    &text[text.trim_end_matches(is_in_word).len()..]
}
