type Duration = core::time::Duration;

/// A literal of the chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// `null`, or nothing.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// A string.
    Text(&'static str),
    /// An array, an object or a whole number that is too large, as JSON.
    Json(&'static str),
}

struct Node {
    state: State,
    parent: Option<State>,
    /// The last state inside it; if there is none, itself.
    last: State,
    lane: Index,
    kind: Kind,
    /// Its places in `TIMED`.
    timers: core::ops::Range<Index>,
    /// Its nearest ancestor that has transitions,
    bidder: Option<State>,
    /// that has something to do as it is entered or left,
    worker: Option<State>,
    /// and that is parallel.
    fork: Option<State>,
}

enum Kind {
    Basic,
    Final,
    /// With its first child and its initial states.
    Compound(State, &'static [Target]),
    Parallel(&'static Parallel),
}

struct Parallel {
    state: State,
    /// In the order of `select`, or in document order if they take turns.
    regions: &'static [State],
    /// How many parallel states, and how many regions of those, come before it.
    number: usize,
    offset: usize,
}

struct History {
    owner: State,
    is_deep: bool,
    /// Where its owner's lanes are in the memory.
    memory: usize,
    default: &'static [Target],
}

/// An `h:after`.
struct Timer {
    transition: Index,
    /// In nanoseconds.
    after: u64,
}

/// A state, or one of its histories.
#[derive(Clone, Copy)]
struct Target {
    state: State,
    history: Option<Index>,
}

/// A `<transition>`, or an `h:defer`, which is bid for like one but never taken.
struct Transition {
    line: u32,
    /// `None` for the document.
    source: Option<State>,
    change: Change,
}

#[derive(Clone, Copy)]
struct Change {
    /// In document order.
    targets: &'static [Target],
    /// If there are targets: the first and the last state inside the domain.
    first: State,
    last: State,
}

impl Target {
    const fn at(state: State) -> Self {
        Self { state, history: None }
    }

    const fn by(history: Index, state: State) -> Self {
        Self { state, history: Some(history) }
    }
}

impl Transition {
    const fn new(line: u32, source: Option<State>) -> Self {
        let nowhere = START[0].state;
        Self { line, source, change: Change { targets: &[], first: nowhere, last: nowhere } }
    }

    const fn to(self, targets: &'static [Target], first: State, last: State) -> Self {
        Self { change: Change { targets, first, last }, ..self }
    }

    /// Both must have targets.
    #[inline]
    fn conflicts_with(&self, other: &Self) -> bool {
        self.change.first <= other.change.last && other.change.first <= self.change.last
    }

    fn lies_inside(&self, other: &Self) -> bool {
        is_inside(self.source, other.source)
    }
}

/// `None` is the document.
fn is_inside(inner: Option<State>, outer: Option<State>) -> bool {
    inner != outer && inner.is_some_and(|inner| outer.is_none_or(|outer| outer.contains(inner)))
}

impl State {
    /// All states, in document order.
    pub fn all() -> impl Iterator<Item = Self> {
        NODES.iter().map(|node| node.state)
    }

    /// The state that it is a child of; `None` at the top level.
    pub fn parent(self) -> Option<Self> {
        self.node().parent
    }

    #[inline(always)]
    fn node(self) -> &'static Node {
        &NODES[self as usize]
    }

    #[inline(always)]
    fn lane(self) -> usize {
        if LANES == 1 { 0 } else { self.node().lane as usize }
    }

    #[inline(always)]
    fn timers(self) -> core::ops::Range<usize> {
        let timers = &self.node().timers;
        if TIMERS > 0 { timers.start as usize..timers.end as usize } else { 0..0 }
    }

    #[inline(always)]
    fn contains(self, inner: Self) -> bool {
        self <= inner && inner <= self.node().last
    }

    #[inline(always)]
    fn parallel(self) -> Option<&'static Parallel> {
        match self.node().kind {
            Kind::Parallel(parallel) if PARALLELS > 0 => Some(parallel),
            _ => None,
        }
    }

    #[inline(always)]
    fn compound(self) -> Option<(Self, &'static [Target])> {
        match self.node().kind {
            Kind::Compound(first, initial) if HAS_COMPOUNDS => Some((first, initial)),
            _ => None,
        }
    }

    /// Its outermost parallel ancestor from `floor` on; if there is none, itself.
    #[inline(always)]
    fn pivot(mut self, floor: Self) -> Self {
        while let Some(fork) = self.node().fork.filter(|fork| PARALLELS > 0 && *fork >= floor) {
            self = fork;
        }
        self
    }

    /// Its nearest ancestor from `floor` on whose entry and exit anything can notice.
    #[inline(always)]
    fn next_above<O: Observer>(self, floor: Self) -> Option<Self> {
        let above = if O::WATCHES { self.node().parent } else { self.node().worker };
        above.filter(|above| (O::WATCHES || HAS_WORKERS) && *above >= floor)
    }
}

impl Event {
    /// The event that the chart takes a name for: `key.up` is `key` if it does not tell them apart.
    pub fn from_name(mut name: &str) -> Self {
        loop {
            match (Self::named(name), name.rsplit_once('.')) {
                (Some(event), _) => return event,
                (None, Some((prefix, _))) => name = prefix,
                (None, None) => return Self::Other,
            }
        }
    }

    #[inline(always)]
    fn is_among(self, first: Self, last: Self) -> bool {
        first <= self && self <= last
    }
}
