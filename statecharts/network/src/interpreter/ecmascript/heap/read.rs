//! From values to a heap.

use rquickjs::function::This;
use rquickjs::{Function, Object, Result, Value};
use rustc_hash::FxHashMap;

use super::super::analysis::{Code, Mode, Site, SiteId};
use super::super::compile::{EVAL_FILE_NAME, sloppy};
use super::super::declared;
use super::builtins::Builtins;
use super::functions;
use super::ordinary::is_ordinary;
use super::reflect::{Property, Reflect};
use crate::snapshot::heap::{self, Flags, Heap, Item, Kind, Member, Node, NodeId};

const SPREAD_VALUES: &str = "(values) => [...values]";
const SPREAD_ENTRIES: &str =
    "(entries) => { const all = []; for (const entry of entries) all.push(...entry); return all; }";

const REGEXP_FLAGS: [(char, &str); 8] = [
    ('d', "hasIndices"),
    ('g', "global"),
    ('i', "ignoreCase"),
    ('m', "multiline"),
    ('s', "dotAll"),
    ('u', "unicode"),
    ('v', "unicodeSets"),
    ('y', "sticky"),
];

pub(super) struct Reader<'a, 'js> {
    reflect: &'a Reflect<'js>,
    builtins: &'a Builtins<'js>,
    code: &'a Code,
    numbers: FxHashMap<Value<'js>, NodeId>,
    /// The value of each node that has been met, from the first after the root on.
    met: Vec<Value<'js>>,
    /// `{}`.
    empty: Object<'js>,
    /// The functions that empty an iterator, by their texts.
    spreads: FxHashMap<&'static str, Function<'js>>,
}

impl<'a, 'js> Reader<'a, 'js> {
    pub(super) fn new(
        reflect: &'a Reflect<'js>,
        builtins: &'a Builtins<'js>,
        code: &'a Code,
    ) -> Result<Self> {
        Ok(Self {
            reflect,
            builtins,
            code,
            numbers: FxHashMap::default(),
            met: Vec::new(),
            empty: Object::new(reflect.ctx.clone())?,
            spreads: FxHashMap::default(),
        })
    }

    /// The item for a value. An object gets its number now, and is read by [`finish`](Self::finish).
    pub(super) fn item(&mut self, value: &Value<'js>) -> Result<Item> {
        if let Some(primitive) = self.reflect.primitive(value)? {
            return Ok(primitive);
        }
        if let Some(path) = self.builtins.path_of(value) {
            return Ok(Item::builtin(path));
        }
        let number = self.numbers.entry(value.clone()).or_insert_with(|| {
            self.met.push(value.clone());
            self.met.len()
        });
        Ok(Item::Node(*number))
    }

    pub(super) fn member(&mut self, property: &Property<'js>) -> Result<Member> {
        let accessors = match &property.accessors {
            Some([getter, setter]) => Some(Box::new([self.item(getter)?, self.item(setter)?])),
            None => None,
        };
        let (key, value) = (self.item(&property.key)?, self.item(&property.value)?);
        Ok(Member { key, value, accessors, flags: property.flags })
    }

    /// The heap of all that the variables lead to.
    pub(super) fn finish(mut self, variables: Vec<Member>) -> Result<Heap> {
        let mut heap = Heap::new();
        heap[Heap::ROOT].members = variables;
        while let Some(value) = self.met.get(heap.0.len() - 1).cloned() {
            heap.push(self.node(&declared::unguarded(&self.reflect.ctx, value)?)?);
        }
        Ok(heap)
    }

