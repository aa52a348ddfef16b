//! The Rust code that a chart refers to by name.

use std::error::Error;
use std::marker::PhantomData;
use std::sync::Arc;

use harelay_model::subset::is_reserved;
use harelay_model::{Child, Foreign, Meaning, Statechart};
use harelay_source::Diagnostic;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use smol_str::SmolStr;

use super::answer::Callee;
use super::element::ActionElement;
use super::functions::ScriptCalls;
use super::service::{Call, Mailbox};
use super::step::Step;
use super::{Context, Host};
use crate::code;

type Guard = dyn Fn(&Context, &Step<'_>) -> bool + Send + Sync;
type Action = dyn Fn(&mut Context, &mut Step<'_>) + Send + Sync;
type Function = dyn Fn(&mut Context, &[Value], &mut Step<'_>) -> Value + Send + Sync;
type ElementAction = dyn Fn(&mut Context, ActionElement<'_>, &mut Step<'_>) + Send + Sync;
type Service = dyn Fn(Call) + Send + Sync;

/// The Rust code that a chart refers to by name, over a context of the type `C`.
///
/// With `datamodel="rust"`, `cond="name"` or `cond="!name"` is a guard, and `<script>name</script>`
/// an action. An `ecmascript` chart calls [functions](Self::function). With any data model,
/// `<invoke type="rust" src="name">` starts a service, and an [element](Self::element) can be an action.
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
    pub(super) functions: FxHashMap<SmolStr, Arc<Function>>,
    /// By namespace and name.
    pub(super) elements: FxHashMap<(SmolStr, SmolStr), Arc<ElementAction>>,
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

    /// Binds a function that an `ecmascript` chart can call, unless the chart declares that name itself.
    ///
    /// The arguments and the value are copied as JSON. An argument that JSON cannot hold, such as `NaN` or
    /// `undefined`, throws a `TypeError` in place of the call. An error of the function throws an `Error`.
    ///
    /// ```
    /// # use harelay_statecharts::{Bindings, Chart};
    /// let chart = Chart::parse(
    ///     r#"<scxml><state><transition cond="add(2) == 42" target="full"/></state><final id="full"/></scxml>"#,
    /// )?;
    /// let bindings = Bindings::<i64>::new().function("add", |total, arguments, _| {
    ///     *total += arguments.first().and_then(|n| n.as_i64()).ok_or("no whole number")?;
    ///     Ok((*total).into())
    /// });
    /// let mut instance = chart.instantiate_with(&bindings, 40)?;
    /// instance.advance(instance.now())?;
    /// assert!(instance.is_in("full"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn function(
        mut self,
        name: &str,
        function: impl Fn(&mut C, &[Value], &mut Step<'_>) -> Result<Value, Box<dyn Error>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let erased = move |context: &mut Context, arguments: &[Value], step: &mut Step<'_>| {
            function(own_mut(context), arguments, step).unwrap_or_else(|error| {
                step.fail(error);
                Value::Null
            })
        };
        Arc::make_mut(&mut self.table).functions.insert(name.into(), Arc::new(erased));
        self
    }

    /// Binds an action element, by its namespace and its name without a prefix. The chart's loader must
    /// have been [told of the namespace](crate::Loader::action_namespace).
    ///
    /// ```
    /// # use harelay_statecharts::{Bindings, Loader};
    /// let chart = Loader::new().action_namespace("urn:lamp").parse(
    ///     r#"<scxml xmlns:lamp="urn:lamp"><state><onentry><lamp:glow colour="red"/></onentry></state></scxml>"#,
    /// )?;
    /// let bindings = Bindings::<String>::new().element("urn:lamp", "glow", |colour, element, _| {
    ///     *colour = element.attribute("colour").unwrap_or("white").to_owned();
    /// });
    /// let mut lamp = chart.instantiate_with(&bindings, String::new())?;
    /// lamp.advance(lamp.now())?;
    /// assert_eq!(lamp.context::<String>().unwrap(), "red");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn element(
        mut self,
        namespace: &str,
        name: &str,
        action: impl Fn(&mut C, ActionElement<'_>, &mut Step<'_>) + Send + Sync + 'static,
    ) -> Self {
        let erased =
            move |context: &mut Context, element: ActionElement<'_>, step: &mut Step<'_>| {
                action(own_mut(context), element, step);
            };
        let key = (namespace.into(), name.into());
        Arc::make_mut(&mut self.table).elements.insert(key, Arc::new(erased));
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
            script_calls: ScriptCalls::default(),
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
        let names = [Callee::Guard, Callee::Action, Callee::Function, Callee::Service]
            .map(|callee| self.table.names(callee));
        f.debug_list().entries(names.concat()).finish()
    }
}

impl Table {
    pub(crate) fn is_empty(&self) -> bool {
        self.guards.is_empty()
            && self.actions.is_empty()
            && self.functions.is_empty()
            && self.elements.is_empty()
            && self.services.is_empty()
    }

    pub(super) fn element(&self, element: &Foreign) -> Option<&Arc<ElementAction>> {
        self.elements.get(&(element.namespace.clone(), element.name.clone()))
    }

    /// An error for each function that no chart could call, since ECMAScript has its name.
    pub(crate) fn hidden_functions(&self) -> Vec<Diagnostic> {
        let mut names: Vec<&SmolStr> =
            self.functions.keys().filter(|name| is_reserved(name)).collect();
        names.sort_unstable();
        let refuse = |name| {
            let message =
                format!("the function `{name}` cannot be bound: ECMAScript has that name");
            code::UNBOUND_NAME.error(message)
        };
        names.into_iter().map(refuse).collect()
    }

    pub(crate) fn names(&self, callee: Callee) -> Vec<&str> {
        match callee {
            Callee::Guard => self.guards.keys().map(SmolStr::as_str).collect(),
            Callee::Action => {
                let elements = self.elements.keys().map(|(_, name)| name);
                self.actions.keys().chain(elements).map(SmolStr::as_str).collect()
            }
            Callee::Function => self.functions.keys().map(SmolStr::as_str).collect(),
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
        let elements = if chart.needs_host { chart.foreign_actions() } else { Vec::new() };
        for element in elements.into_iter().filter(|element| self.element(element).is_none()) {
            let Foreign { name, namespace, span, .. } = element;
            let alike = self.elements.keys().filter(|(own, _)| own == namespace);
            let error = code::UNBOUND_NAME
                .error(format!("the element `<{name}>` of `{namespace}` is not bound"))
                .with_hint("a Rust program supplies it, through `Bindings::element`")
                .with_suggestion(name, alike.map(|(_, name)| name.as_str()));
            errors.push(chart.sources.point(error, *span));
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
