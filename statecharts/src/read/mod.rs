//! Reads SCXML into a [`Draft`], in which states are still referred to by name.
//!
//! The reader goes on after an error, so that all of a file's errors are found at once.

mod actions;
mod element;
mod entities;
mod files;
mod states;
mod values;
mod vocabulary;
mod xml;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use self::element::{Attribute, Element};
pub(crate) use self::files::Files;
use crate::chart::{Binding, Block, Definition, Delay, Expression, ExpressionId, Header};
use crate::chart::{Language, Role, StateId, Tree};
use crate::text::{Report, Span};
use crate::{Diagnostic, Loader, Source, check};

/// A chart as it was written.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub(crate) header: Header,
    pub(crate) tree: Tree,
    pub(crate) transitions: Vec<DraftTransition>,
    pub(crate) defaults: Vec<DraftDefault>,
    pub(crate) expressions: Vec<Expression>,
    /// The events that the chart raises, or sends to itself, by a literal name.
    pub(crate) own_events: FxHashSet<SmolStr>,
}

#[derive(Debug)]
pub(crate) struct DraftTransition {
    pub(crate) span: Span,
    pub(crate) source: StateId,
    pub(crate) events: Option<SmolStr>,
    pub(crate) after: Option<Delay>,
    pub(crate) cond: Option<ExpressionId>,
    pub(crate) targets: Option<Names>,
    pub(crate) is_internal: bool,
    pub(crate) actions: Block,
}

/// The initial transition of a compound state, or the default one of a history.
#[derive(Debug)]
pub(crate) struct DraftDefault {
    pub(crate) owner: StateId,
    pub(crate) targets: Names,
    pub(crate) actions: Block,
}

/// An attribute that lists states.
#[derive(Debug)]
pub(crate) struct Names {
    pub(crate) text: SmolStr,
    pub(crate) span: Span,
}

impl From<Attribute<'_>> for Names {
    fn from(attribute: Attribute<'_>) -> Self {
        Self { text: attribute.value.into(), span: attribute.span }
    }
}

struct Reader<'r> {
    loader: &'r Loader,
    files: &'r mut Files,
    report: &'r mut Report,
    draft: Draft,
}

/// Reads and checks a document. What is wrong with it is in `report`.
pub(crate) fn document(
    source: Source,
    loader: &Loader,
    files: &mut Files,
    report: &mut Report,
) -> Option<Definition> {
    let mut reader = Reader { loader, files, report, draft: Draft::default() };
    let is_chart = reader.with_document(source, |reader, root| reader.scxml(root))?;
    let Reader { draft, report, .. } = reader;
    is_chart.then(|| check::resolve(draft, loader.limits, report))
}

impl Reader<'_> {
    /// Reads the root element, and says whether it is that of a chart.
    fn scxml(&mut self, root: Element<'_, '_>) -> bool {
        if root.name() != "scxml" {
            let message = format!("the root element is `<{}>`, not `<scxml>`", root.written_name());
            self.report.error(root.span(), message);
            return false;
        }
        self.check_namespace(root);
        self.check_attributes(root);
        let languages = [("ecmascript", Language::Ecmascript), ("null", Language::Null)];
        let bindings = [("early", Binding::Early), ("late", Binding::Late)];
        self.draft.header = Header {
            name: root.attribute("name").map(|name| name.value.into()),
            language: self.choice(root.attribute("datamodel"), "data model", &languages),
            binding: self.choice(root.attribute("binding"), "binding", &bindings),
        };
        self.state(root, StateId::ROOT, 0);
        true
    }

    /// The meaning of an attribute that takes one of a few words. The first is the default.
    fn choice<T: Copy>(
        &mut self,
        given: Option<Attribute<'_>>,
        what: &str,
        words: &[(&str, T)],
    ) -> T {
        let Some(Attribute { value, span }) = given else { return words[0].1 };
        let found = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(value));
        found.map(|(_, meaning)| *meaning).unwrap_or_else(|| {
            let known: Vec<String> = words.iter().map(|(word, _)| format!("`{word}`")).collect();
            let error = Diagnostic::error(format!("the {what} `{value}` is not supported"))
                .with_hint(format!("use one of {}", known.join(", ")));
            self.report.unknown(span, error, value, words.iter().map(|(word, _)| *word));
            words[0].1
        })
    }

    fn required<'a>(&mut self, element: Element<'a, '_>, name: &str) -> Option<Attribute<'a>> {
        let attribute = element.attribute(name);
        if attribute.is_none() {
            self.report.error(element.span(), format!("`<{}>` needs `{name}`", element.name()));
        }
        attribute
    }

    fn expression(&mut self, Attribute { value, span }: Attribute<'_>, role: Role) -> ExpressionId {
        self.draft.expressions.push(Expression::new(value, span, role));
        ExpressionId(self.draft.expressions.len() as u32 - 1)
    }

    /// Runs `read` for an element at `depth`, on a stack that is large enough for it.
    fn nested(&mut self, element: Element<'_, '_>, depth: usize, read: impl FnOnce(&mut Self)) {
        let limit = self.loader.limits.nesting;
        if depth > limit {
            return self
                .report
                .error(element.span(), format!("past the nesting limit of {limit} levels"));
        }
        stacker::maybe_grow(128 << 10, 2 << 20, || read(self));
    }
}
