//! Staying awake through short waits, since waking a sleeping core can take 50 µs.

use std::time::{Duration, Instant};

/// The longest that a thread lingers, and the longest wait that counts as short.
const SHORT: Duration = Duration::from_micros(200);

/// Lingering in vain may have kept the awaited thread off its core, so it is not tried again at once.
const BACK_OFF: u32 = 3;

/// A thread lingers only after short waits, so one that has little to do never does.
#[derive(Debug)]
pub(super) struct Linger {
    /// How many more short waits must be seen before the thread lingers.
    doubt: u32,
}

impl Default for Linger {
    fn default() -> Self {
        Self { doubt: 1 }
    }
}

impl Linger {
    /// Waits for something from `source`: by trying `poll` for a while, and then by `block`.
    pub(super) fn wait<S, T>(
        &mut self,
        mut source: S,
        poll: impl Fn(&mut S) -> Option<T>,
        block: impl FnOnce(S) -> T,
    ) -> T {
        let start = Instant::now();
        while self.doubt == 0 {
            if let Some(found) = poll(&mut source) {
                return found;
            }
            std::thread::yield_now();
            if start.elapsed() >= SHORT {
                self.doubt = BACK_OFF;
            }
        }
        let found = block(source);
        if start.elapsed() < SHORT {
            self.doubt -= 1;
        }
        found
    }
}
