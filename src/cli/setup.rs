//! All that `harelay run` loads and opens before the model starts.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crossbeam_channel::Sender;

use super::arguments::{RunOptions, TraceFormat};
use super::destination::{self, cannot_write};
use super::printer::Printer;

use super::typed::Typed;
use super::{Refusal, complain};
use crate::engine::Simulation;
use crate::rt::Executor;
use crate::runner::lock;
use crate::script::{Player, Recorder, Script, Subject};
use crate::systems::{Model, Run, Tracer};
use crate::{Bindings, LoadError, Snapshot, Time};

pub(super) struct Ready {
    pub(super) player: Player<Run>,
    pub(super) printer: Arc<Mutex<Printer>>,
    pub(super) script: Option<Script>,
}

/// A chart that needs Rust bindings is refused.
pub(super) fn start(model: Model) -> Result<Run, LoadError> {
    match model {
        Model::Chart(chart) => chart.instantiate_with(&Bindings::new(), ()).map(Run::from),
        system => Ok(system.into()),
    }
}

fn load(options: &RunOptions) -> Result<(Run, Option<Script>, Option<Snapshot>), Refusal> {
    let size_limit = options.loading.limits().file_size;
    let script = options.script.as_ref().map(|path| Script::read(path, size_limit)).transpose()?;
    let snapshot = options.restore.as_ref().map(Snapshot::load).transpose()?;
    let loader =
        script.iter().fold(options.loading.loader(false), |loader, script| script.complete(loader));
    let loader =
        snapshot.iter().fold(loader, |loader, snapshot| loader.or_overrides(snapshot.overrides()));
    let model = loader.load_model(&options.model)?;
    model.warnings().iter().for_each(complain);
    script.iter().filter_map(|script| script.source.warning()).for_each(complain);
    Ok((start(model)?, script, snapshot))
}

/// `nudge` is told whenever an event comes from the network.
pub(super) fn set_up(options: &RunOptions, nudge: Sender<Typed>) -> Result<Ready, Refusal> {
    let (mut subject, script, snapshot) = load(options)?;
    if options.save.is_some() && subject.system().is_some() {
        return Err(
            "error: --save takes a chart, not a system; --record keeps a run of either".into()
        );
    }
    let network = listen(options, &mut subject, nudge)?;
    if let (Some(snapshot), Some(path)) = (&snapshot, &options.restore) {
        subject
            .restore(snapshot)
            .map_err(|error| format!("{}:1:1: error: {error}", path.display()))?;
    }
    script.iter().try_for_each(|script| script.prepare(&mut subject))?;
    let (now, until) = (subject.now(), options.until.unwrap_or(Time::INFINITY));
    if until < now {
        return Err(format!("error: --until {until} is before the snapshot's time, {now}").into());
    }
    check_destinations(options, &subject.files())?;

    let mut player = Player::new(Executor::new(subject, options.clock()), until);
    let printer = Arc::new(Mutex::new(Printer::new(options, player.executor.stopper())));
    report(&mut player, options, &printer);
    let subject = player.executor.simulation_mut();
    tracer(options, &printer).map_or(Ok(()), |tracer| subject.trace(tracer))?;
    let recorder = options
        .record
        .as_ref()
        .map(|path| Recorder::create(path, subject).map_err(|error| cannot_write(path, &error)));
    (player.recorder, player.network) = (recorder.transpose()?, network);
    Ok(Ready { player, printer, script })
}

/// Has the printer told of all that happens.
fn report(player: &mut Player<Run>, options: &RunOptions, printer: &Arc<Mutex<Printer>>) {
    player.executor.simulation_mut().visit_charts(|path, chart| {
        let (path, printer) = (path.to_owned(), Arc::clone(printer));
        chart.listen(move |record| lock(&printer).record(&record.within(&path)));
        chart.report_protocol(options.protocol);
    });
    let (printer, is_virtual) = (Arc::clone(printer), options.is_virtual);
    player.onlooker = Some(Box::new(move |subject, outputs| {
        let mut printer = lock(&printer);
        // A chart has reported its own.
        outputs
            .iter()
            .filter(|_| subject.system().is_some())
            .for_each(|output| printer.output(output));
        printer.turn(subject.now());
        if is_virtual { Ok(()) } else { subject.flush_trace() }
    }));
}

fn tracer(options: &RunOptions, printer: &Arc<Mutex<Printer>>) -> Option<Tracer> {
    let tracer = options.track.iter().fold(Tracer::new(), |tracer, path| tracer.track(path));
    if options.csv.is_none() && options.trace.is_empty() {
        let printer = Arc::clone(printer);
        let printing = tracer.on_sample(move |sample| {
            lock(&printer).value(sample.time, "sample", sample.path, sample.value)
        });
        return Some(printing).filter(|_| !options.track.is_empty());
    }
    Some(options.trace.iter().fold(
        options.csv.iter().fold(tracer, Tracer::csv),
        |tracer, (file, format)| match format {
            TraceFormat::Xml => tracer.xml(file),
            TraceFormat::Vcd => tracer.vcd(file),
        },
    ))
}

/// A run must not find out at its end that it cannot be saved, nor write over what it reads. Only a
/// snapshot may replace the one that it went on from.
fn check_destinations(options: &RunOptions, files: &[PathBuf]) -> Result<(), Refusal> {
    let inputs = files.iter().chain(&options.script);
    let mut used: Vec<&Path> = inputs.map(PathBuf::as_path).collect();
    options.save.iter().try_for_each(|path| destination::check(path, &used))?;
    used.extend(options.save.iter().chain(&options.restore).map(PathBuf::as_path));
    for path in
        options.record.iter().chain(&options.csv).chain(options.trace.iter().map(|(path, _)| path))
    {
        destination::check(path, &used)?;
        used.push(path);
    }
    Ok(())
}

type Network = Option<crossbeam_channel::Receiver<crate::Event>>;

#[cfg(feature = "http")]
fn listen(
    options: &RunOptions,
    subject: &mut Run,
    nudge: Sender<Typed>,
) -> Result<Network, String> {
    let Some(address) = &options.http else { return Ok(None) };
    let instance = subject.instance_mut().ok_or("error: --http takes a chart, not a system")?;
    let refuse = |error: std::io::Error| format!("error: cannot listen at `{address}`: {error}");
    let http = crate::http::Http::bind(address.as_str())
        .map_err(refuse)?
        .body_limit(options.http_body_limit);
    complain(format_args!("listening on {}", http.location()));
    let (events, network) = crossbeam_channel::bounded(1024);
    let deliver = move |event| {
        let is_accepted = events.try_send(event).is_ok();
        // If this is full, the run has lines to wake it.
        let _ = nudge.try_send(Typed::Nudge);
        is_accepted
    };
    instance.add_processor(http.start(deliver).map_err(refuse)?);
    Ok(Some(network))
}

#[cfg(not(feature = "http"))]
fn listen(_: &RunOptions, _: &mut Run, _: Sender<Typed>) -> Result<Network, String> {
    Ok(None)
}
