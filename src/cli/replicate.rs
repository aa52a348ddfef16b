//! `harelay run --replications`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Status;
use super::arguments::RunOptions;
use super::destination::cannot_print;
use super::printer::Printer;
use super::run::{ending, stop_on_signal};
use super::setup::{Loaded, load, tell_of_stand_in};
use super::terminal::{remark, report, report_all};
use crate::replications::{Replications, Summary};
use crate::script::player::Halt;
use crate::{LoadError, code};

/// Makes `count` runs, which is at least one.
pub(super) fn replicate(options: &mut RunOptions, count: u64) -> Result<Status, LoadError> {
    let Loaded { mut run, script, loader, .. } = load(options)?;
    let Some(system) = run.system() else {
        let reason = "--replications takes a system, since a chart by itself has no results";
        return Err(code::UNFIT_OPTION.error(reason).into());
    };
    if !options.model.is_file() {
        let reason = "--replications reads the system for each seed, so that must be a plain file";
        return Err(code::UNFIT_OPTION.error(reason).into());
    }
    let first = harelay_systems::plan_of(system).seed;
    let Some(last) = first.checked_add(count - 1) else {
        let reason = format!("{count} seeds from {first} on pass the greatest, {}", u64::MAX);
        return Err(code::UNFIT_OPTION.error(reason).into());
    };
    if system.results().is_empty() {
        remark("note: the system has no block with results, such as a sink or an integrator");
    } else if count == 1 {
        remark("note: one replication gives no interval, so `low` and `high` are null");
    }
    if let Some(script) = &script {
        report_all(&script.prepare(&mut run)?);
    }
    tell_of_stand_in(&run);
    drop(run);

    let is_stopped = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&is_stopped);
    stop_on_signal(move || flag.store(true, Ordering::Relaxed));
    let replications = Replications {
        loader,
        file: &options.model,
        script: script.as_ref(),
        until: options.until,
        seeds: first..=last,
        is_stopped: &is_stopped,
    };
    let summary = replications.run(&mut |warning| report(&warning))?;
    Ok(print(options, summary, first))
}

fn print(options: &RunOptions, Summary { estimates, time, outcome }: Summary, seed: u64) -> Status {
    let (reason, mut status) = ending(&outcome);
    let mut printer = Printer::new(options, None);
    // Without the runs that have failed, an estimate would be of the lucky ones.
    if status == Status::Success {
        for (path, interval) in estimates.intervals() {
            printer.value(time, "result", path, &interval);
        }
    }
    printer.end_of_replications(time, reason, estimates.replications(), seed);
    if let Err(error) = outcome.or_else(Halt::into_result) {
        report(&error);
    }
    if let Some(error) = printer.failure() {
        report(&cannot_print(error));
        status = status.max(Status::Failure);
    }
    status
}
