//! A script without its comments, indentation and empty lines, by which an edit of it is told from a new layout.

use oxc_allocator::Allocator;
use oxc_parser::config::TokensParserConfig;
use oxc_parser::{Parser, Token};
use oxc_span::SourceType;

/// Some tokens of a text, with a space or a line break before each.
pub fn words(text: &str, tokens: &[Token]) -> String {
    let mut words = String::new();
    for token in tokens {
        // A line break can end a statement.
        words.push(if token.is_on_new_line() && !words.is_empty() { '\n' } else { ' ' });
        words.push_str(token.span().source_text(text));
    }
    words
}

/// The [`words`] of a script that lies in the subset, and so is not nested deeply.
pub fn words_of_script(text: &str) -> String {
    let allocator = Allocator::default();
    let parser =
        Parser::new(&allocator, text, SourceType::script()).with_config(TokensParserConfig);
    super::parse::with_stack_for(text, || words(text, &parser.parse().tokens))
}
