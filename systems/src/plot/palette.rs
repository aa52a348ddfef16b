//! The colours of states.

use indexmap::IndexSet;

const FILLS: [u32; 8] =
    [0xcfe3f7, 0xfde0c0, 0xcdeccf, 0xf8d0d4, 0xe0d6f5, 0xfff2b3, 0xc9ecec, 0xe6dccf];
const NAMED_FILLS: [(&str, u32); 3] =
    [("red", 0xf5a9a9), ("yellow", 0xffe97a), ("green", 0x9fdda5)];
const BLUR: u32 = 0x999999;
/// How many states keep their colours. A text that is different each time must not fill the memory.
const MOST_KEPT: usize = 1000;

/// Gives each state of a plot its colour.
#[derive(Clone, Debug, Default)]
pub struct Palette(IndexSet<String>);

impl Palette {
    /// The colour of a stretch, as `0xRRGGBB`. A state that is named for a colour has that colour, and
    /// any other gets one when it first comes.
    pub fn fill(&mut self, stretch: &super::Stretch) -> u32 {
        let Some(state) = &stretch.text else { return BLUR };
        if let Some((_, fill)) =
            NAMED_FILLS.iter().find(|(name, _)| state.eq_ignore_ascii_case(name))
        {
            return *fill;
        }
        if self.0.len() == MOST_KEPT {
            self.0.clear();
        }
        FILLS[self.0.insert_full(state.clone()).0 % FILLS.len()]
    }
}
