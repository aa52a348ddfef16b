//! The classes of a model's files, what each inherits, and what a name means in it.
//!
//! A name is looked for in the class where it stands, then in that class's imports, and so on outward
//! to the file. After that come the predefined classes, and last a file of that name.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use harelay_source::{Diagnostic, Files, Refusal, Report, Source, Span};
use indexmap::{IndexMap, IndexSet};

use super::program::ClassId;
use super::syntax::{Class, Component, Element, Expr, Keyword, Modifier, Name, Word};
use super::{parse, with_stack};
use crate::code;

/// How many classes may wait for one another's bases or imports.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predefined {
    Real,
    Integer,
    Boolean,
    String,
    Atomic,
    Coupled,
    Experiment,
    Simulator,
    Event,
    State,
    Port,
    List,
    /// The root of Song's classes, or one that only groups others.
    Element,
}

/// The predefined classes. The thesis spells most of them in two ways.
const PREDEFINED: [(Predefined, &[&str]); 13] = [
    (Predefined::Real, &["Real"]),
    (Predefined::Integer, &["Integer"]),
    (Predefined::Boolean, &["Boolean"]),
    (Predefined::String, &["String"]),
    (Predefined::Atomic, &["AtomicDEVS"]),
    (Predefined::Coupled, &["CoupledDEVS"]),
    (Predefined::Experiment, &["DevsExperiment", "DEVSExperiment"]),
    (Predefined::Simulator, &["Simulator"]),
    (Predefined::Event, &["DevsEvent", "DEVSEvent"]),
    (Predefined::State, &["DevsState", "DEVSState", "DEVSSState"]),
    (Predefined::Port, &["DevsPort", "DEVSPort"]),
    (Predefined::List, &["DevsList", "DEVSList"]),
    (Predefined::Element, &["DEVSElement", "DevsElement", "BaseDEVS", "DEVSCollection"]),
];

/// The package `devs`, which holds the predefined classes.
const DEVS: ClassId = ClassId(0);

pub(super) struct Scopes<'r> {
    pub(super) report: &'r mut Report,
    files: &'r mut Files,
    /// The folders in which to look for a package, besides that of the file which names it.
    folders: &'r [PathBuf],
    pub(super) classes: Vec<Entry>,
    /// The further files that have been read, by their real paths; `None` for one that is damaged.
    pub(super) packages: IndexMap<PathBuf, Option<ClassId>>,
    depth: usize,
}

pub(super) struct Entry {
    pub(super) syntax: Rc<Class>,
    pub(super) parent: Option<ClassId>,
    pub(super) predefined: Option<Predefined>,
    /// The classes that are written in this one.
    pub(super) children: IndexMap<String, ClassId>,
    /// For a whole file, its path.
    path: Option<PathBuf>,
    flat: Progress<Flat>,
    imports: Progress<Imports>,
}

enum Progress<T> {
    NotBegun,
    UnderWay,
    Done(Rc<T>),
}

/// A class with all that it inherits. What a class declares replaces what it inherits under that name.
#[derive(Default)]
pub(super) struct Flat {
    /// The classes that this one extends, each after its own bases, and last the class itself.
    pub(super) lineage: IndexSet<ClassId>,
    pub(super) members: IndexMap<String, Member>,
    pub(super) classes: IndexMap<String, ClassId>,
    /// Whether a base is unknown, so that members may be missing.
    pub(super) is_damaged: bool,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) syntax: Rc<Component>,
    /// The class in which the member is written.
    pub(super) scope: ClassId,
    /// The value that an `extends` gives it, and the class in which that is written.
    pub(super) modified: Option<(Rc<Expr>, ClassId)>,
}

#[derive(Default)]
struct Imports {
    named: HashMap<String, Meaning>,
    whole: Vec<ClassId>,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Class(ClassId),
    /// The member of a class at that position.
    Member(ClassId, usize),
    /// The literal of an enumeration at that position.
    Literal(ClassId, usize),
    /// One of `externalfunctions`, where no file declares those.
    External,
    /// Something whose error has been reported.
    Invalid,
}

