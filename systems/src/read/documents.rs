//! Finding and parsing system files, and the checks that need no parameters.

use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use harelay_source::xml::{self, Attribute, Document, Element};
use harelay_source::{Diagnostic, Source};

use super::parameters::Scope;
use super::syntax::{NAMESPACE, children, children_called};
use super::{Reader, vocabulary};
use crate::code;

/// A system holds templates, those hold specialisations, and those components. What a component
/// holds is refused, and nothing deeper is looked at.
const LEVELS: usize = 4;

pub(super) struct SystemFile {
    /// `None` for a text.
    pub(super) path: Option<PathBuf>,
    document: Document,
}

/// The file that a `src` names.
#[derive(Clone)]
pub(super) struct Located {
    /// The path as diagnostics give it.
    pub(super) path: PathBuf,
    /// The path with links resolved.
    pub(super) real: PathBuf,
}

impl SystemFile {
    pub(super) fn root(&self) -> Element<'_, '_> {
        self.document.root()
    }
}

impl Reader<'_> {
    pub(super) fn locate(
        &mut self,
        from: &SystemFile,
        element: Element<'_, '_>,
        src: Attribute<'_>,
        scope: Scope<'_>,
    ) -> Result<Located, Diagnostic> {
        let reference = self.substitute(src, scope)?;
        let base =
            match xml::base(&self.files, from.path.as_deref(), element, Some(reference.as_str())) {
                Ok(base) => base,
                Err((span, warning)) => {
                    self.report(span, warning);
                    from.path.clone()
                }
            };
        let key = (base, reference.as_str().to_owned());
        if let Some(known) = self.located.get(&key) {
            return Ok(known.clone());
        }
        let path = self.files.locate(key.0.as_deref(), reference.as_str());
        let path = path.map_err(|refusal| self.at(src.span, refusal.into()))?;
        let real = self.files.real_path(&path).unwrap_or_else(|| path.clone());
        Ok(self.located.entry(key).or_insert(Located { path, real }).clone())
    }

    /// The system file that a `src` names. Each file is read once.
    pub(super) fn include(
        &mut self,
        from: &SystemFile,
        element: Element<'_, '_>,
        src: Attribute<'_>,
        scope: Scope<'_>,
    ) -> Result<Rc<SystemFile>, Diagnostic> {
        let Located { path, real } = self.locate(from, element, src, scope)?;
        if let Some(known) = self.included.get(&real) {
            return Ok(Rc::clone(known));
        }
        let file = self.parse(Arc::new(self.files.read_located(&path)?), Some(path))?;
        self.included.insert(real, Rc::clone(&file));
        Ok(file)
    }

    pub(super) fn parse(
        &mut self,
        source: Arc<Source>,
        path: Option<PathBuf>,
    ) -> Result<Rc<SystemFile>, Diagnostic> {
        self.files.charge_document(&source)?;
        let id = self.builder.plan.sources.add(Arc::clone(&source));
        let document = Document::parse(&source, id, &[], &mut self.files)?;
        for warning in document.warnings() {
            self.findings.add(warning.clone());
        }

        let root = document.root();
        self.check_text(root, 0);
        self.check_root(root);
        self.check_attributes(root, vocabulary::SYSTEM);
        self.check_names(root, "template");
        self.check_names(root, "specialisation");
        for template in children_called(root, "template") {
            self.check_names(template, "specialisation");
            self.check_attributes(template, vocabulary::TEMPLATE);
        }
        Ok(Rc::new(SystemFile { path, document }))
    }

    fn check_root(&mut self, root: Element<'_, '_>) {
        let diagnostic = match (root.name(), root.namespace()) {
            ("system", Some(NAMESPACE)) => return,
            ("system", Some(other)) if other.starts_with(NAMESPACE.trim_end_matches('1')) => {
                let message =
                    format!("`{other}` is a format that this version of Harelay does not read");
                code::NOT_A_SYSTEM.error(message)
            }
            ("system", _) => code::NAMESPACE
                .warning("`<system>` lacks its namespace")
                .with_hint(format!("write xmlns=\"{NAMESPACE}\"")),
            (other, _) => {
                code::NOT_A_SYSTEM.error(format!("the root element is `<{other}>`, not `<system>`"))
            }
        };
        self.report(root.span(), diagnostic);
    }

    /// Warns of text and of includes in an element, and in those inside it.
    fn check_text(&mut self, element: Element<'_, '_>, level: usize) {
        if let Some(text) = element.first_text() {
            let message = format!("text inside `<{}>` is ignored", element.name());
            self.report(element.span_of(text.range()), code::MISPLACED.warning(message));
        }
        for include in element.children().filter(|child| child.is_of_xinclude()) {
            let warning = code::UNSUPPORTED_XML
                .warning("a system does not read XInclude, so this is ignored");
            self.report(
                include.span(),
                warning.with_hint("use `<component src>` for a part in another file"),
            );
        }
        if level < LEVELS {
            for child in children(element) {
                self.check_text(child, level + 1);
            }
        }
    }

    /// Checks that the children of one kind have names, and that those differ.
    fn check_names(&mut self, parent: Element<'_, '_>, tag: &str) {
        let mut seen: HashSet<&str> = HashSet::new();
        for child in children_called(parent, tag) {
            match self.name_of(child) {
                Ok(name) if seen.insert(name) => {}
                Ok(name) => {
                    let message = format!("there already is a {tag} `{name}`");
                    self.report(child.span(), code::DUPLICATE_NAME.error(message));
                }
                Err(error) => self.findings.add(error),
            }
        }
    }
}
