//! The elements, attributes, components, ports and templates that may be typed in a system.

use harelay_statecharts::tools;
use harelay_systems::plan::{ComponentId, Direction, Plan};
use harelay_systems::{SystemLoader, load_plan, vocabulary};

use super::{Context, Kind, Offer, Wanted, last_word};
use crate::lsp::outline::{Outline, Tag};

pub(super) fn offer(context: &Context<'_>, wanted: Wanted<'_>) -> Option<Offer> {
    let outline = &context.outline;
    match wanted {
        Wanted::Element { parent } => Some(Offer::of(Kind::Element, elements(context, parent))),
        Wanted::Attribute { tag } => {
            let tag = &outline.tags[tag];
            let own = vocabulary::attributes(tag.name());
            let mut names: Vec<String> = own.into_iter().map(str::to_owned).collect();
            if tag.name() == "component" {
                names.extend(in_definition(context, tag, tag.value("type"), "parameter"));
            }
            Some(Offer::of(Kind::Attribute, names))
        }
        Wanted::Value { tag, attribute, typed } => values(context, tag, attribute, typed),
    }
}

fn elements(context: &Context<'_>, parent: usize) -> Vec<String> {
    let misplaced: &[&str] = match context.outline.tags[parent].name() {
        "system" => &[],
        "template" => &["template"],
        "specialisation" => &["template", "specialisation"],
        _ => return Vec::new(),
    };
    let mut names = vocabulary::elements();
    names.retain(|name| !misplaced.contains(&name.as_str()));
    names.iter().map(|name| context.in_root_namespace(name)).collect()
}

fn values(context: &Context<'_>, index: usize, attribute: &str, typed: &str) -> Option<Offer> {
    let (outline, tag) = (&context.outline, &context.outline.tags[index]);
    let word = last_word(typed, |character| character.is_alphanumeric() || character == '_');
    if typed[..typed.len() - word.len()].ends_with('$') {
        let names = names_of(body(outline, tag.parent?), "parameter");
        return Some(Offer { names, kind: Kind::Parameter, replaced: word.len() });
    }
    let (kind, names) = match (tag.name(), attribute) {
        ("couple", "from") => (Kind::Port, ports(context, tag.parent?, Direction::Output, typed)),
        ("couple", "to") => (Kind::Port, ports(context, tag.parent?, Direction::Input, typed)),
        ("component", "type") => (Kind::Template, in_definition(context, tag, None, "template")),
        ("component", "as") => {
            (Kind::Template, in_definition(context, tag, tag.value("type"), "specialisation"))
        }
        ("system" | "template", "default") => {
            (Kind::Template, names_of(body(outline, index), "specialisation"))
        }
        _ => return None,
    };
    Some(Offer::in_list(kind, names, typed))
}

/// The elements in `owner`. A specialisation has those of its own owner too.
fn body<'a, 't>(outline: &'a Outline<'t>, owner: usize) -> Vec<&'a Tag<'t>> {
    let mut tags: Vec<&Tag<'t>> = Vec::new();
    if let ("specialisation", Some(outer)) =
        (outline.tags[owner].name(), outline.tags[owner].parent)
    {
        tags.extend(outline.children(outer).map(|(_, tag)| tag));
    }
    tags.extend(outline.children(owner).map(|(_, tag)| tag));
    tags
}

fn names_of(tags: Vec<&Tag<'_>>, element: &str) -> Vec<String> {
    let wanted = tags.into_iter().filter(|tag| tag.name() == element);
    wanted.filter_map(|tag| tag.value("name")).map(str::to_owned).collect()
}

/// The names of the `element`s in a `template` of the file that a `component` is taken from, or else in its root.
fn in_definition(
    context: &Context<'_>,
    component: &Tag<'_>,
    template: Option<&str>,
    element: &str,
) -> Vec<String> {
    let file = component.value("src").and_then(|src| context.view.follow(context.document, src));
    let outline = Outline::of(file.as_deref().unwrap_or(context.document).text());
    let owner = outline.tags.iter().position(|tag| match template {
        Some(name) => tag.name() == "template" && tag.value("name") == Some(name),
        None => tag.name() == "system",
    });
    owner.map_or(Vec::new(), |owner| names_of(body(&outline, owner), element))
}

