//! From text to an expression, by precedence climbing.

use harelay_engine::Time;
use harelay_source::Diagnostic;
use indexmap::IndexSet;

use super::{Distribution, Evaluation, Expression, Function, Node, Operand};
use crate::code;

/// How deep an expression may be, so that evaluating it cannot overflow the stack.
const DEEPEST: usize = 200;
/// The precedence of the unary operators: tighter than `*`, and looser than `^`.
const UNARY: u8 = 6;

/// The binary operators, with their precedences. Of two that begin alike, the longer comes first.
const OPERATORS: [(&str, u8, Function); 14] = [
    ("||", 1, Function::Or),
    ("&&", 2, Function::And),
    ("==", 3, Function::Compare([false, true, false])),
    ("!=", 3, Function::Compare([true, false, true])),
    ("<=", 3, Function::Compare([true, true, false])),
    (">=", 3, Function::Compare([false, true, true])),
    ("<", 3, Function::Compare([true, false, false])),
    (">", 3, Function::Compare([false, false, true])),
    ("+", 4, Function::Add),
    ("-", 4, Function::Subtract),
    ("*", 5, Function::Multiply),
    ("/", 5, Function::Divide),
    ("%", 5, Function::Remainder),
    ("^", 7, Function::Power),
];

/// The functions, with their numbers of arguments.
const FUNCTIONS: [(&str, usize, Function); 24] = [
    ("if", 3, Function::If),
    ("min", 2, Function::Min),
    ("max", 2, Function::Max),
    ("clamp", 3, Function::Clamp),
    ("abs", 1, Function::Abs),
    ("sign", 1, Function::Sign),
    ("floor", 1, Function::Floor),
    ("round", 1, Function::Round),
    ("sqrt", 1, Function::Sqrt),
    ("exp", 1, Function::Exp),
    ("ln", 1, Function::Ln),
    ("sin", 1, Function::Sin),
    ("cos", 1, Function::Cos),
    ("tan", 1, Function::Tan),
    ("tanh", 1, Function::Tanh),
    ("asin", 1, Function::Asin),
    ("acos", 1, Function::Acos),
    ("atan", 1, Function::Atan),
    ("atan2", 2, Function::Atan2),
    ("uniform", 2, Function::Draw(Distribution::Uniform)),
    ("integer", 2, Function::Draw(Distribution::Integer)),
    ("exponential", 1, Function::Draw(Distribution::Exponential)),
    ("normal", 2, Function::Draw(Distribution::Normal)),
    ("triangular", 3, Function::Draw(Distribution::Triangular)),
];

const CONSTANTS: [(&str, f64); 4] =
    [("pi", std::f64::consts::PI), ("inf", f64::INFINITY), ("true", 1.0), ("false", 0.0)];

struct Parser<'t> {
    text: &'t str,
    rest: &'t str,
    names: IndexSet<String>,
    is_random: bool,
    /// Whether `In('state')` may be used.
    knows_states: bool,
}

/// A node, and the most operations that are nested in it.
struct Tree {
    root: Node,
    height: usize,
}

type Parsed = Result<Tree, Diagnostic>;

impl Tree {
    fn literal(value: impl Into<Operand>) -> Self {
        Self { root: Node::Literal(value.into()), height: 0 }
    }
}

impl Expression {
    /// Parses an expression. The error has no place yet.
    pub(crate) fn parse(text: &str) -> Result<Self, Diagnostic> {
        Self::read(text, false)
    }

    /// Parses a condition on a whole system. Each `In('state')` in it is a variable, whose name is
    /// that text; [`state_in`] gives the state.
    pub(crate) fn parse_condition(text: &str) -> Result<Self, Diagnostic> {
        Self::read(text, true)
    }

    fn read(text: &str, knows_states: bool) -> Result<Self, Diagnostic> {
        let (rest, names) = (text.trim_start(), IndexSet::new());
        let mut parser = Parser { text, rest, names, is_random: false, knows_states };
        let Tree { root, .. } = parser.operation(0, 0)?;
        if !parser.rest.is_empty() {
            return Err(parser.expected("an operator"));
        }
        Ok(Self { root, names: parser.names.into_iter().collect(), is_random: parser.is_random })
    }
}

