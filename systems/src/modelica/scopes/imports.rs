//! What a class imports, and the files of further packages.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use harelay_source::{Diagnostic, Refusal, Span};

use super::{Imports, Meaning, Progress, Scopes};
use crate::code;
use crate::modelica::program::ClassId;
use crate::modelica::syntax::{Element, Word};

impl Scopes<'_> {
    /// Reports what is wrong with a class's imports, even if nothing uses them.
    pub(in crate::modelica) fn check_imports(&mut self, id: ClassId) {
        self.imports(id);
    }

    pub(super) fn imported(&mut self, class: ClassId, name: &str) -> Option<Meaning> {
        let imports = self.imports(class)?;
        let named = imports.named.get(name).copied();
        named.or_else(|| imports.whole.iter().find_map(|package| self.within(*package, name)))
    }

    fn imports(&mut self, id: ClassId) -> Option<Rc<Imports>> {
        match &self.classes[id.0].imports {
            Progress::Done(imports) => return Some(Rc::clone(imports)),
            Progress::UnderWay => return None,
            Progress::NotBegun => self.classes[id.0].imports = Progress::UnderWay,
        }
        let imports = Rc::new(self.deeper(id, Self::resolve_imports).unwrap_or_default());
        self.classes[id.0].imports = Progress::Done(Rc::clone(&imports));
        Some(imports)
    }

    fn resolve_imports(&mut self, id: ClassId) -> Imports {
        let mut imports = Imports::default();
        for element in &Rc::clone(&self.classes[id.0].syntax).elements {
            let Element::Import(name, alias) = element else { continue };
            // The bases of a class may need its imports, so an import must not need those bases.
            let entry = &self.classes[id.0];
            let is_own = entry.children.contains_key(&name.0[0].text);
            let scope = if is_own { id } else { entry.parent.unwrap_or(id) };
            match (self.meaning(&name.0, scope), alias) {
                (meaning, Some(alias)) => _ = imports.named.insert(alias.text.clone(), meaning),
                (Meaning::Class(package), None) => imports.whole.push(package),
                (Meaning::Invalid, None) => imports.is_damaged = true,
                (Meaning::External, None) => {}
                (_, None) => {
                    self.report.error(name.span(), code::TYPE, format!("`{name}` is not a package"))
                }
            }
        }
        imports
    }

    /// The class of the file that is called after a word, if there is such a file beside `from`, or in a
    /// readable folder.
    pub(super) fn package(&mut self, word: &Word, from: ClassId) -> Option<Meaning> {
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
}
