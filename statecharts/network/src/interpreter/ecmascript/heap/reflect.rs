//! Looking at objects and changing them, with functions that a chart cannot have replaced.

use rquickjs::function::This;
use rquickjs::{Coerced, Ctx, Function, Object, Result, Value};

use super::super::script::stored;
use super::{functions, refuse};
use crate::snapshot::heap::{Flags, Item};

/// The functions of [`Reflect`], in the order of its fields.
type Originals<'js> = Vec<Function<'js>>;

/// Keeps the functions, before any script has run.
pub(crate) fn install<'js>(ctx: &Ctx<'js>) -> Result<()> {
    let reflect: Object<'js> = ctx.globals().get("Reflect")?;
    let mut originals = Originals::new();
    for name in [
        "ownKeys",
        "getOwnPropertyDescriptor",
        "defineProperty",
        "isExtensible",
        "preventExtensions",
    ] {
        originals.push(reflect.get(name)?);
    }
    originals.push(originals[0].get("toString")?);
    ctx.store_userdata(originals)?;
    functions::install(ctx)
}

pub(super) struct Reflect<'js> {
    pub(super) ctx: Ctx<'js>,
    own_keys: Function<'js>,
    describe: Function<'js>,
    define: Function<'js>,
    is_extensible: Function<'js>,
    prevent_extensions: Function<'js>,
    to_string: Function<'js>,
}

#[derive(Clone)]
pub(super) struct Property<'js> {
    pub(super) key: Value<'js>,
    pub(super) value: Value<'js>,
    /// A getter and a setter, which stand in place of the value.
    pub(super) accessors: Option<[Value<'js>; 2]>,
    pub(super) flags: Flags,
}

impl<'js> Property<'js> {
    /// The value, or the getter and the setter.
    pub(super) fn parts(&self) -> &[Value<'js>] {
        self.accessors.as_ref().map_or(std::slice::from_ref(&self.value), |both| &both[..])
    }
}

impl<'js> Reflect<'js> {
    pub(super) fn of(ctx: &Ctx<'js>) -> Result<Self> {
        let originals = stored::<Originals<'js>>(ctx)?.clone();
        let [own_keys, describe, define, is_extensible, prevent_extensions, to_string] =
            originals.try_into().map_err(|_| rquickjs::Error::Unknown)?;
        let ctx = ctx.clone();
        Ok(Self { ctx, own_keys, describe, define, is_extensible, prevent_extensions, to_string })
    }

    pub(super) fn text(&self, text: &str) -> Result<Value<'js>> {
        Ok(rquickjs::String::from_str(self.ctx.clone(), text)?.into_value())
    }

    /// An object's own keys, in order.
    pub(super) fn keys(&self, object: &Object<'js>) -> Result<Vec<Value<'js>>> {
        self.own_keys.call((object.clone(),))
    }

    /// An object's own properties, in order.
    pub(super) fn properties(&self, object: &Object<'js>) -> Result<Vec<Property<'js>>> {
        let mut properties = Vec::new();
        for key in self.keys(object)? {
            properties.extend(self.property_at(object, key)?);
        }
        Ok(properties)
    }

    pub(super) fn property(
        &self,
        object: &Object<'js>,
        key: &str,
    ) -> Result<Option<Property<'js>>> {
        self.property_at(object, self.text(key)?)
    }

    pub(super) fn property_at(
        &self,
        object: &Object<'js>,
        key: Value<'js>,
    ) -> Result<Option<Property<'js>>> {
        let descriptor: Option<Object<'js>> = self.describe.call((object.clone(), key.clone()))?;
        let Some(descriptor) = descriptor else { return Ok(None) };
        // The fields that it lacks must not be looked up in `Object.prototype`.
        descriptor.set_prototype(None)?;
        let is_writable: Option<bool> = descriptor.get("writable")?;
        let accessors = match is_writable {
            Some(_) => None,
            None => Some([descriptor.get("get")?, descriptor.get("set")?]),
        };
        let flags = Flags {
            is_hidden: !descriptor.get::<_, bool>("enumerable")?,
            is_read_only: is_writable == Some(false),
            is_fixed: !descriptor.get::<_, bool>("configurable")?,
            is_lexical: false,
        };
        Ok(Some(Property { key, value: descriptor.get("value")?, accessors, flags }))
    }

    pub(super) fn define(&self, object: &Object<'js>, property: Property<'js>) -> Result<()> {
        let descriptor = Object::new_proto(self.ctx.clone(), None)?;
        if let Some([getter, setter]) = property.accessors {
            descriptor.set("get", getter)?;
            descriptor.set("set", setter)?;
        } else {
            descriptor.set("value", property.value)?;
            descriptor.set("writable", !property.flags.is_read_only)?;
        }
        descriptor.set("enumerable", !property.flags.is_hidden)?;
        descriptor.set("configurable", !property.flags.is_fixed)?;
        if self.define.call((object.clone(), property.key.clone(), descriptor))? {
            return Ok(());
        }
        let key = property.key.as_string().and_then(|key| key.to_string().ok()).unwrap_or_default();
        Err(refuse(&self.ctx, &format!("the property `{key}` cannot be defined")))
    }

    pub(super) fn is_extensible(&self, object: &Object<'js>) -> Result<bool> {
        self.is_extensible.call((object.clone(),))
    }

    pub(super) fn prevent_extensions(&self, object: &Object<'js>) -> Result<()> {
        self.prevent_extensions.call((object.clone(),))
    }

    /// The text that QuickJS has compiled a function from.
    pub(super) fn compiled_text(&self, function: &Value<'js>) -> Result<rquickjs::String<'js>> {
        self.to_string.call((This(function.clone()),))
    }

    /// `None` for an object or a symbol.
    pub(super) fn primitive(&self, value: &Value<'js>) -> Result<Option<Item>> {
        let item = if value.is_undefined() {
            Item::UNDEFINED
        } else if value.is_null() {
            Item::Json(serde_json::Value::Null)
        } else if let Some(truth) = value.as_bool() {
            Item::Json(truth.into())
        } else if let Some(value) = value.as_number() {
            Item::number(value)
        } else if value.is_big_int() {
            Item::Bigint(value.get::<Coerced<String>>()?.0)
        } else if let Some(string) = value.as_string() {
            match string.to_string() {
                Ok(text) => Item::Json(text.into()),
                Err(_) => {
                    let json = self.ctx.json_stringify(value)?.ok_or(rquickjs::Error::Unknown)?;
                    Item::Escaped(json.to_string()?)
                }
            }
        } else {
            return Ok(None);
        };
        Ok(Some(item))
    }
}
