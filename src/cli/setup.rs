//! All that `harelay run` loads and opens before the model starts.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender};
use harelay_statecharts::tools::{self, lock, read_snapshot};

use super::arguments::{LoadOptions, RunOptions, TraceFormat};
use super::destination::{self, cannot_write};
use super::printer::{Printer, Reporter};
use super::terminal::{remark, report, report_all};
use super::typed::Typed;
use crate::driver::Recorder;
use crate::engine::Simulation;
use crate::rt::Executor;
use crate::run::{self, Run};
use crate::script::Script;
use crate::script::player::Player;
use crate::systems::{Model, SystemLoader, Tracer};
use crate::{Chart, Diagnostic, Event, LoadError, Snapshot, Source, Time, code};

/// A run that has only to be started.
pub(super) struct Ready {
    pub(super) player: Player<Reporter>,
    pub(super) printer: Arc<Mutex<Printer>>,
    pub(super) script: Option<Script>,
}

/// What the files that the options name have given.
pub(super) struct Loaded {
    pub(super) run: Run,
    pub(super) script: Option<Script>,
    /// The loader of the model, with the settings of the script and the snapshot.
    pub(super) loader: SystemLoader,
    snapshot: Option<Snapshot>,
}

/// Makes a run of a model, with a stand-in for the host.
pub(super) fn start(model: Model) -> Run {
    let mut run = Run::from(model);
    run.visit_charts(|_, chart| _ = tools::stand_in_mut(chart));
    run
}

/// Says that a run's host is a stand-in, if any chart names a guard, an action or a service.
pub(super) fn tell_of_stand_in(run: &Run) {
    if run::host_names(run).iter().any(|(_, names)| names.needs_host()) {
        remark(
            "note: the host is a stand-in: no Rust code runs, and a guard is false until `guard NAME true`",
        );
    }
}

/// Makes the run ready. `nudge` is told whenever an event is posted over HTTP.
pub(super) fn set_up(options: &mut RunOptions, nudge: Sender<Typed>) -> Result<Ready, LoadError> {
    let Loaded { mut run, script, snapshot, .. } = load(options)?;
    if options.save.is_some() && run.system().is_some() {
        let reason = "--save takes a chart, not a system; --record keeps a run of either";
        return Err(code::UNFIT_OPTION.error(reason).into());
    }
    let posted = listen(options, &mut run, nudge)?;
    if let (Some(snapshot), Some(path)) = (&snapshot, &options.restore) {
        restore(&mut run, snapshot, options.upgrade).map_err(|error| in_file(error, path))?;
    }
    if let Some(script) = &script {
        report_all(&script.prepare(&mut run)?);
    }
    let (now, until) = (run.now(), options.until.unwrap_or(Time::INFINITY));
    if until < now {
        let reason = format!("--until {until} is before the snapshot's time, {now}");
        return Err(code::IMPOSSIBLE_TIME.error(reason).into());
    }
    check_destinations(options, &run.files())?;
    tell_of_stand_in(&run);

    let mut executor = Executor::new(run, options.clock());
    let printer = Arc::new(Mutex::new(Printer::new(options, Some(executor.stopper()))));
    let reporter = Reporter::attach(executor.simulation_mut(), options, &printer);
    if let Some(tracer) = tracer(options, &printer) {
        executor.simulation_mut().trace(tracer)?;
    }
    let mut player = Player::new(executor, reporter, until);
    player.posted = posted;
    if let Some(path) = &options.record {
        let recorder = Recorder::create(path, player.driver.run_mut());
        player.driver.record(recorder.map_err(|error| cannot_write(path, error))?);
    }
    Ok(Ready { player, printer, script })
}

/// Loads the model and what goes with it. Without a script, the model's stop time fills in `--until`.
pub(super) fn load(options: &mut RunOptions) -> Result<Loaded, LoadError> {
    let size_limit = options.loading.limits().file_size;
    refuse_a_script(&options.model, size_limit)?;
    let script = options.script.as_ref().map(|path| Script::read(path, size_limit)).transpose()?;
    let snapshot = options.restore.as_deref().map(read_snapshot).transpose()?;
    let mut loader = match &script {
        Some(script) => options.loading.loader_for(script),
        None => options.loading.loader(),
    };
    if let Some(snapshot) = &snapshot {
        loader = loader.or_overrides(snapshot.overrides());
    }
    let model = loader.load_model(&options.model)?;
    report_all(model.warnings());
    if let Some(warning) = script.as_ref().and_then(|script| script.source.warning()) {
        report(&warning);
    }
    if let (Model::System(system), None) = (&model, &script) {
        options.until = options.until.or(system.stop_time());
    }
    Ok(Loaded { run: start(model), script, loader, snapshot })
}

/// Loads the chart of a `command` that takes no other model. Modelica would be called malformed XML.
pub(super) fn load_chart(
    path: &Path,
    options: &LoadOptions,
    command: &str,
) -> Result<Chart, LoadError> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mo")) {
        let error = code::WRONG_FILE
            .error(format!("`harelay {command}` takes an SCXML chart, not a Modelica file"))
            .with_hint("`run`, `check`, `test` and `show` take Modelica");
        return Err(in_file(error, path).into());
    }
    options.loader().load(path)
}

