//! The four DEVStone models, and the formulas for their sizes. The benchmarks use them too.

use harelay_engine::{
    ComponentId, Coupled, CouplingError, Outputs, ParallelAtomic, Port, Ports, Time,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Li,
    Hi,
    Ho,
    HoMod,
}

pub(crate) const KINDS: [Kind; 4] = [Kind::Li, Kind::Hi, Kind::Ho, Kind::HoMod];

/// It is passive until it gets input, and then sends one message in zero time.
#[derive(Debug, Default)]
pub(crate) struct Stone {
    is_due: bool,
    messages: usize,
    pub(crate) internals: usize,
    pub(crate) externals: usize,
}

impl ParallelAtomic for Stone {
    type Message = usize;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn time_advance(&self) -> Time {
        if self.is_due { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, outputs: &mut Outputs<'_, usize>) {
        outputs.send(Port(0), self.messages);
    }

    fn internal(&mut self) {
        (self.is_due, self.internals) = (false, self.internals + 1);
    }

    fn external(&mut self, _: Time, bag: &[(Port, usize)]) {
        (self.is_due, self.externals) = (true, self.externals + 1);
        self.messages += bag.len();
    }
}

impl Kind {
    /// How many atomic models it has, and how many transitions of each kind they make.
    pub(crate) fn expected(self, width: usize, depth: usize) -> (usize, usize) {
        let (w, d) = (width - 1, depth - 1);
        let (t, s) = (w * (w + 1) / 2, d + w * d * d.saturating_sub(1) / 2);
        match self {
            Self::Li => (w * d + 1, w * d + 1),
            Self::Hi | Self::Ho => (w * d + 1, t * d + 1),
            Self::HoMod => ((w + t) * d + 1, 1 + s * (t + w) + d * w * w),
        }
    }

    /// Its one input feeds both inputs of the top level at once. As in xdevs, no output leaves it.
    pub(crate) fn build(self, width: usize, depth: usize) -> Result<Coupled<Stone>, CouplingError> {
        let mut inner = level();
        inner.add_parallel("stone", Stone::default())?;
        inner.couple_input("in1", ("stone", "in"))?;
        inner.couple_output(("stone", "out"), "out1")?;
        for _ in 1..depth {
            inner = self.around(inner, width - 1)?;
        }
        let mut top = Coupled::new("devstone", Ports::new(["in"], []));
        top.add_coupled(inner)?;
        top.couple_input("in", ("level", "in1"))?;
        top.couple_input("in", ("level", "in2"))?;
        Ok(top)
    }

    fn around(self, inner: Coupled<Stone>, count: usize) -> Result<Coupled<Stone>, CouplingError> {
        let mut outer = level();
        outer.add_coupled(inner)?;
        outer.couple_input("in1", ("level", "in1"))?;
        outer.couple_output(("level", "out1"), "out1")?;
        let first = row(&mut outer, 1, count)?;
        let feed = if matches!(self, Self::Li | Self::Hi) { "in1" } else { "in2" };
        first.iter().try_for_each(|stone| outer.couple_input(feed, (*stone, "in")))?;
        if matches!(self, Self::Hi | Self::Ho) {
            first
                .windows(2)
                .try_for_each(|pair| outer.couple((pair[0], "out"), (pair[1], "in")))?;
        }
        if self == Self::Ho {
            outer.couple_input("in1", ("level", "in2"))?;
            first.iter().try_for_each(|stone| outer.couple_output((*stone, "out"), "out2"))?;
        } else if self == Self::HoMod {
            add_rows(&mut outer, first)?;
        }
        Ok(outer)
    }
}

fn level() -> Coupled<Stone> {
    Coupled::new("level", Ports::new(["in1", "in2"], ["out1", "out2"]))
}

fn row(
    level: &mut Coupled<Stone>,
    row: usize,
    count: usize,
) -> Result<Vec<ComponentId>, CouplingError> {
    (0..count)
        .map(|place| level.add_parallel(&format!("{row}-{place}"), Stone::default()))
        .collect()
}

/// HOmod's triangle, below its first row.
fn add_rows(level: &mut Coupled<Stone>, mut above: Vec<ComponentId>) -> Result<(), CouplingError> {
    above.iter().try_for_each(|stone| level.couple((*stone, "out"), ("level", "in2")))?;
    for (number, count) in (2..).zip((1..=above.len()).rev()) {
        let stones = row(level, number, count)?;
        level.couple_input("in2", (stones[0], "in"))?;
        for (place, stone) in stones.iter().enumerate() {
            let fed = if number == 2 { &above[..] } else { &above[place + 1..=place + 1] };
            fed.iter().try_for_each(|other| level.couple((*stone, "out"), (*other, "in")))?;
        }
        above = stones;
    }
    Ok(())
}
