//! The way from a document's expanded text back to its file.

use std::ops::Range;

/// Where each piece of an expanded text is from. With no pieces, the text is the file's own.
#[derive(Debug, Default)]
pub(super) struct Origins(Vec<Piece>);

#[derive(Debug)]
struct Piece {
    /// The offset in the expanded text at which the piece ends, and the next begins.
    end: usize,
    origin: Range<u32>,
}

impl Origins {
    /// Notes that the text from the last piece up to `end` stands for `origin` in the file.
    pub(super) fn add(&mut self, end: usize, origin: Range<usize>) {
        self.0.push(Piece { end, origin: origin.start as u32..origin.end as u32 });
    }

    /// The range of the file that a range of the expanded text stands for.
    #[inline]
    pub(super) fn range(&self, range: Range<usize>) -> Range<usize> {
        if self.0.is_empty() { range } else { self.look_up(range) }
    }

    #[cold]
    fn look_up(&self, range: Range<usize>) -> Range<usize> {
        let start =
            self.offset(self.0.partition_point(|piece| piece.end <= range.start), range.start);
        let end = self.offset(self.0.partition_point(|piece| piece.end < range.end), range.end);
        if range.is_empty() { start..start } else { start..end.max(start) }
    }

    /// The offset in the file of an `offset` that lies in the piece with that `index`, or at its end.
    fn offset(&self, index: usize, offset: usize) -> usize {
        let index = index.min(self.0.len() - 1);
        let Piece { end, origin } = &self.0[index];
        if offset >= *end {
            return origin.end as usize;
        }
        let start = if index == 0 { 0 } else { self.0[index - 1].end };
        (origin.start as usize + offset - start).min(origin.end as usize)
    }
}
