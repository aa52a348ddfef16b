//! `<invoke>`: a session's parent and children, and what it does about them.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;
use smol_str::{SmolStr, format_smolstr};

use super::{DataModel, Effect, Failure, Outcome};
use crate::chart::{Child, Definition, Invoke, Operand, StateId, is_scxml_type};
use crate::event::{Data, Envelope, EventKind, SessionId};
use crate::mail::Mail;
use crate::network::Blueprint;
use crate::{Diagnostic, Event, Severity};

#[derive(Debug, Default)]
pub(super) struct Relations {
    directory: Arc<Mutex<Directory>>,
    parent: Option<Parent>,
    /// The states that were entered in this macrostep, and whose `<invoke>`s start at its end.
    waiting: BTreeSet<StateId>,
    children: Vec<Invocation>,
}

/// The invoked sessions of one instance that have not ended.
#[derive(Debug, Default)]
struct Directory {
    running: FxHashSet<SessionId>,
    started: u64,
}

#[derive(Debug)]
struct Parent {
    session: SessionId,
    invoke_id: SmolStr,
    /// Of the child: 1 if the parent has no parent.
    depth: usize,
    arguments: Vec<(SmolStr, Option<Arc<Data>>)>,
}

#[derive(Clone, Debug)]
struct Invocation {
    state: StateId,
    /// Which of the state's `<invoke>`s it is.
    index: usize,
    id: SmolStr,
    session: SessionId,
}

/// What a new session is told by its parent.
#[derive(Debug)]
pub(crate) struct Birth {
    pub(crate) session: SessionId,
    relations: Relations,
}

