//! The objects that every interpreter has. A heap refers to them by path, so they must be unchanged.
//!
//! To find them, and any change, the running interpreter is walked in step with a description of a new one.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use harelay_model::{SessionId, Statechart};
use rquickjs::{Function, Object, Result, Value};
use rustc_hash::FxHashMap;

use super::super::compile::sloppy;
use super::super::{Interpreter, convert};
use super::reflect::{Property, Reflect};
use super::{functions, inherited, refuse};
use crate::interpreter::jobs::Setting;
use crate::scope::Scope;
use crate::snapshot::heap::{Flags, Item};
use crate::snapshot::paths::{Link, after_step, step_to};

const GLOBAL: &str = "globalThis";
/// The first step to the prototypes that no global leads to.
const HIDDEN: &str = "%hidden%";
/// The first step to the classes of XML nodes.
const DOM: &str = "%dom%";
const PROCESSORS: &str = "_ioprocessors";
/// No chart can change these, and they differ from one session to the next.
const SYSTEM_VARIABLES: [&str; 4] = ["._event", "._ioprocessors", "._name", "._sessionid"];
/// What these accessors of `Error` are set to lies in the interpreter, where no descriptor shows it.
const ERROR_SETTINGS: [&str; 2] = ["stackTraceLimit", "prepareStackTrace"];

const HIDDEN_PROTOTYPES: &str = "(Symbol, Map, Set, Iterator) => {
    const of = (make) => { try { return make().__proto__; } catch {} };
    return {
        AsyncFunction: of(() => async () => {}),
        GeneratorFunction: of(() => function* () {}),
        AsyncGeneratorFunction: of(() => async function* () {}),
        ArrayIterator: of(() => [].values()),
        StringIterator: of(() => ''[Symbol.iterator]()),
        RegExpIterator: of(() => ''.matchAll(/x/g)),
        MapIterator: of(() => new Map().values()),
        SetIterator: of(() => new Set().values()),
        IteratorHelper: of(() => [].values().drop(0)),
        IteratorWrapper: of(() => Iterator.from({ next() {} })),
    };
}";

/// A built-in object or symbol, as a new interpreter has it.
struct Entry {
    path: String,
    looks: Looks,
    links: Vec<(String, Flags, Target)>,
}

/// What an object is like, apart from its properties.
#[derive(Default, PartialEq)]
struct Looks {
    source: String,
    is_proxy: bool,
    is_extensible: bool,
}

enum Target {
    Primitive(Item),
    Entry(usize),
}

/// The built-in objects of a running interpreter.
#[derive(Default)]
pub(super) struct Builtins<'js> {
    paths: FxHashMap<Value<'js>, String>,
    objects: FxHashMap<&'static str, Value<'js>>,
    /// The properties of the global object that a new interpreter does not have as they are.
    pub(super) other_globals: Vec<Property<'js>>,
    /// The path of a built-in property that was added, changed or deleted.
    pub(super) first_change: Option<String>,
}

impl<'js> Builtins<'js> {
    pub(super) fn find(reflect: &Reflect<'js>, chart: &Arc<Statechart>) -> Result<Self> {
        let mut search = Search {
            reflect,
            entries: description(reflect, chart)?,
            found: Self::default(),
            pending: VecDeque::new(),
        };
        search.global()?;
        if let Some(dom) = convert::loaded_dom(&reflect.ctx)? {
            search.root(DOM, dom.into_value())?;
        }
        if search.found.first_change.is_none() {
            let hidden = hidden_prototypes(reflect, |path| search.found.get(path).cloned())?;
            search.root(HIDDEN, hidden)?;
        }
        let mut found = search.found;
        let processors: Object<'js> = reflect.ctx.globals().get(PROCESSORS)?;
        for (step, entry) in found.add_system_object(reflect, processors, PROCESSORS.to_owned())? {
            found.add_system_object(reflect, entry, format!("{PROCESSORS}{step}"))?;
        }
        Ok(found)
    }

