//! What an application supplies to a chart: guards, actions, services and event processors.

mod service;

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use smol_str::SmolStr;

pub use self::service::Call;
pub(crate) use self::service::{Mailbox, Reply};
use crate::chart::{Child, Definition, Role};
use crate::{Diagnostic, Event, SnapshotError, Step};

type Context = dyn Any + Send;
type Guard = dyn Fn(&Context, &Step<'_>) -> bool + Send + Sync;
type Action = dyn Fn(&mut Context, &mut Step<'_>) + Send + Sync;
type Service = dyn Fn(Call) + Send + Sync;

/// The Rust code that a chart refers to by name, over a context of the type `C`.
///
/// With `datamodel="rust"`, `cond="name"` or `cond="!name"` is a guard, and `<script>name</script>`
/// an action. With any data model, `<invoke type="rust" src="name">` starts a service.
///
/// ```
/// # use harelay_statecharts::{Bindings, Chart};
/// let chart = Chart::parse(
///     r#"<scxml datamodel="rust">
///          <state id="locked">
///            <transition event="coin" cond="!enough"><script>count</script></transition>
///            <transition cond="enough" target="open"/>
///          </state>
///          <state id="open"/>
///        </scxml>"#,
/// )?;
/// let bindings = Bindings::<u32>::new()
///     .guard("enough", |coins, _| *coins >= 2)
///     .action("count", |coins, _| *coins += 1);
/// let mut gate = chart.instantiate_with(&bindings, 0)?;
/// gate.send("coin")?;
/// gate.send("coin")?;
/// assert!(gate.is_in("open"));
/// assert_eq!(gate.context::<u32>(), Some(&2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bindings<C = ()> {
    table: Arc<Table>,
    context: PhantomData<fn(C)>,
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) guards: FxHashMap<SmolStr, Arc<Guard>>,
    pub(crate) actions: FxHashMap<SmolStr, Arc<Action>>,
    pub(crate) services: FxHashMap<SmolStr, Arc<Service>>,
    saver: Option<Saver>,
}

#[derive(Clone, Copy)]
struct Saver {
    save: fn(&Context) -> serde_json::Result<Value>,
    restore: fn(&Value) -> serde_json::Result<Box<Context>>,
}

const CONTEXT_TYPE: &str = "bindings are only instantiated with a context of their own type";

impl<C: Send + 'static> Bindings<C> {
    /// No names yet.
    pub fn new() -> Self {
        Self { table: Arc::default(), context: PhantomData }
    }

    /// Binds a guard.
    pub fn guard(
        mut self,
        name: &str,
        guard: impl Fn(&C, &Step<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        let erased = move |context: &Context, step: &Step<'_>| {
            guard(context.downcast_ref().expect(CONTEXT_TYPE), step)
        };
        Arc::make_mut(&mut self.table).guards.insert(name.into(), Arc::new(erased));
        self
    }

    /// Binds an action.
    pub fn action(
        mut self,
        name: &str,
        action: impl Fn(&mut C, &mut Step<'_>) + Send + Sync + 'static,
    ) -> Self {
        let erased = move |context: &mut Context, step: &mut Step<'_>| {
            action(context.downcast_mut().expect(CONTEXT_TYPE), step)
        };
        Arc::make_mut(&mut self.table).actions.insert(name.into(), Arc::new(erased));
        self
    }

    /// Binds a service. `start` runs on the chart's thread, so it must hand slow work on, with
    /// the [`Call`], to a thread or a task.
    pub fn service(mut self, name: &str, start: impl Fn(Call) + Send + Sync + 'static) -> Self {
        Arc::make_mut(&mut self.table).services.insert(name.into(), Arc::new(start));
        self
    }

    /// Lets snapshots hold the context. Without this, only a context of `()` can be saved.
    pub fn with_saved_context(mut self) -> Self
    where
        C: Serialize + DeserializeOwned,
    {
        Arc::make_mut(&mut self.table).saver = Some(Saver {
            save: |context| {
                // JSON has no NaN, for one: what would not come back must not seem saved.
                let value = serde_json::to_value(context.downcast_ref::<C>().expect(CONTEXT_TYPE))?;
                C::deserialize(&value).map(|_| value)
            },
            restore: |value| Ok(Box::new(C::deserialize(value)?)),
        });
        self
    }

    pub(crate) fn host(&self, context: C) -> Host {
        Host {
            context: Box::new(context),
            table: Arc::clone(&self.table),
            processors: Vec::new(),
            mailbox: Mailbox::default(),
        }
    }
}

