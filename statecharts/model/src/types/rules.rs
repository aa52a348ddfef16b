//! The type of each kind of term, given those of the variables and of the event's data.

use harelay_source::Span;
use smol_str::{SmolStr, format_smolstr};

use super::causes::Moment;
use super::lattice::{Base, Blank, Type};
use super::ranges::Range;
use super::typing::Types;
use crate::subset::{Binary, Outside, Term, TermKind, Unary};

/// The fields that the data of an `error.execution` has.
const ERROR_FIELDS: [&str; 4] = ["reason", "tagname", "line", "column"];
/// The methods that a number inherits, besides those of every object.
const NUMBER_METHODS: [&str; 3] = ["toExponential", "toFixed", "toPrecision"];

/// What is found, or the part that has no type.
pub type Typed<T> = Result<T, Outside>;

/// Where a term is evaluated, with one of the events that `_event` can be there.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    /// The chart's types.
    pub types: &'a Types<'a>,
    /// The place of the element, for a term that has none of its own.
    pub span: Span,
    /// When the term is evaluated.
    pub moment: Moment,
    /// The event's name; `None` before the first event, and for a term that does not read the data.
    pub event: Option<&'a SmolStr>,
}

/// What is known of a term.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// The values that it can have.
    pub of: Type,
    /// The value as a number, if that can be worked out in integers.
    pub whole: Option<Whole>,
    /// Whether it can throw.
    pub can_throw: bool,
    /// Whether it can call the host.
    pub calls: bool,
}

/// A number that is whole, where `-0` counts as `0`.
#[derive(Clone, Copy, Debug)]
pub struct Whole {
    /// The numbers that it can be.
    pub range: Range,
    /// Whether it can be `NaN` too.
    pub can_be_nan: bool,
}

impl Facts {
    /// Whether nothing could tell if the term was evaluated.
    pub fn is_inert(&self) -> bool {
        !self.can_throw && !self.calls
    }

    /// The range of the value as a number, if that is surely whole.
    pub fn range(&self) -> Option<Range> {
        self.whole.filter(|whole| !whole.can_be_nan).map(|whole| whole.range)
    }

    /// The facts of a term of the type `of` that has these operands, and may pass over some.
    pub(super) fn after(operands: &[Self], of: Type) -> Self {
        let can_throw = of.is_never() || operands.iter().any(|operand| operand.can_throw);
        let calls = operands.iter().any(|operand| operand.calls);
        Self { whole: Whole::of(&of), of, can_throw, calls }
    }
}

impl Whole {
    fn of(values: &Type) -> Option<Self> {
        let range = match values.base {
            Base::Whole(range) if values.blank == Some(Blank::Null) => range.union(Range::only(0)),
            Base::Whole(range) => range,
            Base::Bool => Range { low: 0, high: 1 },
            Base::Nothing if values.blank.is_some() => Range::only(0),
            _ => return None,
        };
        Some(Self { range, can_be_nan: values.blank == Some(Blank::Undefined) })
    }
}