impl Relations {
    fn directory(&self) -> MutexGuard<'_, Directory> {
        self.directory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl DataModel {
    /// Makes this the data model of an invoked chart.
    pub(crate) fn be_born(&mut self, Birth { session, relations }: Birth) {
        self.journal.invoke = relations.parent.as_ref().map(|parent| parent.invoke_id.clone());
        (self.session, self.relations) = (session, Some(Box::new(relations)));
    }

    pub(super) fn parent(&self) -> Option<SessionId> {
        Some(self.relations.as_ref()?.parent.as_ref()?.session)
    }

    /// The value that the parent has given for a top-level `<data>`.
    pub(super) fn argument(&self, name: &str) -> Option<Operand> {
        let arguments = &self.relations.as_ref()?.parent.as_ref()?.arguments;
        let (_, value) = arguments.iter().rfind(|(given, _)| given == name)?;
        Some(value.clone().map_or(Operand::Undefined, Operand::Constant))
    }

    /// The running session that a `<send>` target such as `#_parent` means.
    pub(super) fn session_at(&self, target: &str) -> Option<SessionId> {
        let name = target.strip_prefix("#_")?;
        let mut children = self.relations.iter().flat_map(|relations| &relations.children);
        let session = match children.rfind(|child| child.id == name) {
            _ if name == "parent" => return self.parent(),
            Some(child) => child.session,
            None => SessionId(name.strip_prefix("scxml_")?.parse().ok()?),
        };
        let is_invoked = |relations: &Relations| relations.directory().running.contains(&session);
        (session == SessionId::TOP || self.relations.as_deref().is_some_and(is_invoked))
            .then_some(session)
    }

    /// Gives an event for the parent its `invokeid`.
    pub(super) fn sign(&self, envelope: &mut Envelope, receiver: SessionId) {
        if self.parent() == Some(receiver) {
            envelope.notes_mut().invoke_id.clone_from(&self.journal.invoke);
        }
    }

    pub(super) fn invoke_later(&mut self, state: StateId) {
        self.relations.get_or_insert_default().waiting.insert(state);
    }

    pub(super) fn cancel_invocations(&mut self, chart: &Definition, state: StateId) {
        let Some(relations) = &mut self.relations else { return };
        relations.waiting.remove(&state);
        let cancelled = relations.children.extract_if(.., |child| child.state == state);
        self.effects.extend(
            cancelled.map(|child| (chart[state].span, Effect::Mail(Mail::Cancel(child.session)))),
        );
    }

    /// Starts the invocations that wait for the end of the macrostep, and says if there were any.
    #[inline]
    pub(crate) fn start_invocations(&mut self, chart: &Arc<Definition>) -> bool {
        let mut any = false;
        while let Some(state) =
            self.relations.as_mut().and_then(|relations| relations.waiting.pop_first())
        {
            any = true;
            for (index, invoke) in invokes(chart, state).iter().enumerate() {
                let started = self.start(chart, state, index, invoke);
                self.or_raise(chart, started);
            }
        }
        any
    }

    fn start(
        &mut self,
        chart: &Arc<Definition>,
        state: StateId,
        index: usize,
        invoke: &Invoke,
    ) -> Outcome<()> {
        let id = invoke.id.clone().unwrap_or_else(|| self.generate_id(&chart[state].id));
        if let Some(location) = invoke.id_location {
            self.assign(chart, location, &Operand::Constant(Data::json(id.as_str().into())))?;
        }
        if let Some(kind) = invoke.kind.as_ref().map(|kind| self.text(chart, kind)).transpose()?
            && !is_scxml_type(&kind)
        {
            return Err(Failure::execution(
                invoke.span,
                format!("the invoke type `{kind}` is not supported"),
            ));
        }
        let arguments = invoke
            .arguments
            .iter()
            .map(|(name, value)| Ok((name.clone(), self.data(chart, *value)?)));
        let arguments = arguments.collect::<Outcome<_>>()?;
        let blueprint = self.blueprint(chart, invoke)?;

        let relations = self.relations.get_or_insert_default();
        let depth = relations.parent.as_ref().map_or(1, |parent| parent.depth + 1);
        let (session, running) = {
            let mut directory = relations.directory();
            directory.started += 1;
            let session = SessionId(SessionId::TOP.0 + directory.started);
            directory.running.insert(session);
            (session, directory.running.len())
        };
        relations.children.push(Invocation { state, index, id: id.clone(), session });
        let parent = Some(Parent { session: self.session, invoke_id: id, depth, arguments });
        let relations = Relations {
            directory: Arc::clone(&relations.directory),
            parent,
            ..Relations::default()
        };

        let limits = &chart.limits;
        self.check_limit(
            chart,
            invoke.span,
            depth,
            limits.invoke_depth,
            "levels of invoked charts",
        );
        self.check_limit(
            chart,
            invoke.span,
            running,
            limits.invoked_charts,
            "invoked charts at once",
        );
        self.cause(
            chart,
            invoke.span,
            Effect::Mail(Mail::Invoke(blueprint, Box::new(Birth { session, relations }))),
        );
        Ok(())
    }

    fn blueprint(&mut self, chart: &Arc<Definition>, invoke: &Invoke) -> Outcome<Arc<Blueprint>> {
        let loaded = match &invoke.child {
            Child::Inline(blueprint) => return Ok(Arc::clone(blueprint)),
            Child::File(src, loader) => loader.file(&self.text(chart, src)?),
            Child::Content(content, loader) => {
                match self.operand(chart, content)?.as_ref().and_then(|data| data.value.as_str()) {
                    Some(text) => loader.text(text),
                    None => Err(Diagnostic::error("the content is not an SCXML document").into()),
                }
            }
        };
        loaded.map_err(|error| {
            let first =
                error.diagnostics().iter().find(|found| found.severity() == Severity::Error);
            let reason = first.map(Diagnostic::summary).unwrap_or_default();
            Failure::execution(invoke.span, format!("cannot invoke the chart: {reason}"))
        })
    }

    /// For an external event that has just been taken: runs the `<finalize>` of the child that
    /// sent it, and forwards it to the children with `autoforward`.
    #[inline]
    pub(crate) fn pass_to_children(&mut self, chart: &Arc<Definition>) {
        let count = self.relations.as_ref().map_or(0, |relations| relations.children.len());
        (0..count).for_each(|child| _ = self.pass_to_child(chart, child));
    }

    fn pass_to_child(&mut self, chart: &Arc<Definition>, child: usize) -> Option<()> {
        let Invocation { state, index, session, .. } = self.relations.as_ref()?.children[child];
        let (invoke, mut envelope) = (&invokes(chart, state)[index], self.event.clone()?);
        if envelope.origin == Some(session) {
            self.execute(chart, &invoke.finalize);
            for (name, location) in &invoke.returns {
                if let Some(value) = envelope.event.data().and_then(|data| data.get(name.as_str()))
                {
                    let assigned = self.assign(
                        chart,
                        *location,
                        &Operand::Constant(Data::json(value.clone())),
                    );
                    self.or_raise(chart, assigned);
                }
            }
        }
        if let Some(audience) = envelope.audience().filter(|_| invoke.autoforward) {
            chart.ids.get(audience).filter(|audience| chart.tree.contains(**audience, state))?;
            envelope.notes_mut().audience = None;
        }
        invoke.autoforward.then(|| {
            self.cause(chart, invoke.span, Effect::Mail(Mail::Letter(envelope, session, None)))
        })
    }

    /// An invoked chart has ended: in the final state `last`, or else by being cancelled.
    pub(super) fn tell_parent(
        &mut self,
        chart: &Arc<Definition>,
        last: Option<StateId>,
    ) -> Option<()> {
        let parent = self.parent()?;
        self.relations.as_ref()?.directory().running.remove(&self.session);
        let state = &chart[last?];
        let data = self.payload(chart, &state.behaviour.as_ref()?.done_data);
        let data = self.or_raise(chart, data).flatten();
        let name = format_smolstr!("done.invoke.{}", self.journal.invoke.as_ref()?);
        let mut envelope = Envelope {
            origin: Some(self.session),
            ..Envelope::new(Event { name, data }, EventKind::Platform)
        };
        self.sign(&mut envelope, parent);
        self.cause(chart, state.span, Effect::Mail(Mail::Letter(envelope, parent, None)));
        Some(())
    }
}

fn invokes(chart: &Definition, state: StateId) -> &[Invoke] {
    chart[state].behaviour.as_ref().map_or(&[], |behaviour| &behaviour.invokes)
}