impl<'r> Scopes<'r> {
    /// Scopes with only the predefined classes, which have no place but `span`.
    pub(super) fn new(
        report: &'r mut Report,
        files: &'r mut Files,
        folders: &'r [PathBuf],
        span: Span,
    ) -> Self {
        let mut scopes = Self {
            report,
            files,
            folders,
            classes: Vec::new(),
            packages: IndexMap::new(),
            depth: 0,
        };
        let class = |name: &str, keyword: Keyword| {
            Rc::new(Class::new(Word { text: name.to_owned(), span }, keyword))
        };
        scopes.add(class("devs", Keyword::Package), None);
        for (predefined, names) in PREDEFINED {
            let id = scopes.add(class(names[0], Keyword::Class), Some(DEVS));
            scopes.classes[id.0].predefined = Some(predefined);
            scopes.classes[DEVS.0]
                .children
                .extend(names.iter().map(|name| ((*name).to_owned(), id)));
        }
        scopes
    }

    /// Adds the classes of a file whose text is among the report's sources.
    pub(super) fn add_file(
        &mut self,
        source: &Source,
        start: Span,
        path: Option<PathBuf>,
    ) -> Option<ClassId> {
        if let Some(warning) = source.warning() {
            self.report.add_placed(warning);
        }
        let file = parse::file(source.text(), start.source, self.report)?;
        let id = self.add(Rc::new(file), None);
        if let Some(real) = path.as_deref().and_then(|path| self.files.real_path(path)) {
            self.packages.insert(real, Some(id));
        }
        self.classes[id.0].path = path;
        Some(id)
    }

    fn add(&mut self, syntax: Rc<Class>, parent: Option<ClassId>) -> ClassId {
        let id = ClassId(self.classes.len());
        self.classes.push(Entry {
            syntax: Rc::clone(&syntax),
            parent,
            predefined: None,
            children: IndexMap::new(),
            path: None,
            flat: Progress::NotBegun,
            imports: Progress::NotBegun,
        });
        for element in &syntax.elements {
            if let Element::Class(inner) = element {
                let child = self.add(Rc::clone(inner), Some(id));
                self.classes[id.0].children.entry(inner.name.text.clone()).or_insert(child);
            }
        }
        id
    }

    /// A class's name, after those of the classes that hold it.
    pub(super) fn full_name(&self, id: ClassId) -> String {
        let Entry { syntax, parent, .. } = &self.classes[id.0];
        match parent.filter(|parent| self.classes[parent.0].parent.is_some()) {
            Some(parent) => format!("{}.{}", self.full_name(parent), syntax.name.text),
            None => syntax.name.text.clone(),
        }
    }

    /// A class with all that it inherits; `None` while that is being worked out.
    pub(super) fn flat(&mut self, id: ClassId) -> Option<Rc<Flat>> {
        match &self.classes[id.0].flat {
            Progress::Done(flat) => return Some(Rc::clone(flat)),
            Progress::UnderWay => return None,
            Progress::NotBegun => self.classes[id.0].flat = Progress::UnderWay,
        }
        let flat = Rc::new(self.deeper(id, Self::flatten));
        self.classes[id.0].flat = Progress::Done(Rc::clone(&flat));
        Some(flat)
    }

    /// Works something out for a class, which may need the same of others.
    fn deeper<T: Default>(&mut self, id: ClassId, work: fn(&mut Self, ClassId) -> T) -> T {
        if self.depth == DEEPEST {
            let message = format!("past the limit of {DEEPEST} levels of `extends` and `import`");
            self.report.error(self.classes[id.0].syntax.name.span, code::LIMIT, message);
            return T::default();
        }
        self.depth += 1;
        let result = with_stack(|| work(self, id));
        self.depth -= 1;
        result
    }

