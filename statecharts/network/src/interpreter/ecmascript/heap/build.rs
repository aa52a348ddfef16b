//! From a heap to values. All nodes are first made empty, and then filled, so they can refer to one another.

use std::collections::BTreeMap;

use harelay_model::Statechart;
use rquickjs::function::{Constructor, This};
use rquickjs::{Array, Ctx, Function, Object, Result, Value};
use rustc_hash::FxHashMap;

use super::super::analysis::{Code, Form};
use super::super::compile::{EVAL_FILE_NAME, FILE_NAME, in_mode, sloppy};
use super::super::{convert, declared, system};
use super::link::{Recipe, link};
use super::reflect::{Property, Reflect};
use super::{builtins, classes, functions, lexicals, refuse, typed};
use crate::snapshot::heap::{self, Heap, Item, Kind, Member, Node, NodeId};

/// An error's `stack` can only be set by this hook.
const NEW_ERROR: &str = "(stack) => {
    Error.prepareStackTrace = () => stack;
    try { return new Error(); } finally { Error.prepareStackTrace = undefined; }
}";

/// Declares the variables of a heap, and returns the classes of which it does not hold all.
pub(super) fn variables<'js>(
    ctx: &Ctx<'js>,
    chart: &Statechart,
    heap: &Heap,
    code: &Code,
) -> Result<Vec<classes::Incomplete<'js>>> {
    let mut builder = Builder::new(ctx, heap, code, typed::assign_all(ctx, chart, heap)?)?;
    let (global, variables) = (ctx.globals(), &heap[Heap::ROOT].members);
    // A variable may take a built-in's name, so all are looked up before the first is declared.
    let mut properties = Vec::new();
    for member in variables {
        properties.push(builder.property(member)?);
    }
    for (member, property) in variables.iter().zip(properties) {
        let existing = builder.reflect.property_at(&global, property.key.clone())?;
        if let Some(name) = member.key.as_text().filter(|name| declared::is_declared(chart, name)) {
            declared::create(ctx, name)?;
        } else if member.flags.is_lexical {
            let is_initialised = member.value != Item::Uninitialised(());
            lexicals::declare(ctx, member, is_initialised.then_some(property.value))?;
        } else if member.key.as_text() == Some(Heap::EVENT) {
            system::replace_event(ctx, property.value.into_object())?;
        } else if !existing.is_some_and(|existing| existing.flags.is_fixed) {
            builder.reflect.define(&global, property)?;
        }
    }
    let mut incomplete = Vec::new();
    for (node, recipe) in builder.recipes.iter().filter(|(node, _)| heap[**node].is_partial) {
        let (class, form) = (builder.object(*node)?, recipe.site.form.clone());
        let has_parent = heap[*node].inherits.is_some();
        incomplete.push(classes::Incomplete { class, form, has_parent });
    }
    Ok(incomplete)
}

/// The value of a heap's only variable. The heap has none of the chart's functions.
pub(super) fn value<'js>(ctx: &Ctx<'js>, heap: &Heap) -> Result<Value<'js>> {
    Builder::new(ctx, heap, &Code::default(), typed::Arrays::default())?
        .value(&heap[Heap::ROOT].members[0].value)
}

struct Builder<'a, 'js> {
    reflect: Reflect<'js>,
    heap: &'a Heap,
    recipes: BTreeMap<NodeId, Recipe<'a>>,
    builtins: FxHashMap<String, Value<'js>>,
    made: Vec<Option<Value<'js>>>,
}

impl<'a, 'js> Builder<'a, 'js> {
    /// Makes and fills every node but the root, and the `typed` arrays that are there already.
    fn new(
        ctx: &Ctx<'js>,
        heap: &'a Heap,
        code: &'a Code,
        typed: typed::Arrays<'js>,
    ) -> Result<Self> {
        let recipes = link(ctx, heap, code)
            .map_err(|refusal| refuse(ctx, &refusal.explain(heap, "restored")))?;
        let mut builder = Self {
            reflect: Reflect::of(ctx)?,
            heap,
            recipes: BTreeMap::new(),
            builtins: FxHashMap::default(),
            made: (0..heap.0.len()).map(|node| typed.get(&node).cloned()).collect(),
        };
        if recipes.values().any(|recipe| recipe.site.blueprint != recipe.site.source) {
            let prototype = builder.builtin("Function.prototype")?.get()?;
            functions::hide_blueprints(&builder.reflect, &prototype)?;
        }
        builder.make_functions(&recipes)?;
        builder.recipes = recipes;
        for node in 1..heap.0.len() {
            if builder.made[node].is_none() {
                builder.made[node] = Some(builder.make(&heap[node].kind)?);
            }
        }
        for node in (1..heap.0.len()).filter(|node| !typed.contains_key(node)) {
            builder.fill(node)?;
        }
        Ok(builder)
    }

