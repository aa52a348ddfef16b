//! From a text to a chart: read it, check it, follow the files that it invokes, and lint it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use harelay_source::{Files, Refusal, Report, Source};

use crate::chart::Statechart;
use crate::draft::{Draft, InvokedFile};
use crate::options::Options;
use crate::read::{Reader, invoked_too_deeply, with_stack};
use crate::{check, code, lint};

/// What loading gives, whether or not the document has errors.
#[derive(Debug)]
pub struct Loaded {
    /// As much of the chart as could be read; `None` if the text is not XML, or its root is not `<scxml>`.
    pub chart: Option<Arc<Statechart>>,
    /// With lints on, the charts of the files that it invokes, and that those invoke in turn.
    pub invoked: Vec<Arc<Statechart>>,
    /// What was found wrong. A caller may add to it.
    pub report: Report,
    /// What the chart may read, for [`load_invoked`].
    pub files: Files,
}

/// Loads the chart in `source`, which was read from the file `path` if it has one.
pub fn load(source: Source, path: Option<&Path>, options: &Options) -> Loaded {
    let files = Files::new(&options.access, path, options.limits.file_size);
    load_invoked(source, path, &files, options)
}

/// Loads a chart that another invokes, with the permissions of that other's `files`. The files that
/// it names are relative to `base`.
pub fn load_invoked(
    source: Source,
    base: Option<&Path>,
    files: &Files,
    options: &Options,
) -> Loaded {
    let path = base.and_then(|base| files.real_path(base));
    let mut loading = Loading {
        options,
        files: files.for_another_model(),
        report: Report::default(),
        visited: Vec::from_iter(path.clone()),
        path,
        invoked: Vec::new(),
    };
    let chart = loading.document(source, base, 0);
    let Loading { invoked, report, files, .. } = loading;
    Loaded { chart, invoked, report, files }
}

struct Loading<'o> {
    options: &'o Options,
    files: Files,
    report: Report,
    /// The first file, with links resolved.
    path: Option<PathBuf>,
    /// The files that have been loaded, with links resolved. Charts may invoke one another in a ring.
    visited: Vec<PathBuf>,
    invoked: Vec<Arc<Statechart>>,
}

impl Loading<'_> {
    /// `depth` counts the `<invoke>`s that lead to the document.
    fn document(
        &mut self,
        source: Source,
        path: Option<&Path>,
        depth: usize,
    ) -> Option<Arc<Statechart>> {
        // The XML tree is gone before the chart is checked, which can then use its memory.
        let reader = Reader::new(self.options, &mut self.files, &mut self.report, path, depth);
        let draft = reader.read(source)?;
        Some(self.finish(draft, depth))
    }

    fn finish(&mut self, mut draft: Draft, depth: usize) -> Arc<Statechart> {
        let errors_before = self.report.error_count();
        let mut inline_charts: Vec<Arc<Statechart>> = Vec::new();
        for inline in std::mem::take(&mut draft.inline_charts) {
            inline_charts.push(with_stack(|| self.finish(inline, depth + 1)));
        }
        for file in std::mem::take(&mut draft.invoked_files) {
            self.visit(&file, depth + 1);
        }
        draft.header.path.clone_from(&self.path);
        draft.has_errors |= self.report.error_count() > errors_before;
        let chart = check::check(draft, inline_charts, self.options.limits, &mut self.report);
        lint::lint(&chart, self.options.lints, &mut self.report);
        Arc::new(chart)
    }

    /// An invoked file is loaded when it is invoked, but what is known to be wrong is said now.
    fn visit(&mut self, InvokedFile { reference, span, base }: &InvokedFile, depth: usize) {
        let path = match self.files.locate(base.as_deref(), reference) {
            Ok(path) => path,
            Err(Refusal::Missing(error)) => {
                return self.report.warning(*span, code::UNREADABLE_FILE, error.message());
            }
            Err(Refusal::Forbidden(error)) => return self.report.add(*span, error),
        };
        let real = self.files.real_path(&path).unwrap_or(path);
        if !self.options.lints || self.visited.contains(&real) {
            return;
        }
        self.visited.push(real);
        let read = self.files.read(base.as_deref(), reference);
        let Some((path, source)) = self.report.ok(*span, read) else { return };
        if depth > self.options.limits.invoke_depth {
            self.report.add(*span, invoked_too_deeply(&self.options.limits));
        } else if let Some(chart) = with_stack(|| self.document(source, Some(&path), depth)) {
            self.invoked.push(chart);
        }
    }
}