    fn flatten(&mut self, id: ClassId) -> Flat {
        let (syntax, mut flat) = (Rc::clone(&self.classes[id.0].syntax), Flat::default());
        let mut own: IndexSet<&str> = IndexSet::new();
        for element in &syntax.elements {
            let name = match element {
                Element::Extends(name, modifiers) => {
                    flat.is_damaged |= self.inherit(id, name, modifiers, &own, &mut flat).is_none();
                    continue;
                }
                Element::Import(..) => continue,
                Element::Class(class) => &class.name,
                Element::Component(component) => &component.name,
            };
            if !own.insert(&name.text) {
                let message = format!("there already is a `{}` here", name.text);
                self.report.error(name.span, code::DUPLICATE_NAME, message);
            } else if let Element::Component(component) = element {
                let member = Member { syntax: Rc::clone(component), scope: id, modified: None };
                flat.members.insert(name.text.clone(), member);
            }
        }
        flat.classes.extend(self.classes[id.0].children.clone());
        flat.lineage.insert(id);
        if flat.lineage.len() > DEEPEST {
            let message = format!("past the limit of {DEEPEST} classes that one class extends");
            self.report.error(syntax.name.span, code::LIMIT, message);
            return Flat { is_damaged: true, ..Flat::default() };
        }
        flat
    }

    /// Adds a base to a class's `flat`, apart from what the class has declared as its `own`.
    fn inherit(
        &mut self,
        id: ClassId,
        name: &Name,
        modifiers: &[Modifier],
        own: &IndexSet<&str>,
        flat: &mut Flat,
    ) -> Option<()> {
        let base = self.class(name, id)?;
        let Some(inherited) = self.flat(base) else {
            let message = format!("`{}` extends itself", self.full_name(id));
            self.report.error(name.span(), code::CYCLE, message);
            return None;
        };
        for (name, member) in &inherited.members {
            if !own.contains(name.as_str()) {
                flat.members.insert(name.clone(), member.clone());
            }
        }
        flat.classes.extend(inherited.classes.clone());
        flat.lineage.extend(&inherited.lineage);
        for Modifier { name: field, value } in modifiers {
            match flat.members.get_mut(&field.text) {
                Some(member) => member.modified = Some((Rc::clone(value), id)),
                None => {
                    let error =
                        code::UNKNOWN_NAME.error(format!("`{name}` has no `{}`", field.text));
                    let known = inherited.members.keys().map(String::as_str);
                    self.report.unknown(field.span, error, &field.text, known);
                }
            }
        }
        if inherited.is_damaged { None } else { Some(()) }
    }

    fn imports(&mut self, id: ClassId) -> Option<Rc<Imports>> {
        match &self.classes[id.0].imports {
            Progress::Done(imports) => return Some(Rc::clone(imports)),
            Progress::UnderWay => return None,
            Progress::NotBegun => self.classes[id.0].imports = Progress::UnderWay,
        }
        let imports = Rc::new(self.deeper(id, Self::resolve_imports));
        self.classes[id.0].imports = Progress::Done(Rc::clone(&imports));
        Some(imports)
    }

    /// Reports what is wrong with a class's imports, even if nothing uses them.
    pub(super) fn check_imports(&mut self, id: ClassId) {
        self.imports(id);
    }

    fn resolve_imports(&mut self, id: ClassId) -> Imports {
        let mut imports = Imports::default();
        for element in &Rc::clone(&self.classes[id.0].syntax).elements {
            let Element::Import(name, alias) = element else { continue };
            match (self.meaning(&name.0, id), alias) {
                (meaning, Some(alias)) => _ = imports.named.insert(alias.text.clone(), meaning),
                (Meaning::Class(package), None) => imports.whole.push(package),
                (_, None) => {}
            }
        }
        imports
    }

    /// The class that a name stands for in a `scope`. Reports the error if there is none.
    pub(super) fn class(&mut self, name: &Name, scope: ClassId) -> Option<ClassId> {
        match self.meaning(&name.0, scope) {
            Meaning::Class(class) => return Some(class),
            Meaning::Invalid => {}
            _ => self.report.error(name.span(), code::TYPE, format!("`{name}` is not a class")),
        }
        None
    }

