//! Conditions on a system's values and its charts' states, asked once or watched at every step.

use std::collections::VecDeque;

use harelay_engine::Simulation;
use harelay_source::Diagnostic;
use harelay_statecharts::tools::{self, Moment, Violation};
use serde_json::Value;

use super::System;
use crate::code;
use crate::component::named_variables;
use crate::expression::{Expression, Operand, state_in};

#[derive(Default)]
pub(super) struct Watch {
    /// The conditions that have held so far, each with the number that its owner knows it by.
    conditions: Vec<(usize, Expression)>,
    violations: VecDeque<Violation>,
}

/// One chart as it was after a macrostep that it has gone on from within the same step.
pub(super) struct Passing {
    path: String,
    moment: Moment,
}

/// Whether a condition holds, with the chart that is `passing` as it was and all else as it is.
pub(super) fn evaluate(
    system: &mut System,
    condition: &Expression,
    passing: Option<&Passing>,
) -> Result<bool, Diagnostic> {
    let variable = |number: usize| {
        value(system, &condition.names[number], passing).map(|value| Operand::from_json(&value))
    };
    match condition.evaluate(variable, None).and_then(Operand::number) {
        Ok(value) => Ok(value != 0.0),
        Err(reason) => Err(code::INVALID_EXPRESSION.error(reason)),
    }
}

/// Nothing if a condition holds, and else what was found, in words.
pub(crate) fn judge(system: &mut System, condition: &str) -> Result<(), String> {
    let condition =
        Expression::parse_condition(condition).map_err(|error| error.message().to_owned())?;
    check(system, &condition, None)
}

/// Watches a condition. One that cannot be read is passed over, since [`judge`] has refused it.
pub(crate) fn watch(system: &mut System, number: usize, condition: &str) {
    let Ok(condition) = Expression::parse_condition(condition) else { return };
    system.watch.get_or_insert_default().conditions.push((number, condition));
    system.visit_charts(|_, chart| drop(tools::take_moments(chart)));
}

pub(crate) fn take_violation(system: &mut System) -> Option<Violation> {
    system.watch.as_mut()?.violations.pop_front()
}

pub(crate) fn stop_watching(system: &mut System) {
    system.watch = None;
}

#[inline]
pub(super) fn after_step(system: &mut System) {
    if system.watch.is_some() {
        look(system);
    }
}

/// Judges what is watched after each macrostep of a step, and when an instant is over. Steps of blocks
/// alone are passed over until then, since a change takes several to go through their couplings.
#[cold]
fn look(system: &mut System) {
    let mut is_due = system.next_deadline() != Some(system.now());
    let mut passed: Vec<Passing> = Vec::new();
    system.visit_charts(|path, chart| {
        let mut moments = tools::take_moments(chart);
        is_due |= moments.pop().is_some();
        passed.extend(moments.into_iter().map(|moment| Passing { path: path.to_owned(), moment }));
    });
    if !is_due {
        return;
    }
    let Some(mut watch) = system.watch.take() else { return };
    for passing in passed.iter().map(Some).chain([None]) {
        watch.conditions.retain(|(number, condition)| {
            let Err(found) = check(system, condition, passing) else { return true };
            watch.violations.push_back(Violation { number: *number, time: system.now(), found });
            false
        });
    }
    system.watch = Some(watch);
}

fn check(
    system: &mut System,
    condition: &Expression,
    passing: Option<&Passing>,
) -> Result<(), String> {
    if evaluate(system, condition, passing).map_err(|error| error.message().to_owned())? {
        return Ok(());
    }
    let mut facts: Vec<String> = Vec::new();
    for name in &condition.names {
        if let Ok(value) = value(system, name, passing) {
            facts.push(format!("{name} is {value}"));
        }
    }
    Err(if facts.is_empty() {
        "it is false".to_owned()
    } else {
        format!("it is false: {}", facts.join(", "))
    })
}

/// The value of a condition's variable.
fn value(system: &mut System, name: &str, passing: Option<&Passing>) -> Result<Value, String> {
    if name == "t" {
        return Ok(system.now().as_secs_f64().into());
    }
    if let Some(state) = state_in(name) {
        return is_in(system, state, passing).map(Value::from);
    }
    if let Some(Passing { path, moment }) = passing
        && let Some(own) = within(path, name)
    {
        let regions = moment.regions.iter().map(|(id, active)| (id.as_deref(), active.as_deref()));
        let variables = named_variables(regions.collect(), moment.variables.clone());
        if let Some((_, value)) = variables.into_iter().find(|(known, _)| known == own) {
            return Ok(value);
        }
    }
    system.value(name).ok_or_else(|| format!("there is no variable or signal `{name}`"))
}

/// Whether a state is active. `name` has its chart's path in front, unless only one chart has the id.
fn is_in(system: &System, name: &str, passing: Option<&Passing>) -> Result<bool, String> {
    let mut answers: Vec<bool> = Vec::new();
    for (path, instance) in system.charts() {
        let chart = instance.chart();
        let has = |id: &str| tools::statechart(&chart).state(id).is_some();
        let is_active = |id: &str| match passing {
            Some(passing) if passing.path == path => {
                passing.moment.states.iter().any(|own| own == id)
            }
            _ => instance.is_in(id),
        };
        match within(path, name) {
            Some(id) if has(id) => return Ok(is_active(id)),
            _ if has(name) => answers.push(is_active(name)),
            _ => {}
        }
    }
    match answers[..] {
        [answer] => Ok(answer),
        [] => Err(format!("there is no state `{name}`")),
        _ => Err(format!("several charts have a state `{name}`")),
    }
}

/// What follows a chart's path in a full name.
fn within<'n>(path: &str, name: &'n str) -> Option<&'n str> {
    name.strip_prefix(path)?.strip_prefix('.')
}
