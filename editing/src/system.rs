//! The operations on systems.
//!
//! An edit inside a template changes every copy of it. Attributes, `count` among them, are set as those
//! of any [element](crate::elements) are.

use harelay_source::Diagnostic;

use crate::code;
use crate::document::Element;
use crate::draft::{Draft, Place, words};
use crate::edit::Edit;
use crate::elements::insert_at;
use crate::names::{self, Kind, Mention, Name, kind_named};
use crate::new_element::NewElement;
use crate::structure::{native_elements, owner};

/// The elements that hold components and couplings.
const HOLDERS: &[&str] = &["system", "template", "specialisation"];

/// Adds a block, a chart, a component, a port, a parameter, a template or a specialisation to `holder`,
/// which is the system, a template or a specialisation. It goes among the others of its kind.
///
/// # Errors
///
/// If `holder` is read-only or cannot hold it, or its `name` is missing, taken or not fit for a name.
pub fn add(holder: Element<'_>, new: &NewElement) -> Result<Edit, Diagnostic> {
    holder.expect(HOLDERS)?;
    let kind = match (kind_named(&new.name), holder.name()) {
        (None, _)
        | (Some(Kind::Template), "template")
        | (Some(Kind::Template | Kind::Specialisation), "specialisation") => {
            let message = format!("`<{}>` cannot be added to `<{}>`", new.name, holder.name());
            return Err(holder.error(code::INVALID_EDIT, &message));
        }
        (Some(kind), _) => kind,
    };
    let mut known = names::mentions(holder.document);
    let scope = if holder.is(&["specialisation"]) { owner(holder) } else { holder };
    if scope != holder {
        // Specialisations exclude one another, so they may use the same names.
        for other in
            scope.children().filter(|child| child.is(&["specialisation"]) && *child != holder)
        {
            known.retain(|mention| !other.range().contains(&mention.range.start));
        }
    }
    let text = new.attribute("name").unwrap_or_default().to_owned();
    names::check_new(holder.document, &known, &Name { kind, text, scope: scope.range().start })?;

    let first = Place { parent: holder, before: holder.children().next() };
    let place = match kind {
        Kind::Parameter => Place::after_last(holder, &["parameter"]).unwrap_or(first),
        Kind::Port => Place::after_last(holder, &["parameter", "input", "output"]).unwrap_or(first),
        Kind::Template => Place::after_last(holder, &["parameter", "template"]).unwrap_or(first),
        Kind::Specialisation => Place { parent: holder, before: None },
        _ => Place::before_first(holder, &["couple", "specialisation"]),
    };
    insert_at(place, new)
}

/// [Renames](names::rename) what an element defines. A block's random numbers follow from its name.
///
/// # Errors
///
/// If the element has no name, the new one is taken or not fit, or a mention is read-only.
pub fn rename(element: Element<'_>, new: &str) -> Result<Edit, Diagnostic> {
    match definition(element, &names::mentions(element.document)) {
        Some(name) => names::rename(element.document, name, new),
        None => Err(element.error(code::INVALID_EDIT, "this element defines no name")),
    }
}

/// Deletes an element, with the couplings to it or the attributes that set it.
///
/// # Errors
///
/// If something else still uses its name, as `der`, `$name`, `type` and `as` do, or if anything that must
/// change is read-only.
pub fn delete(element: Element<'_>) -> Result<Edit, Diagnostic> {
    let document = element.document;
    let mut draft = Draft::new(document);
    draft.remove(element)?;
    let all = names::mentions(document);
    let Some(name) = definition(element, &all) else { return draft.finish() };
    let is_outside = |mention: &&Mention| !element.range().contains(&mention.range.start);
    let mut uses: Vec<&Mention> =
        all.iter().filter(|mention| mention.name == *name).filter(is_outside).collect();
    if uses.iter().any(|mention| mention.is_definition) {
        return draft.finish();
    }
    for user in native_elements(document.root()) {
        let tag = user.range().start..user.start_tag_end();
        if user.is(&["couple"]) && name.kind != Kind::Parameter {
            for side in ["from", "to"] {
                let is_emptied = draft.remove_words(user, side, |_, word| {
                    uses.iter()
                        .any(|mention| (word.start..=word.end).contains(&mention.range.start))
                })?;
                if is_emptied {
                    draft.remove(user)?;
                }
            }
            uses.retain(|mention| !tag.contains(&mention.range.start) || !mention.is_writable());
        } else if let Some(argument) = user.find_attribute(&name.text)
            && let Some(index) =
                uses.iter().position(|mention| mention.range.start == argument.range.start)
        {
            draft.remove_attribute(user, &name.text)?;
            uses.remove(index);
        }
    }
    if let Some(mention) = uses.first() {
        let message = format!("`{}` is still used here", name.text);
        return Err(document.error(code::INVALID_EDIT, mention.range.clone(), &message));
    }
    draft.finish()
}

