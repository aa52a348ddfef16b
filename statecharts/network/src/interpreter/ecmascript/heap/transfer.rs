//! A value on its way to an invoked chart, which has an interpreter of its own.

use rquickjs::{Ctx, Object, Result, Value};
use rustc_hash::FxHashSet;

use super::super::analysis::{Code, Form, Mode};
use super::super::convert;
use super::super::script::Evaluation;
use super::builtins::Builtins;
use super::link::Refusal;
use super::read::Reader;
use super::reflect::Reflect;
use super::{build, refuse};
use crate::interpreter::Argument;
use crate::snapshot::heap::{Function, Heap, Item, Kind, Member, NodeId};
use crate::snapshot::paths::Paths;

/// JSON that is nested deeper cannot be parsed again.
const MOST_JSON_DEPTH: usize = 100;

/// A copy of the value of the parameter `name`.
pub(crate) fn export<'js>(
    script: &Evaluation<'_, 'js>,
    name: &str,
    value: Value<'js>,
) -> Result<Argument> {
    let (ctx, reflect) = (script.ctx, Reflect::of(script.ctx)?);
    // Most values are JSON, and finding the built-in objects takes far longer than copying that.
    if value.is_undefined() || JsonCheck::new(&reflect)?.passes(&value, 0)? {
        return convert::to_data(ctx, value).map(Argument::Json);
    }
    let (builtins, code) = (Builtins::find(&reflect, script.chart)?, script.code());
    let mut reader = Reader::new(&reflect, &builtins, code)?;
    let parameter = Member::plain(name, reader.item(&value)?);
    let mut heap = reader.finish(vec![parameter])?;
    for node in 0..heap.0.len() {
        heap[node].kind = match &heap[node].kind {
            Kind::Unsavable(reason) if !reason.contains("function") => {
                let refusal = Refusal { node, reason: reason.clone() };
                return Err(refuse(ctx, &refusal.explain(&heap, "passed to the invoked chart")));
            }
            Kind::Unsavable(_) => Kind::Function(refusing(&heap, node)),
            Kind::Function(function) => {
                Kind::Function(portable(code, function).unwrap_or_else(|| refusing(&heap, node)))
            }
            _ => continue,
        };
    }
    Ok(Argument::Heap(heap))
}

pub(crate) fn import<'js>(ctx: &Ctx<'js>, heap: &Heap) -> Result<Value<'js>> {
    build::value(ctx, heap)
}

/// The function as another chart can run it, if it uses none of this chart's variables.
fn portable(code: &Code, function: &Function) -> Option<Function> {
    let mut modes = Vec::new();
    for site in code.with_source(&function.source).iter().map(|site| &code.sites[*site]) {
        let is_of_the_chart = |name: &String| {
            code.globals.declared.contains(name)
                || code.globals.assigned.contains(name)
                || name.starts_with('_')
                || ["In", "eval", "globalThis"].contains(&name.as_str())
        };
        if site.obstacle.is_some()
            || !site.captures.is_empty()
            || site.globals.iter().any(is_of_the_chart)
            || matches!(site.form, Form::Method { needs_class: true, .. })
        {
            return None;
        }
        modes.push(site.mode);
    }
    modes.dedup();
    let is_strict = match modes[..] {
        [] if function.is_foreign => function.is_strict,
        [mode] => Some(mode == Mode::Strict),
        _ => Some(function.is_strict?),
    };
    Some(Function {
        source: function.source.clone(),
        names: Vec::new(),
        is_foreign: true,
        is_strict,
    })
}

/// What stands for a function that another chart cannot run. Only a call of it is an error.
fn refusing(heap: &Heap, node: NodeId) -> Function {
    let path = Paths::new(heap).short(node);
    let reason =
        format!("`{path}` uses variables of the invoking chart, so it cannot be called here");
    let source = format!("function () {{ throw new TypeError({}); }}", serde_json::json!(reason));
    Function { source, is_foreign: true, ..Function::default() }
}

/// Tells whether a value comes back from JSON as it is.
struct JsonCheck<'a, 'js> {
    reflect: &'a Reflect<'js>,
    object_prototype: Option<Object<'js>>,
    array_prototype: Option<Object<'js>>,
    met: FxHashSet<Value<'js>>,
}

impl<'a, 'js> JsonCheck<'a, 'js> {
    fn new(reflect: &'a Reflect<'js>) -> Result<Self> {
        Ok(Self {
            reflect,
            object_prototype: Object::new(reflect.ctx.clone())?.get_prototype(),
            array_prototype: rquickjs::Array::new(reflect.ctx.clone())?.get_prototype(),
            met: FxHashSet::default(),
        })
    }

    fn passes(&mut self, value: &Value<'js>, depth: usize) -> Result<bool> {
        let Some(object) = value.as_object() else {
            return Ok(matches!(self.reflect.primitive(value)?, Some(Item::Json(_))));
        };
        let prototype =
            if value.is_array() { &self.array_prototype } else { &self.object_prototype };
        if depth == MOST_JSON_DEPTH
            || value.is_proxy()
            || object.get_prototype() != *prototype
            || !self.reflect.is_extensible(object)?
            || !self.met.insert(value.clone())
        {
            return Ok(false);
        }
        let mut properties = self.reflect.properties(object)?;
        if value.is_array() {
            // Elements come before `length`, and all other properties after it.
            let length = properties.pop().filter(|last| last.flags.is_hidden);
            if length.and_then(|length| length.value.as_number()) != Some(properties.len() as f64) {
                return Ok(false);
            }
        }
        for property in properties {
            if property.flags != <_>::default()
                || !self.passes(&property.key, depth)?
                || !self.passes(&property.value, depth + 1)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
