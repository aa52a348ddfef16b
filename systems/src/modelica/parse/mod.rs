//! From tokens to a syntax tree, by recursive descent.
//!
//! After an error the parser skips to the end of that element, equation or statement, and goes on.

mod bodies;
mod classes;
mod expressions;

use harelay_source::{Diagnostic, Report, SourceId, Span};

use super::syntax::{Class, Keyword, Name, Word};
use super::token::{Kind, Token, tokens};
use super::with_stack;
use crate::code;

/// How deep classes, statements and operations may be nested.
const DEEPEST: usize = 200;

/// The keywords of the subset. Modelica reserves `in` too, but Song calls ports so.
const KEYWORDS: [&str; 34] = [
    "algorithm",
    "and",
    "annotation",
    "block",
    "class",
    "connect",
    "constant",
    "discrete",
    "else",
    "elseif",
    "elsewhen",
    "end",
    "equation",
    "extends",
    "external",
    "false",
    "function",
    "if",
    "import",
    "input",
    "model",
    "not",
    "null",
    "or",
    "output",
    "package",
    "parameter",
    "partial",
    "protected",
    "public",
    "record",
    "then",
    "true",
    "when",
];

/// The keywords of Modelica that lie outside the subset, each with what to do without it.
const OUTSIDE: [(&str, &str); 14] = [
    ("for", "a function may call itself"),
    ("while", "a function may call itself"),
    ("break", "a function may call itself"),
    ("connector", "use a `DevsPort`, or `input` and `output` variables"),
    ("expandable", "use a `DevsPort`, or `input` and `output` variables"),
    ("flow", "write each equation explicitly, as `der(x) = …` or `y = …`"),
    ("stream", "write each equation explicitly, as `der(x) = …` or `y = …`"),
    ("inner", "pass a parameter"),
    ("outer", "pass a parameter"),
    ("replaceable", "extend the class, and declare that element anew"),
    ("redeclare", "extend the class, and declare that element anew"),
    ("constrainedby", "extend the class, and declare that element anew"),
    ("operator", "use an ordinary function"),
    ("each", "declare each component by itself"),
];

/// An error has been reported, and what was being parsed is lost.
struct Lost;

type Parsed<T> = Result<T, Lost>;

struct Parser<'t, 'r> {
    tokens: Vec<Token<'t>>,
    position: usize,
    report: &'r mut Report,
    depth: usize,
    /// Whether anything has been lost that other parts of the text may depend on.
    is_damaged: bool,
}

/// Parses a file as a package without a name. `None` if so much is lost that checking the rest would
/// only give false errors.
pub(super) fn file(text: &str, source: SourceId, report: &mut Report) -> Option<Class> {
    let errors = report.error_count();
    let tokens = tokens(text, source, report);
    let is_damaged = report.error_count() > errors;
    let mut parser = Parser { tokens, position: 0, report, depth: 0, is_damaged };
    let name = Word { text: String::new(), span: Span::new(source, 0..0) };
    let mut file = Class::new(name, Keyword::Package);
    parser.top_level(&mut file);
    if parser.is_damaged { None } else { Some(file) }
}

