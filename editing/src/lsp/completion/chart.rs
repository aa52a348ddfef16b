//! The elements, attributes, states and events that may be typed in a chart.

use std::collections::HashSet;
use std::sync::Arc;

use harelay_model::{ELEMENTS, EXTENSION_ELEMENTS, EXTENSION_NAMESPACE, Options, code, load};
use harelay_source::Source;

use super::{Context, Kind, Offer, Wanted, last_word};
use crate::lsp::document::Document;
use crate::lsp::outline::{Outline, Tag, is_in_name, local_name};

pub(super) fn offer(context: &Context<'_>, wanted: Wanted<'_>) -> Option<Offer> {
    match wanted {
        Wanted::Element { parent } => Some(Offer::of(Kind::Element, elements(context, parent))),
        Wanted::Attribute { tag } => Some(Offer::of(Kind::Attribute, attributes(context, tag))),
        Wanted::Value { tag, attribute, typed } => values(context, tag, attribute, typed),
    }
}

/// The prefix that is declared for Harelay's namespace at an element.
fn extension_prefix<'t>(outline: &Outline<'t>, tag: usize) -> Option<&'t str> {
    let around = outline.ancestry(Some(tag)).flat_map(|index| &outline.tags[index].attributes);
    let mut declarations = around.filter(|attribute| attribute.value == EXTENSION_NAMESPACE);
    declarations.find_map(|attribute| attribute.name.strip_prefix("xmlns:"))
}

/// The elements that may stand in `parent`. Only the loader knows that, so it is given a chart with
/// every element there, one to a line, and those that it refuses are left out.
fn elements(context: &Context<'_>, parent: usize) -> Vec<String> {
    let outline = &context.outline;
    if matches!(outline.tags[parent].name(), "script" | "data" | "assign" | "log" | "param") {
        return Vec::new();
    }
    let mut names: Vec<String> =
        ELEMENTS.iter().map(|(name, ..)| context.in_root_namespace(name)).collect();
    // In other places the loader skips Harelay's elements, and so would not refuse them.
    if matches!(outline.tags[parent].name(), "scxml" | "input")
        && let Some(prefix) = extension_prefix(outline, parent)
    {
        names.extend(EXTENSION_ELEMENTS.iter().map(|(name, _)| format!("{prefix}:{name}")));
    }

    let around: Vec<&Tag<'_>> =
        outline.ancestry(Some(parent)).map(|index| &outline.tags[index]).collect();
    let mut trial = context.prolog().to_owned();
    for tag in around.iter().rev() {
        trial += &tag.mended();
    }
    let first_line = Source::new("", trial.as_str()).text().matches('\n').count() + 2;
    for name in &names {
        trial += &format!("\n<{name}/>");
    }
    trial.push('\n');
    for tag in &around {
        trial += &format!("</{}>", tag.written_name);
    }

    let refusals = [code::MISPLACED.name(), code::UNKNOWN_ELEMENT.name()];
    for diagnostic in load(Source::new("", trial), None, &Options::default()).report.finish() {
        if diagnostic.code().is_some_and(|code| refusals.contains(&code))
            && let Some(index) = diagnostic.place().and_then(|at| at.line.checked_sub(first_line))
            && let Some(name) = names.get_mut(index)
        {
            name.clear();
        }
    }
    names
}

fn attributes(context: &Context<'_>, tag: usize) -> Vec<String> {
    let element = context.outline.tags[tag].name();
    let mut names: Vec<String> = Vec::new();
    if let Some((_, own)) = EXTENSION_ELEMENTS.iter().find(|(name, _)| *name == element) {
        names.extend(own.iter().map(|name| name.to_string()));
    }
    if let Some((_, standard, extensions)) = ELEMENTS.iter().find(|(name, ..)| *name == element) {
        let current = standard.iter().filter(|name| !is_from_a_draft(element, name));
        names.extend(current.map(|name| name.to_string()));
        if let Some(prefix) = extension_prefix(&context.outline, tag) {
            names.extend(extensions.iter().map(|name| format!("{prefix}:{name}")));
        }
    }
    names
}

