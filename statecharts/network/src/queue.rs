//! A queue that is one word until it is first used. An instance has many, and most charts use few.

use std::collections::VecDeque;

#[derive(Clone, Debug)]
#[expect(clippy::box_collection, reason = "the box is what makes an unused one small")]
pub(crate) struct Queue<T>(Option<Box<VecDeque<T>>>);

impl<T> Queue<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |items| items.len())
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.0.as_ref().map(|items| items.iter()).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn push_back(&mut self, item: T) {
        self.0.get_or_insert_default().push_back(item);
    }

    pub(crate) fn insert(&mut self, index: usize, item: T) {
        self.0.get_or_insert_default().insert(index, item);
    }

    #[inline]
    pub(crate) fn pop_front(&mut self) -> Option<T> {
        self.0.as_mut()?.pop_front()
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        if let Some(items) = &mut self.0 {
            items.clear();
        }
    }
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self(None)
    }
}
