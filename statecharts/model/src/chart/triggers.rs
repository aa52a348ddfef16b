//! Interned event descriptors, so that matching an event compares integers.
//!
//! Descriptors are numbered in the order of their tokens. `key` is then followed directly by
//! `key.down` and `key.up`, and everything that a descriptor matches is one range of numbers. An
//! event is looked up once, as the longest descriptor that matches it.

use std::num::NonZero;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::ids::TransitionId;

/// Up to so many names are quicker to look through than one is to hash.
const FEW: usize = 4;

/// What an offer carries: no event, an event, the timer of one transition, or an event that no
/// transition has taken and that a state might defer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TriggerKey(u32);

impl TriggerKey {
    /// No event.
    pub const EVENTLESS: Self = Self(0);
    /// An event that only `*` matches.
    pub const UNNAMED: Self = Self(1);
    /// An event that no transition takes, whatever it names.
    pub const UNHEARD: Self = Self(Self::DEFERRAL - 1);
    const DEFERRAL: u32 = 1 << 31;

    /// The key as one of the numbers in the ranges of [`Keys::events`].
    pub fn number(self) -> u32 {
        self.0
    }

    /// The key under which an event is offered to be deferred.
    #[inline]
    pub fn to_defer(self) -> Self {
        Self(self.0 | Self::DEFERRAL)
    }

    /// The key under which an event that was offered to be deferred is offered to be taken.
    pub fn to_take(self) -> Self {
        Self(self.0 & !Self::DEFERRAL)
    }

    /// Whether this is the key of an event that is offered to be deferred.
    #[inline]
    pub fn is_deferral(self) -> bool {
        self.0 >= Self::DEFERRAL
    }
}

/// A set of triggers, summed up in 64 bits. Sets whose masks do not meet have nothing in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mask(u64);

impl Mask {
    /// The mask of an eventless transition.
    pub const EVENTLESS: Self = Self(1);
    const TIMER: Self = Self(1 << 62);
    /// The mask of an `h:defer`.
    pub const DEFERRAL: Self = Self(1 << 63);

    fn of(key: u32) -> Self {
        Self(1 << if key < 2 { key } else { 2 + key % 60 })
    }

    /// Whether the two sets might have a trigger in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The numbers of the bits that are set, the lowest first.
    #[inline]
    pub fn bits(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = NonZero::new(rest)?.trailing_zeros();
            rest &= rest - 1;
            Some(lowest as usize)
        })
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The triggers that a transition takes.
#[derive(Clone, Debug, Default)]
pub struct Keys(SmallVec<[Range<u32>; 2]>);

impl Keys {
    pub(crate) fn only(key: TriggerKey) -> Self {
        Self(std::iter::once(key.0..key.0 + 1).collect())
    }

    /// The keys under which the same events are offered to be deferred.
    pub(crate) fn to_defer(&self) -> Self {
        let shift = |key: u32| TriggerKey(key).to_defer().0;
        Self(self.0.iter().map(|range| shift(range.start)..shift(range.end)).collect())
    }

    /// Whether these are the keys of an `h:defer`.
    pub fn is_deferral(&self) -> bool {
        self.0.iter().any(|range| TriggerKey(range.start).is_deferral())
    }

    /// The ranges of the events that are taken or deferred.
    pub fn events(&self) -> impl Iterator<Item = Range<u32>> {
        let plain = |key: u32| key & !TriggerKey::DEFERRAL;
        self.0.iter().map(move |range| plain(range.start)..plain(range.end))
    }

    /// A range of keys for each descriptor. Any two ranges of a chart are either apart, or one lies within the other.
    pub fn ranges(&self) -> &[Range<u32>] {
        &self.0
    }

    /// Whether a trigger is among these.
    #[inline]
    pub fn contains(&self, key: TriggerKey) -> bool {
        self.0.iter().any(|range| range.contains(&key.0))
    }

    /// Whether these take an event, or defer it.
    pub fn hears(&self, key: TriggerKey) -> bool {
        self.contains(key) || self.contains(key.to_defer())
    }
}

/// The keys of all the event descriptors of a chart.
#[derive(Debug)]
pub struct Triggers {
    ranges: FxHashMap<SmolStr, Range<u32>>,
    /// The descriptors other than `*`, in the order of their keys.
    names: Vec<SmolStr>,
    longest: usize,
    /// For each key, the bits of all descriptors that match it. Timers' keys come after these.
    masks: Vec<Mask>,
}

