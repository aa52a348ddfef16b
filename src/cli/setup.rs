//! All that `harelay run` loads and opens before the chart starts.

use std::path::Path;

use crossbeam_channel::Sender;

use super::arguments::RunOptions;
use super::complain;
use super::typed::Typed;
use crate::rt::Executor;
use crate::script::{Player, Recorder, Script};
use crate::{Bindings, Diagnostic, Instance, LoadError, Snapshot, Time};

/// `nudge` is told whenever an event comes from the network.
pub(super) fn set_up(
    options: &RunOptions,
    nudge: Sender<Typed>,
) -> Result<(Player, Option<Script>), String> {
    let in_words = |error: LoadError| error.to_string();
    let size_limit = options.loading.limits().file_size;
    let script = options
        .script
        .as_ref()
        .map(|path| Script::read(path, size_limit))
        .transpose()
        .map_err(in_words)?;
    let snapshot = options
        .restore
        .as_ref()
        .map(Snapshot::load)
        .transpose()
        .map_err(|error| error.to_string())?;
    let overrides =
        script.iter().map(Script::overrides).chain(snapshot.iter().map(Snapshot::overrides));
    let loader = overrides
        .fold(options.loading.loader(), |loader, overrides| loader.or_overrides(overrides));
    let chart = loader.load(&options.model).map_err(in_words)?;
    chart
        .warnings()
        .iter()
        .cloned()
        .chain(script.iter().filter_map(|script| script.source.warning()))
        .for_each(complain);

    let mut instance = chart.instantiate_with(&Bindings::new(), ()).map_err(in_words)?;
    let network = listen(options, &mut instance, nudge)?;
    if let (Some(snapshot), Some(path)) = (&snapshot, &options.restore) {
        instance
            .restore(snapshot)
            .map_err(|error| format!("{}:1:1: error: {error}", path.display()))?;
    }
    script.iter().try_for_each(|script| script.prepare(&mut instance)).map_err(in_words)?;
    let until = options.until.unwrap_or(Time::INFINITY);
    if until < instance.now() {
        return Err(format!(
            "error: --until {until} is before the snapshot's time, {}",
            instance.now()
        ));
    }
    check_destinations(options)?;
    let recorder = options.record.as_ref().map(|path| {
        Recorder::create(path, &mut instance).map_err(|error| cannot_write(path, &error))
    });

    let recorder = recorder.transpose()?;
    let mut player = Player::new(Executor::new(instance, options.clock()), until);
    (player.recorder, player.network) = (recorder, network);
    Ok((player, script))
}

/// A run must not find out at its end that it cannot be saved, nor write over what it reads.
fn check_destinations(options: &RunOptions) -> Result<(), String> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let inputs = [Some(&options.model), options.script.as_ref()];
    for (path, others) in [
        (&options.save, [&options.record, &None]),
        (&options.record, [&options.save, &options.restore]),
    ] {
        let Some(path) = path else { continue };
        if inputs
            .into_iter()
            .chain(others.map(Option::as_ref))
            .flatten()
            .any(|other| real(other) == real(path))
        {
            return Err(cannot_write(path, &"the run uses that file for something else"));
        }
        if path.is_dir() || !real(path).is_some_and(|path| path.parent().is_some_and(Path::is_dir))
        {
            return Err(cannot_write(path, &"it is a folder, or its folder does not exist"));
        }
    }
    Ok(())
}

fn cannot_write(path: &Path, reason: &dyn std::fmt::Display) -> String {
    Diagnostic::error(format!("cannot write `{}`: {reason}", path.display())).to_string()
}

type Network = Option<crossbeam_channel::Receiver<crate::Event>>;

#[cfg(feature = "http")]
fn listen(
    options: &RunOptions,
    instance: &mut Instance,
    nudge: Sender<Typed>,
) -> Result<Network, String> {
    let Some(address) = &options.http else { return Ok(None) };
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
fn listen(_: &RunOptions, _: &mut Instance, _: Sender<Typed>) -> Result<Network, String> {
    Ok(None)
}