    /// Adds `_ioprocessors` or one of its entries, and returns the objects in it. The properties that these
    /// are made with are read-only, but a chart can add others.
    fn add_system_object(
        &mut self,
        reflect: &Reflect<'js>,
        object: Object<'js>,
        path: String,
    ) -> Result<Vec<(String, Object<'js>)>> {
        let mut inner = Vec::new();
        for property in reflect.properties(&object)? {
            let step = step(&property)?;
            if !property.flags.is_read_only {
                self.first_change.get_or_insert(format!("{path}{step}"));
            } else if let Some(entry) = property.value.into_object() {
                inner.push((step, entry));
            }
        }
        self.paths.insert(object.into_value(), path);
        Ok(inner)
    }

    pub(super) fn path_of(&self, value: &Value<'js>) -> Option<&str> {
        self.paths.get(value).map(String::as_str)
    }

    pub(super) fn get(&self, path: &str) -> Option<&Value<'js>> {
        self.objects.get(path)
    }
}

/// What a path leads to, in an interpreter whose built-in objects are unchanged.
pub(super) fn resolve<'js>(reflect: &Reflect<'js>, path: &str) -> Result<Value<'js>> {
    let ctx = &reflect.ctx;
    let (mut value, mut rest) = if let Some(rest) = after_step(path, HIDDEN) {
        (hidden_prototypes(reflect, |path| resolve(reflect, path).ok())?, rest)
    } else if let Some(rest) = after_step(path, DOM) {
        (convert::dom(ctx)?.into_value(), rest)
    } else if let Some(rest) = after_step(path, PROCESSORS) {
        (ctx.globals().get(PROCESSORS)?, rest)
    } else {
        (ctx.globals().into_value(), path)
    };
    while !rest.is_empty() {
        let links = match value.as_object() {
            Some(object) => links(reflect, object)?,
            None => Vec::new(),
        };
        (value, rest) = links
            .into_iter()
            .find_map(|(step, _, next)| Some((next, after_step(rest, &step)?)))
            .ok_or_else(|| refuse(ctx, &format!("the interpreter has no `{path}`")))?;
    }
    Ok(value)
}

fn hidden_prototypes<'js>(
    reflect: &Reflect<'js>,
    builtin: impl Fn(&str) -> Option<Value<'js>>,
) -> Result<Value<'js>> {
    let make: Function<'js> = sloppy(&reflect.ctx, HIDDEN_PROTOTYPES)?;
    make.call((builtin("Symbol"), builtin("Map"), builtin("Set"), builtin("Iterator")))
}

/// All that an object refers to, each with the step that leads there.
fn links<'js>(
    reflect: &Reflect<'js>,
    object: &Object<'js>,
) -> Result<Vec<(String, Flags, Value<'js>)>> {
    let mut links = Vec::new();
    for property in reflect.properties(object)? {
        let step = step(&property)?;
        match property.accessors {
            Some([getter, setter]) => {
                links.push((format!("{step}.<get>"), property.flags, getter));
                links.push((format!("{step}.<set>"), property.flags, setter));
            }
            None => links.push((step, property.flags, property.value)),
        }
    }
    let inherited = object.get_prototype().map(Object::into_value);
    let inherited = inherited.unwrap_or_else(|| Value::new_null(reflect.ctx.clone()));
    links.push((INHERITS.to_owned(), Flags::default(), inherited));
    Ok(links)
}

/// This is not [`Link::Inherits`], since `Object.prototype` has a property called `__proto__`.
const INHERITS: &str = ".<inherits>";

fn step(property: &Property<'_>) -> Result<String> {
    let text = |value: Value<'_>| value.as_string().map(rquickjs::String::to_string_lossy);
    Ok(match property.key.as_symbol() {
        Some(symbol) => {
            let description = text(symbol.description()?).transpose()?.unwrap_or_default();
            Link::Value(&Item::Builtin(description)).to_string()
        }
        None => step_to(&text(property.key.clone()).transpose()?.unwrap_or_default()),
    })
}

fn looks<'js>(reflect: &Reflect<'js>, value: &Value<'js>) -> Result<Looks> {
    let Some(object) = value.as_object() else { return Ok(Looks::default()) };
    let source =
        if value.is_function() { functions::source(reflect, value)? } else { String::new() };
    Ok(Looks { source, is_proxy: value.is_proxy(), is_extensible: reflect.is_extensible(object)? })
}