impl Scope<'_> {
    /// Says that a term is outside the subset.
    pub fn outside(&self, term: &Term, reason: impl Into<String>) -> Outside {
        Outside::at(self.types.chart, term, self.span, reason)
    }

    /// The values that a term can have.
    ///
    /// # Errors
    ///
    /// If the term, or a part of it, has no one type.
    pub fn type_of(&self, term: &Term) -> Typed<Type> {
        Ok(self.facts(term)?.of)
    }

    /// What is known of a term of which only the truth matters, so that its parts may differ in kind.
    ///
    /// # Errors
    ///
    /// If a part has no one type.
    pub fn condition(&self, term: &Term) -> Typed<Facts> {
        let is_logic =
            matches!(term.kind, TermKind::And(_) | TermKind::Or(_) | TermKind::Conditional(_));
        let parts: Vec<Facts> = match is_logic {
            true => {
                term.parts().into_iter().map(|part| self.condition(part)).collect::<Typed<_>>()?
            }
            false => vec![self.kept(term)?],
        };
        let of = if parts[0].of.is_never() { Type::NEVER } else { Base::Bool.into() };
        Ok(Facts::after(&parts, of))
    }

    /// What is known of a term whose value is stored, compared or passed on.
    ///
    /// # Errors
    ///
    /// If the term has no one type, or is a string that is built at run time.
    pub fn kept(&self, term: &Term) -> Typed<Facts> {
        let facts = self.facts(term)?;
        if facts.of.base == Base::Joined {
            let outside = self.outside(term, "it builds a string at run time");
            return Err(outside.with_hint(
                "only a `<log>` or a delay may join strings; keep the parts apart, or choose among constants with `?:`",
            ));
        }
        Ok(facts)
    }

    /// The type of a value that leaves the chart or goes into an event. JSON has no `-0`.
    ///
    /// # Errors
    ///
    /// If the term has no one type, or no such value can be passed on.
    pub fn sent(&self, term: &Term) -> Typed<Type> {
        let facts = self.kept(term)?;
        if facts.of.has(&|part| part.base == Base::ErrorData) {
            return Err(self.error_data(term));
        }
        Ok(match (&term.kind, facts.range()) {
            (TermKind::Record(fields), _) if !facts.of.is_never() => {
                let fields =
                    fields.iter().map(|(name, value)| Ok((name.clone(), self.sent(value)?)));
                Base::Record(fields.collect::<Typed<_>>()?).into()
            }
            (_, Some(range)) if facts.of == Base::Number.into() => Base::Whole(range).into(),
            _ => facts.of,
        })
    }

    /// What is known of a term.
    ///
    /// # Errors
    ///
    /// If the term, or a part of it, has no one type.
    pub fn facts(&self, term: &Term) -> Typed<Facts> {
        stacker::maybe_grow(128 << 10, 2 << 20, || self.facts_here(term))
    }

    fn facts_here(&self, term: &Term) -> Typed<Facts> {
        let mut parts: Vec<Facts> = Vec::new();
        for part in term.parts() {
            parts.push(match &term.kind {
                TermKind::Unary(Unary::Not, _) => self.condition(part)?,
                TermKind::Conditional(_) if parts.is_empty() => self.condition(part)?,
                TermKind::Conditional(_) | TermKind::Binary(Binary::Add, _) => self.facts(part)?,
                _ => self.kept(part)?,
            });
        }
        let is_lazy =
            matches!(term.kind, TermKind::And(_) | TermKind::Or(_) | TermKind::Conditional(_));
        let evaluated = if is_lazy { &parts[..1] } else { &parts[..] };
        if evaluated.iter().any(|part| part.of.is_never()) {
            return Ok(Facts::after(&parts, Type::NEVER));
        }
        let of: Type = match &term.kind {
            TermKind::Undefined => Type::UNDEFINED,
            TermKind::Null => Type::NULL,
            TermKind::Bool(_) | TermKind::In(_) | TermKind::Unary(Unary::Not, _) => {
                Base::Bool.into()
            }
            TermKind::Number(number) => {
                Range::of_number(*number).map_or(Base::Number, Base::Whole).into()
            }
            TermKind::Text(text) => Base::of_text(text.clone()).into(),
            TermKind::Array(elements) => {
                let element = self.union(term, parts.iter().map(|part| &part.of))?;
                Base::Array(Box::new(element), elements.len()).into()
            }
            TermKind::Record(fields) => {
                let types = parts.iter().map(|part| part.of.clone());
                Base::Record(fields.iter().map(|(name, _)| name.clone()).zip(types).collect())
                    .into()
            }
            TermKind::Variable(variable) => self.types.variables[variable.index()].clone(),
            TermKind::EventData => {
                self.event.map_or(Type::NEVER, |name| self.types.events[name].data.clone())
            }
            TermKind::EventName => return Ok(self.event_name()),
            TermKind::Field(..) | TermKind::Index(_) => return self.member(term, &parts),
            TermKind::Call(name, arguments) => return self.call(term, name, arguments, &parts),
            TermKind::And(_) if parts[0].of.base.is_object() => {
                let blank = Type { base: Base::Nothing, blank: parts[0].of.blank };
                self.union(term, [&blank, &parts[1].of])?
            }
            TermKind::And(_) if parts[0].of.base == Base::Nothing => parts[0].of.clone(),
            TermKind::And(_) => self.union(term, [&parts[0].of, &parts[1].of])?,
            TermKind::Or(_) => self.union(term, [&parts[0].of.present(), &parts[1].of])?,
            TermKind::Conditional(_) => return self.conditional(term, &parts),
            TermKind::Binary(operator, _) if operator.is_comparison() => {
                self.check_comparison(term, *operator, [&parts[0].of, &parts[1].of])?;
                Base::Bool.into()
            }
            TermKind::Binary(Binary::Add, _) if parts.iter().any(|part| joins(&part.of.base)) => {
                self.joined(term, [&parts[0], &parts[1]])?.into()
            }
            TermKind::Unary(..) | TermKind::Binary(..) | TermKind::Math(..) => {
                return self.arithmetic(term, &parts);
            }
        };
        Ok(Facts::after(&parts, of))
    }

    fn union<'t>(&self, term: &Term, types: impl IntoIterator<Item = &'t Type>) -> Typed<Type> {
        let mut all = Type::NEVER;
        for one in types {
            all = all.union(one).ok_or_else(|| {
                let outside = self.outside(term, format!("it mixes {all} with {one}"));
                outside.with_hint("give all its parts one type, or use `<if>`")
            })?;
        }
        Ok(all)
    }

    fn conditional(&self, term: &Term, parts: &[Facts]) -> Typed<Facts> {
        let mut facts = Facts::after(parts, self.union(term, [&parts[1].of, &parts[2].of])?);
        if let (Some(yes), Some(no)) = (parts[1].whole, parts[2].whole) {
            let can_be_nan = yes.can_be_nan || no.can_be_nan;
            facts.whole = Some(Whole { range: yes.range.union(no.range), can_be_nan });
        }
        Ok(facts)
    }

    fn event_name(&self) -> Facts {
        let cause = self.types.cause(self.moment);
        let names = self.types.events.keys().filter(|name| cause.can_be(self.types.chart, name));
        let of = match names.cloned().collect::<indexmap::IndexSet<SmolStr>>() {
            names if names.is_empty() => Type::NEVER,
            names => Base::Choice(names).into(),
        };
        Facts { can_throw: cause.can_be_start() || of.is_never(), of, ..Facts::default() }
    }

    fn member(&self, term: &Term, parts: &[Facts]) -> Typed<Facts> {
        let holder = &parts[0].of;
        let of = match (&term.kind, &holder.base) {
            (_, Base::Nothing) => Type::NEVER,
            (TermKind::Field(_, name), base) => self.field(term, base, name)?,
            (_, Base::Array(element, length)) => {
                let index = &parts[1];
                let is_number = index.of.base.is_number() || index.of == Type::UNDEFINED;
                if !is_number || index.of.blank == Some(Blank::Null) {
                    return Err(self.outside(term, format!("its index is {}", index.of)));
                }
                match index.range() {
                    Some(range) if range.low >= 0 && range.high < *length as i64 => {
                        (**element).clone()
                    }
                    _ => self.union(term, [element, &Type::UNDEFINED])?,
                }
            }
            (_, Base::Record(fields)) => {
                let keys: Vec<&SmolStr> = match &parts[1].of {
                    Type { base: Base::Choice(keys), blank: None } => keys.iter().collect(),
                    other => {
                        let outside =
                            self.outside(term, format!("it looks up {other} in an object"));
                        return Err(outside.with_hint("declare the keys that it can be, as in `h:type=\"'a' | 'b'\"`, and give it a first value"));
                    }
                };
                if let Some(key) = keys.iter().find(|key| !fields.contains_key(**key)) {
                    return Err(self.outside(
                        term,
                        format!("it can look up `{key}`, which the object does not have"),
                    ));
                }
                self.union(term, keys.into_iter().map(|key| &fields[key]))?
            }
            _ => return Err(self.outside(term, format!("it takes an element of {holder}"))),
        };
        let mut facts = Facts::after(parts, of);
        facts.can_throw |= holder.blank.is_some();
        Ok(facts)
    }

    fn field(&self, term: &Term, holder: &Base, name: &str) -> Typed<Type> {
        Ok(match holder {
            Base::Record(fields) => fields.get(name).cloned().unwrap_or(Type::UNDEFINED),
            Base::Array(_, length) if name == "length" => {
                Base::Whole(Range::only(*length as i64)).into()
            }
            text if text.is_text() && name == "length" => {
                Base::Whole(Range { low: 0, ..Range::I32 }).into()
            }
            Base::ErrorData if ERROR_FIELDS.contains(&name) => return Err(self.error_data(term)),
            Base::ErrorData | Base::Bool => Type::UNDEFINED,
            number if number.is_number() && !NUMBER_METHODS.contains(&name) => Type::UNDEFINED,
            _ => {
                let holder = Type::from(holder.clone());
                return Err(self.outside(term, format!("it takes a field of {holder}")));
            }
        })
    }

    /// Says that a term uses what an `error.execution` tells.
    pub fn error_data(&self, term: &Term) -> Outside {
        let outside = self.outside(
            term,
            "it can be the data of an `error.execution`, which has the interpreter's words",
        );
        outside.with_hint(
            "read `_event.data` only in transitions that name other events, and keep it in a variable for later",
        )
    }

    fn call(&self, term: &Term, name: &str, arguments: &[Term], parts: &[Facts]) -> Typed<Facts> {
        // The host takes JSON, which has no `undefined` and only finite numbers.
        let mut can_be_refused = false;
        for argument in arguments {
            let of = self.sent(argument)?;
            can_be_refused |=
                of.blank == Some(Blank::Undefined) || of.has(&|part| part.base == Base::Number);
        }
        let function = &self.types.functions[name];
        if function.result.is_never() {
            let outside = self.outside(term, "it gives an array whose length is not known");
            return Err(outside.with_hint("assign it to a variable with `h:type=\"number[4]\"`"));
        }
        let mut facts = Facts::after(parts, function.result.clone());
        facts.calls = true;
        facts.can_throw |= function.is_action() || can_be_refused;
        Ok(facts)
    }

    /// The type of a sum of strings.
    fn joined(&self, term: &Term, parts: [&Facts; 2]) -> Typed<Base> {
        if !parts.iter().any(|part| joins(&part.of.base) && part.of.blank.is_none()) {
            let outside = self.outside(term, "it may add numbers, or join strings");
            return Err(outside.with_hint("begin it with `'' +`"));
        }
        Ok(match parts.map(Facts::constant_text) {
            [Some(left), Some(right)] => Base::of_text(format_smolstr!("{left}{right}")),
            _ => Base::Joined,
        })
    }

    fn check_comparison(&self, term: &Term, operator: Binary, types: [&Type; 2]) -> Typed<()> {
        let [left, right] = types.map(|own| &own.base);
        let is_strict = matches!(operator, Binary::StrictlyEqual | Binary::NotStrictlyEqual);
        let is_exact = if left.is_object() && right.is_object() {
            false
        } else if operator.is_equality() && (is_strict || [left, right].contains(&&Base::Nothing)) {
            true
        } else if left.is_text() && right.is_text() {
            operator.is_equality() || types.iter().all(|own| own.blank.is_none())
        } else {
            !(joins(left) && joins(right)) && left.has_number() && right.has_number()
        };
        if is_exact {
            return Ok(());
        }
        let outside = self.outside(term, format!("it compares {} with {}", types[0], types[1]));
        Err(outside.with_hint("compare plain values of one type; `<h:input>` declares an event's"))
    }
}

impl Facts {
    /// The value, if the term is inert and always the same string.
    pub fn constant_text(&self) -> Option<&SmolStr> {
        match &self.of.base {
            Base::Choice(texts)
                if texts.len() == 1 && self.of.blank.is_none() && self.is_inert() =>
            {
                texts.first()
            }
            _ => None,
        }
    }
}

/// Whether `+` makes strings of such values.
fn joins(base: &Base) -> bool {
    base.is_text() || base.is_object()
}
