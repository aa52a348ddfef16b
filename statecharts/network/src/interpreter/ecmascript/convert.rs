//! Values on their way into and out of the interpreter. They are copied, as JSON or as XML.

use std::cell::RefCell;
use std::sync::Arc;

use harelay_model::{Data, xml_nodes};
use rquickjs::{Coerced, Ctx, Exception, Function, Object, Result, Value};

use super::script::stored;

/// What `dom.js` exports, once a chart has met XML.
pub(super) type Dom<'js> = RefCell<Box<Option<Object<'js>>>>;

pub(super) fn loaded_dom<'js>(ctx: &Ctx<'js>) -> Result<Option<Object<'js>>> {
    Ok(stored::<Dom<'js>>(ctx)?.borrow().as_ref().clone())
}

/// What `dom.js` exports, which is loaded if need be.
pub(super) fn dom<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    if let Some(dom) = loaded_dom(ctx)? {
        return Ok(dom);
    }
    let dom: Object<'js> = ctx.eval(include_str!("dom.js"))?;
    **stored::<Dom<'js>>(ctx)?.borrow_mut() = Some(dom.clone());
    Ok(dom)
}

/// `None` for `undefined`, and for what else JSON leaves out.
pub(super) fn to_data<'js>(ctx: &Ctx<'js>, value: Value<'js>) -> Result<Option<Arc<Data>>> {
    let dom = loaded_dom(ctx)?;
    if let (Some(dom), Some(object)) = (dom, value.as_object())
        && object.is_instance_of(dom.get::<_, Value<'js>>("Node")?)
    {
        return Ok(Some(Data::xml(value.get::<Coerced<String>>()?.0)));
    }
    let Some(json) = ctx.json_stringify(value)? else { return Ok(None) };
    match json.to_string()?.parse() {
        Ok(value) => Ok(Some(Data::json(value))),
        Err(error)
            if error.to_string().contains("hex escape")
                || error.to_string().contains("surrogate") =>
        {
            Err(Exception::throw_type(
                ctx,
                "the value cannot be sent: a string has half of a surrogate pair",
            ))
        }
        Err(error) => {
            Err(Exception::throw_type(ctx, &format!("the value cannot be sent: {error}")))
        }
    }
}

/// A value as ECMAScript turns it into a string, with one U+FFFD for each half of a surrogate pair.
pub(super) fn to_text<'js>(value: &Value<'js>) -> Result<String> {
    /// QuickJS writes such a half as three bytes that are not UTF-8, of which this is the first.
    const SURROGATE_START: u8 = 0xED;

    let bytes = value.get::<Coerced<rquickjs::String<'js>>>()?.0.to_cstring()?;
    let mut text = String::new();
    for chunk in bytes.as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        if chunk.invalid().first() == Some(&SURROGATE_START) {
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    Ok(text)
}

pub(super) fn from_data<'js>(ctx: &Ctx<'js>, data: &Data) -> Result<Value<'js>> {
    let (Some(text), true) = (data.value.as_str(), data.is_xml) else {
        return ctx.json_parse(data.value.to_string());
    };
    let nodes = xml_nodes(text).map_err(|reason| Exception::throw_syntax(ctx, &reason))?;
    dom(ctx)?.get::<_, Function<'js>>("build")?.call((ctx.json_parse(nodes.to_string())?,))
}