/// The description of a new interpreter, which is the same for every chart. The global object comes first.
fn description(reflect: &Reflect<'_>, chart: &Arc<Statechart>) -> Result<&'static [Entry]> {
    static DESCRIPTION: OnceLock<Vec<Entry>> = OnceLock::new();
    if let Some(entries) = DESCRIPTION.get() {
        return Ok(entries);
    }
    let scope = &Scope::new(&chart.tree);
    let setting = Setting { chart, scope, session: SessionId::TOP, processors: Vec::new() };
    let described = Interpreter::new(&setting).ok().and_then(|new| {
        new.context.with(|ctx| Reflect::of(&ctx).and_then(|reflect| describe(&reflect)).ok())
    });
    match described {
        Some(entries) => Ok(DESCRIPTION.get_or_init(|| entries)),
        None => Err(refuse(&reflect.ctx, "the ECMAScript heap is too small to be saved")),
    }
}

/// Each object gets the first path that is found to it. Steps to inherited objects are tried last.
fn describe<'js>(reflect: &Reflect<'js>) -> Result<Vec<Entry>> {
    let mut pending: VecDeque<(String, Value<'js>)> = VecDeque::new();
    let mut postponed = VecDeque::from([
        (GLOBAL.to_owned(), reflect.ctx.globals().into_value()),
        (HIDDEN.to_owned(), hidden_prototypes(reflect, |path| resolve(reflect, path).ok())?),
        (DOM.to_owned(), convert::dom(&reflect.ctx)?.into_value()),
    ]);
    let mut numbers: FxHashMap<Value<'js>, usize> = FxHashMap::default();
    let mut found = Vec::new();
    while let Some((path, value)) = pending.pop_front().or_else(|| postponed.pop_front()) {
        if numbers.contains_key(&value) || reflect.primitive(&value)?.is_some() {
            continue;
        }
        numbers.insert(value.clone(), found.len());
        let mut own = match value.as_object() {
            Some(object) => links(reflect, object)?,
            None => Vec::new(),
        };
        own.retain(|(step, ..)| !is_system_variable(step));
        for (step, _, next) in &own {
            let next = (join(&path, step), next.clone());
            if step == INHERITS { postponed.push_back(next) } else { pending.push_back(next) }
        }
        found.push((path, looks(reflect, &value)?, own));
    }
    let mut entries = Vec::new();
    for (path, looks, own) in found {
        let mut links = Vec::new();
        for (step, flags, next) in own {
            let target = match reflect.primitive(&next)? {
                Some(item) => Target::Primitive(item),
                None => Target::Entry(numbers[&next]),
            };
            links.push((step, flags, target));
        }
        entries.push(Entry { path, looks, links });
    }
    Ok(entries)
}

fn is_system_variable(step: &str) -> bool {
    SYSTEM_VARIABLES.iter().any(|name| after_step(step, name).is_some())
}

fn join(path: &str, step: &str) -> String {
    match step.strip_prefix('.') {
        Some(name) if path == GLOBAL && step != INHERITS => name.to_owned(),
        _ => format!("{path}{step}"),
    }
}

/// A walk through a running interpreter, in step with the description.
struct Search<'a, 'js> {
    reflect: &'a Reflect<'js>,
    entries: &'static [Entry],
    found: Builtins<'js>,
    /// Objects that have been found, and whose properties have yet to be compared.
    pending: VecDeque<(&'static Entry, Object<'js>)>,
}

impl<'js> Search<'_, 'js> {
    /// A chart may give a built-in name to a variable of its own, so here a difference is no change.
    fn global(&mut self) -> Result<()> {
        let (global, entry) = (self.reflect.ctx.globals(), &self.entries[0]);
        self.found.paths.insert(global.clone().into_value(), GLOBAL.to_owned());
        self.found.objects.insert(GLOBAL, global.clone().into_value());
        let mut missing: Vec<_> = entry.links.iter().collect();
        for property in self.reflect.properties(&global)? {
            let step = step(&property)?;
            let known = missing.iter().position(|(known, ..)| *known == step);
            let is_builtin = match known.map(|place| missing.remove(place)) {
                Some((_, flags, target)) => {
                    self.resembles(target, &property.value)?
                        && self.pair(target, &property.value)?
                        && *flags == property.flags
                }
                None => is_system_variable(&step),
            };
            if !is_builtin {
                self.found.other_globals.push(property);
            }
        }
        for (step, _, target) in missing {
            let inherited = inherited::by_the_global(self.reflect)?.map(Object::into_value);
            if step != INHERITS
                || !inherited.map_or(Ok(false), |value| self.pair(target, &value))?
            {
                self.note_change(join(GLOBAL, step));
            }
        }
        if !self.reflect.is_extensible(&global)? {
            self.note_change(GLOBAL.to_owned());
        }
        self.compare_pending()?;
        self.compare_error_settings()
    }

    fn root(&mut self, path: &str, value: Value<'js>) -> Result<()> {
        if let Some(number) = self.entries.iter().position(|entry| entry.path == path) {
            self.pair(&Target::Entry(number), &value)?;
        }
        self.compare_pending()
    }

    /// Whether an object such as `Math` has any of the functions that it should have.
    fn resembles(&self, target: &Target, value: &Value<'js>) -> Result<bool> {
        let (&Target::Entry(number @ 1..), Some(object)) = (target, value.as_object()) else {
            return Ok(true);
        };
        if value.is_function() || value.is_proxy() {
            return Ok(true);
        }
        for (step, _, member) in links(self.reflect, object)? {
            let known = self.entries[number].links.iter().find(|(known, ..)| *known == step);
            if let Some((_, _, Target::Entry(function))) = known
                && member.is_function()
                && self.entries[*function].looks == looks(self.reflect, &member)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes a value for the built-in that `target` describes, unless it cannot be that.
    fn pair(&mut self, target: &Target, value: &Value<'js>) -> Result<bool> {
        let entry = match (target, self.reflect.primitive(value)?) {
            (Target::Primitive(expected), found) => return Ok(found.as_ref() == Some(expected)),
            (Target::Entry(_), Some(_)) => return Ok(false),
            (Target::Entry(number), None) => &self.entries[*number],
        };
        if let Some(known) = self.found.get(&entry.path) {
            return Ok(known == value);
        }
        if self.found.paths.contains_key(value) || entry.looks != looks(self.reflect, value)? {
            return Ok(false);
        }
        self.found.paths.insert(value.clone(), entry.path.clone());
        self.found.objects.insert(&entry.path, value.clone());
        if let Some(object) = value.as_object() {
            self.pending.push_back((entry, object.clone()));
        }
        Ok(true)
    }

    fn compare_pending(&mut self) -> Result<()> {
        while let Some((entry, object)) = self.pending.pop_front() {
            let mut missing: Vec<_> = entry.links.iter().collect();
            for (step, flags, value) in links(self.reflect, &object)? {
                let known = missing.iter().position(|(known, ..)| *known == step);
                let is_same = match known.map(|place| missing.remove(place)) {
                    Some((_, known, target)) => self.pair(target, &value)? && *known == flags,
                    None => false,
                };
                // A hidden prototype is out of reach if a variable has taken its constructor's name.
                if !is_same && entry.path != HIDDEN {
                    self.note_change(join(&entry.path, &step));
                }
            }
            if let Some((step, ..)) = missing.first() {
                self.note_change(join(&entry.path, step));
            }
        }
        Ok(())
    }

    fn compare_error_settings(&mut self) -> Result<()> {
        let error = self.found.get("Error").and_then(Value::as_object).cloned();
        let (Some(error), None) = (error, &self.found.first_change) else { return Ok(()) };
        let [limit, hook]: [Value<'js>; 2] =
            [error.get(ERROR_SETTINGS[0])?, error.get(ERROR_SETTINGS[1])?];
        if limit.as_number() != Some(10.0) {
            self.note_change(format!("Error.{}", ERROR_SETTINGS[0]));
        } else if !hook.is_undefined() {
            self.note_change(format!("Error.{}", ERROR_SETTINGS[1]));
        }
        Ok(())
    }

    fn note_change(&mut self, path: String) {
        self.found.first_change.get_or_insert(path);
    }
}
