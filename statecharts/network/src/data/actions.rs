//! Running blocks of executable content.

use std::sync::Arc;

use harelay_engine::Time;
use harelay_model::{Action, Branch, Evaluate, Foreach, Outcome, Statechart};

use super::dispatch::dispatch;
use super::errors::or_raise;
use super::evaluator::{Evaluator, Truth};
use super::{DataModel, Effect, host_calls, send};
use crate::envelope::{Destination, Envelope, EventKind};
use crate::event::Event;
use crate::interpreter::with_stack;
use crate::record::RecordKind;

/// Runs a block. An action that fails raises an error, and ends the block.
#[inline]
pub(crate) fn execute(chart: &Arc<Statechart>, data: &mut DataModel, block: &[Action]) {
    if !block.is_empty() {
        let outcome = run(chart, data, block);
        or_raise(chart, data, outcome);
    }
}

fn run(chart: &Arc<Statechart>, data: &mut DataModel, block: &[Action]) -> Outcome<()> {
    for action in block {
        if data.status.fault.is_some() {
            break;
        }
        if let Action::Assign { location, value } = action
            && Evaluator::new(chart, data).assign_quickly(*location, value)
        {
            continue;
        }
        perform(chart, data, action)?;
    }
    Ok(())
}

/// Runs a block within another, with room on the stack for the interpreter below it.
fn run_nested(chart: &Arc<Statechart>, data: &mut DataModel, block: &[Action]) -> Outcome<()> {
    with_stack(1, || run(chart, data, block))
}

/// This has a large frame, which the quick assignments of [`run`] are spared.
#[inline(never)]
fn perform(chart: &Arc<Statechart>, data: &mut DataModel, action: &Action) -> Outcome<()> {
    match action {
        Action::Raise { span, event, tags } => {
            let event = Event::named(event.clone(), None);
            let envelope =
                Envelope { tags: tags.clone(), ..Envelope::new(event, EventKind::Internal) };
            dispatch(chart, data, *span, envelope, Destination::Internal, Time::ZERO);
        }
        Action::Log { label, value } => {
            let logged = match value {
                Some(id) => Evaluator::new(chart, data).loggable(*id)?,
                None => None,
            };
            let value = logged.as_ref().map(|logged| &logged.value);
            data.journal.write(RecordKind::Log { label: label.as_deref(), value });
        }
        Action::Assign { location, value } => {
            Evaluator::new(chart, data).assign(*location, value)?
        }
        Action::Script(script) => Evaluator::new(chart, data).run_script(*script)?,
        Action::If(branches) => choose_branch(chart, data, branches)?,
        Action::Foreach(foreach) => run_loop(chart, data, foreach)?,
        Action::Send(details) => send::send(chart, data, details)?,
        Action::Foreign(element) => host_calls::perform(chart, data, element)?,
        Action::Cancel { span, id } => {
            let id = Evaluator::new(chart, data).text(id)?;
            data.cause(chart, *span, Effect::Cancel(id));
        }
    }
    Ok(())
}

fn choose_branch(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    branches: &[Branch],
) -> Outcome<()> {
    for Branch { condition, body } in branches {
        if condition.is_none_or(|id| Evaluator::new(chart, data).test(id) == Truth::True) {
            return run_nested(chart, data, body);
        }
    }
    Ok(())
}

fn run_loop(chart: &Arc<Statechart>, data: &mut DataModel, foreach: &Foreach) -> Outcome<()> {
    // A loop that has begun must be ended, even if a promise then fails the evaluation.
    let mut has_begun = false;
    let length = Evaluator::new(chart, data).evaluate(
        foreach.array,
        |job| job.begin_loop(foreach),
        |script| script.begin_loop(foreach).inspect(|_| has_begun = true),
    );
    if length.is_err() && !has_begun {
        return length.map(drop);
    }
    data.variables.loops += 1;
    let outcome = length.and_then(|length| run_items(chart, data, foreach, length));
    data.variables.loops -= 1;
    Evaluator::new(chart, data).evaluate(
        foreach.array,
        |job| job.end_loop(),
        |script| script.end_loop(),
    )?;
    outcome
}

fn run_items(
    chart: &Arc<Statechart>,
    data: &mut DataModel,
    foreach: &Foreach,
    length: usize,
) -> Outcome<()> {
    for index in 0..length {
        Evaluator::new(chart, data).evaluate(
            foreach.item,
            |job| job.bind_item(foreach, index),
            |script| script.bind_item(foreach, index),
        )?;
        run_nested(chart, data, &foreach.body)?;
    }
    Ok(())
}
