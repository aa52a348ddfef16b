//! Reads SCXML into a [`Draft`].
//!
//! The reader goes on after an error, so that all of a file's errors are found at once.

mod actions;
mod content;
mod declarations;
mod descriptors;
mod geometry;
mod includes;
mod invoke;
mod markup;
mod states;
mod values;
pub(crate) mod vocabulary;

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use harelay_source::xml::{Attribute, Element};
use harelay_source::{Diagnostic, Files, Report, Source, choose};

use self::vocabulary::ScxmlElement;
use crate::chart::{Binding, Expression, ExpressionId, Header, Language, Meaning, Role, StateId};
use crate::code;
use crate::draft::Draft;
use crate::limits::Limits;
use crate::options::Options;
use crate::semantics::Semantics;

pub(crate) struct Reader<'r> {
    options: &'r Options,
    files: &'r mut Files,
    report: &'r mut Report,
    /// The file that is being read, after those that include it. A text that has no file is not here.
    open: Vec<Arc<Path>>,
    draft: Draft,
    /// How many `<invoke>`s lead to the chart that is being read.
    invoke_depth: usize,
}

/// Runs one level of a recursion over a document, on a stack that is large enough for it.
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

pub(crate) fn invoked_too_deeply(limits: &Limits) -> Diagnostic {
    code::LIMIT.error(format!("past the limit of {} levels of invoked charts", limits.invoke_depth))
}

impl<'r> Reader<'r> {
    pub(crate) fn new(
        options: &'r Options,
        files: &'r mut Files,
        report: &'r mut Report,
        path: Option<&Path>,
        invoke_depth: usize,
    ) -> Self {
        let open = Vec::from_iter(path.map(Arc::from));
        Self { options, files, report, open, draft: Draft::default(), invoke_depth }
    }

    /// Reads a document; `None` if it is not XML, or not a chart.
    pub(crate) fn read(mut self, source: Source) -> Option<Draft> {
        self.with_document(source, |reader, root| reader.chart(root))?
    }

    /// Reads an `<scxml>` element, which may stand within another.
    fn chart(&mut self, root: Element<'_, '_>) -> Option<Draft> {
        if root.name() != "scxml" {
            let message = format!("the root element is `<{}>`, not `<scxml>`", root.written_name());
            self.report.error(root.span(), code::UNKNOWN_ELEMENT, message);
            return None;
        }
        self.check_namespace(root);
        self.check_attributes(root);
        let header = self.header(root);
        let outer = std::mem::replace(&mut self.draft, Draft { header, ..Draft::default() });
        let errors_before = self.report.error_count();
        self.state(root, StateId::ROOT, 0);
        self.draft.has_errors = self.report.error_count() > errors_before;
        Some(std::mem::replace(&mut self.draft, outer))
    }

    fn header(&mut self, root: Element<'_, '_>) -> Header {
        let languages = [
            ("ecmascript", Language::Ecmascript),
            ("null", Language::Null),
            ("rust", Language::Rust),
        ];
        let bindings = [("early", Binding::Early), ("late", Binding::Late)];
        let overrides = self.options.overrides;
        Header {
            path: None,
            name: root.attribute("name").map(|name| name.value.into()),
            language: self.choice(root.attribute("datamodel"), "data model", &languages),
            binding: self.choice(root.attribute("binding"), "binding", &bindings),
            semantics: Semantics {
                priority: self.variation(root.extension("priority"), overrides.priority),
                regions: self.variation(root.extension("regions"), overrides.regions),
                action: self.variation(root.extension("action"), overrides.action),
                deferral: self.variation(root.extension("deferral"), None),
                seed: overrides.seed.unwrap_or(0),
            },
            overrides,
        }
    }

    /// Reads a point of the semantics. What is written is checked even if it is overridden.
    fn variation<T: FromStr<Err = Diagnostic> + Default>(
        &mut self,
        written: Option<Attribute<'_>>,
        overriding: Option<T>,
    ) -> T {
        let written = written.and_then(|given| self.report.ok(given.span, given.value.parse()));
        overriding.or(written).unwrap_or_default()
    }

    /// The meaning of an attribute that takes one of a few words. The first is the default.
    fn choice<T: Copy>(
        &mut self,
        given: Option<Attribute<'_>>,
        what: &str,
        words: &[(&str, T)],
    ) -> T {
        let chosen =
            given.and_then(|given| self.report.ok(given.span, choose(given.value, what, words)));
        chosen.unwrap_or(words[0].1)
    }

    fn required<'a>(&mut self, element: Element<'a, '_>, name: &str) -> Option<Attribute<'a>> {
        let attribute = element.attribute(name);
        if attribute.is_none() {
            let message = format!("`<{}>` needs `{name}`", element.name());
            self.report.error(element.span(), code::MISSING_ATTRIBUTE, message);
        }
        attribute
    }

    /// The attribute `name`, which is an error beside the one that is `given` as `given_name`.
    fn alternative<'a>(
        &mut self,
        element: Element<'a, '_>,
        given: Option<Attribute<'a>>,
        given_name: &str,
        name: &str,
    ) -> Option<Attribute<'a>> {
        let alternative = element.attribute(name)?;
        if given.is_some() {
            let message =
                format!("`<{}>` cannot have both `{given_name}` and `{name}`", element.name());
            self.report.error(alternative.span, code::CONFLICT, message);
        }
        Some(alternative)
    }

    fn expression(&mut self, Attribute { value, span }: Attribute<'_>, role: Role) -> ExpressionId {
        let written = self.report.sources.text(span);
        let has_comment =
            |line: &str| line.match_indices("//").any(|(at, _)| !line[..at].ends_with(':'));
        if matches!(role, Role::Value | Role::Condition)
            && written.trim_end().lines().rev().skip(1).any(has_comment)
        {
            let warning = code::DOUBTFUL_TEXT
                .warning("XML joins the lines of an attribute, so `//` hides all that follows it");
            self.report.add(span, warning.with_hint("write the comment as `/* … */`"));
        }
        let (text, meaning) = (value.trim().into(), Meaning::Ecmascript);
        self.draft.expressions.push(Expression { text, span, body: None, role, meaning });
        ExpressionId(self.draft.expressions.len() as u32 - 1)
    }

    /// Runs `read` for an element at `depth`; `None` if that is past the nesting limit.
    fn nested<T>(
        &mut self,
        element: Element<'_, '_>,
        depth: usize,
        read: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let limit = self.options.limits.nesting;
        if depth > limit {
            let message = format!("past the nesting limit of {limit} levels");
            self.report.error(element.span(), code::LIMIT, message);
            return None;
        }
        Some(with_stack(|| read(self)))
    }
}