/// The state of a variable that stands for `In('state')`; `None` for any other variable.
pub(crate) fn state_in(name: &str) -> Option<&str> {
    let argument = name.strip_prefix("In")?.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    Some(argument.trim().trim_matches(['\'', '"']))
}

impl<'t> Parser<'t> {
    /// Parses an operand, and the operations on it whose operators are tighter than `floor`.
    fn operation(&mut self, floor: u8, depth: usize) -> Parsed {
        self.check_depth(depth)?;
        let mut left = self.operand(depth + 1)?;
        while let Some((sign, precedence, function)) = self.operator()
            && precedence > floor
        {
            self.take(sign.len());
            let right = self.operation(
                if function == Function::Power { UNARY } else { precedence },
                depth + 1,
            )?;
            left = self.call(function, vec![left, right])?;
            if matches!(
                (function, self.operator()),
                (Function::Compare(_), Some((.., Function::Compare(_))))
            ) {
                return Err(self
                    .error("comparisons cannot be chained")
                    .with_hint("join two with `&&`"));
            }
        }
        Ok(left)
    }

    fn operator(&self) -> Option<(&'static str, u8, Function)> {
        OPERATORS.into_iter().find(|(sign, ..)| self.rest.starts_with(sign))
    }

    fn operand(&mut self, depth: usize) -> Parsed {
        let first = self.rest.chars().next().unwrap_or_default();
        match first {
            '-' | '!' | '+' => {
                self.take(1);
                let inner = self.operation(UNARY, depth)?;
                match first {
                    '-' => self.call(Function::Negate, vec![inner]),
                    '!' => self.call(Function::Not, vec![inner]),
                    _ => Ok(inner),
                }
            }
            '(' => {
                self.take(1);
                let inner = self.operation(0, depth)?;
                self.expect(")")?;
                Ok(inner)
            }
            '"' | '\'' => {
                self.enclosed(first).map(|text| Tree::literal(Operand::Text(text.to_owned())))
            }
            '{' => {
                // A parameter comes in brackets, as the index in `{my-tank[$i]}` does.
                let name = self.enclosed('}')?.replace("[(", "[").replace(")]", "]");
                Ok(self.variable(&name))
            }
            '0'..='9' | '.' => self.number(),
            _ if first.is_alphabetic() || first == '_' => self.word(depth),
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    /// Parses a number. One with a unit of time becomes seconds.
    fn number(&mut self) -> Parsed {
        let is_inside = |&(at, c): &(usize, char)| {
            c.is_alphanumeric()
                || c == '.'
                || (matches!(c, '+' | '-') && self.rest[..at].ends_with(['e', 'E']))
        };
        let mut end = self
            .rest
            .char_indices()
            .find(|found| !is_inside(found))
            .map_or(self.rest.len(), |(at, _)| at);
        let unit = self.rest[end..].trim_start();
        let unit = &unit[..unit.find(|c: char| !c.is_alphanumeric()).unwrap_or(unit.len())];
        if format!("1{unit}").parse::<Time>().is_ok()
            && !unit.starts_with(|c: char| c.is_ascii_digit())
        {
            end = self.rest.len() - self.rest[end..].trim_start().len() + unit.len();
        }
        let text = self.take(end);
        let value = text.parse().or_else(|_| text.parse().map(Time::as_secs_f64));
        let value: f64 = value
            .map_err(|_| self.error(&format!("`{text}` is neither a number nor a duration")))?;
        Ok(Tree::literal(value))
    }

    fn word(&mut self, depth: usize) -> Parsed {
        let from_here = self.rest;
        let word = &*self.path(depth)?;
        if !self.rest.starts_with('(') {
            return Ok(match CONSTANTS.into_iter().find(|(name, _)| *name == word) {
                Some((_, value)) => Tree::literal(value),
                None => self.variable(word),
            });
        }
        if word == "In" && self.knows_states {
            self.take(1);
            if let Some(quote @ ('\'' | '"')) = self.rest.chars().next() {
                self.enclosed(quote)?;
            } else {
                self.take(self.rest.find(')').unwrap_or(self.rest.len()));
            }
            self.expect(")")?;
            return Ok(self.variable(from_here[..from_here.len() - self.rest.len()].trim_end()));
        }
        let Some((_, count, function)) = FUNCTIONS.into_iter().find(|(name, ..)| *name == word)
        else {
            let known = FUNCTIONS.map(|(name, ..)| name);
            let error = self.error(&format!("there is no function `{word}`"));
            return Err(error
                .with_hint(format!("the functions are {}", known.join(", ")))
                .with_suggestion(word, known));
        };
        self.is_random |= matches!(function, Function::Draw(_));
        let mut arguments: Vec<Tree> = Vec::new();
        while arguments.is_empty() || self.rest.starts_with(',') {
            self.take(1);
            arguments.push(self.operation(0, depth)?);
        }
        self.expect(")")?;
        if arguments.len() != count {
            return Err(
                self.error(&format!("`{word}` takes {count}, not {}, arguments", arguments.len()))
            );
        }
        self.call(function, arguments)
    }

    /// Parses a name such as `line.station[2].out`. An index may be worked out, as `$i - 1` is.
    fn path(&mut self, depth: usize) -> Result<String, Diagnostic> {
        let mut path = String::new();
        loop {
            let end = self.rest.find(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
            let (name, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
            path += name;
            let Some(index) = rest.strip_prefix('[') else {
                self.rest = rest.trim_start();
                return Ok(path);
            };
            self.rest = index.trim_start();
            let index = self.operation(0, depth)?.root;
            let mut variable = |_| Err("an index cannot vary".to_owned());
            let index = Evaluation { variable: &mut variable, dice: None }.operand(&index);
            let index = index.and_then(Operand::number).map_err(|reason| self.error(&reason))?;
            self.rest = self.rest.strip_prefix(']').ok_or_else(|| self.expected("`]`"))?;
            path += &format!("[{index}]");
        }
    }

    fn variable(&mut self, name: &str) -> Tree {
        Tree { root: Node::Variable(self.names.insert_full(name.to_owned()).0), height: 0 }
    }

    fn call(&self, function: Function, arguments: Vec<Tree>) -> Parsed {
        let height = arguments.iter().map(|argument| argument.height + 1).max().unwrap_or(0);
        self.check_depth(height)?;
        let arguments = arguments.into_iter().map(|argument| argument.root).collect();
        Ok(Tree { root: Node::Call(function, arguments), height })
    }

    fn check_depth(&self, depth: usize) -> Result<(), Diagnostic> {
        if depth > DEEPEST {
            Err(self.error(&format!("past the limit of {DEEPEST} nested operations")))
        } else {
            Ok(())
        }
    }

    fn enclosed(&mut self, closing: char) -> Result<&'t str, Diagnostic> {
        let length = self.rest[1..]
            .find(closing)
            .ok_or_else(|| self.error(&format!("a `{closing}` is missing")))?;
        Ok(&self.take(length + 2)[1..=length])
    }

    fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        let rest =
            self.rest.strip_prefix(sign).ok_or_else(|| self.expected(&format!("`{sign}`")))?;
        self.rest = rest.trim_start();
        Ok(())
    }

    /// Takes some bytes, and skips the spaces after them.
    fn take(&mut self, bytes: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let error = match self.rest {
            "" => self.error(&format!("it ends where {what} should be")),
            rest => self.error(&format!("`{rest:.20}` stands where {what} should be")),
        };
        if self.rest.starts_with(',') {
            error.with_hint("write decimals with a point, as in 0.5")
        } else {
            error
        }
    }

    fn error(&self, reason: &str) -> Diagnostic {
        let more = if self.text.chars().nth(80).is_some() { "…" } else { "" };
        code::INVALID_EXPRESSION.error(format!("in `{:.80}{more}`: {reason}", self.text))
    }
}