/// What a coupling in `owner` may name: the owner's own ports, its components, and their ports in `direction`.
fn ports(context: &Context<'_>, owner: usize, direction: Direction, typed: &str) -> Vec<String> {
    let tags = body(&context.outline, owner);
    let own = if direction == Direction::Output { "input" } else { "output" };
    let mut names = names_of(tags.clone(), own);
    let components = tags.iter().filter(|tag| is_component(tag));
    names.extend(components.filter_map(|tag| tag.value("name")).map(str::to_owned));

    // Without an index, a name means all copies. An index that has been typed is kept.
    let typed = last_word(typed, |character| !character.is_whitespace());
    let indexed = typed.rfind(']').map_or("", |end| &typed[..=end]);
    let Some(plan) = plan_of(context, &tags) else { return names };
    for (_, component) in plan.components() {
        if component.parent == Some(ComponentId::SYSTEM) {
            let name = component.name.split('[').next().unwrap_or_default();
            let name = if indexed.split('[').next() == Some(name) { indexed } else { name };
            let ports = direction.names(&component.ports);
            names.extend(ports.iter().map(|port| format!("{name}.{port}")));
        }
    }
    names
}

fn is_component(tag: &Tag<'_>) -> bool {
    let others = ["parameter", "input", "output", "couple", "template", "specialisation"];
    !others.contains(&tag.name())
}

/// Loads a well-formed system with the file's templates, and the components and parameters among `tags`.
/// Only the loader knows a component's ports, and the text as it stands may not be XML.
fn plan_of(context: &Context<'_>, tags: &[&Tag<'_>]) -> Option<Plan> {
    let (outline, root) = (&context.outline, &context.outline.tags[0]);
    let mut text = format!("{}<{}", context.prolog(), root.written_name);
    for attribute in root.attributes.iter().filter(|one| one.name.starts_with("xmlns")) {
        text += &format!(" {}=\"{}\"", attribute.name, attribute.value);
    }
    text.push('>');
    for (index, tag) in outline.children(0) {
        if tag.name() == "template" {
            write_definition(&mut text, outline, index);
        }
    }
    for tag in tags {
        if tag.name() == "parameter" && tag.value("value").is_none() {
            // A template's user would give the value.
            let choice = tag.value("choices").and_then(|all| all.split_whitespace().next());
            let (name, value) = (tag.value("name").unwrap_or_default(), choice.unwrap_or("1"));
            text += &format!("<{} name=\"{name}\" value=\"{value}\"/>", tag.written_name);
        } else if tag.name() == "parameter" || is_component(tag) {
            write_empty(&mut text, tag);
        }
    }
    text += &format!("</{}>", root.written_name);

    let nameless = std::env::temp_dir().join("system.xml");
    let path = context.view.loadable_path(context.document).unwrap_or(&nameless);
    let charts = tools::loader(context.view.options_with(path, &text)?);
    load_plan(&SystemLoader::new(charts).or_stand_in(), path).ok()
}

/// Writes a template or a specialisation with no more than its parameters and ports.
fn write_definition(text: &mut String, outline: &Outline<'_>, index: usize) {
    let owner = &outline.tags[index];
    *text += &owner.mended();
    for (child, tag) in outline.children(index) {
        match tag.name() {
            "specialisation" if owner.name() == "template" => {
                write_definition(text, outline, child)
            }
            "parameter" | "input" | "output" => write_empty(text, tag),
            _ => {}
        }
    }
    *text += &format!("</{}>", owner.written_name);
}

fn write_empty(text: &mut String, tag: &Tag<'_>) {
    if tag.value("name").is_some() {
        *text += &format!("{}</{}>", tag.mended(), tag.written_name);
    }
}
