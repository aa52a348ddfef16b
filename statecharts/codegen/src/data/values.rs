//! Terms as values of their Rust types.

use harelay_model::subset::{Term, TermKind, VariableId};
use harelay_model::types::{Base, Blank, Range, Type, Typed};
use smol_str::SmolStr;

use super::context::Context;
use crate::types::convert::{for_all, is_finite, is_optional};
use crate::types::expr::{Expr, atom, compound, list};
use crate::types::shapes::{Fields, integer, members};

impl Context<'_> {
    /// A term's value in its own type.
    pub(super) fn value(&self, term: &Term) -> Typed<Expr> {
        self.value_as(term, &self.scope.kept(term)?.of)
    }

    /// A term's value in a type that has room for it. In a range, `-0` is `0`.
    pub(super) fn value_as(&self, term: &Term, to: &Type) -> Typed<Expr> {
        if to.has(&|part| matches!(part.base, Base::Record(_))) {
            self.note_whole_use(term);
        }
        self.part_as(term, to)
    }

    /// Notes that further fields of a term would make a difference, if it is a part of the event's data.
    fn note_whole_use(&self, term: &Term) {
        if let (TermKind::EventData, Some(event)) = (&term.root().kind, self.scope.event) {
            self.typing.used_whole.borrow_mut().insert(event.clone());
        }
    }

    /// As [`value_as`](Self::value_as), for a value of which at most one field is looked at.
    pub(super) fn part_as(&self, term: &Term, to: &Type) -> Typed<Expr> {
        let facts = self.scope.kept(term)?;
        if let Some(failing) = self.failing(term, &facts)? {
            return Ok(failing);
        }
        let present = match (&term.kind, &to.base) {
            (TermKind::Conditional(parts), _) => {
                let [yes, no] = [self.value_as(&parts[1], to)?, self.value_as(&parts[2], to)?];
                return Ok(Expr::choose(&self.truth(&parts[0])?, &yes, &no));
            }
            (TermKind::And(parts), _) => return self.either(parts, false, to),
            (TermKind::Or(parts), _) => return self.either(parts, true, to),
            (TermKind::Undefined | TermKind::Null, _) => return Ok(self.shapes.placeholder(to)),
            (TermKind::Array(elements), Base::Array(element, _)) if !elements.is_empty() => {
                let elements = elements.iter().map(|one| self.value_as(one, element));
                atom!("[{}]", list(elements.collect::<Typed<Vec<Expr>>>()?))
            }
            (TermKind::Array(_), _) => self.shapes.placeholder(&to.present()),
            (TermKind::Record(given), Base::Record(fields)) => self.shapes.record(
                &self.shapes.struct_of(fields),
                fields,
                self.fields_as(given, fields)?,
            ),
            (TermKind::Text(_) | TermKind::Binary(..), Base::Choice(_) | Base::Text) => {
                self.shapes.text(facts.constant_text().map_or("", SmolStr::as_str), &to.base)
            }
            (TermKind::EventName, _) => self.event_name(term, facts.can_throw, &facts.of, to),
            (_, Base::Bool) if is_computed(term) => self.truth(term)?,
            (_, Base::Whole(range)) if is_computed(term) => self.whole(term, integer(*range))?,
            _ if is_computed(term) => self.number(term)?,
            _ => return Ok(self.shapes.widen(self.fetch(term, &facts.of)?, &facts.of, to)),
        };
        Ok(if to.blank.is_some() { present.some() } else { present })
    }

    pub(super) fn fields_as<'t>(
        &self,
        given: &'t [(SmolStr, Term)],
        fields: &Fields,
    ) -> Typed<Vec<(&'t SmolStr, Expr)>> {
        given.iter().map(|(name, value)| Ok((name, self.value_as(value, &fields[name])?))).collect()
    }

    pub(super) fn variable(&self, variable: VariableId) -> Expr {
        atom!("self.run.data.{}", self.typing.fields[variable.index()])
    }

    /// `a || b`, which keeps an `a` that is true, or `a && b`, which keeps one that is not.
    fn either(&self, parts: &[Term; 2], keeps_true: bool, to: &Type) -> Typed<Expr> {
        let (of, shapes) = (self.scope.type_of(&parts[0])?, self.shapes);
        let left = if keeps_true { self.value(&parts[0])? } else { self.part_as(&parts[0], &of)? };
        if of.base == Base::Nothing && !keeps_true {
            return Ok(shapes.widen(left, &of, to));
        }
        let right = self.value_as(&parts[1], to)?;
        if of.base == Base::Nothing {
            return Ok(left.then(right));
        }
        if of.base.is_object() && !keeps_true {
            return Ok(Expr::choose(
                &compound!("{}", shapes.to_truth(left, &of)),
                &right,
                &shapes.placeholder(to),
            ));
        }
        let (pattern, of) = match keeps_true && of.blank.is_some() {
            true => ("Some(left)", of.present()),
            false => ("left", of),
        };
        let truth = shapes.to_truth(atom!("left"), &of);
        let test = if keeps_true { truth } else { compound!("!{truth}") };
        let kept = shapes.widen(atom!("left"), &of, to);
        Ok(compound!(
            "match {left} {{ {pattern} if {} => {}, _ => {} }}",
            test.text,
            kept.text,
            right.text
        ))
    }

    fn event_name(&self, term: &Term, can_throw: bool, of: &Type, to: &Type) -> Expr {
        let name = match can_throw {
            true => atom!(
                "{}.name()",
                self.or_throw(&atom!("self.run.event"), term, "is read before any event")
            ),
            false => atom!("self.run.event.map_or(\"\", Event::name)"),
        };
        let Base::Choice(names) = &of.base else { return name };
        if !self.shapes.is_enum(&to.base) {
            return name;
        }
        let arms = names
            .iter()
            .skip(1)
            .map(|name| format!("{name:?} => {}, ", self.shapes.text(name, &to.base)));
        compound!(
            "match {name} {{ {}_ => {} }}",
            arms.collect::<String>(),
            self.shapes.text(&names[0], &to.base)
        )
    }

    /// The value of a variable, of the event's data, of a part of either, or of a call. It is of the type `of`.
    pub(super) fn fetch(&self, term: &Term, of: &Type) -> Typed<Expr> {
        match &term.kind {
            TermKind::Variable(variable) => Ok(self.variable(*variable)),
            TermKind::Field(holder, name) => self.field(holder, name, of),
            TermKind::Index(parts) => self.element(parts, of),
            TermKind::Call(name, arguments) => self.call(term, name, arguments),
            _ => Ok(self.typing.bound_data(of)),
        }
    }

    /// The array or the object that a part is taken of, and its type.
    fn holder(&self, term: &Term) -> Typed<(Expr, Base)> {
        let of = self.scope.type_of(term)?;
        let value = self.part_as(term, &of)?;
        Ok((
            if of.blank.is_some() { self.or_throw(&value, term, &blank_words(&of)) } else { value },
            of.base,
        ))
    }

    fn field(&self, holder: &Term, name: &SmolStr, of: &Type) -> Typed<Expr> {
        if *of == Type::UNDEFINED {
            self.note_whole_use(holder);
        }
        if holder.kind == TermKind::EventData
            && let Type { base: Base::Record(fields), blank: None } = self.scope.type_of(holder)?
        {
            return Ok(members(fields.keys())
                .get(name)
                .map_or(atom!("()"), |member| atom!("event_{member}")));
        }
        let (value, base) = self.holder(holder)?;
        Ok(match &base {
            Base::Record(fields) if fields.contains_key(name) => {
                atom!("{value}.{}", members(fields.keys())[name])
            }
            text if text.is_text() => {
                compound!("{}.encode_utf16().count() as u32", self.shapes.as_str(value, text))
            }
            // The length of an array, or `undefined`, is the only value of its type.
            _ => value.then(self.shapes.placeholder(of)),
        })
    }

    fn element(&self, [holder, index]: &[Term; 2], of: &Type) -> Typed<Expr> {
        if index.calls_the_host() && self.scope.type_of(holder)?.blank.is_some() {
            let outside =
                self.scope.outside(index, "it calls the host for an array that may not be there");
            return Err(outside.with_hint("assign the index to a variable first"));
        }
        if let (Base::Record(fields), Base::Choice(keys)) =
            (self.scope.type_of(holder)?.base, self.scope.type_of(index)?.base)
        {
            let (record, members) = (self.holder(holder)?.0, members(fields.keys()));
            let field =
                |key: &str| self.shapes.widen(atom!("record.{}", members[key]), &fields[key], of);
            let found = self.shapes.for_each_text(atom!("key"), &keys, field);
            return Ok(compound!(
                "{{ let (record, key) = ({}, {}); {} }}",
                record.text,
                self.value(index)?.text,
                found.text
            ));
        }
        let (array, Base::Array(element, length @ 1..)) = self.holder(holder)? else {
            return Ok(self.holder(holder)?.0.then(self.value(index)?.then(atom!("()"))));
        };
        let indices = Range { low: 0, high: length as i64 - 1 };
        if self.scope.facts(index)?.range().is_some_and(|range| indices.covers(range)) {
            return Ok(atom!("{array}[{}]", self.whole(index, "usize")?.text));
        }
        let position = self.fit(index, &Base::Whole(indices).into())?.into_option();
        let found = self.shapes.widen(atom!("array[index as usize]"), &element, of);
        let missing = self.shapes.placeholder(of);
        Ok(compound!(
            "match (&{array}, {}) {{ (array, Some(index)) => {}, _ => {} }}",
            position.text,
            found.text,
            missing.text
        ))
    }

    fn call(&self, term: &Term, name: &SmolStr, arguments: &[Term]) -> Typed<Expr> {
        let (position, _, function) =
            self.typing.types.functions.get_full(name).expect("each call has its function");
        let (mut steps, mut checks, mut passed) = (String::new(), String::new(), String::new());
        for (number, parameter) in function.parameters.iter().enumerate() {
            let Some(argument) = arguments.get(number) else {
                passed += &format!(", {}", self.shapes.placeholder(parameter).text);
                continue;
            };
            let (of, mut local) = (self.scope.sent(argument)?, atom!("argument_{number}"));
            // The host takes JSON, so `undefined` and numbers that are not finite make the call fail.
            let has_hole = |part: &Type| matches!(&part.base, Base::Array(element, _) if element.blank == Some(Blank::Undefined));
            if of.has(&has_hole) || of == Type::UNDEFINED {
                return Err(self.scope.outside(argument, "it gives the host `undefined`"));
            }
            let own = if of.blank == Some(Blank::Undefined) { &of } else { parameter };
            steps += &format!("let {local} = {}; ", self.value_as(argument, own)?.text);
            if let Some(test) = for_all(&local, own, &is_finite)
                .filter(|_| of.has(&|part| part.base == Base::Number))
            {
                checks +=
                    &format!("if !{test} {{ {}; }} ", self.throw(argument, "is not finite").text);
            }
            if of.blank == Some(Blank::Undefined) {
                local = self.shapes.widen(
                    self.or_throw(&local, argument, "is undefined"),
                    &of.present(),
                    parameter,
                );
            }
            passed += &format!(", {}", local.text);
        }
        let host = if function.is_guard { "&self.host" } else { "&mut self.host" };
        let run = if function.is_action() { "&mut self.run" } else { "&self.run" };
        let mut call =
            format!("Host::{}({host}, {run}{passed})", self.unit.names.functions[position]);
        if function.is_action() {
            call += &format!("; self.run.outcome({})?", self.reason(term, "has failed"));
        } else if steps.is_empty() {
            return Ok(atom!("{call}"));
        }
        Ok(compound!("{{ {steps}{checks}{call} }}"))
    }
}

/// Whether a term is a literal number or truth, or has an operator or a function that gives one.
pub(super) fn is_computed(term: &Term) -> bool {
    matches!(term.kind, TermKind::Bool(_) | TermKind::Number(_) | TermKind::In(_))
        || matches!(term.kind, TermKind::Unary(..) | TermKind::Binary(..) | TermKind::Math(..))
}

/// What is said of a value that is blank.
pub(super) fn blank_words(of: &Type) -> String {
    debug_assert!(is_optional(of) || of.base == Base::Nothing);
    format!("is {}", if of.blank == Some(Blank::Null) { "null" } else { "undefined" })
}
