//! The Rust type for each type of the chart, and the enums and structs that those need.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use harelay_model::types::{Base, Range, Type};
use indexmap::{IndexMap, IndexSet};
use smol_str::SmolStr;

use super::expr::{Expr, atom, compound};
use crate::enums::{write_enum, write_texts};
use crate::names::{Case, identifiers};
use crate::writer::{Writer, mention};

pub(crate) type Fields = IndexMap<SmolStr, Type>;

#[derive(Default)]
pub(crate) struct Shapes {
    /// By the strings that they stand for. Any other set of strings is a `&'static str`.
    enums: IndexMap<BTreeSet<SmolStr>, Enum>,
    /// The name of each struct, by the names and the Rust types of its fields.
    structs: RefCell<IndexMap<BTreeMap<SmolStr, String>, String>>,
    /// The names of all enums and structs.
    names: RefCell<Vec<String>>,
}

struct Enum {
    name: String,
    /// The variant for each string.
    variants: IndexMap<SmolStr, String>,
}

/// The smallest integer type that holds a range.
pub(crate) fn integer(range: Range) -> &'static str {
    let types: [(&str, i64, i64); 7] = [
        ("u8", 0, u8::MAX.into()),
        ("i8", i8::MIN.into(), i8::MAX.into()),
        ("u16", 0, u16::MAX.into()),
        ("i16", i16::MIN.into(), i16::MAX.into()),
        ("u32", 0, u32::MAX.into()),
        ("i32", i32::MIN.into(), i32::MAX.into()),
        ("u64", 0, i64::MAX),
    ];
    let found = types.into_iter().find(|&(_, low, high)| Range { low, high }.covers(range));
    found.map_or("i64", |(name, ..)| name)
}

/// The integer type in which to compute with numbers of these ranges.
pub(crate) fn arithmetic_integer(ranges: impl IntoIterator<Item = Range>) -> &'static str {
    if ranges.into_iter().all(|range| Range::I32.covers(range)) { "i32" } else { "i64" }
}

/// The Rust name of each field. It does not depend on their order.
pub(crate) fn members<'a>(names: impl Iterator<Item = &'a SmolStr>) -> BTreeMap<SmolStr, String> {
    let names: BTreeSet<&SmolStr> = names.collect();
    let members = identifiers(names.iter().map(|name| name.as_str()), Case::Member, &[]);
    names.into_iter().cloned().zip(members).collect()
}

impl Shapes {
    /// Declares what a variable, a field or a parameter needs, and calls it after `owner`.
    pub(crate) fn declare(&mut self, owner: &str, of: &Type) {
        match &of.base {
            Base::Choice(texts) if self.enum_of(texts).is_none() => {
                let starts: Vec<String> =
                    texts.iter().map(|text| text.chars().take(40).collect()).collect();
                let words = starts.iter().map(|text| if text.is_empty() { "empty" } else { text });
                let variants = texts.iter().cloned().zip(identifiers(words, Case::Variant, &[]));
                let own = Enum { name: self.new_name(owner), variants: variants.collect() };
                self.enums.insert(texts.iter().cloned().collect(), own);
            }
            Base::Array(element, _) => self.declare(owner, element),
            Base::Record(fields) => {
                for (name, field) in fields {
                    self.declare(name, field);
                }
            }
            _ => {}
        }
    }

    /// Calls the structs in a type after `owner`. All enums must have been declared.
    pub(crate) fn name_structs(&self, owner: &str, of: &Type) {
        match &of.base {
            Base::Array(element, _) => self.name_structs(owner, element),
            Base::Record(fields) => _ = self.struct_called(owner, fields),
            _ => {}
        }
    }

    fn new_name(&self, owner: &str) -> String {
        let mut names = self.names.borrow_mut();
        let plain = identifiers([owner].into_iter(), Case::Variant, &["Option"]).remove(0);
        let mut name = plain.clone();
        for number in 2_usize.. {
            if !names.contains(&name) {
                break;
            }
            name = format!("{plain}_{number}");
        }
        names.push(name.clone());
        name
    }

    fn enum_of(&self, texts: &IndexSet<SmolStr>) -> Option<&Enum> {
        self.enums.get(&texts.iter().cloned().collect::<BTreeSet<SmolStr>>())
    }

    fn struct_called(&self, owner: &str, fields: &Fields) -> String {
        let mut key: BTreeMap<SmolStr, String> = BTreeMap::new();
        for (name, field) in fields {
            self.name_structs(name, field);
            key.insert(name.clone(), self.rust_type(field));
        }
        let mut structs = self.structs.borrow_mut();
        format!("types::{}", structs.entry(key).or_insert_with(|| self.new_name(owner)))
    }