    fn make_functions(&mut self, recipes: &BTreeMap<NodeId, Recipe<'_>>) -> Result<()> {
        let mut closures: Vec<(Function<'js>, &[NodeId])> = Vec::new();
        for (node, recipe) in recipes.iter().filter(|(_, recipe)| recipe.home.is_none()) {
            let (function, capture) = self.compile(recipe)?;
            if let Form::Class { .. } = recipe.site.form {
                classes::note_computed_methods(&self.reflect, &function, &recipe.site)?;
                if let Some(prototype) = self.heap[*node].prototype_property() {
                    self.made[prototype] = Some(function.get("prototype")?);
                }
            }
            self.made[*node] = Some(function.into_value());
            closures.push((capture, &recipe.captures));
        }
        for (node, recipe) in recipes {
            if let Some(home) = recipe.home {
                self.made[*node] =
                    classes::method(&self.reflect, &self.object(home)?, &recipe.site)?;
            }
            if let Some(function) = self.heap[*node].function() {
                let origin = heap::Function { names: Vec::new(), ..function.clone() };
                functions::note_origin(&self.reflect.ctx, &self.made(*node)?, &origin)?;
            }
        }
        for (capture, nodes) in closures {
            let captured: Vec<_> = nodes.iter().map(|node| self.made[*node].clone()).collect();
            capture.call::<_, ()>((captured,))?;
        }
        Ok(())
    }

    /// The function, and another that gives the names that it captures their values.
    fn compile(
        &self,
        Recipe { site, is_strict, .. }: &Recipe<'_>,
    ) -> Result<(Object<'js>, Function<'js>)> {
        let names: Vec<&str> = site.captures.iter().map(|(name, _)| name.as_str()).collect();
        let names = names.join(",");
        let declaration = if names.is_empty() { String::new() } else { format!("let {names};") };
        let is_method = matches!(site.form, Form::Method { .. });
        let [open, close] = if is_method { ["({", "})"] } else { ["(", ")"] };
        let (lines, text) = ("\n".repeat(site.line), &site.blueprint);
        let program = format!(
            "{{{declaration}[{open}{lines}{text}\n{close}, ($all$) => {{[{names}] = $all$}}]}}"
        );
        let file_name = if site.is_evaluated { EVAL_FILE_NAME } else { FILE_NAME };
        let both: Array<'js> = in_mode(&self.reflect.ctx, program, *is_strict, file_name)?;
        let mut function: Object<'js> = both.get(0)?;
        if is_method {
            let properties = self.reflect.properties(&function)?;
            let method = properties.iter().flat_map(Property::parts).find_map(Value::as_object);
            function = method.ok_or(rquickjs::Error::Unknown)?.clone();
        }
        Ok((function, both.get(1)?))
    }

    /// An empty object of a kind.
    fn make(&mut self, kind: &Kind) -> Result<Value<'js>> {
        let ctx = self.reflect.ctx.clone();
        match kind {
            Kind::Object => Ok(Object::new(ctx)?.into_value()),
            Kind::Array(_) => Ok(Array::new(ctx)?.into_value()),
            Kind::Error { stack } => {
                // The stack is a string, unless the chart's own hook made it, and then nothing is saved.
                sloppy::<Function<'js>>(&ctx, NEW_ERROR)?.call((self.value(stack)?,))
            }
            Kind::Date(time) => self.constructor("Date")?.construct((self.value(time)?,)),
            Kind::RegExp { source, flags } => {
                self.constructor("RegExp")?.construct((self.value(source)?, flags.as_str()))
            }
            Kind::Map(_) => self.constructor("Map")?.construct(()),
            Kind::Set(_) => self.constructor("Set")?.construct(()),
            Kind::Symbol { description, is_registered } => {
                let make = if *is_registered { "Symbol.for" } else { "Symbol" };
                self.function(make)?.call((self.value(description)?,))
            }
            Kind::Xml(text) => convert::from_data(&ctx, &harelay_model::Data::xml(text.clone())),
            Kind::Function(_) | Kind::Unsavable(_) => {
                Err(refuse(&ctx, "a function cannot be made"))
            }
        }
    }

