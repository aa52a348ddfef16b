//! The short forms in which a file holds the most common nodes of a heap.
//!
//! An ordinary array is `[…]`, and an ordinary object is `{"fields": {…}}`. Any other node is written in full.

use serde::de::Error;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use super::heap::{Item, Kind, Member, Node};

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let inherits = match &self.inherits {
            Some(Item::Builtin(name)) if !self.is_closed && !self.is_partial => name.as_str(),
            _ => "",
        };
        match (&self.kind, inherits) {
            (Kind::Array(elements), "Array.prototype") if self.members.is_empty() => {
                elements.serialize(serializer)
            }
            (Kind::Object, "Object.prototype") if self.members.iter().all(Member::is_plain) => {
                let mut node = serializer.serialize_map(Some(1))?;
                node.serialize_entry("fields", &Fields(&self.members))?;
                node.end()
            }
            // This is the function that serde derives, and not the trait's.
            _ => Self::serialize(self, serializer),
        }
    }
}

struct Fields<'a>(&'a [Member]);

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(
            self.0.iter().map(|member| (member.key.as_text().unwrap_or_default(), &member.value)),
        )
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read(&Value::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

fn read(stored: &Value) -> serde_json::Result<Node> {
    if stored.is_array() {
        return Vec::deserialize(stored).map(Node::array);
    }
    let Some(fields) = stored["fields"].as_object() else { return Node::deserialize(stored) };
    let mut node = Node::object();
    for (key, value) in fields {
        node.members.push(Member::plain(key, Item::deserialize(value)?));
    }
    Ok(node)
}
