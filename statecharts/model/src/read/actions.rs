//! Reading executable content.

use std::sync::Arc;

use harelay_source::xml::{Attribute, Element};
use harelay_source::{Decoding, Span, without_ecmascript_comments};
use smol_str::SmolStr;

use super::Reader;
use super::vocabulary::ScxmlElement;
use crate::address::{Address, SCXML_PROCESSOR};
use crate::chart::{
    Action, Block, Branch, ExpressionId, Foreach, Foreign, Given, Role, Send, Tags,
};
use crate::code;

const ACTIONS: [&str; 8] = ["raise", "log", "assign", "script", "if", "foreach", "send", "cancel"];

impl Reader<'_> {
    /// Reads the actions inside an element. `depth` counts the `<if>` and `<foreach>` around them.
    pub(super) fn block(&mut self, parent: Element<'_, '_>, depth: usize) -> Block {
        let mut actions: Vec<Action> = Vec::new();
        self.each_child(parent, &mut |reader, child| {
            if let Some(action) = reader.action(child, parent, depth) {
                actions.push(action);
            }
        });
        actions.into()
    }

    /// `None` for an element that has an error, or that does nothing.
    fn action(
        &mut self,
        element: Element<'_, '_>,
        parent: Element<'_, '_>,
        depth: usize,
    ) -> Option<Action> {
        let inner = depth + 1;
        match element.scxml_name() {
            Some("raise") => self.raise(element),
            Some("log") => Some(self.log(element)),
            Some("assign") => self.assign(element),
            Some("script") => self.script(element, Role::Script),
            Some("send") => Some(self.send(element)),
            Some("cancel") => self.cancel(element),
            Some("if") => self.nested(element, inner, |reader| reader.branches(element, inner)),
            Some("foreach") => {
                self.nested(element, inner, |reader| reader.foreach(element, inner))?
            }
            None if self.is_of_the_host(element) => Some(self.foreign(element)),
            _ => {
                self.refuse_action(element, parent);
                None
            }
        }
    }

    fn refuse_action(&mut self, element: Element<'_, '_>, parent: Element<'_, '_>) {
        match element.scxml_name() {
            Some("target") => {
                let error = code::DRAFT_SYNTAX.error("`<target>` is from a draft of SCXML");
                self.report
                    .add(element.span(), error.with_hint("write `<transition target=\"…\">`"));
            }
            Some("else" | "elseif" | "state" | "transition" | "param" | "invoke") => {
                self.unexpected(element, parent);
            }
            name => {
                let message = format!("unknown action `<{}>`", element.written_name());
                let known: &[&str] = if name.is_some() { &ACTIONS } else { &[] };
                let mut error = code::UNKNOWN_ELEMENT.error(message);
                if let (None, Some(namespace)) = (name, element.namespace())
                    && !element.is_extension()
                {
                    error = error.with_hint(format!(
                        "if the host binds it, name `{namespace}` with --action-namespace or `Loader::action_namespace`"
                    ));
                }
                self.report.unknown(element.span(), error, element.name(), known.iter().copied());
            }
        }
    }

    /// Whether an element is of a namespace that the host takes. SCXML's and Harelay's cannot be taken.
    pub(super) fn is_of_the_host(&self, element: Element<'_, '_>) -> bool {
        let taken = &self.options.action_namespaces;
        taken.iter().any(|namespace| element.namespace() == Some(namespace))
            && !element.is_scxml()
            && !element.is_extension()
    }

    fn foreign(&mut self, element: Element<'_, '_>) -> Action {
        if let Some(child) = element.children().next() {
            let message = format!(
                "the host gets only the attributes and the text of `<{}>`, so no element can stand in it",
                element.written_name()
            );
            self.report.error(child.span(), code::MISPLACED, message);
        }
        let mut attributes: Vec<(SmolStr, SmolStr)> = Vec::new();
        for attribute in element.node.attributes() {
            let name = &element.node.document().input_text()[attribute.range_qname()];
            attributes.push((name.into(), attribute.value().into()));
        }
        let texts = element.node.children().filter(|node| node.is_text());
        self.draft.has_foreign_actions = true;
        Action::Foreign(Box::new(Foreign {
            span: element.span(),
            namespace: element.namespace().unwrap_or_default().into(),
            name: element.name().into(),
            attributes,
            text: texts.filter_map(|node| node.text()).collect(),
        }))
    }

    fn refuse_children(&mut self, element: Element<'_, '_>) {
        self.each_child(element, &mut |reader, child| reader.unexpected(child, element));
    }

    fn raise(&mut self, element: Element<'_, '_>) -> Option<Action> {
        self.refuse_children(element);
        let name = self.required(element, "event")?;
        self.check_event_name(name, false);
        let event: SmolStr = name.value.into();
        self.draft.own_events.insert(event.clone());
        Some(Action::Raise { span: element.span(), event, tags: self.tags(element, None) })
    }

    fn log(&mut self, element: Element<'_, '_>) -> Action {
        self.refuse_children(element);
        Action::Log {
            label: element.attribute("label").map(|label| label.value.into()),
            value: element.attribute("expr").map(|expr| self.expression(expr, Role::Value)),
        }
    }

    fn assign(&mut self, element: Element<'_, '_>) -> Option<Action> {
        let location = self.required(element, "location")?;
        let location = self.expression(location, Role::Location);
        Some(Action::Assign { location, value: self.operand(element) })
    }

    fn branches(&mut self, element: Element<'_, '_>, depth: usize) -> Action {
        let mut branches: Vec<Branch> = Vec::new();
        let mut condition = self.condition(element);
        let mut actions: Vec<Action> = Vec::new();
        let mut has_else = false;
        self.each_child(element, &mut |reader, child| {
            if let Some(name @ ("elseif" | "else")) = child.scxml_name() {
                if has_else {
                    let message = format!("`<{name}>` cannot follow `<else>`");
                    reader.report.error(child.span(), code::MISPLACED, message);
                }
                branches.push(Branch { condition, body: std::mem::take(&mut actions).into() });
                has_else = name == "else";
                condition = if has_else { None } else { reader.condition(child) };
                // These elements should be empty, but actions inside them can only mean one thing.
                actions.extend(reader.block(child, depth));
            } else if let Some(action) = reader.action(child, element, depth) {
                actions.push(action);
            }
        });
        branches.push(Branch { condition, body: actions.into() });
        Action::If(branches.into())
    }

    fn condition(&mut self, element: Element<'_, '_>) -> Option<ExpressionId> {
        let cond = self.required(element, "cond")?;
        Some(self.expression(cond, Role::Condition))
    }

    fn foreach(&mut self, element: Element<'_, '_>, depth: usize) -> Option<Action> {
        let (array, item) = (self.required(element, "array"), self.required(element, "item"));
        let body = self.block(element, depth);
        Some(Action::Foreach(Foreach {
            array: self.expression(array?, Role::Value),
            item: self.expression(item?, Role::Variable),
            index: element.attribute("index").map(|index| self.expression(index, Role::Variable)),
            body,
        }))
    }

    pub(super) fn script(&mut self, element: Element<'_, '_>, role: Role) -> Option<Action> {
        let mut text = String::new();
        self.add_script(element, &mut text);
        let mut body = element.first_text().map(|node| element.span_of(node.range()));
        // With an included file in it, the script's lines are not those of the chart's file.
        if element.children().any(ScxmlElement::is_include) {
            body = None;
        }
        if let Some(src) = element.attribute("src") {
            if !text.trim().is_empty() {
                let message = "`<script>` cannot have both `src` and content";
                self.report.error(src.span, code::CONFLICT, message);
            }
            let file = self.file(element, src, Decoding::Detect(without_ecmascript_comments));
            let source = self.report.ok(src.span, file)?;
            text = source.text().to_owned();
            body = Some(Span::new(self.report.sources.add(Arc::new(source)), 0..0));
        }
        if text.trim().is_empty() {
            return None;
        }
        let id = self.expression(Attribute { value: &text, span: element.span() }, role);
        let blank_lines = text[..text.len() - text.trim_start().len()].matches('\n').count();
        self.draft.expressions[id.index()].body =
            body.map(|body| self.report.sources.line_below(body, blank_lines));
        Some(Action::Script(id))
    }

    fn send(&mut self, element: Element<'_, '_>) -> Action {
        let processor = self.renamed(element, "type", "targettype");
        let (id, delay) = (element.attribute("id"), element.attribute("delay"));
        let id_location = self.alternative(element, id, "id", "idlocation");
        let computed_delay = self.alternative(element, delay, "delay", "delayexpr");
        let send = Send {
            span: element.span(),
            event: self.text(element, element.attribute("event"), "event"),
            target: self.text(element, element.attribute("target"), "target"),
            processor: self.text(element, processor, "type"),
            tags: self.tags(element, id),
            id_location: id_location.map(|location| self.expression(location, Role::Location)),
            delay: self.delay(delay, computed_delay),
            payload: self.payload(element),
        };
        if let Some(name) = element.attribute("event")
            && processor.is_none_or(|kind| matches!(kind.value, "scxml" | SCXML_PROCESSOR))
            && element.attribute("typeexpr").is_none()
        {
            // The host may take names that no descriptor can match.
            let is_output = element.attribute("target").is_some_and(|to| to.value == "#_parent");
            self.check_event_name(name, is_output && self.invoke_depth == 0);
        }
        match (&send.event, &send.target) {
            (None, _) if send.processor.is_none() => {
                let message = "`<send>` needs `event` or `eventexpr`";
                self.report.error(send.span, code::MISSING_ATTRIBUTE, message);
            }
            (Some(Given::Literal(event)), None) => _ = self.draft.own_events.insert(event.clone()),
            (Some(Given::Literal(event)), Some(Given::Literal(target)))
                if Address::parse(target) == Some(Address::Parent) =>
            {
                self.draft.outputs.insert(event.clone());
            }
            (Some(Given::Computed(_)), Some(_)) | (_, Some(Given::Computed(_))) => {
                self.draft.has_computed_outputs = true;
            }
            _ => {}
        }
        Action::Send(Box::new(send))
    }

    /// The `id` and the `h:to` of a `<send>` or a `<raise>`; `None` if it has neither.
    fn tags(&mut self, element: Element<'_, '_>, id: Option<Attribute<'_>>) -> Option<Arc<Tags>> {
        let to = element.extension("to");
        // The states of another chart are not known here.
        if let Some(to) = to
            && element.attribute("targetexpr").is_none()
            && element.attribute("target").is_none_or(|target| target.value == "#_internal")
        {
            self.draft.audiences.push(to.into());
        }
        if id.is_none() && to.is_none() {
            return None;
        }
        let send_id = id.map(|id| id.value.into());
        Some(Arc::new(Tags { send_id, audience: to.map(|to| to.value.into()) }))
    }

    fn cancel(&mut self, element: Element<'_, '_>) -> Option<Action> {
        self.refuse_children(element);
        let Some(id) = self.text(element, element.attribute("sendid"), "sendid") else {
            let message = "`<cancel>` needs `sendid` or `sendidexpr`";
            self.report.error(element.span(), code::MISSING_ATTRIBUTE, message);
            return None;
        };
        Some(Action::Cancel { span: element.span(), id })
    }
}
