//! What a name means where it stands.

use std::rc::Rc;

use super::{DEVS, Entry, Meaning, Progress, Scopes};
use crate::code;
use crate::modelica::program::ClassId;
use crate::modelica::syntax::{Keyword, Name, Word};

impl Scopes<'_> {
    /// The class that a name stands for in a `scope`. Reports the error if there is none.
    pub(in crate::modelica) fn class(&mut self, name: &Name, scope: ClassId) -> Option<ClassId> {
        match self.meaning(&name.0, scope) {
            Meaning::Class(class) => return Some(class),
            Meaning::Invalid => {}
            _ => self.report.error(name.span(), code::TYPE, format!("`{name}` is not a class")),
        }
        None
    }

    /// What all the words of a name stand for in a `scope`. Reports the error if nothing.
    pub(in crate::modelica) fn meaning(&mut self, words: &[Word], scope: ClassId) -> Meaning {
        let first = self.find(&words[0], scope);
        let first = first.unwrap_or_else(|| self.unknown(&words[0], scope, &[]));
        match self.follow(first, &words[1..]) {
            (Meaning::Member(..) | Meaning::Literal(..), [next, ..]) => {
                self.report.error(next.span, code::TYPE, "only a class can have this name in it");
                Meaning::Invalid
            }
            (meaning, _) => meaning,
        }
    }

    /// Follows further words for as long as they name something in a class, and returns the rest.
    pub(in crate::modelica) fn follow<'w>(
        &mut self,
        mut meaning: Meaning,
        mut words: &'w [Word],
    ) -> (Meaning, &'w [Word]) {
        while let (Meaning::Class(class), [word, rest @ ..]) = (meaning, words) {
            let Some(class) = self.unaliased(class) else { return (Meaning::Invalid, rest) };
            (meaning, words) = (self.within(class, &word.text).unwrap_or(Meaning::Invalid), rest);
            if matches!(meaning, Meaning::Invalid)
                && !self.flat(class).is_some_and(|flat| flat.is_damaged)
            {
                let message = format!("`{}` has no `{}`", self.full_name(class), word.text);
                let known = self.names_within(class);
                let mut error = code::UNKNOWN_NAME.error(message);
                if !known.is_empty() {
                    error = error
                        .with_hint(format!("it has {}", known[..known.len().min(12)].join(", ")));
                }
                self.report.unknown(word.span, error, &word.text, known.iter().map(String::as_str));
            }
        }
        (meaning, words)
    }

    /// The class behind any `type A = B`. Reports the error if there is none.
    pub(in crate::modelica) fn unaliased(&mut self, id: ClassId) -> Option<ClassId> {
        let Keyword::Alias(_) = self.classes[id.0].syntax.keyword else { return Some(id) };
        match &self.classes[id.0].target {
            Progress::Done(target) => return **target,
            Progress::UnderWay => {
                let message = format!("`{}` stands for itself", self.full_name(id));
                self.report.error(self.classes[id.0].syntax.name.span, code::CYCLE, message);
                return None;
            }
            Progress::NotBegun => self.classes[id.0].target = Progress::UnderWay,
        }
        let target = self.deeper(id, Self::resolve_alias).flatten();
        self.classes[id.0].target = Progress::Done(Rc::new(target));
        target
    }

    fn resolve_alias(&mut self, id: ClassId) -> Option<ClassId> {
        let syntax = Rc::clone(&self.classes[id.0].syntax);
        let Keyword::Alias(other) = &syntax.keyword else { return None };
        let other = self.class(other, self.classes[id.0].parent?)?;
        self.unaliased(other)
    }

    /// What a single word stands for in a `scope`, if anything.
    pub(in crate::modelica) fn find(&mut self, word: &Word, scope: ClassId) -> Option<Meaning> {
        let (name, mut file) = (word.text.as_str(), scope);
        let mut next = Some(scope);
        while let Some(class) = next {
            if let Some(meaning) = self.within(class, name).or_else(|| self.imported(class, name)) {
                return Some(meaning);
            }
            (file, next) = (class, self.classes[class.0].parent);
        }
        if name == "devs" {
            return Some(Meaning::Class(DEVS));
        }
        let external = if name == "externalfunctions" { Some(Meaning::External) } else { None };
        self.within(DEVS, name).or_else(|| self.package(word, file)).or(external)
    }

    pub(super) fn within(&mut self, class: ClassId, name: &str) -> Option<Meaning> {
        let entry = &self.classes[class.0];
        if let Keyword::Enumeration(literals) = &entry.syntax.keyword {
            let position = literals.iter().position(|literal| literal.text == name)?;
            return Some(Meaning::Literal(class, position));
        } else if let Some(child) = entry.children.get(name) {
            return Some(Meaning::Class(*child));
        }
        let flat = self.flat(class)?;
        let member =
            flat.members.get_index_of(name).map(|position| Meaning::Member(class, position));
        member.or(flat.classes.get(name).copied().map(Meaning::Class))
    }

    /// Reports a word that means nothing in a `scope`, where the names `also` would do too.
    pub(in crate::modelica) fn unknown(
        &mut self,
        word: &Word,
        scope: ClassId,
        also: &[&str],
    ) -> Meaning {
        if word.text == "Modelica" {
            let error =
                code::OUTSIDE_SUBSET.error("the Modelica Standard Library cannot be loaded");
            let hint = "use `Real` for a quantity, the built-in functions such as `sin`, and your own constants";
            self.report.add(word.span, error.with_hint(hint));
            return Meaning::Invalid;
        }
        let mut known: Vec<String> = Vec::new();
        let mut next = Some(scope);
        while let Some(class) = next {
            let Entry { flat, imports, .. } = &self.classes[class.0];
            if matches!(flat, Progress::Done(flat) if flat.is_damaged)
                || matches!(imports, Progress::Done(imports) if imports.is_damaged)
            {
                return Meaning::Invalid;
            }
            known.extend(self.names_within(class));
            next = self.classes[class.0].parent;
        }
        known.extend(self.names_within(DEVS));
        let error = code::UNKNOWN_NAME.error(format!("there is no `{}`", word.text));
        let known = known.iter().map(String::as_str).chain(also.iter().copied());
        self.report.unknown(word.span, error, &word.text, known);
        Meaning::Invalid
    }

    /// Whether errors are still so few that it is worth listing names to suggest.
    pub(in crate::modelica) fn gives_hints(&self) -> bool {
        self.report.error_count() < 100
    }

    /// The names in a class, for a hint.
    fn names_within(&mut self, class: ClassId) -> Vec<String> {
        if !self.gives_hints() {
            return Vec::new();
        }
        if let Keyword::Enumeration(literals) = &self.classes[class.0].syntax.keyword {
            return literals.iter().map(|literal| literal.text.clone()).collect();
        }
        match self.flat(class) {
            Some(flat) => flat.members.keys().chain(flat.classes.keys()).cloned().collect(),
            None => self.classes[class.0].children.keys().cloned().collect(),
        }
    }
}