    /// What all the words of a name stand for in a `scope`. Reports the error if nothing.
    pub(super) fn meaning(&mut self, words: &[Word], scope: ClassId) -> Meaning {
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
    pub(super) fn follow<'w>(
        &mut self,
        mut meaning: Meaning,
        mut words: &'w [Word],
    ) -> (Meaning, &'w [Word]) {
        while let (Meaning::Class(class), [word, rest @ ..]) = (meaning, words) {
            let class = self.unaliased(class).unwrap_or(class);
            (meaning, words) = (self.within(class, &word.text).unwrap_or(Meaning::Invalid), rest);
            if let Meaning::Invalid = meaning {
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
    pub(super) fn unaliased(&mut self, id: ClassId) -> Option<ClassId> {
        let Keyword::Alias(_) = self.classes[id.0].syntax.keyword else { return Some(id) };
        self.deeper(id, |scopes, id| {
            let syntax = Rc::clone(&scopes.classes[id.0].syntax);
            let Keyword::Alias(other) = &syntax.keyword else { return None };
            let other = scopes.class(other, scopes.classes[id.0].parent?)?;
            scopes.unaliased(other)
        })
    }

    /// What a single word stands for in a `scope`, if anything.
    pub(super) fn find(&mut self, word: &Word, scope: ClassId) -> Option<Meaning> {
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

    fn within(&mut self, class: ClassId, name: &str) -> Option<Meaning> {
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

    fn imported(&mut self, class: ClassId, name: &str) -> Option<Meaning> {
        let imports = self.imports(class)?;
        let named = imports.named.get(name).copied();
        named.or_else(|| imports.whole.iter().find_map(|package| self.within(*package, name)))
    }

    /// The class of the file that is called after a word, if there is such a file beside `from`, or in a
    /// readable folder.
    fn package(&mut self, word: &Word, from: ClassId) -> Option<Meaning> {
        let file_name = format!("{}.mo", word.text);
        let elsewhere = self.folders.iter().map(|folder| folder.join(&file_name));
        let mut places = self.classes[from.0].path.iter().cloned().chain(elsewhere);
        let path = places.find_map(|place| match self.files.locate(Some(&place), &file_name) {
            Err(Refusal::Missing(_)) => None,
            found => Some(found.map_err(Diagnostic::from)),
        })?;
        let file = path.and_then(|path| self.read(&path));
        let Some(Some(file)) = self.report.ok(word.span, file) else {
            return Some(Meaning::Invalid);
        };
        self.classes[file.0].children.get(&word.text).copied().map(Meaning::Class)
    }

    /// Reads a file, unless that has been done. `None` if the file is damaged.
    fn read(&mut self, path: &Path) -> Result<Option<ClassId>, Diagnostic> {
        let real = self.files.real_path(path).unwrap_or_else(|| path.to_owned());
        if let Some(known) = self.packages.get(&real) {
            return Ok(*known);
        }
        self.packages.insert(real, None);
        let source = Arc::new(self.files.read_located(path)?);
        self.files.charge_document(&source)?;
        let start = Span::new(self.report.sources.add(Arc::clone(&source)), 0..0);
        Ok(self.add_file(&source, start, Some(path.to_owned())))
    }

    /// Reports a word that means nothing in a `scope`, where the names `also` would do too.
    pub(super) fn unknown(&mut self, word: &Word, scope: ClassId, also: &[&str]) -> Meaning {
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
            if matches!(&self.classes[class.0].flat, Progress::Done(flat) if flat.is_damaged) {
                return Meaning::Invalid;
            } else if self.report.error_count() < 100 {
                known.extend(self.names_within(class));
            }
            next = self.classes[class.0].parent;
        }
        known.extend(self.names_within(DEVS));
        let error = code::UNKNOWN_NAME.error(format!("there is no `{}`", word.text));
        let known = known.iter().map(String::as_str).chain(also.iter().copied());
        self.report.unknown(word.span, error, &word.text, known);
        Meaning::Invalid
    }

    fn names_within(&mut self, class: ClassId) -> Vec<String> {
        if let Keyword::Enumeration(literals) = &self.classes[class.0].syntax.keyword {
            return literals.iter().map(|literal| literal.text.clone()).collect();
        }
        match self.flat(class) {
            Some(flat) => flat.members.keys().chain(flat.classes.keys()).cloned().collect(),
            None => self.classes[class.0].children.keys().cloned().collect(),
        }
    }
}