/// Couples two ports in `holder`, each written as in a `<couple>`: `queue.discard`, or just `queue`.
///
/// # Errors
///
/// If `holder` is read-only or can hold no coupling, an end is blank, or the two are coupled already.
pub fn couple(holder: Element<'_>, from: &str, to: &str) -> Result<Edit, Diagnostic> {
    holder.expect(HOLDERS)?;
    if from.trim().is_empty() || to.trim().is_empty() {
        return Err(holder.error(code::INVALID_EDIT, "a coupling needs two ends"));
    }
    if let Some(existing) = holder.children().find(|child| joins(*child, from, to)) {
        return Err(
            existing.error(code::INVALID_EDIT, &format!("`{from}` is coupled to `{to}` already"))
        );
    }
    let place = Place::after_last(holder, &["couple"]);
    let place = place.unwrap_or(Place::before_first(holder, &["specialisation"]));
    insert_at(place, &NewElement::new("couple").with("from", from).with("to", to))
}

/// Removes the coupling of two ports in `holder`. The other pairs of a `<couple>` with lists stay,
/// in a second `<couple>` if need be.
///
/// # Errors
///
/// If no `<couple>` there lists the two, or it is read-only.
pub fn uncouple(holder: Element<'_>, from: &str, to: &str) -> Result<Edit, Diagnostic> {
    let couples: Vec<_> = holder.children().filter(|child| joins(*child, from, to)).collect();
    if couples.is_empty() {
        return Err(holder.error(
            code::INVALID_EDIT,
            &format!("no `<couple>` here leads from `{from}` to `{to}`"),
        ));
    }
    let mut draft = Draft::new(holder.document);
    for couple in couples {
        let receivers = words(couple, "to").into_iter().map(|(word, _)| word);
        let others: Vec<String> = receivers.filter(|word| !is_same(word, to, ".in")).collect();
        let is_only_sender =
            draft.remove_words(couple, "from", |word, _| is_same(word, from, ".out"))?;
        if is_only_sender {
            if draft.remove_words(couple, "to", |word, _| is_same(word, to, ".in"))? {
                draft.remove(couple)?;
            }
        } else if let Some(place) = Place::after(couple)
            && !others.is_empty()
        {
            let rest = NewElement::new("couple").with("from", from).with("to", &others.join(" "));
            draft.insert(place, &rest)?;
        }
    }
    draft.finish()
}

/// The name that an element defines.
fn definition<'m>(element: Element<'_>, mentions: &'m [Mention]) -> Option<&'m Name> {
    let range = element.find_attribute("name")?.range;
    let own = mentions
        .iter()
        .find(|mention| mention.is_definition && range.contains(&mention.range.start));
    Some(&own?.name)
}

/// Whether an element is a `<couple>` that lists both ends.
fn joins(element: Element<'_>, from: &str, to: &str) -> bool {
    element.is(&["couple"])
        && words(element, "from").iter().any(|(word, _)| is_same(word, from, ".out"))
        && words(element, "to").iter().any(|(word, _)| is_same(word, to, ".in"))
}

/// Whether two ends are the same port, when the `implied` port need not be written.
fn is_same(one: &str, other: &str, implied: &str) -> bool {
    one.strip_suffix(implied).unwrap_or(one) == other.strip_suffix(implied).unwrap_or(other)
}
