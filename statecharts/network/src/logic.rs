//! Conditions that need no interpreter: `In()`, `true`, `false` and the names of guards, with `!`,
//! `&&`, `||` and parentheses.

use harelay_model::Language;

/// How deep parentheses and negations may be nested, so that the stack cannot overflow.
const DEEPEST: usize = 200;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Logic<'t> {
    Constant(bool),
    In(&'t str),
    Guard(&'t str),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

struct Parser<'t> {
    rest: &'t str,
    language: Language,
}

impl<'t> Logic<'t> {
    /// Reads a condition; `None` if the text is anything more than logic.
    pub(crate) fn parse(text: &'t str, language: Language) -> Option<Self> {
        let mut parser = Parser { rest: text.trim(), language };
        let logic = parser.any(0)?;
        parser.rest.is_empty().then_some(logic)
    }

    /// The guards that the condition names.
    pub(crate) fn guards(&self) -> Vec<&'t str> {
        match self {
            Self::Constant(_) | Self::In(_) => Vec::new(),
            Self::Guard(name) => vec![name],
            Self::Not(inner) => inner.guards(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::guards).collect(),
        }
    }
}

impl<'t> Parser<'t> {
    fn any(&mut self, depth: usize) -> Option<Logic<'t>> {
        let mut parts = vec![self.all(depth)?];
        while self.take("||") {
            parts.push(self.all(depth)?);
        }
        Some(Logic::Any(parts))
    }

    fn all(&mut self, depth: usize) -> Option<Logic<'t>> {
        let mut parts = vec![self.operand(depth)?];
        while self.take("&&") {
            parts.push(self.operand(depth)?);
        }
        Some(Logic::All(parts))
    }

    fn operand(&mut self, depth: usize) -> Option<Logic<'t>> {
        if depth > DEEPEST {
            return None;
        }
        if self.take("!") {
            return Some(Logic::Not(Box::new(self.operand(depth + 1)?)));
        }
        if self.take("(") {
            let inner = self.any(depth + 1)?;
            return self.take(")").then_some(inner);
        }
        match self.word()? {
            "true" => Some(Logic::Constant(true)),
            "false" => Some(Logic::Constant(false)),
            "In" if self.take("(") => {
                let state = self.state()?;
                self.take(")").then_some(Logic::In(state))
            }
            name if self.language == Language::Rust => Some(Logic::Guard(name)),
            _ => None,
        }
    }

    /// The argument of `In`. Outside ECMAScript its quotes may be left out.
    fn state(&mut self) -> Option<&'t str> {
        let quote = self.rest.chars().next()?;
        if !matches!(quote, '\'' | '"') {
            return if self.language == Language::Ecmascript { None } else { self.word() };
        }
        let (state, rest) = self.rest[1..].split_once(quote)?;
        self.rest = rest.trim_start();
        if state.contains('\\') { None } else { Some(state) }
    }

    fn word(&mut self) -> Option<&'t str> {
        let is_past_the_end = |c: char| c.is_whitespace() || "!&|()'\"".contains(c);
        let (word, rest) =
            self.rest.split_at(self.rest.find(is_past_the_end).unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        if word.is_empty() { None } else { Some(word) }
    }

    /// Takes a sign if it comes next, and says whether it did.
    fn take(&mut self, sign: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(sign) else { return false };
        self.rest = rest.trim_start();
        true
    }
}
