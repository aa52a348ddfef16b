//! The classes of a model's files, what each inherits, and what a name means in it.
//!
//! A name is looked for in the class where it stands, then in that class's imports, and so on outward
//! to the file. After that come the predefined classes, and last a file of that name.

mod imports;
mod inheritance;
mod lookup;
mod predefined;

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use harelay_source::{Files, Report, Source, Span};
use indexmap::{IndexMap, IndexSet};

use self::predefined::PREDEFINED;

pub(super) use self::predefined::Predefined;
use super::program::ClassId;
use super::syntax::{Class, Component, Element, Expr, Keyword, Word};
use super::{parse, with_stack};
use crate::code;

/// How many classes may wait for one another's bases or imports.
const DEEPEST: usize = 100;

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
    /// For `type A = B`, the class behind it, unless that is in error.
    target: Progress<Option<ClassId>>,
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
    /// Whether an `import P.*` has failed, so that names may be missing.
    is_damaged: bool,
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

impl Flat {
    fn damaged() -> Self {
        Self { is_damaged: true, ..Self::default() }
    }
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
            target: Progress::NotBegun,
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

    /// Works something out for a class, which may need the same of others. `None` past the limit.
    fn deeper<T>(&mut self, id: ClassId, work: fn(&mut Self, ClassId) -> T) -> Option<T> {
        if self.depth == DEEPEST {
            let message =
                format!("past the limit of {DEEPEST} levels of `extends`, `import` and `type`");
            self.report.error(self.classes[id.0].syntax.name.span, code::LIMIT, message);
            return None;
        }
        self.depth += 1;
        let result = with_stack(|| work(self, id));
        self.depth -= 1;
        Some(result)
    }
}
