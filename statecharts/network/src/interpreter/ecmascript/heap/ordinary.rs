//! Tells an ordinary object from one with internal state, such as an iterator or a weak map.
//!
//! No script can tell them apart for certain, since it can only go by prototypes and tags, which a chart
//! can change. QuickJS knows, but rquickjs has no safe function that asks it.

use rquickjs::{Object, qjs};

/// Whether all that an object holds is its properties and its prototype, as with `empty`, which is `{}`.
#[expect(unsafe_code, reason = "rquickjs does not show an object's class")]
pub(super) fn is_ordinary<'js>(object: &Object<'js>, empty: &Object<'js>) -> bool {
    // SAFETY: the function only reads the header of an object, which the reference keeps alive.
    unsafe { qjs::JS_GetClassID(object.as_raw()) == qjs::JS_GetClassID(empty.as_raw()) }
}
