//! Loads the charts that a running chart invokes, with the settings and the permissions of the first.

use std::path::Path;
use std::sync::{Arc, Mutex};

use harelay_model::{Child, Invoke, Options, Statechart, load_invoked};
use harelay_source::code::FORBIDDEN_FILE;
use harelay_source::{Diagnostic, Files, LoadError, Source};
use rustc_hash::FxHashMap;

use crate::accept::accept;
use crate::sync::lock;

/// All instances of one chart share a library.
#[derive(Debug)]
pub(crate) struct Library {
    options: Options,
    files: Files,
    /// The last chart that each `<invoke>` has loaded, with the file's name or the text that it was.
    last: Mutex<FxHashMap<Site, (String, Arc<Statechart>)>>,
}

/// Where an `<invoke>` is written, and how it gives its chart.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Site {
    base: Option<Arc<Path>>,
    offset: u32,
    form: Form,
}

/// How an `<invoke>` gives a chart that is not written in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    FileName,
    Text,
}

impl Library {
    pub(crate) fn new(options: &Options, files: Files) -> Self {
        Self { options: Options { lints: false, ..options.clone() }, files, last: Mutex::default() }
    }

    /// A library with the same settings, whose loading this one does not remember.
    pub(crate) fn apart(&self) -> Self {
        Self::new(&self.options, self.files.clone())
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Whether the chart that `invoke` gives as `given` needs a file that may not be read.
    pub(crate) fn forbids(&self, invoke: &Invoke, given: &str) -> bool {
        let form = if matches!(invoke.child, Child::File(_)) { Form::FileName } else { Form::Text };
        let Err(error) = self.chart(invoke, form, given) else { return false };
        error.diagnostics().iter().any(|found| found.code() == Some(FORBIDDEN_FILE.name()))
    }

    /// The chart that `invoke` gives as `given`.
    pub(crate) fn chart(
        &self,
        invoke: &Invoke,
        form: Form,
        given: &str,
    ) -> Result<Arc<Statechart>, LoadError> {
        let site = Site { base: invoke.base.clone(), offset: invoke.span.start, form };
        let mut last = lock(&self.last);
        if let Some((known, chart)) = last.get(&site)
            && known == given
        {
            return Ok(Arc::clone(chart));
        }
        let base = invoke.base.as_deref();
        let loaded = match form {
            Form::FileName => {
                let (path, source) = self.files.read(base, given).map_err(Diagnostic::from)?;
                load_invoked(source, Some(&path), &self.files, &self.options)
            }
            Form::Text => {
                load_invoked(Source::new("<content>", given), base, &self.files, &self.options)
            }
        };
        let chart = accept(loaded, false)?.chart;
        last.insert(site, (given.to_owned(), Arc::clone(&chart)));
        Ok(chart)
    }
}
