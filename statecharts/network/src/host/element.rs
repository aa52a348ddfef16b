//! An action element of a foreign namespace, as the host's code sees it.

use harelay_model::Foreign;

/// An element that stands among a chart's actions, and that [`Bindings::element`](crate::Bindings::element)
/// has bound. Its attributes and its text are as the chart has them: nothing in them is evaluated.
#[derive(Clone, Copy, Debug)]
pub struct ActionElement<'a>(pub(super) &'a Foreign);

impl<'a> ActionElement<'a> {
    /// The element's name, without a prefix.
    pub fn name(self) -> &'a str {
        &self.0.name
    }

    /// The value of an attribute. The name of one that has a prefix is written with it.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.attributes().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// Each attribute's name and value, in the order in which they are written.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The text inside the element, with its white space.
    pub fn text(self) -> &'a str {
        &self.0.text
    }
}
