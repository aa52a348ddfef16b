//! The block library.

mod assignment;
mod delay;
mod detector;
mod function;
mod generator;
mod hold;
mod integrator;
mod pid;
mod pile_up;
mod queue;
mod relay;
mod sampler;
mod sink;
mod statistics;
mod switch;
mod table;

use std::sync::{Arc, LazyLock};

use harelay_source::{Diagnostic, LoadError, Source, Span};
use harelay_statecharts::{Bindings, Chart, Instance, tools};
use indexmap::IndexMap;

use self::function::Function;
use crate::block::{Block, Outcome};
use crate::modelica::HostFunctions;
use crate::plan::{Builder, ComponentId, Plan, Role, Setting};
use crate::settings::{Settings, Wiring};

type Maker = dyn Fn(&mut Settings<'_>) -> Result<Box<dyn Block>, Diagnostic> + Send + Sync;

/// Makes an instance of a chart that names guards or actions of the host's.
pub(crate) type Hosts = dyn Fn(&Chart) -> Result<Instance, LoadError> + Send + Sync;

/// What makes the block of each element, and the instance of each chart. Cloning is cheap.
#[derive(Clone, Default)]
pub(crate) struct Library {
    makers: Arc<IndexMap<String, Arc<Maker>>>,
    /// The elements that the host has added or replaced.
    pub(crate) of_host: Vec<String>,
    pub(crate) hosts: Option<Arc<Hosts>>,
    /// The bodies of the external functions of Modelica.
    pub(crate) functions: HostFunctions,
}

/// The blocks that equations of Modelica become, whatever elements the host has replaced.
static FOR_EQUATIONS: LazyLock<Library> = LazyLock::new(|| {
    let mut library = Library::standard();
    library.add("input", Function::input);
    library.add("condition", Function::condition);
    library.add("assignment", assignment::Assignment::new);
    library
});

pub(crate) struct MadeBlock {
    pub(crate) block: Box<dyn Block>,
    /// The attributes that the block knows.
    pub(crate) attributes: Vec<&'static str>,
    pub(crate) wiring: Wiring,
}

impl Library {
    /// The blocks that come with Harelay.
    pub(crate) fn standard() -> Self {
        let mut library = Self::default();
        library.add("generator", generator::Generator::new);
        library.add("queue", queue::Queue::new);
        library.add("processor", queue::Processor::new);
        library.add("delay", delay::Delay::new);
        library.add("switch", switch::Switch::new);
        library.add("sink", sink::Sink::new);
        library.add("statistics", statistics::Statistics::new);
        library.add("table", table::Table::new);
        library.add("constant", Function::constant);
        library.add("step", hold::StepSignal::new);
        library.add("gain", Function::gain);
        library.add("sum", Function::sum);
        library.add("product", Function::product);
        library.add("function", Function::of_expression);
        library.add("integrator", integrator::Integrator::new);
        library.add("pid", pid::Pid::new);
        library.add("relay", relay::Relay::new);
        library.add("quantizer", detector::Quantizer::new);
        library.add("cross-up", |settings| detector::Threshold::new(settings, 1.0));
        library.add("cross-down", |settings| detector::Threshold::new(settings, -1.0));
        library.add("sampler", sampler::Sampler::new);
        library.add("hold", hold::Hold::new);
        library
    }

    /// Adds an element, or replaces the one of that name.
    pub(crate) fn add<B: Block + 'static>(
        &mut self,
        element: &str,
        make: impl Fn(&mut Settings<'_>) -> Result<B, Diagnostic> + Send + Sync + 'static,
    ) {
        let boxing: Arc<Maker> = Arc::new(move |settings| Ok(Box::new(make(settings)?)));
        Arc::make_mut(&mut self.makers).insert(element.to_owned(), boxing);
    }

    /// Makes an instance of a chart. One that names what no host has bound is refused, with those names.
    pub(crate) fn instantiate(&self, chart: &Chart) -> Result<Instance, LoadError> {
        let model = tools::statechart(chart);
        match &self.hosts {
            _ if !model.needs_host && !model.may_call_functions() => Ok(chart.instantiate()),
            Some(instantiate) => instantiate(chart),
            None => chart.instantiate_with(&Bindings::new(), ()),
        }
    }

    pub(crate) fn has(&self, element: &str) -> bool {
        self.makers.contains_key(element)
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = &str> {
        self.makers.keys().map(String::as_str)
    }

    /// The attributes that the maker of an element asks for. A maker stops at the first that it
    /// misses, so it is given a value for that one and called again.
    pub(crate) fn attributes(&self, element: &str) -> Vec<&'static str> {
        let Some(make) = self.makers.get(element) else { return Vec::new() };
        let mut builder = Builder::new(Plan::default());
        builder.plan.sources.add(Arc::new(Source::new(element, "")));
        let id = builder.declare(None, element.to_owned(), element, Span::default(), Vec::new());
        loop {
            let mut settings = Settings::new(&builder.plan, id, &[]);
            let is_made = make(&mut settings).is_ok();
            let asked = settings.into_asked();
            match asked.last() {
                Some(missed) if !is_made && builder.plan[id].setting(missed).is_none() => {
                    // The values rise, since a lower bound is asked for before its upper one.
                    let setting = Setting::new(missed, &asked.len().to_string(), Span::default());
                    builder.plan.components[id.index()].settings.push(setting);
                }
                _ => return asked,
            }
        }
    }

    /// Makes the block of a component whose element the library [has](Self::has). The hint of an
    /// error may name one of the `parameters`.
    pub(crate) fn make(
        &self,
        plan: &Plan,
        id: ComponentId,
        parameters: &[String],
    ) -> Result<MadeBlock, Diagnostic> {
        let mut settings = Settings::new(plan, id, parameters);
        let library = if plan[id].role == Role::Element { self } else { &FOR_EQUATIONS };
        match library.makers[&plan[id].element](&mut settings) {
            Ok(block) => Ok(MadeBlock {
                block,
                wiring: settings.wiring(),
                attributes: settings.into_asked(),
            }),
            Err(error) if error.place().is_some() => Err(error),
            Err(error) => Err(plan.point(error, id)),
        }
    }
}

/// An error if `count` of something are more than `limit`.
fn check_limit(count: usize, limit: usize, what: &str) -> Outcome {
    if count > limit { Err(format!("past the limit of {limit} {what}")) } else { Ok(()) }
}
