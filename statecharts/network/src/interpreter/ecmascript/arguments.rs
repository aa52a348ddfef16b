//! The arguments of a call of the host, as JSON. What JSON would change is refused.

use harelay_source::size_in_words;
use rquickjs::{Ctx, Exception, Object, Result, Value};
use serde_json::{Map, Value as Json};

use super::declared;
use crate::interpreter::jobs::{number_for_the_host, refusal_of_argument};

/// JSON that is nested deeper cannot be read from a recording.
const MOST_DEPTH: usize = 100;

/// Copies the arguments of the function `name`, or throws a `TypeError`.
pub(super) fn copy_arguments<'js>(
    ctx: &Ctx<'js>,
    name: &str,
    values: &[Value<'js>],
    most_bytes: usize,
) -> Result<Vec<Json>> {
    let mut copier = Copier { ctx, name, position: 0, bytes: 0, most_bytes };
    let mut arguments: Vec<Json> = Vec::new();
    for value in values {
        copier.position += 1;
        arguments.push(copier.copy(value, 0)?);
    }
    Ok(arguments)
}

struct Copier<'a, 'js> {
    ctx: &'a Ctx<'js>,
    name: &'a str,
    /// Which argument is being copied, counted from 1.
    position: usize,
    /// About how large the copies are so far. A value that occurs several times is copied each time.
    bytes: usize,
    most_bytes: usize,
}

impl<'js> Copier<'_, 'js> {
    fn copy(&mut self, value: &Value<'js>, depth: usize) -> Result<Json> {
        self.count(size_of::<Json>())?;
        if value.is_null() {
            Ok(Json::Null)
        } else if let Some(truth) = value.as_bool() {
            Ok(truth.into())
        } else if let Some(number) = value.as_number() {
            number_for_the_host(number).map_err(|what| self.refuse(what))
        } else if let Some(text) = value.as_string() {
            self.text(text).map(Json::String)
        } else if value.is_undefined() {
            Err(self.refuse("undefined"))
        } else if value.is_function() {
            Err(self.refuse("a function"))
        } else if let Some(object) = declared::unguarded(self.ctx, value.clone())?.as_object() {
            self.object(object, depth)
        } else {
            Err(self.refuse(if value.is_symbol() { "a symbol" } else { "a BigInt" }))
        }
    }

    fn text(&mut self, text: &rquickjs::String<'js>) -> Result<String> {
        let text = text.to_string().map_err(|_| self.refuse("half of a surrogate pair"))?;
        self.count(text.len())?;
        Ok(text)
    }

    fn object(&mut self, object: &Object<'js>, depth: usize) -> Result<Json> {
        if depth == MOST_DEPTH {
            return Err(self.refuse(&format!("a cycle, or more than {MOST_DEPTH} levels")));
        }
        if object.is_proxy() {
            return Err(self.refuse("a proxy"));
        }
        if object.is_array() {
            let mut elements: Vec<Json> = Vec::new();
            for index in 0..object.get::<_, f64>("length")? as u32 {
                elements.push(self.copy(&object.get(index)?, depth + 1)?);
            }
            return Ok(elements.into());
        }
        let prototype = object.get_prototype();
        if prototype.is_some() && prototype != Object::new(self.ctx.clone())?.get_prototype() {
            return Err(self.refuse("an object of a class"));
        }
        let mut fields = Map::new();
        for field in object.props::<rquickjs::String<'js>, Value<'js>>() {
            let (key, value) = field?;
            if !value.is_undefined() {
                fields.insert(self.text(&key)?, self.copy(&value, depth + 1)?);
            }
        }
        Ok(fields.into())
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > self.most_bytes {
            return Err(self.refuse(&format!("more than {}", size_in_words(self.most_bytes))));
        }
        Ok(())
    }

    fn refuse(&self, what: &str) -> rquickjs::Error {
        Exception::throw_type(self.ctx, &refusal_of_argument(self.name, self.position, what))
    }
}