    fn node(&mut self, value: &Value<'js>) -> Result<Node> {
        let Some(object) = value.as_object() else {
            return Ok(Node::new(self.symbol(value)?, None));
        };
        let kind = self.kind(object)?;
        if let Kind::Unsavable(_) = kind {
            return Ok(Node::new(kind, None));
        }
        let inherits = match object.get_prototype() {
            Some(inherited) => self.item(&inherited)?,
            None => Item::Json(serde_json::Value::Null),
        };
        let mut node = Node::new(kind, Some(inherits));
        node.is_closed = !self.reflect.is_extensible(object)?;
        for property in self.reflect.properties(object)? {
            node.members.push(self.member(&property)?);
        }
        if object.is_array() && is_template(&node) {
            return Ok(Node::new(unsavable("the strings of a tagged template"), None));
        }
        if let Kind::Array(elements) = &mut node.kind {
            *elements = take_elements(&mut node.members);
        }
        Ok(node)
    }

    fn symbol(&mut self, symbol: &Value<'js>) -> Result<Kind> {
        let description = self.ask("Symbol.prototype.description.<get>", symbol);
        let key_for = self.builtins.get("Symbol.keyFor").and_then(Value::as_function);
        let (Some(description), Some(key_for)) = (description, key_for) else {
            return Ok(unsavable("a symbol"));
        };
        let is_registered = key_for.call::<_, Value<'js>>((symbol.clone(),))?.is_string();
        Ok(Kind::Symbol { description: self.item(&description)?, is_registered })
    }

    fn kind(&mut self, object: &Object<'js>) -> Result<Kind> {
        if is_ordinary(object, &self.empty) {
            return Ok(Kind::Object);
        } else if object.is_proxy() {
            return Ok(unsavable("a proxy"));
        } else if object.is_function() {
            return self.function(object);
        } else if object.is_array() {
            return Ok(Kind::Array(Vec::new()));
        }
        if object.is_error()
            && let Some(stack) = self.ask("Error.prototype.stack.<get>", object)
        {
            return Ok(Kind::Error { stack: self.item(&stack)? });
        }
        if let Some(entries) = self.ask("Map.prototype.entries", object) {
            return self.spread(SPREAD_ENTRIES, entries).map(Kind::Map);
        }
        if let Some(values) = self.ask("Set.prototype.values", object) {
            return self.spread(SPREAD_VALUES, values).map(Kind::Set);
        }
        if let Some(time) = self.ask("Date.prototype.getTime", object) {
            return self.item(&time).map(Kind::Date);
        }
        if let Some(source) = self.ask("RegExp.prototype.source.<get>", object) {
            return Ok(Kind::RegExp {
                source: self.item(&source)?,
                flags: self.regexp_flags(object),
            });
        }
        Ok(unsavable(&self.describe(object)))
    }

    /// What an object with internal state is, going by the built-in object that it inherits from.
    fn describe(&self, object: &Object<'js>) -> String {
        let ancestors = std::iter::successors(object.get_prototype(), |inherited| {
            if inherited.is_proxy() { None } else { inherited.get_prototype() }
        });
        let path = ancestors.filter_map(|inherited| self.builtins.path_of(&inherited)).next();
        match path.map_or("Object", |path| path.trim_end_matches(".prototype")) {
            "Object" => "an object with internal state, such as `arguments`".to_owned(),
            class if class.contains("Generator") => "a running generator".to_owned(),
            class if class.contains("Iterator") => "an iterator".to_owned(),
            class if class.starts_with(['A', 'I']) => format!("an {class}"),
            class => format!("a {class}"),
        }
    }

