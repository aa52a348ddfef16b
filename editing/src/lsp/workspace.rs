//! The open texts and the editor's folders, as files that a loader can read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_model::Options;
use harelay_source::{Files, Unsaved};

use super::document::Document;
use super::uri;

#[derive(Default)]
pub(super) struct Workspace {
    /// The open documents, by their URIs.
    pub(super) open: BTreeMap<String, Arc<Document>>,
    /// The folders that may be read throughout.
    pub(super) folders: Vec<PathBuf>,
}

/// The files of a workspace at one moment: the open texts, and else the disk.
pub(super) struct View<'w> {
    workspace: &'w Workspace,
    unsaved: Unsaved,
    /// The open documents whose folders exist, by their real paths.
    by_path: BTreeMap<PathBuf, &'w Arc<Document>>,
    pub(super) options: Options,
}

impl Workspace {
    pub(super) fn view(&self) -> View<'_> {
        let mut view = View {
            workspace: self,
            unsaved: Unsaved::default(),
            by_path: BTreeMap::new(),
            options: Options::default(),
        };
        for document in self.open.values() {
            if let Some(path) = &document.path
                && view.unsaved.insert(path, as_file(document.text())).is_ok()
                && let Some(real) = view.real_path(path)
            {
                view.by_path.insert(real, document);
            }
        }
        view.options.access.file_system = Arc::new(view.unsaved.clone());
        view.options.access.readable.clone_from(&self.folders);
        view
    }
}

impl View<'_> {
    /// The path from which a loader can read a document; `None` if it has no folder.
    pub(super) fn loadable_path<'d>(&self, document: &'d Document) -> Option<&'d Path> {
        document.path.as_deref().filter(|path| self.real_path(path).is_some())
    }

    /// The options of a loader that finds `text` at `path`.
    pub(super) fn options_with(&self, path: &Path, text: &str) -> Option<Options> {
        let (mut options, mut unsaved) = (self.options.clone(), self.unsaved.clone());
        unsaved.insert(path, as_file(text)).ok()?;
        options.access.file_system = Arc::new(unsaved);
        Some(options)
    }

    /// The document that a loader has called `name`, open or not.
    pub(super) fn named(&self, name: &str) -> Option<Arc<Document>> {
        match self.workspace.open.get(name) {
            Some(document) => Some(Arc::clone(document)),
            None => self.at(Path::new(name)),
        }
    }

    /// The document that a `src` or an `href` in `from` names, if `from` may read it.
    pub(super) fn follow(&self, from: &Document, reference: &str) -> Option<Arc<Document>> {
        let (from, file) = (from.path.as_deref(), reference.split('#').next()?);
        let files = Files::new(&self.options.access, from, self.options.limits.file_size);
        self.at(&files.locate(from, reference).or_else(|_| files.locate(from, file)).ok()?)
    }

    fn at(&self, path: &Path) -> Option<Arc<Document>> {
        let real = self.real_path(path)?;
        if let Some(document) = self.by_path.get(&real) {
            return Some(Arc::clone(document));
        }
        // A file that cannot be decoded still has a URI, to which its diagnostic can go.
        let text = match harelay_source::read(&self.unsaved, &real, self.options.limits.file_size) {
            Ok(source) => source.text().to_owned(),
            Err(_) => String::new(),
        };
        Some(Arc::new(Document::new(uri::from_path(&real), text, None)))
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        harelay_source::FileSystem::canonicalize(&self.unsaved, path).ok()
    }
}

/// The bytes for an editor's text. The text is decoded already, and a byte-order mark keeps a loader from
/// going by the encoding that it declares.
fn as_file(text: &str) -> String {
    format!("\u{feff}{}", text.strip_prefix('\u{feff}').unwrap_or(text))
}
