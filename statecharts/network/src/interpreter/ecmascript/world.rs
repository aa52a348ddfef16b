//! `Date` and `Math.random()`, which follow the model's clock and seed so that a run can be replayed.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use harelay_engine::Time;
use harelay_model::SessionId;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rquickjs::object::Property;
use rquickjs::{Ctx, Function, Object, Result};

use super::date;

pub(super) struct World {
    now: AtomicU64,
    random: ChaCha8Rng,
    /// How many random numbers have been drawn.
    pub(super) draws: AtomicU64,
    has_told_the_time: AtomicBool,
}

impl World {
    pub(super) fn new(seed: u64, session: SessionId) -> Arc<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // The streams below 2³² are those of the parallel states.
        random.set_stream(session.0.get() << 32);
        Arc::new(Self {
            now: AtomicU64::new(0),
            random,
            draws: AtomicU64::new(0),
            has_told_the_time: AtomicBool::new(false),
        })
    }

    #[inline]
    pub(super) fn set_time(&self, now: Time) {
        self.now.store(now.as_nanos(), Relaxed);
    }

    pub(super) fn install<'js>(self: &Arc<Self>, ctx: &Ctx<'js>) -> Result<()> {
        let (calendar, clock, dice) = (Arc::clone(self), Arc::clone(self), Arc::clone(self));
        date::install(ctx, Function::new(ctx.clone(), move || calendar.milliseconds().floor())?)?;

        let math: Object<'js> = ctx.globals().get("Math")?;
        math.set("random", Function::new(ctx.clone(), move || dice.draw())?)?;

        let performance = Object::new(ctx.clone())?;
        performance.set("now", Function::new(ctx.clone(), move || clock.milliseconds())?)?;
        performance.set("timeOrigin", 0)?;
        let freeze: Function<'js> = ctx.globals().get::<_, Object<'js>>("Object")?.get("freeze")?;
        let performance: Object<'js> = freeze.call((performance,))?;
        // QuickJS's own is enumerable, which no other built-in is.
        ctx.globals().remove("performance")?;
        ctx.globals().prop("performance", Property::from(performance).writable().configurable())
    }

    /// Whether the scripts have asked for neither the time nor a random number.
    pub(super) fn is_unasked(&self) -> bool {
        self.draws.load(Relaxed) == 0 && !self.has_told_the_time.load(Relaxed)
    }

    fn milliseconds(&self) -> f64 {
        self.has_told_the_time.store(true, Relaxed);
        self.now.load(Relaxed) as f64 / 1e6
    }

    /// A number from 0 up to 1, with all 53 bits random.
    fn draw(&self) -> f64 {
        let mut random = self.random.clone();
        random.set_word_pos(2 * u128::from(self.draws.fetch_add(1, Relaxed)));
        (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }
}
