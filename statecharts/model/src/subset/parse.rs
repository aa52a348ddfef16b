//! From an expression's text to oxc's tree.

use oxc_allocator::Allocator;
use oxc_ast::ast;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::{GetSpan, SourceType};

use super::Outside;
use crate::chart::{Expression, Role, Statechart};

/// The most words and signs that a text of the subset may have.
const MOST_TOKENS: usize = 20_000;
/// The parser recurses, and does not watch its stack. No token takes it deeper than this.
const STACK_FOR_A_TOKEN: usize = if cfg!(debug_assertions) { 24 << 10 } else { 4 << 10 };

pub(super) enum Parsed<'a> {
    Expression(ast::Expression<'a>),
    Script(ast::Program<'a>),
}

pub(super) fn parse<'a>(
    allocator: &'a Allocator,
    chart: &Statechart,
    expression: &'a Expression,
) -> Result<Parsed<'a>, Outside> {
    let outside = |reason: String| {
        Outside::within(chart, expression, 0..expression.text.len() as u32, reason)
    };
    if most_tokens(&expression.text) > MOST_TOKENS {
        return Err(outside(format!("it has more than {MOST_TOKENS} words and signs")));
    }
    let parsed = with_stack_for(&expression.text, || {
        parse_text(allocator, &expression.text, expression.role)
    });
    parsed.map_err(|error| outside(format!("it cannot be parsed ({error})")))
}

/// Runs a `job` that recurses as deep as `text` is nested.
pub(super) fn with_stack_for<T>(text: &str, job: impl FnOnce() -> T) -> T {
    let stack = (most_tokens(text) + 16) * STACK_FOR_A_TOKEN;
    stacker::maybe_grow(stack, stack, job)
}

fn parse_text<'a>(
    allocator: &'a Allocator,
    text: &'a str,
    role: Role,
) -> Result<Parsed<'a>, String> {
    let options = ParseOptions { preserve_parens: true, ..ParseOptions::default() };
    let parser = |text| Parser::new(allocator, text, SourceType::script()).with_options(options);
    if matches!(role, Role::Script | Role::GlobalScript) {
        let parsed = parser(text).parse();
        return match parsed.diagnostics.iter().next() {
            Some(error) => Err(error.to_string()),
            None => Ok(Parsed::Script(parsed.program)),
        };
    }
    let text = if matches!(role, Role::Value | Role::Condition) {
        text.trim_end_matches(';')
    } else {
        text
    };
    match parser(text).parse_expression() {
        Ok(parsed) if is_blank(allocator, &text[parsed.span().end as usize..]) => {
            Ok(Parsed::Expression(parsed))
        }
        Ok(_) => Err("more follows the expression".to_owned()),
        Err(errors) => Err(errors.iter().next().map(ToString::to_string).unwrap_or_default()),
    }
}

/// Whether a text has only spaces and comments.
fn is_blank(allocator: &Allocator, text: &str) -> bool {
    if text.trim_ascii().is_empty() {
        return true;
    }
    let parsed = Parser::new(allocator, text, SourceType::script()).parse();
    parsed.diagnostics.iter().next().is_none()
        && parsed.program.is_empty()
        && parsed.program.hashbang.is_none()
}

/// A bound on the number of tokens: each run of letters or of digits, and each other character but a space.
fn most_tokens(text: &str) -> usize {
    let signs = text
        .chars()
        .filter(|c| !c.is_ascii_alphabetic() && !c.is_ascii_digit() && !c.is_ascii_whitespace());
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    signs.count() + words.count()
}
