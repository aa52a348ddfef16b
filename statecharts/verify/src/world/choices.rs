//! The choices that one step makes where something is not known. The step is run again for each other way to make them.

#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    /// What each choice is to be, and of how many.
    planned: Vec<(usize, usize)>,
    made: usize,
}

impl Choices {
    /// One of `0..count`.
    pub(crate) fn choose(&mut self, count: usize) -> usize {
        if self.made == self.planned.len() {
            self.planned.push((0, count));
        }
        self.made += 1;
        self.planned[self.made - 1].0
    }

    pub(crate) fn made(&self) -> usize {
        self.made
    }

    /// Plans the next way; false if all have been gone.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        self.made = 0;
        while let Some((choice, count)) = self.planned.pop() {
            if choice + 1 < count {
                self.planned.push((choice + 1, count));
                return true;
            }
        }
        false
    }
}
