//! `In()` and the system variables, none of which a chart can change.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rquickjs::object::Property;
use rquickjs::{Coerced, Ctx, Function, Object, Result, Value};

use super::convert::{self, Dom};
use super::script::stored;
use crate::envelope::Envelope;
use crate::interpreter::jobs::Setting;

scoped_tls::scoped_thread_local! {
    /// The event that `_event` stands for, during an evaluation.
    pub(super) static EVENT: Option<Envelope>
}

/// `_event`, which becomes an object only if an expression reads it.
type EventObject<'js> = RefCell<Option<Object<'js>>>;

pub(super) fn install<'js>(
    ctx: &Ctx<'js>,
    &Setting { chart, scope, session, processors: ref locations }: &Setting<'_>,
    event_is_news: &Arc<AtomicBool>,
) -> Result<()> {
    ctx.store_userdata(EventObject::default())?;
    ctx.store_userdata(Dom::default())?;

    let processors = Object::new(ctx.clone())?;
    for (name, location) in locations {
        let processor = Object::new(ctx.clone())?;
        processor.prop("location", Property::from(location.as_str()).enumerable())?;
        processors.prop(name.as_str(), Property::from(processor).enumerable())?;
    }
    // A setter that throws makes an assignment an error outside strict mode too.
    let protect: Function<'js> = ctx.eval(
        "(name, value) => Object.defineProperty(globalThis, name, {
            get: typeof value === 'function' ? value : () => value,
            set() { throw new TypeError(`${name} is a system variable, and cannot be changed`); },
        })",
    )?;
    protect.call::<_, ()>(("_ioprocessors", processors))?;
    protect.call::<_, ()>(("_sessionid", session.0.to_string()))?;
    protect.call::<_, ()>(("_name", chart.header.name.as_deref()))?;

    let is_news = Arc::clone(event_is_news);
    let current = move |ctx: Ctx<'js>| current_event(&ctx, &is_news);
    protect.call::<_, ()>(("_event", Function::new(ctx.clone(), current)?))?;

    let (chart, scope) = (Arc::clone(chart), scope.clone());
    let is_in = move |id: Coerced<String>| scope.contains_id(&chart, id.as_str());
    ctx.globals().prop("In", Function::new(ctx.clone(), is_in)?)
}

/// Makes `_event` this object, until the next event comes.
pub(super) fn replace_event<'js>(ctx: &Ctx<'js>, event: Option<Object<'js>>) -> Result<()> {
    // The first read of a new event builds its object, which would replace this one.
    ctx.globals().get::<_, Value<'js>>("_event")?;
    stored::<EventObject<'js>>(ctx)?.replace(event);
    Ok(())
}

fn current_event<'js>(ctx: &Ctx<'js>, is_news: &AtomicBool) -> Result<Option<Object<'js>>> {
    // Building the object can run a script's setters, which may read `_event` in turn.
    if is_news.load(Relaxed) && EVENT.is_set() {
        is_news.store(false, Relaxed);
        stored::<EventObject<'js>>(ctx)?.take();
        let object = EVENT.with(|event| event.as_ref().map(|event| event_object(ctx, event)));
        stored::<EventObject<'js>>(ctx)?.replace(object.transpose()?);
    }
    Ok(stored::<EventObject<'js>>(ctx)?.borrow().clone())
}

fn event_object<'js>(ctx: &Ctx<'js>, envelope: &Envelope) -> Result<Object<'js>> {
    let object = Object::new(ctx.clone())?;
    for (field, text) in envelope.fields() {
        object.prop(field, Property::from(text.as_deref()).enumerable())?;
    }
    let data: Option<Value<'js>> =
        envelope.event.data.as_ref().map(|data| convert::from_data(ctx, data)).transpose()?;
    object.prop("data", Property::from(data).enumerable())?;
    Ok(object)
}
