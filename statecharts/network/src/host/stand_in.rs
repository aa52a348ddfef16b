//! What answers a chart in the place of an application, as a script tells it to.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use harelay_source::{Diagnostic, at_place_of};
use serde_json::Value;
use smol_str::SmolStr;

use super::answer::{Callee, Deed};
use crate::code;

/// A stand-in answers for each guard and action that the host has not bound, and for the functions,
/// services and processors that it has been told of. Unless it is told otherwise, a guard is false, an action does
/// nothing, a service never replies, and a post succeeds.
#[derive(Debug, Default)]
pub struct StandIn {
    /// What each guard answers when it has no answer waiting.
    standing: BTreeMap<SmolStr, bool>,
    /// The functions that the stand-in answers for.
    functions: BTreeMap<SmolStr, Standing>,
    /// The answers to the next calls. No queue is empty.
    waiting: BTreeMap<(Callee, SmolStr), VecDeque<Answer>>,
    /// The replies that the chart is to take when it is next advanced.
    pub(crate) replies: Option<Answer>,
    /// The services whose replies come from here, even if they are bound.
    services: BTreeSet<SmolStr>,
    /// The types of the processors, each with its location.
    pub(crate) processors: Vec<(String, String)>,
    /// The actions and functions that have been called, bound or not.
    called: BTreeSet<SmolStr>,
    /// The guards that were asked before they had been given any answer.
    unanswered: BTreeSet<SmolStr>,
    /// Why the answers do not fit the chart.
    misfit: Option<Diagnostic>,
    /// The error for a chart that is refused a file, since the recorded run could read more.
    pub(crate) lack_of_access: Option<Diagnostic>,
}

/// What a function gives when it has no answer waiting.
#[derive(Clone, Debug)]
pub enum Standing {
    /// This value.
    Value(Value),
    /// Nothing: the call does not fit the script, whose line the diagnostic points at.
    Misfit(Diagnostic),
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) deeds: Vec<Deed>,
    /// Points at the line that gave the answer.
    pub(crate) origin: Diagnostic,
}

impl StandIn {
    /// Has a guard give this answer from now on.
    pub fn set_guard(&mut self, name: &str, answer: bool) {
        self.give_up_on(Callee::Guard, name);
        self.standing.insert(name.into(), answer);
    }

    /// What a guard would answer if it were asked now. No answer is used up.
    pub fn guard(&self, name: &str) -> bool {
        let next = self.waiting.get(&(Callee::Guard, name.into())).and_then(VecDeque::front);
        match next.map(|answer| answer.deeds.as_slice()) {
            Some([Deed::Return(Value::Bool(answer))]) => *answer,
            _ => self.standing.get(name) == Some(&true),
        }
    }

    /// Whether the stand-in answers for a function.
    pub fn has_function(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }

    /// What a function would give if it were called now, if that is known. No answer is used up.
    pub(super) fn function(&self, name: &str) -> Option<Value> {
        let next = self.waiting.get(&(Callee::Function, name.into())).and_then(VecDeque::front);
        match (next.map(|answer| answer.deeds.last()), self.functions.get(name)?) {
            (Some(Some(Deed::Return(value))), _) | (None, Standing::Value(value)) => {
                Some(value.clone())
            }
            (Some(Some(Deed::Fail(_) | Deed::Panic(_))), _) | (None, Standing::Misfit(_)) => None,
            (Some(_), _) => Some(Value::Null),
        }
    }

    pub(super) fn set_function(&mut self, name: &str, standing: Standing) {
        self.functions.insert(name.into(), standing);
    }

    /// Takes the deeds of a function's call.
    pub(super) fn call(&mut self, name: &str, arguments: &[Value]) -> Vec<Deed> {
        let found = || format!("`{name}` was called with {}", Value::from(arguments));
        if let Some(Answer { deeds, origin }) = self.next(Callee::Function, name) {
            if let Some(Deed::Arguments(wanted)) = deeds.first()
                && !are_the_same(wanted, arguments)
            {
                self.refuse(&found(), &origin);
            }
            return deeds;
        }
        match self.functions.get(name).cloned() {
            Some(Standing::Value(value)) => vec![Deed::Return(value)],
            Some(Standing::Misfit(origin)) => {
                let reason = format!("{}, and no line answers that call", found());
                self.refuse(&reason, &origin);
                vec![Deed::Fail(reason)]
            }
            None => Vec::new(),
        }
    }

    /// Adds the answer to one call. `origin` points at the line that gives it.
    pub fn answer(&mut self, callee: Callee, name: &str, deeds: Vec<Deed>, origin: Diagnostic) {
        let queue = self.waiting.entry((callee, name.into())).or_default();
        queue.push_back(Answer { deeds, origin });
    }

