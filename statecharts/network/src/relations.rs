//! A session's place among the others of its instance: its id, its parent and its children.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use harelay_model::{SessionId, StateId};
use rustc_hash::FxHashSet;
use serde_json::Value;
use smol_str::{SmolStr, format_smolstr};

use crate::interpreter::Argument;
use crate::library::Library;
use crate::sync::lock;

/// A service is a session without a chart: its relations are all that it has.
#[derive(Debug)]
pub(crate) struct Relations {
    pub(crate) session: SessionId,
    /// Where the charts that the session invokes come from.
    pub(crate) library: Arc<Library>,
    /// How many ids the session has made up for its `<send>`s and `<invoke>`s.
    pub(crate) generated_ids: u64,
    /// `None` for a chart that has no parent and has not invoked anything.
    links: Option<Box<Links>>,
}

#[derive(Debug, Default)]
struct Links {
    directory: Arc<Mutex<Directory>>,
    parent: Option<Parent>,
    /// The states that were entered in this macrostep, and whose `<invoke>`s start at its end.
    waiting: BTreeSet<StateId>,
    children: Vec<Invocation>,
}

/// The invoked sessions of one instance.
#[derive(Debug, Default)]
struct Directory {
    running: FxHashSet<SessionId>,
    started: u64,
}

#[derive(Debug)]
pub(crate) struct Parent {
    pub(crate) session: SessionId,
    /// The id by which the parent knows the child.
    pub(crate) invoke_id: SmolStr,
    /// The child's depth: 1 if the parent has no parent.
    depth: usize,
    arguments: Arguments,
}

/// The `<param>`s of an `<invoke>`, each with its value.
pub(crate) type Arguments = Vec<(SmolStr, Argument)>;

/// A child, as its parent knows it.
#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub(crate) state: StateId,
    /// Which of the state's `<invoke>`s has started the child.
    pub(crate) index: usize,
    pub(crate) id: SmolStr,
    pub(crate) session: SessionId,
    /// The service's name, the file's name or the chart's text; empty for a chart that is written in place.
    pub(crate) source: SmolStr,
}

impl Relations {
    /// The relations of the chart that the host runs.
    pub(crate) fn top(library: &Arc<Library>) -> Self {
        Self {
            session: SessionId::TOP,
            library: Arc::clone(library),
            generated_ids: 0,
            links: None,
        }
    }

    /// An id that no other `<send>` or `<invoke>` of the instance has.
    pub(crate) fn generate_id(&mut self, prefix: &str) -> SmolStr {
        self.generated_ids = self.generated_ids.wrapping_add(1);
        format_smolstr!("{prefix}.{}_{}", self.session.0, self.generated_ids)
    }

    pub(crate) fn parent(&self) -> Option<&Parent> {
        self.links.as_ref()?.parent.as_ref()
    }

    /// How many `<invoke>`s lead to the session.
    pub(crate) fn depth(&self) -> usize {
        self.parent().map_or(0, |parent| parent.depth)
    }

    /// The value that the parent has given for a top-level `<data>`.
    pub(crate) fn argument(&self, name: &str) -> Option<Argument> {
        let (_, value) = self.parent()?.arguments.iter().rfind(|(given, _)| given == name)?;
        Some(value.clone())
    }

    /// All the values that the parent has given to a service, as an object.
    pub(crate) fn arguments(&self) -> Value {
        let arguments: &[_] = self.parent().map_or(&[], |parent| &parent.arguments);
        arguments
            .iter()
            .filter_map(|(name, argument)| match argument {
                Argument::Json(Some(data)) => Some((name.as_str(), data.value.clone())),
                _ => None,
            })
            .collect()
    }

    #[inline]
    pub(crate) fn children(&self) -> &[Invocation] {
        self.links.as_ref().map_or(&[], |links| &links.children)
    }

    /// The session that the address `#_NAME` means: a child by its id, or a running session by its number.
    pub(crate) fn session_named(&self, name: &str) -> Option<SessionId> {
        let session = match self.children().iter().rfind(|child| child.id == name) {
            Some(child) => child.session,
            None => SessionId::named(name)?,
        };
        let is_running = session == SessionId::TOP
            || lock(&self.links.as_ref()?.directory).running.contains(&session);
        is_running.then_some(session)
    }

    /// Notes that the `<invoke>`s of `state` are to start at the end of the macrostep.
    pub(crate) fn invoke_later(&mut self, state: StateId) {
        self.links.get_or_insert_default().waiting.insert(state);
    }

    /// Takes the first state, in document order, whose `<invoke>`s wait to start.
    #[inline]
    pub(crate) fn next_waiting(&mut self) -> Option<StateId> {
        self.links.as_mut()?.waiting.pop_first()
    }

    /// Forgets the `<invoke>`s of a state that is left, and returns the children that they had started.
    pub(crate) fn disown(&mut self, state: StateId) -> Vec<Invocation> {
        let Some(links) = &mut self.links else { return Vec::new() };
        links.waiting.remove(&state);
        links.children.extract_if(.., |child| child.state == state).collect()
    }

    /// The id for the next session of the instance.
    pub(crate) fn next_session(&mut self) -> SessionId {
        let mut directory = lock(&self.links.get_or_insert_default().directory);
        directory.started = directory.started.saturating_add(1);
        SessionId(SessionId::TOP.0.saturating_add(directory.started))
    }

    /// Notes a child as running, and returns that child's own relations.
    pub(crate) fn adopt(&mut self, child: Invocation, arguments: Arguments) -> Self {
        let parent = Parent {
            session: self.session,
            invoke_id: child.id.clone(),
            depth: self.depth() + 1,
            arguments,
        };
        let (session, links) = (child.session, self.links.get_or_insert_default());
        lock(&links.directory).running.insert(session);
        links.children.push(child);
        let links = Links {
            directory: Arc::clone(&links.directory),
            parent: Some(parent),
            ..Links::default()
        };
        Self { session, links: Some(Box::new(links)), ..Self::top(&self.library) }
    }

    /// Notes that this session is not running any more.
    pub(crate) fn retire(&self) {
        if let Some(links) = &self.links {
            lock(&links.directory).running.remove(&self.session);
        }
    }

    /// How many invoked sessions the whole instance has running.
    pub(crate) fn sessions_running(&self) -> usize {
        self.links.as_ref().map_or(0, |links| lock(&links.directory).running.len())
    }

    /// How many sessions the whole instance has invoked so far.
    pub(crate) fn sessions_started(&self) -> u64 {
        self.links.as_ref().map_or(0, |links| lock(&links.directory).started)
    }

    pub(crate) fn set_sessions_started(&mut self, count: u64) {
        lock(&self.links.get_or_insert_default().directory).started = count;
    }
}
