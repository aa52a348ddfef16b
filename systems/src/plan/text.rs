//! The value of a setting.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// A text into which parameters have been put.
///
/// Each parameter's value stays one unit: where `$a` is `1 + 2`, the expression `2 * $a` is 6.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    text: Arc<str>,
    /// The parameters, in order, each with the bytes of `text` that are its value.
    parameters: Vec<(String, Range<usize>)>,
}

impl Text {
    pub(crate) fn new(text: &str, parameters: Vec<(String, Range<usize>)>) -> Self {
        Self { text: text.into(), parameters }
    }

    /// The text, with each parameter's value as it is.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The text as an expression: each parameter's value is in brackets, unless it is the whole.
    pub fn to_expression(&self) -> Cow<'_, str> {
        match &self.parameters[..] {
            [] => return self.as_str().into(),
            [(_, only)] if only.len() == self.text.len() => return self.as_str().into(),
            _ => {}
        }
        let (mut expression, mut done) = (String::new(), 0);
        for (_, value) in &self.parameters {
            expression.extend([&self.text[done..value.start], "(", &self.text[value.clone()], ")"]);
            done = value.end;
        }
        (expression + &self.text[done..]).into()
    }

    /// The parameters that were put in, each with its value.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(name, value)| (name.as_str(), &self.text[value.clone()]))
    }

    /// The words between spaces. A space within a parameter's value parts nothing.
    pub(crate) fn words(&self) -> Vec<Self> {
        let mut words: Vec<Self> = Vec::new();
        let mut parameters = self.parameters.iter().peekable();
        let (mut start, mut within): (usize, Vec<(String, Range<usize>)>) = (0, Vec::new());
        let mut value_end = 0;
        for (at, c) in self.text.char_indices().chain([(self.text.len(), ' ')]) {
            while let Some((name, value)) = parameters.next_if(|(_, value)| value.start <= at) {
                within.push((name.clone(), value.start - start..value.end - start));
                value_end = value.end;
            }
            if c.is_whitespace() && at >= value_end {
                if at > start || !within.is_empty() {
                    words.push(Self::new(&self.text[start..at], std::mem::take(&mut within)));
                }
                start = at + c.len_utf8();
            }
        }
        words
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::new(text, Vec::new())
    }
}