    pub(crate) fn struct_of(&self, fields: &Fields) -> String {
        self.struct_called("object", fields)
    }

    pub(crate) fn rust_type(&self, of: &Type) -> String {
        let present = match &of.base {
            Base::Nothing => return "()".to_owned(),
            Base::ErrorData => "()".to_owned(),
            Base::Bool => "bool".to_owned(),
            Base::Whole(range) => integer(*range).to_owned(),
            Base::Number => "f64".to_owned(),
            Base::Choice(texts) if self.is_enum(&of.base) => {
                format!("types::{}", self.enum_of(texts).map_or("", |own| &own.name))
            }
            Base::Choice(_) | Base::Text | Base::Joined => "&'static str".to_owned(),
            Base::Array(element, length) => format!("[{}; {length}]", self.rust_type(element)),
            Base::Record(fields) => self.struct_of(fields),
        };
        if of.blank.is_some() { format!("Option<{present}>") } else { present }
    }

    pub(crate) fn is_enum(&self, base: &Base) -> bool {
        matches!(base, Base::Choice(texts) if self.enum_of(texts).is_some())
    }

    /// One of the strings of a type, as a value or as a pattern.
    pub(crate) fn text(&self, text: &str, of: &Base) -> Expr {
        let own = if let Base::Choice(texts) = of { self.enum_of(texts) } else { None };
        match own {
            Some(own) => atom!("types::{}::{}", own.name, own.variants[text]),
            None => atom!("{text:?}"),
        }
    }

    /// Some value of a type: the blank one, if it has that. It is a constant.
    pub(crate) fn placeholder(&self, of: &Type) -> Expr {
        match &of.base {
            Base::Nothing => atom!("()"),
            _ if of.blank.is_some() => atom!("None"),
            Base::ErrorData => atom!("()"),
            Base::Bool => atom!("false"),
            Base::Whole(range) => Expr::integer(0.clamp(range.low, range.high), integer(*range)),
            Base::Number => Expr::float(0.0),
            Base::Choice(texts) => self.text(&texts[0], &of.base),
            Base::Text | Base::Joined => atom!("\"\""),
            Base::Array(element, length) => atom!("[{}; {length}]", self.placeholder(element).text),
            Base::Record(fields) => self.record(&self.struct_of(fields), fields, Vec::new()),
        }
    }

    /// A struct or a variant at `path`, whose `given` fields are evaluated in order. The others are blank.
    pub(crate) fn record(&self, path: &str, fields: &Fields, given: Vec<(&SmolStr, Expr)>) -> Expr {
        let (members, mut values) = (members(fields.keys()), IndexMap::<_, _>::from_iter(given));
        for (name, field) in fields {
            values.entry(name).or_insert_with(|| self.placeholder(field));
        }
        let values =
            values.iter().map(|(name, value)| format!("{}: {}", members[*name], value.text));
        compound!("{path} {{ {} }}", values.collect::<Vec<String>>().join(", "))
    }

    pub(crate) fn write(&self, code: &mut Writer) {
        code.line("/// The enums for the chart's strings, and the structs for its objects.");
        code.item("pub mod types", |code| {
            code.lines("use super::types;\n\n");
            for own in self.enums.values() {
                own.write(code);
            }
            for (fields, name) in self.structs.borrow().iter() {
                code.lines("/// An object.\n#[derive(Clone, Copy, Debug, PartialEq)]");
                code.item(format_args!("pub struct {name}"), |code| {
                    for ((name, own), member) in fields.iter().zip(members(fields.keys()).values())
                    {
                        code.lines(&format!("/// {}\npub {member}: {own},", mention(name)));
                    }
                });
            }
        });
    }
}

impl Enum {
    fn write(&self, code: &mut Writer) {
        let variants = || self.variants.iter().map(|(text, name)| (text.as_str(), name.as_str()));
        code.line("/// One of several strings.");
        write_enum(&self.name, variants(), code);
        code.item(format_args!("impl {}", self.name), |code| {
            write_texts("as_str", "The string in the chart.", variants(), code);
        });
        code.item(format_args!("impl core::fmt::Display for {}", self.name), |code| {
            code.block(
                "fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result",
                |code| {
                    code.line("f.pad(self.as_str())");
                },
            );
        });
    }
}
