//! An element that is yet to be written into a document.

/// The description of an element to add: an action, a transition, a block or any other.
///
/// Values and text are given as they are meant, and are escaped when they are written. Names take
/// the prefixes that the document has; `h:` stands for Harelay's namespace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NewElement {
    pub(crate) name: String,
    pub(crate) attributes: Vec<(String, String)>,
    pub(crate) text: String,
    pub(crate) children: Vec<NewElement>,
}

impl NewElement {
    /// An empty element.
    pub fn new(name: &str) -> Self {
        let name = name.to_owned();
        Self { name, attributes: Vec::new(), text: String::new(), children: Vec::new() }
    }

    /// Adds an attribute, in the place of any earlier one of that name.
    #[must_use]
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.attributes.retain(|(earlier, _)| earlier != name);
        self.attributes.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Sets the text inside, such as a script.
    #[must_use]
    pub fn with_text(mut self, text: &str) -> Self {
        text.clone_into(&mut self.text);
        self
    }

    /// Adds an element inside, after the earlier ones.
    #[must_use]
    pub fn with_child(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }
}
