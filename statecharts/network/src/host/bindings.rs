//! The Rust code that a chart refers to by name.

use std::marker::PhantomData;
use std::sync::Arc;

use harelay_model::{Child, Meaning, Statechart};
use harelay_source::Diagnostic;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use smol_str::SmolStr;

use super::answer::Callee;
use super::service::{Call, Mailbox};
use super::step::Step;
use super::{Context, Host};
use crate::code;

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
    pub(super) saver: Option<Saver>,
}

#[derive(Clone, Copy)]
pub(super) struct Saver {
    pub(super) save: fn(&Context) -> serde_json::Result<Value>,
    pub(super) restore: fn(&Value) -> serde_json::Result<Box<Context>>,
}

const CONTEXT_TYPE: &str = "bindings are only instantiated with a context of their own type";

fn own<C: 'static>(context: &Context) -> &C {
    context.downcast_ref().expect(CONTEXT_TYPE)
}

fn own_mut<C: 'static>(context: &mut Context) -> &mut C {
    context.downcast_mut().expect(CONTEXT_TYPE)
}

impl<C: Send + 'static> Bindings<C> {
    /// Bindings without any names.
    pub fn new() -> Self {
        Self { table: Arc::default(), context: PhantomData }
    }

    /// Binds a guard.
    pub fn guard(
        mut self,
        name: &str,
        guard: impl Fn(&C, &Step<'_>) -> bool + Send + Sync + 'static,
    ) -> Self {
        let erased = move |context: &Context, step: &Step<'_>| guard(own(context), step);
        Arc::make_mut(&mut self.table).guards.insert(name.into(), Arc::new(erased));
        self
    }

    /// Binds an action.
    pub fn action(
        mut self,
        name: &str,
        action: impl Fn(&mut C, &mut Step<'_>) + Send + Sync + 'static,
    ) -> Self {
        let erased =
            move |context: &mut Context, step: &mut Step<'_>| action(own_mut(context), step);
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
                let value = serde_json::to_value(own::<C>(context))?;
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
            sent: Vec::new(),
            stand_in: None,
            tape: None,
            watch: None,
            is_vacant: false,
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

impl Table {
    pub(crate) fn is_empty(&self) -> bool {
        self.guards.is_empty() && self.actions.is_empty() && self.services.is_empty()
    }

    pub(crate) fn names(&self, callee: Callee) -> Vec<&str> {
        match callee {
            Callee::Guard => self.guards.keys().map(SmolStr::as_str).collect(),
            Callee::Action => self.actions.keys().map(SmolStr::as_str).collect(),
            Callee::Service => self.services.keys().map(SmolStr::as_str).collect(),
            Callee::Processor => Vec::new(),
        }
    }

    /// An error for each name in the chart, or in one written inside it, that has nothing here.
    pub(crate) fn unbound(&self, chart: &Statechart) -> Vec<Diagnostic> {
        let mut errors: Vec<Diagnostic> = Vec::new();
        for expression in &chart.expressions {
            let bound = match &expression.meaning {
                Meaning::HostGuard { name, .. } => require("guard", name, &self.guards),
                Meaning::HostAction => require("action", &expression.text, &self.actions),
                _ => continue,
            };
            if let Err(error) = bound {
                errors.push(chart.sources.point(error, expression.span));
            }
        }
        for (_, invoke) in chart.tree.invokes() {
            if let Child::Inline(child) = invoke.child {
                errors.extend(self.unbound(&chart.inline_charts[child]));
            } else if let Child::Service(name) = &invoke.child
                && let Err(error) = require("service", name, &self.services)
            {
                errors.push(chart.sources.point(error, invoke.span));
            }
        }
        errors
    }
}

/// Checks that `name` is among the `bound` ones of its `kind`.
fn require<T>(kind: &str, name: &str, bound: &FxHashMap<SmolStr, T>) -> Result<(), Diagnostic> {
    if bound.contains_key(name) {
        return Ok(());
    }
    Err(code::UNBOUND_NAME
        .error(format!("the {kind} `{name}` is not bound"))
        .with_hint("a Rust program supplies it, through `Bindings`")
        .with_suggestion(name, bound.keys().map(SmolStr::as_str)))
}
