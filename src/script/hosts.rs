//! Which chart a script means by the name of a guard, an action, a function, a service or a processor, and
//! telling that chart's stand-in what to answer.

use std::sync::Arc;

use harelay_statecharts::tools::{self, Callee, HostNames, StandIn, Standing};

use super::command::{Answers, Name};
use crate::run::states::{full_name, id_within};
use crate::run::{Run, host_names};
use crate::{Diagnostic, Instance, Source, code};

/// The names by which each chart of a run calls its host, with the chart's path.
pub(super) struct Hosts(Vec<(String, Arc<HostNames>)>);

/// A name of the host's, as the chart at `path` has it.
pub(super) struct Owned<'a> {
    pub(super) path: &'a str,
    pub(super) id: &'a str,
}

impl Hosts {
    pub(super) fn of(run: &Run) -> Self {
        Self(host_names(run))
    }

    /// Whether any chart names a guard, an action or a service.
    #[cfg(feature = "systems")]
    pub(super) fn has_names(&self) -> bool {
        self.0.iter().any(|(_, names)| names.needs_host())
    }

    /// All the names of one kind.
    pub(super) fn names(&self, callee: Callee) -> impl Iterator<Item = Owned<'_>> {
        self.0
            .iter()
            .flat_map(move |(path, names)| names.of_kind(callee).map(|id| Owned { path, id }))
    }

    /// Finds the chart that has a name. In a system the name has its chart's path in front, unless only
    /// one chart has it. The error has no place yet.
    pub(super) fn find<'a>(
        &'a self,
        callee: Callee,
        name: &'a str,
    ) -> Result<Owned<'a>, Diagnostic> {
        let is_in_full = |owned: &Owned<'_>| id_within(owned.path, name) == Some(owned.id);
        if let Some(owned) = self.names(callee).find(is_in_full) {
            return Ok(owned);
        }
        let noun = callee.noun();
        let mut owners = self.names(callee).filter(|owned| owned.id == name);
        match (owners.next(), owners.next()) {
            (Some(owned), None) => return Ok(owned),
            (Some(Owned { path, id }), Some(_)) => {
                return Err(code::AMBIGUOUS_NAME
                    .error(format!("several charts have the {noun} `{name}`"))
                    .with_hint(format!("say which, as in `{}`", full_name(path, id))));
            }
            (None, _) => {}
        }
        for (path, names) in &self.0 {
            if (names.is_open() || callee == Callee::Processor)
                && let Some(id) = id_within(path, name)
            {
                return Ok(Owned { path, id });
            }
        }
        let mut known: Vec<String> = Vec::new();
        for Owned { path, id } in self.names(callee) {
            known.extend([id.to_owned(), full_name(path, id)]);
        }
        let mut error = code::UNKNOWN_NAME.error(format!("unknown {noun} `{name}`"));
        if known.is_empty() {
            error = error.with_hint(format!("the model names no {noun}"));
        }
        Err(error.with_suggestion(name, known.iter().map(String::as_str)))
    }

    /// Finds a name of a script, as [`find`](Self::find) does, and points any error at it.
    pub(super) fn find_at<'a>(
        &'a self,
        callee: Callee,
        name: &'a Name,
        source: &Source,
    ) -> Result<Owned<'a>, Diagnostic> {
        self.find(callee, &name.text).map_err(|error| error.at(source, name.range.clone()))
    }

    /// What a line about a `callee` means by a name. ECMAScript's guards and actions are functions.
    pub(super) fn kind_of(&self, callee: Callee, name: &str) -> Callee {
        let has = |kind| {
            self.names(kind)
                .any(|Owned { path, id }| id == name || id_within(path, name) == Some(id))
        };
        match callee {
            Callee::Guard | Callee::Action if !has(callee) && has(Callee::Function) => {
                Callee::Function
            }
            _ => callee,
        }
    }

    /// Adds the functions of a `binds` line. A chart need not name them, since it can compute a name.
    pub(super) fn add_functions(&mut self, names: &[Name]) {
        for (path, known) in &mut self.0 {
            for id in names.iter().filter_map(|name| id_within(path, &name.text)) {
                Arc::make_mut(known).add_function(id);
            }
        }
    }

    /// Has the stand-ins answer for the functions of the `binds` line that `origin` points at.
    pub(super) fn bind(
        &mut self,
        run: &mut Run,
        names: &[Name],
        origin: &Diagnostic,
    ) -> Result<(), Diagnostic> {
        self.add_functions(names);
        for name in names {
            let Owned { path, id } = self.find(Callee::Function, &name.text)?;
            run.visit_charts(|own, chart| {
                if own == path {
                    tools::stand_in_for(chart, id, Standing::Misfit(origin.clone()));
                }
            });
        }
        Ok(())
    }

    /// Gives a line's answers to the stand-in. Those for a guard, an action or a function that is bound are
    /// dropped, since its own code answers. `origin` points at the line.
    pub(super) fn give(
        &self,
        run: &mut Run,
        answers: &Answers,
        origin: &Diagnostic,
    ) -> Result<(), Diagnostic> {
        let callee = self.kind_of(answers.callee, &answers.name.text);
        let Owned { path, id } = self.find(callee, &answers.name.text)?;
        run.visit_charts(|own, chart| {
            if own == path
                && (callee == Callee::Service || !tools::bound_names(chart, callee).contains(&id))
            {
                tell_stand_in(chart, callee, id, answers, origin);
            }
        });
        Ok(())
    }
}

fn tell_stand_in(
    chart: &mut Instance,
    callee: Callee,
    id: &str,
    answers: &Answers,
    origin: &Diagnostic,
) {
    match (callee, answers.standing()) {
        (Callee::Function, Some(last)) => {
            tools::stand_in_for(chart, id, Standing::Value(last.clone()))
        }
        (Callee::Function, None) if !tools::stand_in_mut(chart).has_function(id) => {
            tools::stand_in_for(chart, id, Standing::Misfit(origin.clone()));
        }
        (_, Some(last)) => tools::stand_in_mut(chart).set_guard(id, last == true),
        (_, None) => {}
    }
    if answers.standing().is_some() && answers.calls.len() == 1 {
        return;
    }
    for deeds in &answers.calls {
        tools::stand_in_mut(chart).answer(callee, id, deeds.clone(), origin.clone());
    }
}

/// Calls `visit` with the stand-in of the chart at `path`.
pub(super) fn visit_stand_in(run: &mut Run, path: &str, mut visit: impl FnMut(&mut StandIn)) {
    run.visit_charts(|own, chart| {
        if own == path {
            visit(tools::stand_in_mut(chart));
        }
    });
}
