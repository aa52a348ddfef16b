//! Reads SCXML into a [`Draft`], in which states are still referred to by name.
//!
//! The reader goes on after an error, so that all of a file's errors are found at once.

mod actions;
mod documents;
mod element;
mod files;
mod invoke;
mod states;
mod values;
mod vocabulary;
mod xml;

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

pub use self::documents::Documents;
use self::element::{Attribute, Element};
pub(crate) use self::files::Files;
use crate::chart::{Binding, Block, Delay, Expression, ExpressionId, Header};
use crate::chart::{Language, Role, StateId, Tree};
use crate::network::Blueprint;
use crate::semantics::{Semantics, choose};
use crate::text::{Report, Span};
use crate::{Diagnostic, Loader, Source, check, lint};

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
    /// The events that it sends to `#_parent` by a literal name.
    pub(crate) outputs: BTreeSet<SmolStr>,
    /// The `h:to` of each event that the chart sends to itself.
    pub(crate) audiences: Vec<Names>,
    pub(crate) conditions: Vec<ExpressionId>,
}

#[derive(Debug, Default)]
pub(crate) struct DraftTransition {
    pub(crate) span: Span,
    pub(crate) source: StateId,
    pub(crate) events: Option<SmolStr>,
    pub(crate) after: Option<Delay>,
    pub(crate) cond: Option<ExpressionId>,
    pub(crate) targets: Option<Names>,
    pub(crate) joins: Option<Box<Names>>,
    pub(crate) is_internal: bool,
    /// Whether it stands for an `h:defer`.
    pub(crate) is_deferral: bool,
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
    /// How many `<invoke>` elements lie around the chart that is being read.
    invoke_depth: usize,
}

/// Reads and checks a document. What is wrong with it is in `report`.
pub(crate) fn document(
    source: Source,
    loader: &Loader,
    files: &mut Files,
    report: &mut Report,
) -> Option<Arc<Blueprint>> {
    keep_freed_memory(source.text().len());
    let mut reader = Reader { loader, files, report, draft: Draft::default(), invoke_depth: 0 };
    // The XML tree is gone before the network is made, which can then use its memory.
    let read = reader.with_document(source, |reader, root| reader.read_chart(root))??;
    reader.transform(read)
}

/// Nearly half the time to load a large chart goes into getting new pages. glibc hands a freed block
/// back to the system, unless it has seen one as large freed before; so it is shown one, untouched.
/// The XML tree is about eight times its text.
fn keep_freed_memory(text_size: usize) {
    const MOST_THAT_GLIBC_KEEPS: usize = 31 << 20;
    let size = text_size.saturating_mul(8).min(MOST_THAT_GLIBC_KEEPS);
    drop(std::hint::black_box(Vec::<u8>::with_capacity(size)));
}

impl Reader<'_> {
    /// Reads, checks and transforms an `<scxml>` element, which may stand within another.
    fn chart(&mut self, root: Element<'_, '_>) -> Option<Arc<Blueprint>> {
        let read = self.read_chart(root)?;
        self.transform(read)
    }

    /// It gives the draft, and how many errors there were before it.
    fn read_chart(&mut self, root: Element<'_, '_>) -> Option<(Draft, usize)> {
        if root.name() != "scxml" {
            let message = format!("the root element is `<{}>`, not `<scxml>`", root.written_name());
            self.report.error(root.span(), message);
            return None;
        }
        self.check_namespace(root);
        self.check_attributes(root);
        let header = self.header(root);
        let outer = std::mem::replace(&mut self.draft, Draft { header, ..Draft::default() });
        let errors_before = self.report.error_count();
        self.state(root, StateId::ROOT, 0);
        Some((std::mem::replace(&mut self.draft, outer), errors_before))
    }

    fn transform(&mut self, (draft, errors_before): (Draft, usize)) -> Option<Arc<Blueprint>> {
        let chart = Arc::new(check::resolve(draft, self.loader.limits, self.report));
        let is_sound = self.report.error_count() == errors_before;
        lint::lint(&chart, self.loader.lints, is_sound, self.report);
        is_sound.then(|| Arc::new(Blueprint::new(chart)))
    }

    fn header(&mut self, root: Element<'_, '_>) -> Header {
        let languages = [
            ("ecmascript", Language::Ecmascript),
            ("null", Language::Null),
            ("rust", Language::Rust),
        ];
        let bindings = [("early", Binding::Early), ("late", Binding::Late)];
        Header {
            path: self.files.checked.first().cloned(),
            name: root.attribute("name").map(|name| name.value.into()),
            language: self.choice(root.attribute("datamodel"), "data model", &languages),
            binding: self.choice(root.attribute("binding"), "binding", &bindings),
            semantics: Semantics {
                priority: self
                    .variation(root.extension("priority"), self.loader.overrides.priority),
                regions: self.variation(root.extension("regions"), self.loader.overrides.regions),
                action: self.variation(root.extension("action"), self.loader.overrides.action),
                seed: self.loader.overrides.seed.unwrap_or(0),
            },
            overrides: self.loader.overrides,
        }
    }

    fn variation<T: FromStr<Err = Diagnostic> + Default>(
        &mut self,
        written: Option<Attribute<'_>>,
        overriding: Option<T>,
    ) -> T {
        let written = written.and_then(|Attribute { value, span }| {
            value.parse().map_err(|error| self.report.add(span, error)).ok()
        });
        overriding.or(written).unwrap_or_default()
    }

    /// The meaning of an attribute that takes one of a few words. The first is the default.
    fn choice<T: Copy>(
        &mut self,
        given: Option<Attribute<'_>>,
        what: &str,
        words: &[(&str, T)],
    ) -> T {
        let chosen = given.and_then(|Attribute { value, span }| {
            choose(value, what, words).map_err(|error| self.report.add(span, error)).ok()
        });
        chosen.unwrap_or(words[0].1)
    }

    fn required<'a>(&mut self, element: Element<'a, '_>, name: &str) -> Option<Attribute<'a>> {
        let attribute = element.attribute(name);
        if attribute.is_none() {
            self.report.error(element.span(), format!("`<{}>` needs `{name}`", element.name()));
        }
        attribute
    }

    fn cond(&mut self, cond: Attribute<'_>) -> ExpressionId {
        let id = self.expression(cond, Role::Value);
        self.draft.conditions.push(id);
        id
    }

    fn expression(&mut self, Attribute { value, span }: Attribute<'_>, role: Role) -> ExpressionId {
        let written = self.report.sources.text(span);
        let comments =
            |line: &str| line.match_indices("//").any(|(at, _)| !line[..at].ends_with(':'));
        if role == Role::Value && written.trim_end().lines().rev().skip(1).any(comments) {
            let warning = Diagnostic::warning(
                "XML joins the lines of an attribute, so `//` hides all that follows it",
            );
            self.report.add(span, warning.with_hint("write the comment as `/* … */`"));
        }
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