    fn fill(&mut self, id: NodeId) -> Result<()> {
        let node = &self.heap[id];
        if let Kind::Symbol { .. } = node.kind {
            return Ok(());
        }
        let object = self.object(id)?;
        if !node.is_partial {
            self.clear(&object, node)?;
        }
        self.fill_contents(&object, &node.kind)?;
        if let Some(inherits) = &node.inherits {
            object.set_prototype(self.value(inherits)?.as_object())?;
        }
        let form = self.recipes.get(&id).map(|recipe| &recipe.site.form);
        let is_class = matches!(form, Some(Form::Class { .. }));
        for member in &node.members {
            if !(is_class && member.key.as_text() == Some("prototype")) {
                let property = self.property(member)?;
                self.reflect.define(&object, property)?;
            }
        }
        if node.is_closed {
            self.reflect.prevent_extensions(&object)?;
        }
        Ok(())
    }

    /// Deletes the properties that an object is made with, from the first that is out of place on.
    fn clear(&mut self, object: &Object<'js>, node: &Node) -> Result<()> {
        let mut is_in_place = true;
        for (place, own) in self.reflect.properties(object)?.into_iter().enumerate() {
            let key = node.members.get(place).map(|member| &member.key);
            is_in_place &= key.is_some() && self.reflect.primitive(&own.key)?.as_ref() == key;
            if !is_in_place && !own.flags.is_fixed {
                object.remove(own.key)?;
            }
        }
        Ok(())
    }

    fn fill_contents(&mut self, object: &Object<'js>, kind: &Kind) -> Result<()> {
        match kind {
            Kind::Array(elements) => {
                for (index, element) in (0_u32..).zip(elements) {
                    object.set(index, self.value(element)?)?;
                }
            }
            Kind::Set(values) => {
                let add = self.function("Set.prototype.add")?;
                for value in values {
                    add.call::<_, ()>((This(object.clone()), self.value(value)?))?;
                }
            }
            Kind::Map(entries) => {
                let set = self.function("Map.prototype.set")?;
                for [key, value] in entries.as_chunks().0 {
                    set.call::<_, ()>((
                        This(object.clone()),
                        self.value(key)?,
                        self.value(value)?,
                    ))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn property(&mut self, member: &Member) -> Result<Property<'js>> {
        let accessors = match member.accessors.as_deref() {
            Some([getter, setter]) => Some([self.value(getter)?, self.value(setter)?]),
            None => None,
        };
        let (key, value) = (self.value(&member.key)?, self.value(&member.value)?);
        Ok(Property { key, value, accessors, flags: member.flags })
    }

    fn value(&mut self, item: &Item) -> Result<Value<'js>> {
        let ctx = self.reflect.ctx.clone();
        match item {
            Item::Node(node) => self.made(*node),
            Item::Builtin(path) => self.builtin(path),
            Item::Undefined(()) | Item::Uninitialised(()) => Ok(Value::new_undefined(ctx)),
            Item::Number(text) => Ok(Value::new_float(ctx, text.parse().unwrap_or(f64::NAN))),
            Item::Bigint(digits) => self.function("BigInt")?.call((digits.as_str(),)),
            Item::Escaped(json) => ctx.json_parse(json.as_str()),
            Item::Json(serde_json::Value::String(text)) => self.reflect.text(text),
            Item::Json(value) => match value.as_f64() {
                Some(number) => Ok(Value::new_number(ctx, number)),
                None => ctx.json_parse(value.to_string()),
            },
        }
    }

    fn made(&self, node: NodeId) -> Result<Value<'js>> {
        let made = self.made.get(node).cloned().flatten();
        made.ok_or_else(|| refuse(&self.reflect.ctx, "a value refers to one that cannot be made"))
    }

    fn object(&self, node: NodeId) -> Result<Object<'js>> {
        self.made(node)?.get()
    }

    fn builtin(&mut self, path: &str) -> Result<Value<'js>> {
        if let Some(known) = self.builtins.get(path) {
            return Ok(known.clone());
        }
        let found = builtins::resolve(&self.reflect, path)?;
        self.builtins.insert(path.to_owned(), found.clone());
        Ok(found)
    }

    fn function(&mut self, path: &str) -> Result<Function<'js>> {
        self.builtin(path)?.get()
    }

    fn constructor(&mut self, path: &str) -> Result<Constructor<'js>> {
        self.builtin(path)?.get()
    }
}
