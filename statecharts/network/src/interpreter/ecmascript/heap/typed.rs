//! From a heap to the variables that have an `h:type`. Each checks its value, and makes its own arrays.

use harelay_model::{DeclaredType, Statechart};
use rquickjs::{Array, Ctx, Object, Result, Value};
use rustc_hash::FxHashMap;

use super::super::declared;
use crate::snapshot::heap::{Heap, Item, NodeId};

/// The array that stands for each of some nodes.
pub(super) type Arrays<'js> = FxHashMap<NodeId, Value<'js>>;

/// Gives each variable with an `h:type` its value in the heap. Throws if one does not fit.
pub(super) fn assign_all<'js>(
    ctx: &Ctx<'js>,
    chart: &Statechart,
    heap: &Heap,
) -> Result<Arrays<'js>> {
    let mut arrays = Arrays::default();
    for member in &heap[Heap::ROOT].members {
        let name = member.key.as_text().unwrap_or_default();
        if let Some(declared) = chart.subset.variables.declared(name)
            && member.value != Item::UNDEFINED
        {
            let stored = declared::assign(ctx, name, plain(ctx, heap, &member.value, declared)?)?;
            note_arrays(heap, &member.value, stored, &mut arrays)?;
        }
    }
    Ok(arrays)
}

/// The value of an item as deep as `declared` goes. What cannot be of any type becomes `{}`.
fn plain<'js>(
    ctx: &Ctx<'js>,
    heap: &Heap,
    item: &Item,
    declared: &DeclaredType,
) -> Result<Value<'js>> {
    if let Some(items) = heap.elements(item) {
        let array = Array::new(ctx.clone())?;
        if let DeclaredType::Array(element, _) = declared {
            for (index, item) in items.iter().enumerate() {
                array.set(index, plain(ctx, heap, item, element)?)?;
            }
        }
        return Ok(array.into_value());
    }
    match item {
        Item::Json(json) => ctx.json_parse(json.to_string()),
        Item::Number(text) => Ok(Value::new_float(ctx.clone(), text.parse().unwrap_or(f64::NAN))),
        Item::Undefined(()) => Ok(Value::new_undefined(ctx.clone())),
        _ => Ok(Object::new(ctx.clone())?.into_value()),
    }
}

/// Whatever else refers to an array of the heap is to get the one that the variable has made of it.
fn note_arrays<'js>(
    heap: &Heap,
    item: &Item,
    stored: Value<'js>,
    arrays: &mut Arrays<'js>,
) -> Result<()> {
    if let (Some(node), Some(items), Some(array)) =
        (item.as_node(), heap.elements(item), stored.as_object())
    {
        for (index, item) in (0_u32..).zip(items) {
            note_arrays(heap, item, array.get(index)?, arrays)?;
        }
        arrays.entry(node).or_insert(stored);
    }
    Ok(())
}
