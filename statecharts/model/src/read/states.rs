//! Reading states, histories and transitions.

use harelay_source::xml::{Attribute, Element};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::Reader;
use super::vocabulary::ScxmlElement;
use crate::chart::{Block, Kind, Mask, ROOT_ID, Role, State, StateId};
use crate::code;
use crate::draft::{DraftDefault, DraftTransition};

impl Reader<'_> {
    /// Reads `<scxml>`, `<state>`, `<parallel>` or `<final>`.
    pub(super) fn state(&mut self, element: Element<'_, '_>, parent: StateId, depth: usize) {
        let draft_final = element.attribute("final").filter(|flag| flag.value == "true");
        if let Some(flag) = draft_final {
            let warning = code::DRAFT_SYNTAX.warning("`final=\"true\"` is from a draft of SCXML");
            self.report.add(flag.span, warning.with_hint("write `<final>`"));
        }
        let kind = match element.name() {
            "parallel" => Kind::Parallel,
            name if name == "final" || draft_final.is_some() => Kind::Final,
            _ => Kind::Compound,
        };
        if kind == Kind::Final && self.draft.tree[parent].kind == Kind::Parallel {
            let warning = code::MISPLACED
                .warning("a `<final>` as a region makes its `<parallel>` done at once");
            self.report
                .add(element.span(), warning.with_hint("put it inside a region's `<state>`"));
        }
        let id = self.add_state(element, parent, kind);
        let defaults_before = self.draft.defaults.len();
        self.initial_attribute(element, id);
        self.deferral(element, id);
        self.invariant(element, id);
        if let Some(src) = element.attribute("src") {
            self.state_source(element, src, id, depth, self.draft.defaults.len() > defaults_before);
        }
        self.each_child(element, &mut |reader, child| {
            reader.state_child(child, element, id, depth)
        });

        let end = StateId(self.draft.tree.0.len() as u32);
        let state = &mut self.draft.tree[id];
        state.end = end;
        if state.children.is_empty() && id == StateId::ROOT {
            self.report.error(element.span(), code::MISSING_ELEMENT, "the chart has no states");
        } else if state.children.is_empty() && kind != Kind::Final {
            state.kind = Kind::Basic;
        }
    }

    /// `<state src>` takes on the content of the named file's root element.
    fn state_source(
        &mut self,
        element: Element<'_, '_>,
        src: Attribute<'_>,
        id: StateId,
        depth: usize,
        has_initial: bool,
    ) {
        self.with_included(element, src, None, &mut |reader, root| {
            if !matches!(root.name(), "scxml" | "state" | "parallel") {
                let message = format!("`<{}>` is not a state", root.name());
                return reader.report.error(src.span, code::BAD_INCLUDE, message);
            }
            if root.name() == "parallel" {
                reader.draft.tree[id].kind = Kind::Parallel;
            }
            let defaults_before = reader.draft.defaults.len();
            if !has_initial {
                reader.initial_attribute(root, id);
            }
            reader.deferral(root, id);
            reader.invariant(root, id);
            if let Some(further) = root.attribute("src") {
                let has_initial = has_initial || reader.draft.defaults.len() > defaults_before;
                reader.state_source(root, further, id, depth, has_initial);
            }
            reader
                .each_child(root, &mut |reader, child| reader.state_child(child, root, id, depth));
        });
    }

    fn add_state(&mut self, element: Element<'_, '_>, parent: StateId, kind: Kind) -> StateId {
        let id = StateId(self.draft.tree.0.len() as u32);
        let name = if id == StateId::ROOT { None } else { element.attribute("id") };
        let mut position: u32 = 0;
        if id != StateId::ROOT && !kind.is_history() {
            let siblings = &mut self.draft.tree[parent].children;
            position = siblings.len() as u32;
            siblings.push(id);
        }
        self.draft.tree.0.push(State {
            id: match name {
                Some(name) => name.value.into(),
                None if id == StateId::ROOT => ROOT_ID.into(),
                None => SmolStr::default(),
            },
            span: name.map_or_else(|| element.span(), |name| name.span),
            extent: element.extent(),
            kind,
            parent,
            position,
            end: StateId(id.0 + 1),
            children: Vec::new(),
            takes: Mask::default(),
            listens: Mask::default(),
            transitions: 0..0,
            timers: SmallVec::new(),
            default: None,
            behaviour: if kind == Kind::Final { Some(Box::default()) } else { None },
        });
        id
    }

    fn state_child(
        &mut self,
        child: Element<'_, '_>,
        parent: Element<'_, '_>,
        id: StateId,
        depth: usize,
    ) {
        let is_final = self.draft.tree[id].kind == Kind::Final;
        match child.name() {
            _ if child.is_extension() => self.extension_element(child, parent),
            _ if !child.is_scxml() => {}
            "state" | "parallel" | "final" if !is_final => {
                self.nested(child, depth + 1, |reader| reader.state(child, id, depth + 1));
            }
            "transition" if !is_final => self.transition(child, id),
            "history" if !is_final => self.history(child, id),
            "initial" if !is_final => {
                if !self.default_transition(child, id) {
                    let message = "`<initial>` needs a `<transition>`";
                    self.report.error(child.span(), code::MISSING_ELEMENT, message);
                }
            }
            "onentry" if id != StateId::ROOT => {
                let block = self.block(child, 0);
                self.draft.tree[id].behaviour_mut().on_entry.push(block);
            }
            "onexit" if id != StateId::ROOT => {
                let block = self.block(child, 0);
                self.draft.tree[id].behaviour_mut().on_exit.push(block);
            }
            "script" if parent.name() == "scxml" => {
                let block = Block::from_iter(self.script(child, Role::GlobalScript));
                self.draft.tree[StateId::ROOT].behaviour_mut().on_entry.push(block);
            }
            "datamodel" => self.datamodel(child, id),
            "donedata" if is_final => {
                self.draft.tree[id].behaviour_mut().done_data = self.payload(child)
            }
            "invoke" if !is_final && id != StateId::ROOT => self.invoke(child, id),
            _ => self.unexpected(child, parent),
        }
    }

    fn initial_attribute(&mut self, element: Element<'_, '_>, owner: StateId) {
        if element.name() != "parallel"
            && let Some(initial) = self.renamed(element, "initial", "initialstate")
        {
            self.draft.defaults.push(DraftDefault {
                owner,
                targets: initial.into(),
                actions: Box::default(),
            });
        }
    }

    fn deferral(&mut self, element: Element<'_, '_>, source: StateId) {
        if let Some(Attribute { value, span }) = element.extension("defer") {
            self.check_descriptors(Attribute { value, span });
            self.draft.tree[source].behaviour_mut().defers = true;
            let events = Some(value.into());
            self.draft.transitions.push(DraftTransition {
                span,
                source,
                events,
                is_deferral: true,
                ..DraftTransition::default()
            });
        }
    }

    fn history(&mut self, element: Element<'_, '_>, parent: StateId) {
        let kinds = [("shallow", Kind::ShallowHistory), ("deep", Kind::DeepHistory)];
        let kind = self.choice(element.attribute("type"), "history type", &kinds);
        let id = self.add_state(element, parent, kind);
        self.default_transition(element, id);
    }

    /// Reads the transition of `<initial>` or `<history>`, and says whether there is one.
    fn default_transition(&mut self, element: Element<'_, '_>, owner: StateId) -> bool {
        let mut found = false;
        self.each_child(element, &mut |reader, child| {
            if child.scxml_name() != Some("transition") {
                return reader.unexpected(child, element);
            }
            found = true;
            let standard = ["event", "cond"].map(|name| child.attribute(name));
            let extensions = ["after", "afterexpr", "join"].map(|name| child.extension(name));
            for trigger in standard.into_iter().chain(extensions).flatten() {
                let message = format!(
                    "the transition of `<{}>` cannot have a trigger or a guard",
                    element.name()
                );
                reader.report.error(trigger.span, code::MISPLACED, message);
            }
            let actions = reader.block(child, 0);
            if let Some(targets) = reader.required(child, "target") {
                reader.draft.defaults.push(DraftDefault {
                    owner,
                    targets: targets.into(),
                    actions,
                });
            }
        });
        found
    }

    fn transition(&mut self, element: Element<'_, '_>, source: StateId) {
        let (literal, computed) = (element.extension("after"), element.extension("afterexpr"));
        if let (Some(_), Some(computed)) = (literal, computed) {
            let message = "a transition cannot have both `h:after` and `h:afterexpr`";
            self.report.error(computed.span, code::CONFLICT, message);
        }
        let events = element.attribute("event");
        if let Some(after) = literal.or(computed) {
            if events.is_some() {
                let message = "a transition cannot have both `event` and `h:after`";
                self.report.error(after.span, code::CONFLICT, message);
            }
            if source == StateId::ROOT {
                self.report.error(
                    after.span,
                    code::MISPLACED,
                    "`h:after` needs a state to count from",
                );
            }
        }
        if let Some(events) = events {
            self.check_descriptors(events);
        }
        let kinds = [("external", false), ("internal", true)];
        let transition = DraftTransition {
            span: element.span(),
            source,
            events: events.map(|events| events.value.into()),
            after: self.delay(literal, computed),
            joins: element.extension("join").map(|join| Box::new(join.into())),
            is_deferral: false,
            guard: element.attribute("cond").map(|cond| self.expression(cond, Role::Condition)),
            targets: element.attribute("target").map(Into::into),
            is_internal: self.choice(element.attribute("type"), "transition type", &kinds),
            actions: self.block(element, 0),
        };
        self.draft.transitions.push(transition);
    }
}
