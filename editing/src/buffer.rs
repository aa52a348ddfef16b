//! A file that is being edited: its text, its encoding, and the history of its edits.

use harelay_source::Diagnostic;

use crate::document::Document;
use crate::edit::Edit;
use crate::encoding::Format;

/// The text of a file, with undo and redo. It reads and writes no file itself.
#[derive(Clone, Debug)]
pub struct Buffer {
    name: String,
    text: String,
    format: Format,
    /// The steps that take the text back, the latest last.
    undo: Vec<Step>,
    redo: Vec<Step>,
}

/// The edits that one undo or redo applies, from the last to the first.
type Step = Vec<Edit>;

impl Buffer {
    /// A text that is to be saved as UTF-8. Diagnostics call it `name`.
    pub fn new(name: &str, text: &str) -> Self {
        let (name, text) = (name.to_owned(), text.to_owned());
        Self { name, text, format: Format::PLAIN, undo: Vec::new(), redo: Vec::new() }
    }

    /// The contents of a file, which will be saved in the same encoding and with the same byte-order mark.
    ///
    /// # Errors
    ///
    /// If the bytes cannot be decoded, or saving them unedited would change them.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let (format, text) = Format::read(name, bytes)?;
        Ok(Self { format, ..Self::new(name, &text) })
    }

    /// The text, with the file's own line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes to save.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.format.write(&self.text)
    }

    /// Parses the text as it is now, for the next operation.
    ///
    /// # Errors
    ///
    /// If the text is not well-formed XML.
    pub fn document(&self) -> Result<Document, Diagnostic> {
        Document::parse(&self.name, &self.text)
    }

    /// Applies an edit as a step of its own. A character that the encoding lacks becomes a reference.
    ///
    /// # Errors
    ///
    /// If the edit does not fit the text, or has such a character where no reference can stand.
    /// Nothing has changed then.
    pub fn apply(&mut self, edit: &Edit) -> Result<(), Diagnostic> {
        if !edit.replacements().is_empty() {
            let inverse = self.format.fit(edit, &self.text)?.apply(&mut self.text)?;
            self.undo.push(vec![inverse]);
            self.redo.clear();
        }
        Ok(())
    }

    /// Makes one step of all the edits that `gesture` applies, such as adding a state and placing it.
    ///
    /// # Errors
    ///
    /// With the error of `gesture`. Nothing has changed then.
    pub fn group(
        &mut self,
        gesture: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut trial = Self { format: self.format, ..Self::new(&self.name, &self.text) };
        gesture(&mut trial)?;
        if !trial.undo.is_empty() {
            self.text = trial.text;
            self.undo.push(trial.undo.concat());
            self.redo.clear();
        }
        Ok(())
    }

    /// Whether there is a step to undo.
    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    /// Whether there is a step to redo.
    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Takes back the latest step. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        take_step(&mut self.text, &mut self.undo, &mut self.redo)
    }

    /// Takes again the step that was last undone. Returns whether there was one.
    pub fn redo(&mut self) -> bool {
        take_step(&mut self.text, &mut self.redo, &mut self.undo)
    }
}

/// Applies the last step of `from`, and puts its inverse on `to`.
fn take_step(text: &mut String, from: &mut Vec<Step>, to: &mut Vec<Step>) -> bool {
    let Some(step) = from.pop() else { return false };
    let mut inverse = Vec::new();
    for edit in step.iter().rev() {
        inverse.push(edit.apply(text).expect("an inverse fits the text that its edit made"));
    }
    to.push(inverse);
    true
}
