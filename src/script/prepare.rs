//! Making a run ready for a script, and checking the whole script against it before anything runs.

use harelay_source::code::FORBIDDEN_FILE;
use harelay_statecharts::tools::{self, Callee, Deed};

use super::command::{Answers, Command, Line};
use super::hosts::{Hosts, Owned, visit_stand_in};
use super::verify::Verifier;
use super::{MOST_ERRORS, Script};
use crate::engine::Simulation;
use crate::paths::real;
use crate::run::{self, Run};
use crate::{Diagnostic, LoadError, Time};

impl Script {
    /// Gives the run's charts their stand-ins, restores the script's snapshot if it has one, and checks
    /// all its lines against the run. Returns the warnings.
    pub(crate) fn prepare(&self, run: &mut Run) -> Result<Vec<Diagnostic>, LoadError> {
        self.prepare_from(run, &mut Verifier::new(run), run.now())
    }

    /// Prepares for lines that begin at the model time `now`. The `verifier` is that of the run.
    pub(super) fn prepare_from(
        &self,
        run: &mut Run,
        verifier: &mut Verifier,
        mut now: Time,
    ) -> Result<Vec<Diagnostic>, LoadError> {
        run.visit_charts(|_, chart| _ = tools::stand_in_mut(chart));
        let (mut errors, mut warnings): (Vec<Diagnostic>, Vec<Diagnostic>) =
            (Vec::new(), Vec::new());
        for line in &self.lines {
            if let Command::Binds(names) = &line.command {
                verifier.hosts.add_functions(names);
            }
            match self.set_up(run, &verifier.hosts, line, now) {
                Ok(end) => now = end,
                Err(error) => errors.push(error.at(&self.source, line.range.clone())),
            }
            match verifier.verify(run, line, &self.source) {
                Ok(Some(warning)) => warnings.push(warning),
                Ok(None) => {}
                Err(error) => errors.push(error),
            }
            if errors.len() >= MOST_ERRORS {
                break;
            }
        }
        if errors.is_empty() { Ok(warnings) } else { Err(errors.into()) }
    }

    /// Does what a line needs done before the start, and returns the time at which it ends. The error
    /// has no place yet.
    fn set_up(
        &self,
        run: &mut Run,
        hosts: &Hosts,
        line: &Line,
        now: Time,
    ) -> Result<Time, Diagnostic> {
        match &line.command {
            Command::Restore(snapshot) => {
                run::restore(run, snapshot)?;
                return Ok(snapshot.time());
            }
            Command::Processor { kind, location } => {
                let Owned { path, id } = hosts.find(Callee::Processor, &kind.text)?;
                visit_stand_in(run, path, |stand_in| stand_in.take_over_processor(id, location));
            }
            Command::Answer(Answers { callee: Callee::Service, calls, .. }) => {
                take_over_services(run, &calls.concat());
            }
            Command::Reply(_, deeds) => take_over_services(run, deeds),
            Command::Reads(folder) => self.compare_access(run, folder, line),
            _ => {}
        }
        line.command.end(now)
    }

    /// A script cannot allow its model to read a folder. If the recorded run could read one that this run
    /// cannot, then a file that is refused stops the replay, which would go another way from there.
    fn compare_access(&self, run: &mut Run, folder: &str, line: &Line) {
        let path = self.path_of(folder);
        let needed = real(&path).unwrap_or_else(|_| path.clone());
        run.visit_charts(|_, instance| {
            let chart = instance.chart();
            let readable = &tools::options_of(&chart).access.readable;
            if readable.iter().any(|own| real(own).is_ok_and(|own| needed.starts_with(own))) {
                return;
            }
            let error = FORBIDDEN_FILE
                .error(format!(
                    "the chart is refused a file, and the recorded run could read `{}`",
                    path.display()
                ))
                .with_hint("if you trust the script, allow that folder with --allow-read")
                .at(&self.source, line.range.clone());
            tools::stand_in_mut(instance).note_lack_of_access(error);
        });
    }
}

/// Makes the script the only source of replies for the services that `deeds` are of.
fn take_over_services(run: &mut Run, deeds: &[Deed]) {
    for deed in deeds {
        if let Deed::Of { service, .. } = deed {
            visit_stand_in(run, "", |stand_in| stand_in.take_over_service(service));
        }
    }
}