/// Refuses an event script where a model should be, which would be called malformed XML.
fn refuse_a_script(model: &Path, size_limit: usize) -> Result<(), Diagnostic> {
    // A pipe can be read only once.
    if !model.is_file()
        || !Script::read(model, size_limit).is_ok_and(|script| !script.lines.is_empty())
    {
        return Ok(());
    }
    let name = model.display();
    let error = code::WRONG_FILE.error("this is an event script, not a chart or a system");
    let hint = format!("write `harelay run MODEL --script {name}`, or `harelay test {name}`");
    Err(in_file(error.with_hint(hint), model))
}

/// Makes the run go on from a snapshot. An upgrade reports its changes on standard error.
fn restore(run: &mut Run, snapshot: &Snapshot, may_upgrade: bool) -> Result<(), Diagnostic> {
    let (Some(instance), true) = (run.instance_mut(), may_upgrade) else {
        return run::restore(run, snapshot);
    };
    let changes = instance.upgrade(snapshot);
    for change in changes.map_err(|error| code::UNUSABLE_SNAPSHOT.error(error.to_string()))? {
        remark(format_args!("upgrade: {change}"));
    }
    Ok(())
}

/// Points a diagnostic at a file as a whole.
fn in_file(diagnostic: Diagnostic, path: &Path) -> Diagnostic {
    diagnostic.at(&Source::new(path.display().to_string(), ""), 0..0)
}

/// The tracer that the options ask for, if any. Without a file to write to, it prints its samples.
fn tracer(options: &RunOptions, printer: &Arc<Mutex<Printer>>) -> Option<Tracer> {
    let has_files = options.csv.is_some() || !options.trace.is_empty();
    if !has_files && options.track.is_empty() {
        return None;
    }
    let mut tracer = Tracer::new();
    for path in &options.track {
        tracer = tracer.track(path);
    }
    if let Some(file) = &options.csv {
        tracer = match options.every {
            Some(interval) => tracer.csv_every(file, interval),
            None => tracer.csv(file),
        };
    }
    for (file, format) in &options.trace {
        tracer = match format {
            TraceFormat::Xml => tracer.xml(file),
            TraceFormat::Vcd => tracer.vcd(file),
        };
    }
    if !has_files {
        let printer = Arc::clone(printer);
        tracer = tracer.on_sample(move |sample| {
            lock(&printer).value(sample.time, "sample", sample.path, sample.value)
        });
    }
    Some(tracer)
}

/// A run must not find out at its end that it cannot be saved, nor write over what it reads. Only a
/// snapshot may replace the one that it went on from.
fn check_destinations(options: &RunOptions, files: &[PathBuf]) -> Result<(), Diagnostic> {
    let mut used: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
    if let Some(script) = &options.script {
        used.push(script);
    }
    if let Some(save) = &options.save {
        destination::check(save, &used)?;
        used.push(save);
    }
    if let Some(restore) = &options.restore {
        used.push(restore);
    }
    let traces = options.trace.iter().map(|(path, _)| path);
    for path in [&options.record, &options.csv].into_iter().flatten().chain(traces) {
        destination::check(path, &used)?;
        used.push(path);
    }
    Ok(())
}

/// Starts the HTTP processor if it is asked for, and gives the channel of the events that are posted.
#[cfg(feature = "http")]
fn listen(
    options: &RunOptions,
    run: &mut Run,
    nudge: Sender<Typed>,
) -> Result<Option<Receiver<Event>>, Diagnostic> {
    let Some(address) = &options.http else { return Ok(None) };
    let Some(instance) = run.instance_mut() else {
        return Err(code::UNFIT_OPTION.error("--http takes a chart, not a system"));
    };
    let refuse = |error: std::io::Error| {
        code::UNFIT_OPTION.error(format!("cannot listen at `{address}`: {error}"))
    };
    let mut http = crate::http::Http::bind_by_name(address)
        .map_err(refuse)?
        .body_limit(options.http_body_limit);
    for origin in &options.http_allow_origin {
        let unfit = |error| code::UNFIT_OPTION.error(format!("--http-allow-origin: {error}"));
        http = http.allow_origin(origin).map_err(unfit)?;
    }
    remark(format_args!("listening on {}", http.location()));
    let (events, posted) = crossbeam_channel::bounded(1024);
    let deliver = move |event| {
        let is_accepted = events.try_send(event).is_ok();
        // If this is full, the run has lines to wake it.
        let _ = nudge.try_send(Typed::Nudge);
        is_accepted
    };
    instance.add_processor(http.start(deliver).map_err(refuse)?);
    Ok(Some(posted))
}

#[cfg(not(feature = "http"))]
fn listen(
    _: &RunOptions,
    _: &mut Run,
    _: Sender<Typed>,
) -> Result<Option<Receiver<Event>>, Diagnostic> {
    Ok(None)
}