impl<'t> Parser<'t, '_> {
    fn peek(&self) -> Token<'t> {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> Token<'t> {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    /// The text from `start` to the end of the last token that was taken.
    fn since(&self, start: Span) -> Span {
        let last = self.tokens[self.position.saturating_sub(1)];
        Span { end: last.span.end.max(start.start), ..start }
    }

    fn is_at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    fn is_at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is_at(text);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Takes the `;` at the end of something. One that is only forgotten at the end of a line loses nothing.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let (last, next) = (self.tokens[self.position.saturating_sub(1)].span, self.peek().span);
        let between = Span { start: last.end.min(next.start), end: next.start, ..last };
        let is_line_end = self.report.sources.text(between).contains(['\n', '\r']);
        if !is_line_end && !self.is_at("end") && !self.is_at_end() {
            return Err(self.expected("`;`"));
        }
        self.report.error(Span { start: last.end, ..last }, code::SYNTAX, "a `;` is missing here");
        Ok(())
    }

    fn word(&mut self) -> Parsed<Word> {
        let Token { kind, text, span } = self.peek();
        let is_reserved = KEYWORDS.contains(&text) || OUTSIDE.iter().any(|(own, _)| *own == text);
        if kind != Kind::Word || is_reserved {
            return Err(self.expected("a name"));
        }
        self.advance();
        Ok(Word { text: text.to_owned(), span })
    }

    fn name(&mut self) -> Parsed<Name> {
        let mut words = vec![self.word()?];
        while self.is_at(".") && self.ahead(1).text != "*" {
            self.advance();
            words.push(self.word()?);
        }
        if words.len() > DEEPEST {
            return Err(self.too_deep());
        }
        Ok(Name(words))
    }

    /// Parses something that may hold more of its kind.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Reports the limit of nesting, and gives up the rest of the file.
    fn too_deep(&mut self) -> Lost {
        let message = format!("past the limit of {DEEPEST} levels of nesting");
        let lost = self.fail(self.peek().span, code::LIMIT.error(message));
        (self.position, self.is_damaged) = (self.tokens.len() - 1, true);
        lost
    }

    /// Reports the next token, where `what` should stand.
    fn expected(&mut self, what: &str) -> Lost {
        let Token { kind, text, span } = self.peek();
        if let Some((keyword, hint)) = OUTSIDE.iter().find(|(keyword, _)| *keyword == text) {
            return self.refuse(span, &format!("`{keyword}`"), hint);
        }
        let error = code::SYNTAX.error(format!("`{text:.30}` stands where {what} should be"));
        match (kind, text) {
            // Each construct that is still open would say so.
            (Kind::End, _) if self.is_damaged => Lost,
            (Kind::End, _) => {
                self.is_damaged = true;
                self.fail(span, code::SYNTAX.error(format!("the file ends where {what} should be")))
            }
            (Kind::QuotedName, _) => {
                self.refuse(span, "a name in single quotes", "a string has double quotes")
            }
            (_, "{") if self.tokens[self.position.saturating_sub(1)].text.ends_with("when") => {
                self.refuse(span, "an array of conditions", "give each its own `elsewhen`")
            }
            (_, "[" | "{") => {
                self.refuse(span, "an array", "use a `DevsList`, or several variables")
            }
            (_, "!=") => self.fail(span, error.with_hint("write `<>`")),
            (_, "&&" | "||" | "!") => {
                self.fail(span, error.with_hint("write `and`, `or` and `not`"))
            }
            (_, "%") => self.fail(span, error.with_hint("write `mod(a, b)`")),
            _ => self.fail(span, error),
        }
    }

    /// Reports real Modelica that Harelay does not read.
    fn refuse(&mut self, span: Span, what: &str, hint: &str) -> Lost {
        self.fail(span, code::outside_subset(what).with_hint(hint))
    }

    fn fail(&mut self, span: Span, error: Diagnostic) -> Lost {
        self.report.add(span, error);
        Lost
    }

    /// Skips the element, equation or statement that begins at `start`, with all that is nested in it.
    fn skip_from(&mut self, start: usize) {
        if self.is_at_end() {
            return;
        }
        self.position = start;
        let block = ["if", "when", "for", "while"].into_iter().find(|word| self.is_at(word));
        let (mut open, mut is_at_start): (usize, bool) = (0, true);
        while !self.is_at_end() {
            if self.is_at("end") && self.position > start {
                if Some(self.ahead(1).text) == block {
                    open = open.saturating_sub(1);
                } else if !["if", "when", "for", "while"].contains(&self.ahead(1).text) || open == 0
                {
                    return;
                }
            }
            let text = self.advance().text;
            open += usize::from(is_at_start && Some(text) == block);
            is_at_start = [";", "then", "else", "loop"].contains(&text);
            if text == ";" && open == 0 {
                return;
            }
        }
    }
}
