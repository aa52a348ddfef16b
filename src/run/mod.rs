//! What the driver runs: a [`Run`], which is a chart or a system, and what scripts and recordings
//! ask of one.

#[cfg(not(feature = "systems"))]
mod chart_only;
mod hosts;
mod inputs;
pub(crate) mod limits;
mod provenance;
pub(crate) mod states;
#[cfg(feature = "cli")]
pub(crate) mod unhandled;

#[cfg(feature = "systems")]
pub(crate) use harelay_systems::{Run, conditions};

#[cfg(not(feature = "systems"))]
pub(crate) use self::chart_only::{Run, conditions};
pub(crate) use self::hosts::host_names;
pub(crate) use self::inputs::Inputs;
pub(crate) use self::provenance::{Document, Provenance};
use crate::{Diagnostic, Instance, Snapshot, code};

const NO_INSTANCE: &str = "the run was made from an instance";

/// The instance of a run that was made from one.
pub(crate) fn instance(run: &Run) -> &Instance {
    run.instance().expect(NO_INSTANCE)
}

/// The instance of a run that was made from one, mutably.
pub(crate) fn instance_mut(run: &mut Run) -> &mut Instance {
    run.instance_mut().expect(NO_INSTANCE)
}

/// Gives back the instance from which `run` was made.
pub(crate) fn into_instance(run: Run) -> Instance {
    run.into_instance().expect(NO_INSTANCE)
}

/// Makes a chart go on from a snapshot. The error has no place yet.
pub(crate) fn restore(run: &mut Run, snapshot: &Snapshot) -> Result<(), Diagnostic> {
    let Some(instance) = run.instance_mut() else {
        return Err(code::UNUSABLE_SNAPSHOT.error("a snapshot holds a chart, and this is a system"));
    };
    instance.restore(snapshot).map_err(|error| code::UNUSABLE_SNAPSHOT.error(error.to_string()))
}
