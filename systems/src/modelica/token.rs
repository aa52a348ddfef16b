//! The words and signs of Modelica.

use std::path::Path;

use harelay_source::{Report, Source, SourceId, Span};
use logos::{Lexer, Logos};

use crate::code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"\s+")]
pub(super) enum Kind {
    /// A name or a keyword.
    #[regex(r"[\p{L}_][\p{L}\p{N}_]*")]
    Word,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[token("\"", |lexer| quoted(lexer, '"'))]
    Text,
    #[token("'", |lexer| quoted(lexer, '\''))]
    QuotedName,
    #[regex(r":=|==|<>|<=|>=|!=|&&|\|\||[-+*/^<>=(){}\[\];:,.!%]")]
    Sign,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment,
    /// What follows the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind,
    pub(super) text: &'t str,
    pub(super) span: Span,
}

/// The words with which a file can begin.
const OPENINGS: [&str; 12] = [
    "block",
    "class",
    "connector",
    "encapsulated",
    "function",
    "import",
    "model",
    "package",
    "partial",
    "record",
    "type",
    "within",
];

pub(crate) fn is_modelica_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("mo"))
}

/// Whether a text is Modelica and not XML, by its name or else by its first word.
pub(crate) fn is_modelica(source: &Source) -> bool {
    if is_modelica_file(Path::new(source.name())) {
        return true;
    }
    let mut lexer = Kind::lexer(source.text());
    let first = lexer.find(|kind| *kind != Ok(Kind::Comment));
    first == Some(Ok(Kind::Word)) && OPENINGS.contains(&lexer.slice())
}

/// The tokens of a text without its comments, and then an [`End`](Kind::End).
pub(super) fn tokens<'t>(text: &'t str, source: SourceId, report: &mut Report) -> Vec<Token<'t>> {
    let mut tokens: Vec<Token<'t>> = Vec::new();
    for (kind, range) in Kind::lexer(text).spanned() {
        let (span, rest) = (Span::new(source, range.clone()), &text[range.start..]);
        match kind {
            Ok(Kind::Comment) => {}
            Ok(kind) => tokens.push(Token { kind, text: &text[range], span }),
            Err(()) if rest.starts_with(['"', '\'', '/']) => {
                let what = if rest.starts_with('/') { "comment" } else { "quote" };
                report.error(span, code::SYNTAX, format!("this {what} is never closed"));
                break;
            }
            Err(()) => {
                let odd = rest.chars().next().unwrap_or_default();
                report.error(span, code::SYNTAX, format!("{odd:?} has no meaning in Modelica"));
            }
        }
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", span: Span::new(source, end..end) });
    tokens
}

fn quoted(lexer: &mut Lexer<'_, Kind>, quote: char) -> bool {
    let mut is_escaped = false;
    let end = lexer.remainder().find(|c: char| {
        let ends = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        ends
    });
    lexer.bump(end.map_or(0, |end| end + 1));
    end.is_some()
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(['\n', '\r']).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(0, |end| end + 2));
    end.is_some()
}

/// What a [`Text`](Kind::Text) token stands for.
pub(super) fn unquoted(token: &str) -> String {
    let mut text = String::new();
    let mut chars = token[1..token.len() - 1].chars();
    while let Some(c) = chars.next() {
        text.push(match if c == '\\' { chars.next() } else { None } {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some(escaped) => escaped,
            None => c,
        });
    }
    text
}
