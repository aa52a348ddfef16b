//! Reading executable content.

use std::sync::Arc;

use smol_str::SmolStr;

use super::{Attribute, Element, Reader};
use crate::Diagnostic;
use crate::chart::{Action, Block, ExpressionId, Foreach, Role, Send, Text};
use crate::event::Notes;
use crate::text::Span;

const ACTIONS: [&str; 8] = ["raise", "log", "assign", "script", "if", "foreach", "send", "cancel"];

impl Reader<'_> {
    /// Reads the actions inside an element. `depth` counts the `<if>` and `<foreach>` around them.
    pub(super) fn block(&mut self, parent: Element<'_, '_>, depth: usize) -> Block {
        let mut actions: Vec<Action> = Vec::new();
        self.each_child(parent, &mut |reader, child| {
            actions.extend(reader.action(child, parent, depth))
        });
        actions.into()
    }

    fn action(
        &mut self,
        element: Element<'_, '_>,
        parent: Element<'_, '_>,
        depth: usize,
    ) -> Option<Action> {
        let mut action: Option<Action> = None;
        match if element.is_scxml() { element.name() } else { "" } {
            "raise" => {
                self.refuse_children(element);
                let event: SmolStr = self.required(element, "event")?.value.into();
                self.draft.own_events.insert(event.clone());
                action = Some(Action::Raise {
                    span: element.span(),
                    event,
                    notes: self.notes(element, None),
                });
            }
            "log" => {
                self.refuse_children(element);
                action = Some(Action::Log {
                    label: element.attribute("label").map(|label| label.value.into()),
                    value: element.attribute("expr").map(|expr| self.expression(expr, Role::Value)),
                });
            }
            "assign" => {
                let location = self.required(element, "location")?;
                let location = self.expression(location, Role::Location);
                action = Some(Action::Assign { location, value: self.operand(element) });
            }
            "script" => action = self.script(element, Role::Script),
            "send" => action = Some(self.send(element)),
            "cancel" => action = self.cancel(element),
            "if" => self.nested(element, depth + 1, |reader| {
                action = Some(reader.branches(element, depth + 1))
            }),
            "foreach" => self
                .nested(element, depth + 1, |reader| action = reader.foreach(element, depth + 1)),
            "target" => {
                let error = Diagnostic::error("`<target>` is from a draft of SCXML");
                self.report
                    .add(element.span(), error.with_hint("write `<transition target=\"…\">`"));
            }
            "else" | "elseif" | "state" | "transition" | "param" | "invoke" => {
                self.unexpected(element, parent)
            }
            _ => {
                let error =
                    Diagnostic::error(format!("unknown action `<{}>`", element.written_name()));
                let others = ACTIONS.into_iter().filter(|_| element.is_scxml());
                self.report.unknown(element.span(), error, element.name(), others);
            }
        }
        action
    }

    fn refuse_children(&mut self, element: Element<'_, '_>) {
        self.each_child(element, &mut |reader, child| reader.unexpected(child, element));
    }

    fn branches(&mut self, element: Element<'_, '_>, depth: usize) -> Action {
        let mut branches: Vec<(Option<ExpressionId>, Block)> = Vec::new();
        let mut cond = self.condition(element);
        let mut actions: Vec<Action> = Vec::new();
        let mut has_else = false;
        self.each_child(element, &mut |reader, child| match child.name() {
            name @ ("elseif" | "else") if child.is_scxml() => {
                if has_else {
                    reader.report.error(child.span(), format!("`<{name}>` cannot follow `<else>`"));
                }
                branches.push((cond, std::mem::take(&mut actions).into()));
                has_else = name == "else";
                cond = if has_else { None } else { reader.condition(child) };
                // These should be empty, but actions inside them can only mean one thing.
                actions.extend(reader.block(child, depth));
            }
            _ => actions.extend(reader.action(child, element, depth)),
        });
        branches.push((cond, actions.into()));
        Action::If(branches.into())
    }

    fn condition(&mut self, element: Element<'_, '_>) -> Option<ExpressionId> {
        self.required(element, "cond").map(|cond| self.cond(cond))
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
        let mut text = self.script_text(element);
        let first_text = element
            .node
            .children()
            .find(|node| node.is_text() && node.text().is_some_and(|text| !text.trim().is_empty()));
        let mut body = first_text.map(|node| Span::new(element.source, node.range()));
        if let Some(src) = element.attribute("src") {
            if !text.trim().is_empty() {
                self.report.error(src.span, "`<script>` cannot have both `src` and content");
            }
            let source =
                self.file(src).map_err(|refusal| self.report.add(src.span, refusal.into())).ok()?;
            text = source.text().to_owned();
            body = Some(Span::new(self.report.sources.add(Arc::new(source)), 0..0));
        }
        if text.trim().is_empty() {
            return None;
        }
        let id = self.expression(Attribute { value: &text, span: element.span() }, role);
        let blank_lines = text[..text.len() - text.trim_start().len()].matches('\n').count();
        self.draft.expressions[id.index()].body =
            body.map(|body| self.report.sources.lines_below(body, blank_lines));
        Some(Action::Script(id))
    }

    fn script_text(&mut self, element: Element<'_, '_>) -> String {
        let mut text = element.text();
        for child in element.children().filter(|child| !child.belongs_to_an_editor()) {
            match child.attribute("href").filter(|_| child.is_include()).map(|href| self.file(href))
            {
                Some(Ok(included)) => text = format!("{text}\n{}", included.text()),
                Some(Err(refusal)) => self.report.add(child.span(), refusal.into()),
                None => self.report.error(child.span(), "`<script>` can only hold text"),
            }
        }
        text
    }

    fn send(&mut self, element: Element<'_, '_>) -> Action {
        let processor = self.renamed(element, "type", "targettype");
        let (id, id_location) = self.either(element, element.attribute("id"), "id", "idlocation");
        let (delay, delay_expr) =
            self.either(element, element.attribute("delay"), "delay", "delayexpr");
        let send = Send {
            span: element.span(),
            event: self.text(element, element.attribute("event"), "event"),
            target: self.text(element, element.attribute("target"), "target"),
            processor: self.text(element, processor, "type"),
            notes: self.notes(element, id),
            id_location: id_location.map(|location| self.expression(location, Role::Location)),
            delay: self.delay(delay, delay_expr),
            payload: self.payload(element),
        };
        if send.event.is_none() && send.processor.is_none() {
            self.report.error(send.span, "`<send>` needs `event` or `eventexpr`");
        }
        if let (Some(Text::Literal(event)), None) = (&send.event, &send.target) {
            self.draft.own_events.insert(event.clone());
        }
        if let (Some(Text::Literal(event)), Some(Text::Literal(target))) =
            (&send.event, &send.target)
            && target == "#_parent"
        {
            self.draft.outputs.insert(event.clone());
        }
        Action::Send(Box::new(send))
    }

    /// The `id` and the `h:to` of a `<send>` or a `<raise>`.
    fn notes(&mut self, element: Element<'_, '_>, id: Option<Attribute<'_>>) -> Option<Arc<Notes>> {
        let to = element.extension("to");
        let stays_here = element.attribute("targetexpr").is_none()
            && element.attribute("target").is_none_or(|target| target.value == "#_internal");
        self.draft.audiences.extend(to.filter(|_| stays_here).map(Into::into));
        let [send_id, audience] =
            [id, to].map(|given| given.map(|given| SmolStr::new(given.value)));
        id.or(to).map(|_| Arc::new(Notes { send_id, audience, ..Notes::default() }))
    }

    fn cancel(&mut self, element: Element<'_, '_>) -> Option<Action> {
        self.refuse_children(element);
        let id = self.text(element, element.attribute("sendid"), "sendid");
        if id.is_none() {
            self.report.error(element.span(), "`<cancel>` needs `sendid` or `sendidexpr`");
        }
        id.map(|id| Action::Cancel { span: element.span(), id })
    }

    /// The attribute `name`, whose value is `literal`, or its `…expr` twin.
    pub(super) fn text(
        &mut self,
        element: Element<'_, '_>,
        literal: Option<Attribute<'_>>,
        name: &str,
    ) -> Option<Text> {
        match self.either(element, literal, name, &format!("{name}expr")) {
            (_, Some(expr)) => Some(Text::Computed(self.expression(expr, Role::Value))),
            (literal, None) => literal.map(|literal| Text::Literal(literal.value.into())),
        }
    }

    /// Two attributes of which only one may be given.
    pub(super) fn either<'a>(
        &mut self,
        element: Element<'a, '_>,
        first: Option<Attribute<'a>>,
        first_name: &str,
        second_name: &str,
    ) -> (Option<Attribute<'a>>, Option<Attribute<'a>>) {
        let second = element.attribute(second_name);
        if let (Some(_), Some(second)) = (first, second) {
            let message = format!(
                "`<{}>` cannot have both `{first_name}` and `{second_name}`",
                element.name()
            );
            self.report.error(second.span, message);
        }
        (first, second)
    }
}
