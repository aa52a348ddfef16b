//! From a Rust expression of one of the chart's types to one of another.

use harelay_model::subset::text_to_number;
use harelay_model::types::{Base, Blank, Range, Type};
use indexmap::IndexSet;
use smol_str::SmolStr;

use super::expr::{Expr, atom, compound};
use super::shapes::{Fields, Shapes, arithmetic_integer, integer, members};

/// A value that is held against a declared type.
pub(crate) enum Fit {
    Always(Expr),
    /// An `Option`, which is `None` if the value does not fit.
    Maybe(Expr),
}

impl Fit {
    pub(crate) fn into_option(self) -> Expr {
        match self {
            Self::Always(value) => value.some(),
            Self::Maybe(option) => option,
        }
    }
}

/// Whether the Rust type is an `Option`.
pub(crate) fn is_optional(of: &Type) -> bool {
    of.blank.is_some() && of.base != Base::Nothing
}

/// A whole number of the type `int`, as an `Option` of the type of `range`.
pub(crate) fn into_range(value: &Expr, int: &str, range: Range) -> Expr {
    let [low, high] = [range.low, range.high].map(|end| Expr::integer(end, int).text);
    atom!("numbers::within({}, {low}, {high})", value.text)
        .map(|value| value.cast(int, integer(range)))
}

impl Shapes {
    /// The same value in a type that has all those of `from`.
    pub(crate) fn widen(&self, value: Expr, from: &Type, to: &Type) -> Expr {
        if from.base == Base::Nothing {
            return value.then(self.placeholder(to));
        }
        match (&from.base, &to.base) {
            _ if from.blank.is_some() => {
                value.map(|value| self.widen(value, &from.present(), &to.present()))
            }
            _ if to.blank.is_some() => self.widen(value, from, &to.present()).some(),
            _ if self.rust_type(from) == self.rust_type(to) => value,
            (Base::Whole(range), _) => value.cast(integer(*range), &self.rust_type(to)),
            (Base::Choice(texts), _) if self.is_enum(&to.base) => {
                self.for_each_text(value, texts, |text| self.text(text, &to.base))
            }
            (Base::Array(own, _), Base::Array(theirs, _)) => {
                value.map(|value| self.widen(value, own, theirs))
            }
            (Base::Record(own), Base::Record(theirs)) => {
                let path = self.struct_of(theirs);
                self.rebuild(&value, own, &path, theirs, |value, from, to| {
                    self.widen(value, from, to)
                })
            }
            _ => self.as_str(value, &from.base),
        }
    }

    /// The struct or the variant at `path`, with each of the `own` fields of a record changed into one of `theirs`.
    pub(crate) fn rebuild(
        &self,
        record: &Expr,
        own: &Fields,
        path: &str,
        theirs: &Fields,
        change: impl Fn(Expr, &Type, &Type) -> Expr,
    ) -> Expr {
        let members = members(own.keys());
        let fields = own.iter().map(|(name, field)| {
            (name, change(atom!("record.{}", members[name]), field, &theirs[name]))
        });
        let built = self.record(path, theirs, fields.collect());
        compound!("{{ let record = {}; {} }}", record.text, built.text)
    }

    /// A `match` that gives a `result` for each string that `value` can be.
    pub(crate) fn for_each_text(
        &self,
        value: Expr,
        texts: &IndexSet<SmolStr>,
        mut result: impl FnMut(&str) -> Expr,
    ) -> Expr {
        let (of, last) = (Base::Choice(texts.clone()), texts.len() - 1);
        if last == 0 {
            return value.then(result(&texts[0]));
        }
        let mut arms = String::new();
        for text in &texts[..last] {
            arms += &format!("{} => {}, ", self.text(text, &of), result(text).text);
        }
        compound!("match {value} {{ {arms}_ => {} }}", result(&texts[last]).text)
    }

    pub(crate) fn as_str(&self, value: Expr, of: &Base) -> Expr {
        if self.is_enum(of) { atom!("{value}.as_str()") } else { value }
    }

