//! The migration of variables from version 1 of the format. All else of that version reads as it is.
//!
//! Version 1 nests its values. Plain data is itself, and anything else is an object whose `$` says what
//! it is. Objects are numbered as they are met, and one that is met again is `{"$": "same", "as": NUMBER}`.
//! A class's methods and its parent are left to its source.

use serde_json::Value;

use super::format::Variables;
use super::heap::{Flags, Function, Heap, Item, Kind, Member, Node, NodeId};
use super::paths::step_to;

/// Rewrites the variables of each session. `None` if the value is not what version 1 has.
pub(super) fn migrate(instance: &mut Value) -> Option<()> {
    for session in instance.get_mut("sessions")?.as_array_mut()? {
        let saved = session.get_mut("data_model")?.get_mut("variables")?;
        if !saved.is_null() {
            *saved = serde_json::json!(variables(saved)?);
        }
    }
    Some(())
}

fn variables(saved: &Value) -> Option<Variables> {
    let mut heap = Heap::new();
    for variable in saved["variables"].as_array()? {
        let value = item(&mut heap, &variable["value"])?;
        let mut member = Member::plain(variable["name"].as_str()?, value);
        member.flags.is_lexical = variable["keyword"].is_string();
        member.flags.is_read_only = variable["keyword"] == "const";
        heap[Heap::ROOT].members.push(member);
    }
    Some(Variables { random_draws: saved["random_draws"].as_u64()?, heap, declarations: None })
}

fn item(heap: &mut Heap, saved: &Value) -> Option<Item> {
    let text = |field: &str| saved[field].as_str().map(str::to_owned);
    let node = match (saved, saved["$"].as_str()) {
        (Value::Array(elements), _) => {
            let array = heap.push(Node::array(Vec::new()));
            heap[array].kind = Kind::Array(items(heap, elements)?);
            array
        }
        (Value::Object(fields), None) => {
            let object = heap.push(Node::object());
            for (key, value) in fields {
                let member = Member::plain(key, item(heap, value)?);
                heap[object].members.push(member);
            }
            object
        }
        (primitive, None) => return Some(Item::Json(primitive.clone())),
        (_, Some("undefined")) => return Some(Item::UNDEFINED),
        (_, Some("bigint")) => return text("text").map(Item::Bigint),
        (_, Some("number")) => return text("text").map(Item::Number),
        (_, Some("builtin")) => return text("name").map(builtin),
        // The root comes before the object that has the number 0, and a class before its prototype.
        (_, Some("same")) => usize::try_from(saved["as"].as_u64()?).ok()?.checked_add(1)?,
        (_, Some("prototype")) => item(heap, &saved["of"])?.as_node()?.checked_add(1)?,
        (_, Some("xml")) => heap.push(partial(Kind::Xml(text("text")?))),
        (_, Some("function")) => function(heap, saved)?,
        (_, Some(tag)) => object(heap, tag, saved)?,
    };
    Some(Item::Node(node))
}

fn items<'a>(heap: &mut Heap, saved: impl IntoIterator<Item = &'a Value>) -> Option<Vec<Item>> {
    saved.into_iter().map(|value| item(heap, value)).collect()
}

/// Version 1 put a dot before any key, also one that has dots of its own.
fn builtin(name: String) -> Item {
    match name.strip_prefix("_ioprocessors.") {
        Some(key) => Item::Builtin(format!("_ioprocessors{}", step_to(key))),
        None => Item::Builtin(name),
    }
}

fn partial(kind: Kind) -> Node {
    Node { is_partial: true, ..Node::new(kind, None) }
}

fn function(heap: &mut Heap, saved: &Value) -> Option<NodeId> {
    let source = saved["source"].as_str()?.to_owned();
    let is_class = source.strip_prefix("class").is_some_and(|rest| {
        !rest.starts_with(|next: char| next.is_ascii_alphanumeric() || next == '_')
    });
    let is_strict = saved["isStrict"].as_bool();
    let function =
        heap.push(partial(Kind::Function(Function { source, is_strict, ..Function::default() })));
    if is_class {
        let prototype = heap.push(partial(Kind::Object));
        heap[prototype].members = members(heap, &saved["methods"])?;
        if heap[prototype].member("constructor").is_none() {
            let flags = Flags { is_hidden: true, ..Flags::default() };
            heap[prototype]
                .members
                .push(Member { flags, ..Member::plain("constructor", Item::Node(function)) });
        }
        heap[function].members.push(Member::plain("prototype", Item::Node(prototype)));
    }
    let mut members = members(heap, &saved["members"])?;
    heap[function].members.append(&mut members);
    for member in &mut heap[function].members {
        if member.key.as_text() == Some("prototype") {
            member.flags = Flags { is_hidden: true, is_fixed: true, ..Flags::default() };
        }
    }
    Some(function)
}

fn object(heap: &mut Heap, tag: &str, saved: &Value) -> Option<NodeId> {
    let (object, content) = (heap.push(Node::object()), &saved["content"]);
    let (kind, fixed_key) = match tag {
        "Object" => (Kind::Object, None),
        "Array" => (Kind::Array(Vec::new()), Some("length")),
        "Error" => (Kind::Error { stack: Item::text("") }, None),
        "Date" => (Kind::Date(item(heap, content)?), None),
        "RegExp" => {
            let (source, flags) = (Item::text(content[0].as_str()?), content[1].as_str()?.into());
            (Kind::RegExp { source, flags }, Some("lastIndex"))
        }
        "Set" => (Kind::Set(items(heap, content.as_array()?)?), None),
        "Map" => {
            let entries = content.as_array()?.iter().flat_map(|entry| [&entry[0], &entry[1]]);
            (Kind::Map(items(heap, entries)?), None)
        }
        _ => return None,
    };
    let mut node = Node::new(kind, Some(item(heap, &saved["prototype"])?));
    node.members = members(heap, &saved["members"])?;
    node.is_closed = saved["isFrozen"] == true;
    let hidden = saved["hidden"].as_array()?;
    for Member { key, flags, .. } in &mut node.members {
        flags.is_hidden = hidden.iter().any(|name| name.as_str() == key.as_text());
        flags.is_read_only = node.is_closed;
        flags.is_fixed = node.is_closed || key.as_text() == fixed_key;
    }
    heap[object] = node;
    Some(object)
}

fn members(heap: &mut Heap, saved: &Value) -> Option<Vec<Member>> {
    let member = |pair: &Value| Some(Member::plain(pair[0].as_str()?, item(heap, &pair[1])?));
    saved.as_array()?.iter().map(member).collect()
}
