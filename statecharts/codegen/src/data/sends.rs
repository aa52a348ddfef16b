//! The events and the outputs that a chart sends, with their data.

use harelay_model::subset::{Term, TermKind};
use harelay_model::types::{Base, EventType, Type, Typed};
use smol_str::SmolStr;

use super::context::Context;
use super::inputs::{declaration, unfit};
use crate::outputs::parts_of;
use crate::program::{Sending, Wait, Way};
use crate::types::convert::Fit;
use crate::types::expr::{Expr, atom, compound, list};
use crate::types::payload::Payload;
use crate::types::shapes::Fields;

impl Context<'_> {
    /// The statements of a `<send>`. Its name, its delay and its data are evaluated in that order.
    pub(super) fn send(&self, send: &Sending) -> Typed<String> {
        let for_name = |name: &str| {
            let mut steps = String::new();
            if name.is_empty() {
                return Ok(format!("{};\n", self.throw(&send.name, "is empty").text));
            }
            if let Wait::Computed(delay) = &send.wait {
                steps += &format!("let delay: Duration = {};\n", self.delay(delay)?.text);
            }
            if let Some(failing) = self.failing_data(&send.data)? {
                return Ok(format!("{steps}{};\n", failing.text));
            }
            let event = if send.way == Way::Output {
                self.output(name, &send.data)?
            } else {
                self.event(name, &send.data)?
            };
            Ok(format!(
                "{steps}let event = {};\n{}",
                event.text,
                self.unit.post("event", send.way, &send.wait, send.id.as_ref())
            ))
        };
        match self.scope.facts(&send.name)?.constant_text() {
            Some(name) => for_name(name),
            None => {
                let arms = self.for_each_name(&send.name, |name| {
                    Ok(compound!("{{ {} }}", for_name(name)?.trim_end().replace('\n', " ")))
                })?;
                Ok(format!("{};\n", arms.text))
            }
        }
    }

    /// The code for data that can only fail. Its fields need not have one type each, as literals of an output need not.
    fn failing_data(&self, data: &Term) -> Typed<Option<Expr>> {
        match data.as_json() {
            Some(_) => Ok(None),
            None => self.failing(data, &self.scope.kept(data)?),
        }
    }

    /// The event that a final state raises. If its data fails, it has none.
    pub(super) fn done_event(&self, name: &str, data: &Term) -> Typed<Expr> {
        let (event, can_throw) = self.typing.watching(|| match self.failing_data(data)? {
            Some(failing) => Ok(failing),
            None => self.event(name, data),
        });
        if !can_throw {
            return event;
        }
        let without_data = self.event(name, &Term::unwritten(TermKind::Undefined))?;
        Ok(atom!("{}.unwrap_or({})", self.typing.attempt(&event?.text, "Event"), without_data.text))
    }

    fn output(&self, name: &str, data: &Term) -> Typed<Expr> {
        let mut values: Vec<(Option<String>, String)> = Vec::new();
        for (key, part) in parts_of(data) {
            let value = match (self.unit.outputs.computed_type(name, &key), part.as_json()) {
                (None, Some(literal)) => self.unit.outputs.literal_part(name, &key, &literal),
                (of, _) => self.sent(part, of.unwrap_or(&Type::UNDEFINED))?.text,
            };
            values.push((key, value));
        }
        Ok(compound!("{}", self.unit.outputs.expression(name, values)))
    }

    /// A value that goes into an event or an output.
    fn sent(&self, term: &Term, to: &Type) -> Typed<Expr> {
        Ok(self.as_json_has_it(self.value_as(term, to)?, term, to))
    }

    fn as_json_has_it(&self, value: Expr, term: &Term, to: &Type) -> Expr {
        let has_sign = match term.kind {
            TermKind::Number(number) => number == 0.0 && number.is_sign_negative(),
            _ => self.scope.type_of(term).is_ok_and(|of| of.has(&|part| part.base == Base::Number)),
        };
        if has_sign { self.shapes.without_negative_zero(value, to) } else { value }
    }

    fn event(&self, name: &str, data: &Term) -> Typed<Expr> {
        let (event, path) = (&self.typing.types.events[name], self.unit.names.event(name));
        let of = self.scope.sent(data)?;
        match (Payload::of(&event.data), &data.kind) {
            (Payload::None, _) if self.scope.kept(data)?.is_inert() => Ok(atom!("{path}")),
            (Payload::None, _) => Ok(self.value(data)?.then(atom!("{path}"))),
            (Payload::Bare(to), _) => {
                self.variant(name, event, vec![(None, data, to)], |mut values| {
                    atom!("{path}({})", values.remove(0).text)
                })
            }
            (Payload::Fields(fields), TermKind::Record(given)) => {
                self.with_fields(name, event, fields, given)
            }
            (Payload::Fields(fields), _) if of.blank.is_none() && !data.calls_the_host() => {
                let names = if let Base::Record(own) = &of.base {
                    own.keys().collect()
                } else {
                    Vec::new()
                };
                let field = |name: &SmolStr| {
                    (
                        name.clone(),
                        Term::unwritten(TermKind::Field(Box::new(data.clone()), name.clone())),
                    )
                };
                let built = self.with_fields(
                    name,
                    event,
                    fields,
                    &names.into_iter().map(field).collect::<Vec<_>>(),
                )?;
                Ok(self.value(data)?.then(built))
            }
            (Payload::Fields(fields), TermKind::Undefined | TermKind::Null) => {
                self.with_fields(name, event, fields, &[])
            }
            _ => Err(self
                .scope
                .outside(data, format!("it may not have the fields of `{name}`"))
                .with_hint("give each field as a `<param>`")),
        }
    }

    fn with_fields(
        &self,
        name: &str,
        event: &EventType<'_>,
        fields: &Fields,
        given: &[(SmolStr, Term)],
    ) -> Typed<Expr> {
        let missing = Term::unwritten(TermKind::Undefined);
        let mut parts: Vec<(Option<&SmolStr>, &Term, &Type)> =
            given.iter().map(|(name, term)| (Some(name), term, &fields[name])).collect();
        for field in event.input.iter().flat_map(|input| &input.fields) {
            if !given.iter().any(|(name, _)| *name == field.name) {
                parts.push((Some(&field.name), &missing, &fields[&field.name]));
            }
        }
        let is_given = |name: &SmolStr| parts.iter().any(|part| part.0 == Some(name));
        if let Some((lacking, _)) =
            fields.iter().find(|(name, of)| of.blank.is_none() && !is_given(name))
        {
            let outside = self
                .scope
                .outside(&missing, format!("it gives `{name}` no `{lacking}`, which is read"));
            return Err(outside.with_hint(format!(
                "give it that, or declare it: `<h:field name=\"{lacking}\" type=\"…\"/>`"
            )));
        }
        let names: Vec<&SmolStr> = parts.iter().filter_map(|part| part.0).collect();
        self.variant(name, event, parts, |values| {
            self.shapes.record(
                &self.unit.names.event(name),
                fields,
                names.into_iter().zip(values).collect(),
            )
        })
    }

    /// What `build` makes of the values of `parts`, or an event that is unfit if one of them is not as declared.
    fn variant(
        &self,
        name: &str,
        event: &EventType<'_>,
        parts: Vec<(Option<&SmolStr>, &Term, &Type)>,
        build: impl FnOnce(Vec<Expr>) -> Expr,
    ) -> Typed<Expr> {
        let (mut values, mut patterns, mut misfits): (Vec<Expr>, Vec<Expr>, String) =
            (Vec::new(), Vec::new(), String::new());
        for (nth, (field, term, to)) in parts.into_iter().enumerate() {
            let declared = declaration(event.input, field);
            let fit = if declared.is_some() {
                self.fit(term, to)?
            } else {
                Fit::Always(self.value_as(term, to)?)
            };
            let (value, pattern) = match fit {
                Fit::Always(value) => (self.as_json_has_it(value, term, to), atom!("part_{nth}")),
                Fit::Maybe(option) => {
                    misfits += &format!(
                        " ({}None, ..) => Event::Unfit({}),",
                        "_, ".repeat(nth),
                        unfit(name, field, declared, to).text
                    );
                    (
                        option.map(|value| self.as_json_has_it(value, term, to)),
                        atom!("part_{nth}").some(),
                    )
                }
            };
            values.push(value);
            patterns.push(pattern);
        }
        if misfits.is_empty() {
            return Ok(build(values));
        }
        let built = build((0..values.len()).map(|nth| atom!("part_{nth}")).collect());
        Ok(compound!(
            "match ({},) {{ ({},) => {},{misfits} }}",
            list(values),
            list(patterns),
            built.text
        ))
    }
}