impl<C: Send + 'static> Default for Bindings<C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<C> Clone for Bindings<C> {
    fn clone(&self) -> Self {
        Self { table: Arc::clone(&self.table), context: PhantomData }
    }
}

impl<C> std::fmt::Debug for Bindings<C> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Table { guards, actions, services, .. } = &*self.table;
        f.debug_list().entries(guards.keys().chain(actions.keys()).chain(services.keys())).finish()
    }
}

/// A way for `<send type="…">` to reach something outside the instance, such as HTTP.
pub trait EventProcessor: Send + 'static {
    /// The values of `type` that mean it, which are also its names in `_ioprocessors`.
    fn types(&self) -> &[&str];

    /// The target at which others reach the chart.
    fn location(&self) -> &str;

    /// Sends an event, whose name may be empty, without waiting. If the target is the chart itself,
    /// it gives the event as the chart would receive it. An error becomes `error.communication`.
    fn send(&self, target: &str, event: &Event) -> Result<Option<Event>, String>;
}

/// One instance's share of the application.
pub(crate) struct Host {
    pub(crate) context: Box<Context>,
    pub(crate) table: Arc<Table>,
    pub(crate) processors: Vec<Box<dyn EventProcessor>>,
    pub(crate) mailbox: Mailbox,
}

impl Host {
    pub(crate) fn save_context(&self) -> Result<Option<Value>, SnapshotError> {
        let refuse = |reason: &dyn std::fmt::Display| {
            SnapshotError::new(format!("the host's context cannot be saved: {reason}"))
        };
        match self.table.saver {
            Some(saver) => (saver.save)(&*self.context).map(Some).map_err(|error| refuse(&error)),
            None if (*self.context).type_id() == TypeId::of::<()>() => Ok(None),
            None => Err(refuse(&"call `Bindings::with_saved_context`")),
        }
    }

    pub(crate) fn restored_context(&self, saved: &Value) -> Result<Box<Context>, String> {
        let saver = self.table.saver.ok_or("call `Bindings::with_saved_context`")?;
        (saver.restore)(saved).map_err(|error| error.to_string())
    }
}

/// A condition's name, and whether it is negated.
pub(crate) fn guard_name(cond: &str) -> (&str, bool) {
    cond.strip_prefix('!').map_or((cond, false), |name| (name.trim_start(), true))
}

/// What a panic said.
pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> &str {
    panic
        .downcast_ref::<&str>()
        .copied()
        .or(panic.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
}

impl Table {
    /// An error for each name in the chart, or in one written inside it, that has nothing here.
    pub(crate) fn unbound(&self, chart: &Definition) -> Vec<Diagnostic> {
        fn check<T>(kind: &str, name: &str, bound: &FxHashMap<SmolStr, T>) -> Option<Diagnostic> {
            let error = || {
                Diagnostic::error(format!("the {kind} `{name}` is not bound"))
                    .with_hint("a Rust program supplies it, through `Bindings`")
            };
            (!bound.contains_key(name))
                .then(|| error().with_suggestion(name, bound.keys().map(SmolStr::as_str)))
        }
        let mut errors: Vec<Diagnostic> = Vec::new();
        for expression in chart.host_names.iter().map(|id| &chart[*id]) {
            let error = match expression.role {
                Role::Value => check("guard", guard_name(&expression.text).0, &self.guards),
                _ => check("action", &expression.text, &self.actions),
            };
            errors.extend(error.map(|error| chart.sources.place(error, expression.span)));
        }
        for (_, invoke) in chart.tree.invokes() {
            match &invoke.child {
                Child::Service(name) => errors.extend(
                    check("service", name, &self.services)
                        .map(|error| chart.sources.place(error, invoke.span)),
                ),
                Child::Inline(child) => errors.extend(self.unbound(&child.chart)),
                Child::File(..) | Child::Content(..) => {}
            }
        }
        errors
    }
}
