//! ECMAScript values as plain data: a table of nodes that refer to one another by number.
//!
//! The table is flat, so shared references, cycles and deep nesting need no special care. It is part
//! of the snapshot [format](super::format).

#![cfg_attr(not(feature = "ecmascript"), allow(dead_code))]

use std::ops::{Index, IndexMut, Not};

use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};

/// A node's position in its [`Heap`].
pub(crate) type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Heap(pub(crate) Vec<Node>);

/// A value: a primitive, a built-in object, or a node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Item {
    Node(NodeId),
    /// What every interpreter has, by a path such as `Map.prototype`.
    Builtin(String),
    Undefined(()),
    /// What a `let` or `const` holds if its script failed before it got a value.
    Uninitialised(()),
    /// `NaN`, `Infinity`, `-Infinity` or `-0`.
    Number(String),
    Bigint(String),
    /// A string that has half of a surrogate pair, as a JSON text.
    Escaped(String),
    /// `null`, a boolean, or any other number or string.
    #[serde(untagged)]
    Json(Value),
}

/// An object, a function or a symbol.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(crate) struct Node {
    pub(crate) kind: Kind,
    /// `None` leaves it to the source of the function, or of the class whose `prototype` this is.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")]
    pub(crate) inherits: Option<Item>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) members: Vec<Member>,
    /// Whether no property can be added.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) is_closed: bool,
    /// Whether the node also keeps the properties that it is made with, such as a class's methods.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) is_partial: bool,
}

/// What a node is, with all that it holds besides its properties.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Object,
    /// The elements up to the first hole or unusual property. The others are members.
    Array(Vec<Item>),
    Error {
        stack: Item,
    },
    Date(Item),
    RegExp {
        source: Item,
        flags: String,
    },
    /// Keys and values in turn.
    Map(Vec<Item>),
    Set(Vec<Item>),
    Symbol {
        description: Item,
        is_registered: bool,
    },
    Function(Function),
    /// An XML document, as version 1 held it.
    Xml(String),
    /// A value that cannot be saved, for this reason.
    #[serde(skip)]
    Unsavable(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Function {
    pub(crate) source: String,
    /// The names under which the chart defines it, by which an upgrade finds its new text.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) names: Vec<String>,
    /// Whether the text is not the chart's, as with `new Function`. Its free names are then global.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(crate) is_foreign: bool,
    /// Whether it is strict code, if the chart's text does not settle that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) is_strict: Option<bool>,
}

/// A property, or a variable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub(crate) key: Item,
    pub(crate) value: Item,
    /// A getter and a setter, which stand in place of the value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) accessors: Option<Box<[Item; 2]>>,
    #[serde(flatten)]
    pub(crate) flags: Flags,
}

/// How a member differs from one that an assignment makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Flags {
    /// Not enumerable.
    #[serde(skip_serializing_if = "Not::not")]
    pub(crate) is_hidden: bool,
    /// Not writable.
    #[serde(skip_serializing_if = "Not::not")]
    pub(crate) is_read_only: bool,
    /// Not configurable.
    #[serde(skip_serializing_if = "Not::not")]
    pub(crate) is_fixed: bool,
    /// A variable that `let`, `const` or `class` declares. It is no property of the global object.
    #[serde(skip_serializing_if = "Not::not")]
    pub(crate) is_lexical: bool,
}

impl Heap {
    /// The node whose members are the variables.
    pub(crate) const ROOT: NodeId = 0;

    /// The key under which the root holds `_event`. Scripts can change that object, and refer to it.
    pub(crate) const EVENT: &str = "_event";

    /// The key under which a handover to the interpreter has the array of each `<foreach>` that is under
    /// way. No variable can have this name, and no snapshot has it.
    pub(crate) const LOOPS: &str = "\u{1}loops";

    /// A heap without variables.
    pub(crate) fn new() -> Self {
        Self(vec![Node::object()])
    }

    pub(crate) fn push(&mut self, node: Node) -> NodeId {
        self.0.push(node);
        self.0.len() - 1
    }