    /// Holds a value against a declared type.
    pub(crate) fn narrow(&self, value: Expr, from: &Type, to: &Type) -> Fit {
        if to.covers(from) {
            return Fit::Always(self.widen(value, from, to));
        }
        Fit::Maybe(match (&from.base, &to.base) {
            _ if is_optional(from) => match self.narrow(atom!("value"), &from.present(), to) {
                Fit::Always(fitted) => value.map(|_| fitted),
                Fit::Maybe(fitted) => atom!("{value}.and_then(|value| {})", fitted.text),
            },
            (Base::Whole(own), Base::Whole(range)) => {
                let int = arithmetic_integer([*own, *range]);
                into_range(&value.cast(integer(*own), int), int, *range)
            }
            (Base::Number, Base::Whole(range)) => {
                atom!("numbers::whole_within({}, {}, {})", value.text, range.low, range.high)
                    .map(|value| value.cast("i64", integer(*range)))
            }
            (Base::Choice(texts), Base::Choice(choices)) if !texts.is_disjoint(choices) => self
                .for_each_text(value, texts, |text| match choices.contains(text) {
                    true => self.text(text, &to.base).some(),
                    false => atom!("None"),
                }),
            (Base::Text, Base::Choice(choices)) => {
                let arms = choices
                    .iter()
                    .map(|text| format!("{text:?} => Some({}), ", self.text(text, &to.base)));
                compound!("match {value} {{ {}_ => None }}", arms.collect::<String>())
            }
            (Base::Array(own, length), Base::Array(theirs, same)) if length == same => {
                let elements = value.map(|value| self.narrow(value, own, theirs).into_option());
                atom!("numbers::all_present({})", elements.text)
            }
            _ => value.then(atom!("None::<{}>", self.rust_type(to))),
        })
    }

    pub(crate) fn to_truth(&self, value: Expr, of: &Type) -> Expr {
        match &of.base {
            Base::Nothing => value.then(atom!("false")),
            _ if of.blank.is_some() => match self.to_truth(atom!("value"), &of.present()).text {
                always if always == "true" => atom!("{value}.is_some()"),
                test => atom!("{value}.is_some_and(|value| {test})"),
            },
            Base::Bool => value,
            Base::Whole(_) => compound!("{value} != 0"),
            Base::Number => atom!("numbers::is_truthy({})", value.text),
            Base::Choice(texts) if texts.contains("") => {
                compound!("{value} != {}", self.text("", &of.base))
            }
            Base::Text => compound!("!{value}.is_empty()"),
            _ => value.then(atom!("true")),
        }
    }

    /// The value as an `f64`. It is of a type that [`Scope::facts`](harelay_model::types::Scope::facts) lets be a number.
    pub(crate) fn to_number(&self, value: Expr, of: &Type) -> Expr {
        let blank = Expr::float(if of.blank == Some(Blank::Null) { 0.0 } else { f64::NAN });
        match &of.base {
            Base::Nothing => value.then(blank),
            _ if of.blank.is_some() => {
                let present = self.to_number(atom!("value"), &of.present());
                atom!("{value}.map_or({}, |value| {})", blank.text, present.text)
            }
            Base::Number => value,
            Base::Bool => compound!("{value} as u8 as f64"),
            Base::Whole(_) => compound!("{value} as f64"),
            Base::Choice(texts) => self.for_each_text(value, texts, |text| {
                Expr::float(text_to_number(text).unwrap_or(f64::NAN))
            }),
            _ => value.then(Expr::float(f64::NAN)),
        }
    }

    /// The value as it comes back from JSON, which has no `-0`.
    pub(crate) fn without_negative_zero(&self, value: Expr, of: &Type) -> Expr {
        match &of.base {
            _ if !of.has(&|part| part.base == Base::Number) => value,
            _ if of.blank.is_some() => {
                value.map(|value| self.without_negative_zero(value, &of.present()))
            }
            Base::Array(element, _) => {
                value.map(|value| self.without_negative_zero(value, element))
            }
            Base::Record(fields) => {
                let change =
                    |value: Expr, of: &Type, _: &Type| self.without_negative_zero(value, of);
                self.rebuild(&value, fields, &self.struct_of(fields), fields, change)
            }
            _ => compound!("{value} + 0.0"),
        }
    }
}

/// The test that `plain` gives for each plain value within a value, which has a name. `None` if it gives none.
pub(crate) fn for_all(
    value: &Expr,
    of: &Type,
    plain: &impl Fn(&Expr, &Type) -> Option<Expr>,
) -> Option<Expr> {
    match &of.base {
        _ if is_optional(of) => {
            let test = for_all(&atom!("value"), &of.present(), plain)?;
            Some(atom!("{value}.is_none_or(|value| {})", test.text))
        }
        Base::Array(element, _) => {
            let test = for_all(&atom!("value"), element, plain)?;
            Some(atom!("{value}.iter().all(|&value| {})", test.text))
        }
        Base::Record(fields) => {
            let members = members(fields.keys());
            let tests = fields.iter().filter_map(|(name, field)| {
                for_all(&atom!("{value}.{}", members[name]), field, plain)
            });
            tests.reduce(|left, right| compound!("{left} && {right}"))
        }
        _ => plain(value, of),
    }
}

/// The test of whether JSON can hold a plain value.
pub(crate) fn is_finite(value: &Expr, of: &Type) -> Option<Expr> {
    (of.base == Base::Number).then(|| atom!("f64::is_finite({})", value.text))
}