    /// What a built-in method or getter gives for a value; `None` if the value is not of its class.
    fn ask(&self, path: &str, value: &Value<'js>) -> Option<Value<'js>> {
        let function = self.builtins.get(path)?.as_function()?;
        function.call((This(value.clone()),)).inspect_err(|_| _ = self.reflect.ctx.catch()).ok()
    }

    fn spread(&mut self, spread: &'static str, iterator: Value<'js>) -> Result<Vec<Item>> {
        if !self.spreads.contains_key(spread) {
            self.spreads.insert(spread, sloppy(&self.reflect.ctx, spread)?);
        }
        let values: Vec<Value<'js>> = self.spreads[spread].call((iterator,))?;
        values.iter().map(|value| self.item(value)).collect()
    }

    fn regexp_flags(&self, regexp: &Object<'js>) -> String {
        let mut flags = String::new();
        for (letter, name) in REGEXP_FLAGS {
            let is_set = self.ask(&format!("RegExp.prototype.{name}.<get>"), regexp);
            if is_set.is_some_and(|is_set| is_set.as_bool() == Some(true)) {
                flags.push(letter);
            }
        }
        flags
    }

    fn function(&self, function: &Value<'js>) -> Result<Kind> {
        let origin = functions::origin(&self.reflect.ctx, function)?;
        let source = functions::source(self.reflect, function)?;
        let sites = self.code.with_source(&source);
        let file = self.ask("Function.prototype.fileName.<get>", function);
        let may_be_generated = self.code.globals.makes_code
            && file
                .is_none_or(|file| file.get::<String>().is_ok_and(|file| file == EVAL_FILE_NAME));
        match origin {
            Some(origin) if origin.is_foreign => return Ok(Kind::Function(origin)),
            None if functions::is_native(&source) => {
                return Ok(unsavable("a bound or built-in function"));
            }
            None if sites.is_empty() || may_be_generated => return Ok(self.generated(source)),
            _ => {}
        }
        let mut names: Vec<String> =
            sites.iter().filter_map(|site| self.code.sites[*site].name.clone()).collect();
        names.dedup();
        let mut is_strict = None;
        if sites.iter().any(|site| self.code.sites[*site].mode != self.code.sites[sites[0]].mode) {
            is_strict = origin
                .and_then(|origin| origin.is_strict)
                .or_else(|| self.is_strict(function, &sites));
        }
        Ok(Kind::Function(heap::Function { source, names, is_foreign: false, is_strict }))
    }

    /// The mode of a function whose text stands in both strict and sloppy code, if its line tells.
    fn is_strict(&self, function: &Value<'js>, sites: &[SiteId]) -> Option<bool> {
        let line: usize = self.ask("Function.prototype.lineNumber.<get>", function)?.get().ok()?;
        let sites = sites.iter().map(|site| &self.code.sites[*site]);
        let mut there = sites
            .filter(|site| site.line < line && line <= site.line + site.source.lines().count());
        let mode = there.next()?.mode;
        there.all(|site| site.mode == mode).then_some(mode == Mode::Strict)
    }

    /// A function that may come from `eval` or `new Function`. The scope that it was made in is not known.
    fn generated(&self, source: String) -> Kind {
        let is_global = source.starts_with("function anonymous(") && source.ends_with("\n}");
        let is_exact = Site::alone(&self.reflect.ctx, &source, false).is_some_and(|site| {
            is_global || (site.globals.is_empty() && site.mode == Mode::Either)
        });
        if is_exact {
            Kind::Function(heap::Function { source, is_foreign: true, ..heap::Function::default() })
        } else {
            unsavable("a function that `eval` may have made, which can close over anything")
        }
    }
}

fn unsavable(what: &str) -> Kind {
    Kind::Unsavable(format!("it is {what}"))
}

/// A tagged template gives the same array at every call, and no other can take its place.
fn is_template(array: &Node) -> bool {
    array.is_closed && array.member("raw").is_some_and(|raw| raw.flags.is_hidden)
}

/// Takes an array's elements up to the first hole or unusual one, and a `length` that follows from them.
fn take_elements(members: &mut Vec<Member>) -> Vec<Item> {
    let is_element = |(index, member): &(usize, &Member)| {
        member.is_plain() && member.key.as_text() == Some(&index.to_string())
    };
    let count = members.iter().enumerate().take_while(is_element).count();
    let flags = Flags { is_hidden: true, is_fixed: true, ..Flags::default() };
    let length = Member { flags, ..Member::plain("length", Item::Json(count.into())) };
    members.retain(|member| *member != length);
    members.drain(..count).map(|member| member.value).collect()
}