    /// Has the chart take these replies of its services when it is next advanced.
    pub fn reply(&mut self, deeds: Vec<Deed>, origin: Diagnostic) {
        self.replies = Some(Answer { deeds, origin });
    }

    /// Makes this the only source of a service's replies.
    pub fn take_over_service(&mut self, name: &str) {
        self.services.insert(name.into());
    }

    /// Stands for the processor of a type, so that nothing is sent through a real one.
    pub fn take_over_processor(&mut self, kind: &str, location: &str) {
        self.processors.retain(|(known, _)| known != kind);
        self.processors.push((kind.to_owned(), location.to_owned()));
    }

    /// Has the chart stop with `error` if it is refused a file to invoke.
    pub fn note_lack_of_access(&mut self, error: Diagnostic) {
        self.lack_of_access.get_or_insert(error);
    }

    /// The actions and functions that were called since [`forget_calls`](Self::forget_calls).
    pub fn called(&self) -> impl Iterator<Item = &str> {
        self.called.iter().map(SmolStr::as_str)
    }

    /// Forgets which actions have been called.
    pub fn forget_calls(&mut self) {
        self.called.clear();
    }

    /// The guards that have answered false for want of any other answer.
    pub fn unanswered(&self) -> impl Iterator<Item = &str> {
        self.unanswered.iter().map(SmolStr::as_str)
    }

    /// Drops the answers that the chart has not asked for, and says why they do not fit, if any do not.
    pub fn take_misfit(&mut self) -> Option<Diagnostic> {
        while let Some((callee, name)) = self.waiting.keys().next().cloned() {
            self.give_up_on(callee, &name);
        }
        if let Some(Answer { origin, .. }) = self.replies.take() {
            self.refuse("no service is running", &origin);
        }
        self.misfit.take()
    }

    /// A stand-in whose guards answer as those of this one would now. It has no functions yet.
    pub(crate) fn with_the_same_guards(&self) -> Self {
        Self { standing: self.standing.clone(), ..Self::default() }
    }

    /// The functions that the stand-in answers for, each with what it gives when no answer waits.
    pub(crate) fn functions(&self) -> &BTreeMap<SmolStr, Standing> {
        &self.functions
    }

    /// Takes the answer to a call, if one waits.
    pub(crate) fn next(&mut self, callee: Callee, name: &str) -> Option<Answer> {
        if self.waiting.is_empty() {
            return None;
        }
        let key = (callee, SmolStr::new(name));
        let queue = self.waiting.get_mut(&key)?;
        let answer = queue.pop_front();
        if queue.is_empty() {
            self.waiting.remove(&key);
        }
        answer
    }

    /// Asks a guard. The error is the message of its panic.
    pub(super) fn ask(&mut self, name: &str) -> Result<bool, String> {
        match self.next(Callee::Guard, name).and_then(|mut answer| answer.deeds.pop()) {
            Some(Deed::Panic(message)) => Err(message),
            Some(deed) => Ok(deed == Deed::Return(true.into())),
            None => Ok(self.standing.get(name).copied().unwrap_or_else(|| {
                self.unanswered.insert(name.into());
                false
            })),
        }
    }

    pub(super) fn note_call(&mut self, action: &str) {
        if !self.called.contains(action) {
            self.called.insert(action.into());
        }
    }

    pub(crate) fn has_taken_over_service(&self, name: &str) -> bool {
        self.services.contains(name)
    }

    /// Whether the stand-in stands for the processor of a type.
    pub fn has_processor(&self, kind: &str) -> bool {
        self.processors.iter().any(|(known, _)| known == kind)
    }

    /// Notes that the answer from `origin` does not fit. The first misfit is the one that is kept.
    pub(crate) fn refuse(&mut self, reason: &str, origin: &Diagnostic) {
        let error = code::UNFIT_ANSWER.error(format!("this does not fit the chart: {reason}"));
        self.misfit.get_or_insert(at_place_of(error, origin));
    }

    /// Drops the answers that wait for a name. If there are any, they do not fit.
    fn give_up_on(&mut self, callee: Callee, name: &str) {
        let Some(unused) = self.waiting.remove(&(callee, name.into())) else { return };
        let times = match unused.len() {
            1 => "once".to_owned(),
            count => format!("{count} times"),
        };
        let reason = format!("the {} `{name}` was to be called {times} more", callee.noun());
        self.refuse(&reason, &unused[0].origin);
    }
}

/// Whether two lists of values are the same to ECMAScript, for which `1` is `1.0`.
fn are_the_same(a: &[Value], b: &[Value]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_the_same(a, b))
}

fn is_the_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.as_f64() == b.as_f64(),
        (Value::Array(a), Value::Array(b)) => are_the_same(a, b),
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| is_the_same(a, b)))
        }
        _ => a == b,
    }
}
