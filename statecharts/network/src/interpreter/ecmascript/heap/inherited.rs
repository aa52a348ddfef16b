//! What the global object inherits from, apart from the host's functions.

use rquickjs::{Object, Result};

use super::super::host_functions::Installed;
use super::super::script::stored;
use super::reflect::Reflect;

/// The prototype of the global object. The object that holds the host's functions is passed over, unless
/// a chart has changed it or one of those.
pub(super) fn by_the_global<'js>(reflect: &Reflect<'js>) -> Result<Option<Object<'js>>> {
    let prototype = reflect.ctx.globals().get_prototype();
    let installed = stored::<Installed<'js>>(&reflect.ctx)?.borrow().clone();
    let Some((holder, functions)) = installed.split_first() else { return Ok(prototype) };
    let properties = reflect.properties(holder)?;
    let mut is_unchanged =
        prototype.as_ref() == Some(holder) && properties.len() == functions.len();
    for function in functions {
        // A function is made with a `length` and a `name`.
        is_unchanged &= reflect.keys(function)?.len() == 2
            && properties.iter().any(|property| property.value == *function.as_value());
    }
    Ok(if is_unchanged { holder.get_prototype() } else { prototype })
}
