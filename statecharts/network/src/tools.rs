//! What Harelay's other crates need of a chart, a loader, a call or an event. `harelay` re-exports none of this.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use harelay_model::{Data, Statechart};
pub use harelay_model::{Language, Options, override_settings, set_override};
use harelay_source::{LoadError, Source};

pub use crate::accept::{Evaluation, evaluation};
use crate::chart::Chart;
pub use crate::data::outside::Verdict;
use crate::event::Event;
use crate::host::Call;
pub use crate::host::{
    Callee, Deed, Entry, Moment, StandIn, Standing, Tape, Violation, panic_message,
};
pub use crate::host_names::HostNames;
pub use crate::instance::scripting::{
    bound_names, dismiss_stand_in, guards_in, has_host, host_names, judge, pass_time, stand_in,
    stand_in_for, stand_in_mut, start_tape, stop_tape, stop_watching, take_moments, take_replies,
    take_tape, take_violation, watch,
};
pub use crate::instance::stuck::is_stuck;
pub use crate::instance::view::has_interpreter;
pub use crate::interpreter::native::{Sandbox, Setback, Value, is_misfit};
use crate::loader::Loader;
pub use crate::snapshot::read as read_snapshot;
pub use crate::sync::lock;
pub use crate::transport::{Sender, Transport};

/// What `chart` says, as plain data.
pub fn statechart(chart: &Chart) -> &Statechart {
    chart.statechart()
}

/// Whether an event fits its `<h:input>`, if it has one.
pub fn fits(chart: &Statechart, event: &Event) -> bool {
    crate::data::declarations::misfit(chart, event).is_none()
}

/// Whether a name is that of an error.
pub fn is_error(name: &str) -> bool {
    crate::envelope::is_error(name)
}

/// What `loader` has been told.
pub fn options(loader: &Loader) -> Options {
    loader.options.clone()
}

/// What the loader of `chart` had been told.
pub fn options_of(chart: &Chart) -> &Options {
    chart.library.options()
}

/// A loader with these options, which can also say where files come from.
pub fn loader(options: Options) -> Loader {
    Loader { options }
}

/// Loads a chart from a text that has been read already, from the file `path` if it has one.
///
/// # Errors
///
/// With all that is wrong in the chart.
pub fn load_source(
    loader: &Loader,
    source: Source,
    path: Option<&Path>,
) -> Result<Chart, LoadError> {
    loader.load_source(source, path)
}

/// Passes on a panic that was caught in a service. It stops the chart with a fault.
pub fn report_panic(call: &Call, panic: &(dyn Any + Send)) {
    call.report_panic(panic);
}

/// How `event` travels, if it is on its way to or from an event processor.
pub fn transport(event: &Event) -> Option<&Transport> {
    event.transport.as_deref()
}

/// Gives `event` a way to travel, in place of any that it has.
pub fn with_transport(event: Event, transport: Transport) -> Event {
    Event { transport: Some(Arc::new(transport)), ..event }
}

/// Whether the data of `event` is the text of an XML document, which a chart sees as a DOM.
pub fn has_xml(event: &Event) -> bool {
    event.data.as_ref().is_some_and(|data| data.is_xml)
}

/// Gives `event` an XML document for its data.
///
/// # Errors
///
/// With the parser's reason, if `text` is not XML.
pub fn with_xml(event: Event, text: &str) -> Result<Event, String> {
    harelay_model::xml_nodes(text)?;
    Ok(Event { data: Some(Data::xml(text.to_owned())), ..event })
}