impl Triggers {
    pub(crate) fn new<'a>(descriptors: impl Iterator<Item = &'a str>) -> Self {
        let names: FxHashSet<&str> =
            descriptors.map(stem).filter(|name| !name.is_empty()).collect();
        let mut names: Vec<&str> = names.into_iter().collect();
        names.sort_unstable_by(|a, b| a.split('.').cmp(b.split('.')));

        let mut masks: Vec<Mask> = vec![Mask::of(0), Mask::of(1)];
        let mut ranges: FxHashMap<SmolStr, Range<u32>> = FxHashMap::default();
        // The descriptors that match the present one, shortest first. `*` matches them all.
        let mut open: Vec<(&str, u32)> = vec![("", TriggerKey::UNNAMED.0)];
        for name in &names {
            let key = masks.len() as u32;
            while let Some((closed, start)) = open.pop_if(|(prefix, _)| !is_prefix(prefix, name)) {
                ranges.insert(closed.into(), start..key);
            }
            masks.push(Mask::of(key).union(masks[open[open.len() - 1].1 as usize]));
            open.push((name, key));
        }
        for (name, start) in open {
            ranges.insert(name.into(), start..masks.len() as u32);
        }
        let longest = names.iter().map(|name| name.len()).max().unwrap_or(0);
        Self { ranges, names: names.into_iter().map(SmolStr::new).collect(), longest, masks }
    }

    /// The descriptors other than `*`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(SmolStr::as_str)
    }

    /// The descriptor that matches a range of keys, unless that is `*` or no event at all.
    pub fn name(&self, keys: &Range<u32>) -> Option<&str> {
        let index = keys.start.checked_sub(TriggerKey::UNNAMED.0 + 1)?;
        self.names.get(index as usize).map(SmolStr::as_str)
    }

    /// The key of an event.
    #[inline]
    pub fn key(&self, mut name: &str) -> TriggerKey {
        loop {
            if let Some(key) = self.exact_key(name) {
                return key;
            }
            match name.rsplit_once('.') {
                Some((prefix, _)) => name = prefix,
                None => return TriggerKey::UNNAMED,
            }
        }
    }

    #[inline]
    fn exact_key(&self, name: &str) -> Option<TriggerKey> {
        if self.names.len() > FEW {
            if name.len() > self.longest {
                return None;
            }
            return Some(TriggerKey(self.ranges.get(name)?.start));
        }
        let is_same = |known: &SmolStr| known.len() == name.len() && known.bytes().eq(name.bytes());
        self.names
            .iter()
            .position(is_same)
            .map(|index| TriggerKey(TriggerKey::UNNAMED.0 + 1 + index as u32))
    }

    /// The key of a transition's `h:after` timer.
    #[inline]
    pub fn timer(&self, transition: TransitionId) -> TriggerKey {
        TriggerKey(self.masks.len() as u32 + transition.0)
    }

    /// What a list of descriptors, all given to [`new`](Self::new), takes.
    pub(crate) fn keys<'a>(&self, descriptors: impl Iterator<Item = &'a str>) -> Keys {
        Keys(descriptors.map(|descriptor| self.ranges[stem(descriptor)].clone()).collect())
    }

    /// The mask that an offer of `key` meets wherever it might be taken.
    #[inline]
    pub fn offered(&self, key: TriggerKey) -> Mask {
        let special = || if key.is_deferral() { Mask::DEFERRAL } else { Mask::TIMER };
        self.masks.get(key.0 as usize).copied().unwrap_or_else(special)
    }

    /// How many of a mask's lowest bits can stand for this chart's events, or for no event.
    pub fn mask_width(&self) -> usize {
        2 + self.masks.len().min(60)
    }

    /// The mask of a transition that takes `keys`.
    pub(crate) fn taken(&self, keys: &Keys) -> Mask {
        let mask = |key: u32| {
            if (key as usize) < self.masks.len() {
                Mask::of(key)
            } else {
                self.offered(TriggerKey(key))
            }
        };
        keys.0.iter().map(|range| mask(range.start)).fold(Mask::default(), Mask::union)
    }
}

/// A descriptor without the endings that change nothing. The stem of `*` is empty.
fn stem(descriptor: &str) -> &str {
    let stem =
        if descriptor == "*" { "" } else { descriptor.strip_suffix(".*").unwrap_or(descriptor) };
    stem.trim_end_matches('.')
}

fn is_prefix(prefix: &str, name: &str) -> bool {
    prefix.is_empty() || name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with('.'))
}
