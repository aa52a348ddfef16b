//! `<invoke>`, and where its chart comes from.

use std::sync::{Arc, Mutex};

use smol_str::SmolStr;

use super::{Block, ExpressionId, Operand, Text};
use crate::network::Blueprint;
use crate::read::Files;
use crate::sync::lock;
use crate::text::Span;
use crate::{Diagnostic, LoadError, Loader, Source};

#[derive(Debug)]
pub(crate) struct Invoke {
    pub(crate) span: Span,
    pub(crate) kind: Option<Text>,
    pub(crate) child: Child,
    pub(crate) id: Option<SmolStr>,
    pub(crate) id_location: Option<ExpressionId>,
    pub(crate) arguments: Vec<(SmolStr, ExpressionId)>,
    pub(crate) autoforward: bool,
    pub(crate) finalize: Block,
    /// With an empty `<finalize>`: the locations that fields of the child's events are copied to.
    pub(crate) returns: Vec<(SmolStr, ExpressionId)>,
}

#[derive(Debug)]
pub(crate) enum Child {
    Inline(Arc<Blueprint>),
    /// Named by `src` or `srcexpr`. It is loaded when it is invoked, so a chart may invoke itself.
    File(Text, LateLoader),
    /// Given by `<content>`, as a value.
    Content(Operand, LateLoader),
    /// `type="rust"`: the host's service that `src` names.
    Service(SmolStr),
}

/// Whether `type` means an SCXML chart.
pub(crate) fn is_scxml_type(name: &str) -> bool {
    name == "scxml" || name.trim_end_matches('/') == "http://www.w3.org/TR/scxml"
}

/// Loads a chart while another runs, with the settings and the permissions of that other.
#[derive(Debug)]
pub(crate) struct LateLoader {
    loader: Loader,
    files: Files,
    /// The last chart that was loaded, by its file's name or by its text.
    last: Mutex<Option<(String, Arc<Blueprint>)>>,
}

impl LateLoader {
    pub(crate) fn new(loader: &Loader, files: &Files) -> Self {
        Self { loader: loader.clone().lints(false), files: files.clone(), last: Mutex::default() }
    }

    pub(crate) fn file(&self, reference: &str) -> Result<Arc<Blueprint>, LoadError> {
        self.cached(reference, || {
            let (path, source) = self.files.read(reference).map_err(Diagnostic::from)?;
            Ok(self.loader.build(source, self.files.for_chart(Some(path)))?.blueprint)
        })
    }

    pub(crate) fn text(&self, text: &str) -> Result<Arc<Blueprint>, LoadError> {
        self.cached(text, || {
            Ok(self
                .loader
                .build(Source::new("<content>", text), self.files.for_chart(None))?
                .blueprint)
        })
    }

    fn cached(
        &self,
        key: &str,
        load: impl FnOnce() -> Result<Arc<Blueprint>, LoadError>,
    ) -> Result<Arc<Blueprint>, LoadError> {
        let mut last = lock(&self.last);
        match &*last {
            Some((known, blueprint)) if known == key => Ok(Arc::clone(blueprint)),
            _ => Ok(Arc::clone(&last.insert((key.to_owned(), load()?)).1)),
        }
    }
}
