//! The host's functions, as a script calls them.
//!
//! They lie in an object from which the global object inherits. So they are no variables, and whatever a
//! chart declares hides them.

use std::cell::RefCell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use harelay_model::Statechart;
use rquickjs::function::Rest;
use rquickjs::object::Property;
use rquickjs::{Ctx, Exception, Function, Object, Result, Value};
use smol_str::SmolStr;

use super::arguments::copy_arguments;
use super::script::stored;
use super::stopwatch::{HostTime, Stopwatch};
use super::system::EVENT;
use crate::host::Loan;
use crate::interpreter::jobs::with_stack;

/// The object that holds the functions, and then each function.
pub(super) type Installed<'js> = RefCell<Vec<Object<'js>>>;

/// Keeps an interpreter's functions in step with the host's names.
#[derive(Default)]
pub(super) struct HostFunctions {
    /// How many names the host had when they were last looked at.
    known: AtomicUsize,
}

impl HostFunctions {
    /// Adds the functions that the host on loan has gained.
    #[inline]
    pub(super) fn update(
        &self,
        ctx: &Ctx<'_>,
        chart: &Statechart,
        stopwatch: &Stopwatch,
    ) -> Result<()> {
        let count = Loan::function_count();
        if count > self.known.load(Relaxed) {
            install(ctx, chart, stopwatch)?;
            self.known.store(count, Relaxed);
        }
        Ok(())
    }
}

#[cold]
fn install<'js>(ctx: &Ctx<'js>, chart: &Statechart, stopwatch: &Stopwatch) -> Result<()> {
    let installed = stored::<Installed<'js>>(ctx)?;
    if installed.borrow().is_empty() {
        let holder = Object::new_proto(ctx.clone(), ctx.globals().get_prototype().as_ref())?;
        ctx.globals().set_prototype(Some(&holder))?;
        installed.borrow_mut().push(holder);
    }
    let holder = installed.borrow()[0].clone();
    let names: Option<Vec<SmolStr>> =
        Loan::inspect(|host| host.function_names().cloned().collect());
    for name in names.unwrap_or_default() {
        if !chart.subset.names.leave_to_host(&name) || holder.contains_key(name.as_str())? {
            continue;
        }
        let callee = Callee {
            name: name.clone(),
            time: stopwatch.host_time(),
            most_bytes: chart.limits.script_heap,
        };
        let call = move |ctx: Ctx<'js>, values: Rest<Value<'js>>| callee.call(&ctx, &values);
        let function = Function::new(ctx.clone(), call)?.with_name(&name)?;
        holder.prop(name.as_str(), Property::from(function.clone()).writable())?;
        installed.borrow_mut().push(function.into_inner());
    }
    Ok(())
}

/// One function of the host's.
struct Callee {
    name: SmolStr,
    time: HostTime,
    /// How large the arguments of one call may be.
    most_bytes: usize,
}

impl Callee {
    fn call<'js>(&self, ctx: &Ctx<'js>, values: &[Value<'js>]) -> Result<Value<'js>> {
        let name = &self.name;
        let arguments = copy_arguments(ctx, name, values, self.most_bytes)?;
        let call = || {
            EVENT.with(|event| Loan::call(name, &arguments, event.as_ref().map(|own| &own.event)))
        };
        // The script may have used up most of the stack.
        match self.time.leave_out(|| with_stack(1, call)) {
            Some(Ok(value)) => ctx.json_parse(value.to_string()),
            Some(Err(message)) => Err(Exception::throw_message(ctx, &message)),
            None => Err(Exception::throw_reference(ctx, &format!("{name} is not defined"))),
        }
    }
}