    /// The functions and classes, each with its number.
    pub(crate) fn functions(&self) -> impl Iterator<Item = (NodeId, &Function)> {
        self.0.iter().enumerate().filter_map(|(id, node)| Some((id, node.function()?)))
    }

    /// The elements of an item that is an array such as `[1, 2]`, and no more than that.
    pub(crate) fn elements(&self, item: &Item) -> Option<&[Item]> {
        let node = &self[item.as_node()?];
        match &node.kind {
            Kind::Array(items) if node.members.is_empty() && node.is_plainly("Array.prototype") => {
                Some(items)
            }
            _ => None,
        }
    }

    /// Whether there is a root, and every number is that of a node.
    pub(crate) fn is_whole(&self) -> bool {
        let mut links = self.0.iter().flat_map(Node::links);
        !self.0.is_empty() && links.all(|(_, target)| target < self.0.len())
    }
}

impl Index<NodeId> for Heap {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id]
    }
}

impl IndexMut<NodeId> for Heap {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.0[id]
    }
}

impl Item {
    pub(crate) const UNDEFINED: Self = Self::Undefined(());

    pub(crate) fn builtin(name: &str) -> Self {
        Self::Builtin(name.to_owned())
    }

    pub(crate) fn text(text: &str) -> Self {
        Self::Json(text.into())
    }

    pub(crate) fn number(value: f64) -> Self {
        let special = match Number::from_f64(value) {
            Some(_) if value == 0.0 && value.is_sign_negative() => "-0",
            Some(_) if value.fract() == 0.0 && value.abs() < 1e15 => {
                return Self::Json((value as i64).into());
            }
            Some(number) => return Self::Json(number.into()),
            None if value.is_nan() => "NaN",
            None if value > 0.0 => "Infinity",
            None => "-Infinity",
        };
        Self::Number(special.to_owned())
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Json(value) => value.as_str(),
            _ => None,
        }
    }

    pub(crate) fn as_node(&self) -> Option<NodeId> {
        match self {
            Self::Node(id) => Some(*id),
            _ => None,
        }
    }
}

impl Node {
    pub(crate) fn new(kind: Kind, inherits: Option<Item>) -> Self {
        Self { kind, inherits, members: Vec::new(), is_closed: false, is_partial: false }
    }

    /// `{}`.
    pub(crate) fn object() -> Self {
        Self::new(Kind::Object, Some(Item::builtin("Object.prototype")))
    }

    pub(crate) fn array(elements: Vec<Item>) -> Self {
        Self::new(Kind::Array(elements), Some(Item::builtin("Array.prototype")))
    }

    pub(crate) fn function(&self) -> Option<&Function> {
        match &self.kind {
            Kind::Function(function) => Some(function),
            _ => None,
        }
    }

    pub(crate) fn member(&self, key: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.key.as_text() == Some(key))
    }

    /// Whether the node can get new properties, and inherits from the built-in `prototype`.
    pub(crate) fn is_plainly(&self, prototype: &str) -> bool {
        !self.is_closed && matches!(&self.inherits, Some(Item::Builtin(path)) if path == prototype)
    }

    /// Whether the node is an object or an array, and so has no state that freezing leaves free.
    pub(crate) fn holds_only_properties(&self) -> bool {
        matches!(self.kind, Kind::Object | Kind::Array(_))
    }

    /// The node that a function's `prototype` property holds.
    pub(crate) fn prototype_property(&self) -> Option<NodeId> {
        self.member("prototype")?.value.as_node()
    }
}

impl Member {
    /// A property such as an assignment makes.
    pub(crate) fn plain(key: &str, value: Item) -> Self {
        Self { key: Item::text(key), value, accessors: None, flags: Flags::default() }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.key.as_text().is_some() && self.accessors.is_none() && self.flags == Flags::default()
    }
}

/// Reads a field for which `null` is a value.
fn present<'de, D: serde::Deserializer<'de>>(field: D) -> Result<Option<Item>, D::Error> {
    Item::deserialize(field).map(Some)
}
