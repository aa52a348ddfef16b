//! One expression or script, parsed, with its scopes resolved.

use harelay_model::subset::words;
use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast::ast::Expression;
use oxc_ast_visit::{Visit, walk};
use oxc_parser::config::TokensParserConfig;
use oxc_parser::{ParseOptions, Parser, Token};
use oxc_semantic::{AstNode, AstNodes, NodeId, Scoping, Semantic, SemanticBuilder};
use oxc_span::{GetSpan, SourceType, Span};
use rquickjs::Ctx;

use super::super::compile::compiles;
use crate::snapshot::digest;

/// How deep expressions may lie within one another. A chain of operators nests as brackets do.
const MOST_DEPTH: usize = 5000;
/// Enough for oxc to walk that depth, and the deepest statements that QuickJS compiles.
const STACK_SIZE: usize = 128 << 20;

/// What becomes of the declarations at the top level of a text. It follows from how the text is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TopLevel {
    /// All are global.
    Global,
    /// The text goes through `eval`: `var` and `function` are global, unless the code is strict.
    Eval,
    /// The text is the body of a function, so none is global.
    Function,
    /// The text is an expression, which declares nothing. If it is not one after all, it is as `Eval`.
    Expression,
}

/// How a text is run.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) top_level: TopLevel,
    /// Whether the code is strict without saying so.
    pub(super) is_strict: bool,
    /// Whether the text is evaluated at most once in a run.
    pub(super) runs_once: bool,
    /// The variable or the location that its value goes to.
    pub(super) name: Option<&'a str>,
}

/// Why a text has no tree.
pub(super) enum Unread {
    /// QuickJS refuses the text, so it has never run.
    DoesNotCompile,
    NotUnderstood(String),
}

pub(super) struct Tree<'a> {
    semantic: Semantic<'a>,
    tokens: &'a [Token],
    pub(super) setting: Setting<'a>,
}

/// Parses a text, and gives its tree to `job`.
pub(super) fn read<T>(
    ctx: &Ctx<'_>,
    text: &str,
    mut setting: Setting<'_>,
    job: impl FnOnce(&Tree<'_>) -> T,
) -> Result<T, Unread> {
    // QuickJS guards its stack and oxc does not, so oxc gets only what QuickJS has compiled.
    let expression = format!("({}\n)", text.trim_end_matches(';'));
    let program = match setting.top_level {
        TopLevel::Expression if compiles(ctx, &expression) => &expression,
        _ if !compiles(ctx, text) => return Err(Unread::DoesNotCompile),
        TopLevel::Expression => {
            setting.top_level = TopLevel::Eval;
            text
        }
        _ => text,
    };
    stacker::grow(STACK_SIZE, || parse(program, setting, job))
}

fn parse<T>(
    text: &str,
    setting: Setting<'_>,
    job: impl FnOnce(&Tree<'_>) -> T,
) -> Result<T, Unread> {
    let allocator = Allocator::default();
    let options = ParseOptions { allow_return_outside_function: true, ..ParseOptions::default() };
    let parser = Parser::new(&allocator, text, SourceType::script()).with_options(options);
    let parsed = parser.with_config(TokensParserConfig).parse();
    if let Some(error) = parsed.diagnostics.iter().next() {
        return Err(Unread::NotUnderstood(error.to_string()));
    }
    let mut depth = Depth::default();
    depth.visit_program(&parsed.program);
    if depth.is_too_deep {
        let reason = format!("it has expressions that are nested more than {MOST_DEPTH} deep");
        return Err(Unread::NotUnderstood(reason));
    }
    let semantic = SemanticBuilder::new().with_build_nodes(true).build(&parsed.program).semantic;
    Ok(job(&Tree { semantic, tokens: &parsed.tokens, setting }))
}

#[derive(Default)]
struct Depth {
    now: usize,
    is_too_deep: bool,
}

impl<'a> Visit<'a> for Depth {
    fn visit_expression(&mut self, expression: &Expression<'a>) {
        if self.now == MOST_DEPTH {
            self.is_too_deep = true;
            return;
        }
        self.now += 1;
        walk::walk_expression(self, expression);
        self.now -= 1;
    }
}

impl<'a> Tree<'a> {
    pub(super) fn nodes(&self) -> &AstNodes<'a> {
        self.semantic.nodes()
    }

    pub(super) fn scoping(&self) -> &Scoping {
        self.semantic.scoping()
    }

    pub(super) fn kind(&self, node: NodeId) -> AstKind<'a> {
        self.nodes().kind(node)
    }

    pub(super) fn span(&self, node: NodeId) -> Span {
        self.kind(node).span()
    }

    pub(super) fn whole(&self) -> Span {
        Span::new(0, self.semantic.source_text().len() as u32)
    }

    pub(super) fn text(&self, span: Span) -> &'a str {
        span.source_text(self.semantic.source_text())
    }

    /// The nodes inside one, in the order of the text.
    pub(super) fn inside(&self, node: NodeId) -> impl Iterator<Item = &AstNode<'a>> {
        let span = self.span(node);
        let following = self.nodes().iter().skip(node.index() + 1);
        following.take_while(move |inner| span.contains_inclusive(inner.span()))
    }

    /// The outermost of the brackets that hold nothing but this node; the node itself if there are none.
    pub(super) fn with_brackets(&self, mut node: NodeId) -> NodeId {
        while let AstKind::ParenthesizedExpression(_) = self.nodes().parent_kind(node) {
            node = self.nodes().parent_id(node);
        }
        node
    }

    /// The call that runs a function where it is written, if the function has no name to be called by again.
    pub(super) fn call_in_place(&self, function: NodeId) -> Option<NodeId> {
        if matches!(self.kind(function), AstKind::Function(function) if function.id.is_some()) {
            return None;
        }
        let callee = self.with_brackets(function);
        let parent = self.nodes().parent_node(callee);
        match parent.kind() {
            AstKind::CallExpression(call) if call.callee.span() == self.span(callee) => {
                Some(parent.id())
            }
            _ => None,
        }
    }

    pub(super) fn tokens(&self, span: Span) -> &[Token] {
        let first = self.tokens.partition_point(|token| token.start() < span.start);
        let end = self.tokens.partition_point(|token| token.start() < span.end);
        &self.tokens[first..end]
    }

    /// A digest of a part of the text, without its comments, indentation and empty lines.
    pub(super) fn digest(&self, span: Span) -> String {
        digest(&words(self.semantic.source_text(), self.tokens(span)).into())
    }
}
