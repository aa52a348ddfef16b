//! `<invoke>`: a session's parent and children, and what it does about them.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashSet;
use serde_json::Value;
use smol_str::{SmolStr, format_smolstr};

use super::{DataModel, Effect, Failure, Outcome};
use crate::chart::{Child, Definition, Invoke, Operand, StateId, is_scxml_type};
use crate::event::{Data, Envelope, EventKind, SessionId};
use crate::mail::Mail;
use crate::network::Blueprint;
use crate::snapshot::format::{self, Damage, damage};
use crate::sync::lock;
use crate::{Diagnostic, Event, Severity, SnapshotError};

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
    arguments: Arguments,
}

type Newborn = (Arc<Blueprint>, Box<Birth>);
type Arguments = Vec<(SmolStr, Option<Arc<Data>>)>;

#[derive(Clone, Debug)]
struct Invocation {
    state: StateId,
    /// Which of the state's `<invoke>`s it is.
    index: usize,
    id: SmolStr,
    session: SessionId,
    /// What [`load`] needs to find its chart again.
    source: SmolStr,
}

/// What a new session is told by its parent.
#[derive(Debug)]
pub(crate) struct Birth {
    pub(crate) session: SessionId,
    relations: Relations,
}

/// A service is a session without a chart: this is all that it has.
impl Birth {
    pub(crate) fn arguments(&self) -> Value {
        let arguments = self.relations.parent.iter().flat_map(|parent| &parent.arguments);
        arguments
            .filter_map(|(name, data)| Some((name.as_str(), data.as_ref()?.value.clone())))
            .collect()
    }

    /// The parent's session, and the id by which that knows the child.
    pub(crate) fn parent(&self) -> Option<(SessionId, &SmolStr)> {
        self.relations.parent.as_ref().map(|parent| (parent.session, &parent.invoke_id))
    }

    /// Notes that the child is not running any more.
    pub(crate) fn retire(&self) {
        self.relations.directory().running.remove(&self.session);
    }
}

impl Relations {
    fn directory(&self) -> MutexGuard<'_, Directory> {
        lock(&self.directory)
    }
}

impl DataModel {
    /// Makes this the data model of an invoked chart.
    pub(crate) fn be_born(&mut self, Birth { session, relations }: Birth) {
        self.journal.invoke =
            relations.parent.as_ref().map(|parent| parent.invoke_id.clone().into());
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
            envelope.notes_mut().invoke_id = self.journal.invoke.as_deref().cloned();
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
            && !matches!(invoke.child, Child::Service(..))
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
        let source = match &invoke.child {
            Child::Inline(_) => SmolStr::default(),
            Child::Service(name) => name.clone(),
            Child::File(src, _) => self.text(chart, src)?,
            Child::Content(content, _) => self
                .operand(chart, content)?
                .and_then(|data| data.value.as_str().map(SmolStr::new))
                .unwrap_or_default(),
        };
        let blueprint =
            load(invoke, &source).map_err(|reason| Failure::execution(invoke.span, reason))?;
        let session = {
            let mut directory = self.relations.get_or_insert_default().directory();
            directory.started = directory.started.wrapping_add(1);
            SessionId(SessionId::TOP.0.wrapping_add(directory.started))
        };
        let birth = self.adopt(
            chart,
            Invocation { state, index, id, session, source: source.clone() },
            arguments,
        );
        let mail = match blueprint {
            Some(blueprint) => Mail::Invoke(blueprint, birth),
            None => Mail::Serve(source, invoke.span, birth),
        };
        self.cause(chart, invoke.span, Effect::Mail(mail));
        Ok(())
    }

    /// Notes a child as running.
    fn adopt(&mut self, chart: &Definition, child: Invocation, arguments: Arguments) -> Box<Birth> {
        let (span, session) = (invokes(chart, child.state)[child.index].span, child.session);
        let relations = self.relations.get_or_insert_default();
        let depth = relations.parent.as_ref().map_or(1, |parent| parent.depth + 1);
        relations.directory().running.insert(session);
        let running = relations.directory().running.len();
        let parent =
            Some(Parent { session: self.session, invoke_id: child.id.clone(), depth, arguments });
        relations.children.push(child);
        let relations = Relations {
            directory: Arc::clone(&relations.directory),
            parent,
            ..Relations::default()
        };

        self.check_limit(chart, span, depth, chart.limits.invoke_depth, "levels of invoked charts");
        self.check_limit(
            chart,
            span,
            running,
            chart.limits.invoked_charts,
            "invoked charts at once",
        );
        Box::new(Birth { session, relations })
    }

    pub(super) fn save_invocations(&self, chart: &Definition) -> Vec<format::Invocation> {
        let children = self.relations.iter().flat_map(|relations| &relations.children);
        children
            .map(|Invocation { state, index, id, session, source }| format::Invocation {
                state: chart[*state].id.to_string(),
                index: *index,
                id: id.to_string(),
                session: *session,
                source: source.to_string(),
            })
            .collect()
    }

    /// Takes a child back. One that `is_running` needs its chart too.
    pub(crate) fn restore_invocation(
        &mut self,
        chart: &Definition,
        saved: &format::Invocation,
        is_running: bool,
    ) -> Result<Option<Newborn>, Damage> {
        let format::Invocation { index, id, session, source, .. } = saved;
        let state = chart.state(&saved.state)?;
        let invoke = invokes(chart, state)
            .get(*index)
            .ok_or_else(|| damage(format!("`{}` has no such `<invoke>`", saved.state)))?;
        let birth = self.adopt(
            chart,
            Invocation {
                state,
                index: *index,
                id: id.into(),
                session: *session,
                source: source.into(),
            },
            Vec::new(),
        );
        if !is_running {
            birth.retire();
            return Ok(None);
        }
        Ok(load(invoke, source).map_err(SnapshotError::new)?.map(|blueprint| (blueprint, birth)))
    }

    /// How many charts the whole instance has invoked so far.
    pub(crate) fn charts_invoked(&self) -> u64 {
        self.relations.as_ref().map_or(0, |relations| relations.directory().started)
    }

    pub(crate) fn set_charts_invoked(&mut self, count: u64) {
        self.relations.get_or_insert_default().directory().started = count;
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
            self.cause(
                chart,
                invoke.span,
                Effect::Mail(Mail::Letter(envelope.into(), session, None)),
            )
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
            ..Envelope::new(Event::named(name, data), EventKind::Platform)
        };
        self.sign(&mut envelope, parent);
        self.cause(chart, state.span, Effect::Mail(Mail::Letter(envelope.into(), parent, None)));
        Some(())
    }
}

fn invokes(chart: &Definition, state: StateId) -> &[Invoke] {
    chart[state].behaviour.as_ref().map_or(&[], |behaviour| &behaviour.invokes)
}

/// The chart that an `<invoke>` starts, from its `source`; `None` for a service.
fn load(invoke: &Invoke, source: &str) -> Result<Option<Arc<Blueprint>>, String> {
    let loaded = match &invoke.child {
        Child::Service(_) => return Ok(None),
        Child::Inline(blueprint) => Ok(Arc::clone(blueprint)),
        Child::File(_, loader) => loader.file(source),
        Child::Content(..) if source.is_empty() => {
            Err(Diagnostic::error("the content is not an SCXML document").into())
        }
        Child::Content(_, loader) => loader.text(source),
    };
    loaded.map(Some).map_err(|error| {
        let first = error.diagnostics().iter().find(|found| found.severity() == Severity::Error);
        format!(
            "cannot invoke the chart: {}",
            first.map(harelay_source::summary).unwrap_or_default()
        )
    })
}
