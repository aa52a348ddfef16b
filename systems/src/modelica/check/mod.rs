//! From syntax to a [`Program`]: each name is resolved and each type checked.
//!
//! A class is first laid out, which gives its fields their slots and types, and later defined, which
//! checks its values, functions and equations. So any two classes can name each other.

mod builtins;
mod calls;
mod classes;
mod connections;
mod cycles;
mod equations;
mod experiments;
mod expressions;
mod functions;
mod kinds;
mod names;
mod values;

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use harelay_source::{Diagnostic, Files, Report, Source, Span};

use super::program::{ClassId, Expr, Form, Kind, Phase, Program, Type};
use super::scopes::{Flat, Scopes};
use super::syntax::Keyword;
use super::{HostFunctions, Value};
use crate::code;

struct Checker<'r> {
    scopes: Scopes<'r>,
    hosts: &'r HostFunctions,
    program: Program,
    waiting: VecDeque<Job>,
    /// The classes that are waiting to be defined, or have been.
    named: HashSet<ClassId>,
    kinds: HashMap<ClassId, Kind>,
    /// The number of each function, by its class and the model whose fields it sees.
    functions: HashMap<(ClassId, Option<ClassId>), usize>,
    /// The number of each constant of a package, by its class and its position there.
    constants: HashMap<(ClassId, usize), usize>,
}

enum Job {
    Class(ClassId),
    /// A function's number, its class, and where its body stands.
    Function(usize, Context),
    /// A constant's number, its package, and its position there.
    Constant(usize, ClassId, usize),
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Context {
    /// The class in which the expression is written.
    scope: ClassId,
    /// The class whose fields the expression sees. That may extend the `scope`.
    owner: Option<ClassId>,
    site: Site,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Site {
    /// The value of a parameter, a constant or a `start`, which is needed before the run.
    Fixed,
    /// The first value of any other field.
    Field,
    /// A function, by its number, with the phase in which the simulator calls it.
    Function(usize, Option<Phase>),
    Equation,
    When,
}

/// Checks a file, whose text is among the report's sources and begins at `start`. Packages are looked
/// for beside the file at `path`, and in `folders`. `None` if there are errors, which are in the report.
pub(crate) fn check(
    (source, start, path): (&Source, Span, Option<&Path>),
    (files, folders): (&mut Files, &[PathBuf]),
    hosts: &HostFunctions,
    report: &mut Report,
) -> Option<Program> {
    let mut scopes = Scopes::new(report, files, folders, start);
    let file = scopes.add_file(source, start, path.map(Path::to_owned))?;
    let own = (file.0..scopes.classes.len()).map(ClassId);
    let mut checker = Checker {
        scopes,
        hosts,
        program: Program::default(),
        waiting: VecDeque::new(),
        named: HashSet::new(),
        kinds: HashMap::new(),
        functions: HashMap::new(),
        constants: HashMap::new(),
    };
    for class in own {
        checker.visit(class);
    }
    while let Some(job) = checker.waiting.pop_front() {
        match job {
            Job::Class(class) => checker.define_class(class),
            Job::Function(number, context) => checker.define_function(number, context),
            Job::Constant(number, package, position) => {
                checker.define_constant(number, package, position)
            }
        }
    }
    checker.check_containment();
    checker.check_constants();
    let Checker { scopes, mut program, .. } = checker;
    program.files = scopes
        .packages
        .iter()
        .filter(|(_, id)| **id != Some(file))
        .map(|(path, _)| path.clone())
        .collect();
    if scopes.report.error_count() == 0 { Some(program) } else { None }
}

impl Checker<'_> {
    /// Has a class of the main file checked, whether or not anything uses it.
    fn visit(&mut self, id: ClassId) {
        self.scopes.check_imports(id);
        let entry = &self.scopes.classes[id.0];
        let (syntax, parent) = (Rc::clone(&entry.syntax), entry.parent);
        match (&syntax.keyword, parent) {
            (Keyword::Function, Some(parent)) if self.kind(parent) == Kind::Package => {
                self.function(id, None);
            }
            // The function of a model is checked with that model.
            (Keyword::Function, _) => {}
            (Keyword::Alias(_), _) => _ = self.scopes.unaliased(id),
            _ => {
                self.note_class(id);
                self.program.own_classes.push(id);
            }
        }
    }

    /// Has a class defined, now that something names it.
    fn note_class(&mut self, id: ClassId) {
        if self.named.insert(id) {
            self.waiting.push_back(Job::Class(id));
        }
    }

    fn flat(&mut self, id: ClassId) -> Rc<Flat> {
        self.scopes.flat(id).unwrap_or_default()
    }

    /// Reports an error, and gives an expression that causes no further ones.
    fn fail(&mut self, span: Span, error: Diagnostic) -> Expr {
        self.scopes.report.add(span, error);
        invalid(span)
    }

    fn type_error(&mut self, span: Span, message: String) -> Expr {
        self.fail(span, code::TYPE.error(message))
    }

    /// A type, as messages call it.
    fn describe(&mut self, ty: Type) -> String {
        if let Type::Enumeration(class) | Type::Record(class) | Type::Model(class) = ty {
            self.class(class);
        }
        self.program.type_name(ty)
    }
}

/// What stands for an expression whose error has been reported.
fn invalid(span: Span) -> Expr {
    Expr { form: Form::Literal(Value::Null), ty: Type::Invalid, span }
}