/// Whether the loader takes an attribute only because drafts of SCXML had it.
fn is_from_a_draft(element: &str, attribute: &str) -> bool {
    matches!((element, attribute), (_, "initialstate" | "targettype" | "final") | ("data", "name"))
}

fn values(context: &Context<'_>, tag: usize, attribute: &str, typed: &str) -> Option<Offer> {
    let outline = &context.outline;
    let mut around = outline.ancestry(Some(tag));
    let chart = around.find(|index| outline.tags[*index].name() == "scxml").unwrap_or(0);
    let word = last_word(typed, is_in_name);
    if typed[..typed.len() - word.len()].trim_end_matches(['\'', '"']).ends_with("In(") {
        let names = Names::within(context, chart).states;
        return Some(Offer { names, kind: Kind::State, replaced: word.len() });
    }
    let (kind, names) = match (outline.tags[tag].name(), local_name(attribute)) {
        ("transition", "target" | "join") | ("raise" | "send", "to") => {
            (Kind::State, Names::within(context, chart).states)
        }
        (_, "initial") => (Kind::State, Names::within(context, tag).states),
        (_, "event" | "defer") => (Kind::Event, Names::within(context, chart).events),
        _ => return None,
    };
    // A name that is half typed is in the text too, and is no help.
    let mut offer = Offer::in_list(kind, names, typed);
    if let Kind::Event = kind
        && let Some(own) = offer.names.iter().position(|name| name == word)
    {
        offer.names.remove(own);
    }
    Some(offer)
}

/// The names that a part of a chart has, with the files that it includes.
#[derive(Default)]
struct Names {
    states: Vec<String>,
    events: Vec<String>,
    /// The included files that have yet to be read.
    included: Vec<Arc<Document>>,
}

impl Names {
    fn within(context: &Context<'_>, element: usize) -> Self {
        let mut names = Self::default();
        names.gather(context, context.document, &context.outline, element);
        let mut visited = HashSet::from([context.document.uri.clone()]);
        while let Some(file) = names.included.pop() {
            let outline = Outline::of(file.text());
            if visited.insert(file.uri.clone())
                && let Some(root) = outline.tags.first()
            {
                names.add(root, None);
                names.gather(context, &file, &outline, 0);
            }
        }
        names
    }

    fn gather(
        &mut self,
        context: &Context<'_>,
        file: &Document,
        outline: &Outline<'_>,
        top: usize,
    ) {
        let end = outline.tags[top].range.end;
        let mut skipped_to: usize = 0;
        for (index, tag) in outline.tags.iter().enumerate().skip(top) {
            if !(skipped_to..end).contains(&tag.range.start) {
                continue;
            }
            if matches!(tag.name(), "state" | "parallel" | "include")
                && let Some(reference) = tag.file_reference()
            {
                self.included.extend(context.view.follow(file, reference.value));
            }
            if index == top {
                continue;
            }
            self.add(tag, tag.parent.map(|parent| &outline.tags[parent]));
            // These hold data, or another chart.
            if matches!(tag.name(), "content" | "data" | "assign") {
                skipped_to = tag.range.end;
            }
        }
    }

    fn add(&mut self, tag: &Tag<'_>, parent: Option<&Tag<'_>>) {
        if let ("state" | "parallel" | "final" | "history", Some(id)) =
            (tag.name(), tag.value("id"))
        {
            self.states.push(id.to_owned());
        }
        let subject = if tag.name() == "final" { parent } else { Some(tag) };
        match (tag.name(), subject.and_then(|subject| subject.value("id"))) {
            ("final" | "parallel", Some(id)) => self.events.push(format!("done.state.{id}")),
            ("invoke", Some(id)) => self.events.push(format!("done.invoke.{id}")),
            _ => {}
        }
        for attribute in &tag.attributes {
            if matches!(local_name(attribute.name), "event" | "defer") {
                let words = attribute.value.split_whitespace();
                // A value that lacks its closing quote runs on into markup.
                let names = words.filter(|word| !word.contains(['*', '>', '=']));
                self.events.extend(names.map(str::to_owned));
            }
        }
    }
}
