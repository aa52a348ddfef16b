//! `Date` and `Math.random()`, which follow the model's clock and seed so that a run can be replayed.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use harelay_engine::Time;
use harelay_model::SessionId;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rquickjs::{Ctx, Function, Result};

pub(super) struct World {
    now: AtomicU64,
    random: ChaCha8Rng,
    /// How many random numbers have been drawn.
    pub(super) draws: AtomicU64,
}

const INSTALL: &str = "(milliseconds, random) => {
    const now = () => Math.floor(milliseconds()), Real = Date;
    Math.random = random;
    Real.now = now;
    globalThis.Date = Real.prototype.constructor = new Proxy(Real, {
        construct: (_, parts, target) => Reflect.construct(Real, parts.length ? parts : [now()], target),
        apply: () => new Real(now()).toString(),
    });
    const performance = Object.freeze({ now: milliseconds, timeOrigin: 0 });
    Object.defineProperty(globalThis, 'performance', { value: performance, enumerable: false });
}";

impl World {
    pub(super) fn new(seed: u64, session: SessionId) -> Arc<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // The streams below 2³² are those of the parallel states.
        random.set_stream(session.0.get() << 32);
        Arc::new(Self { now: AtomicU64::new(0), random, draws: AtomicU64::new(0) })
    }

    #[inline]
    pub(super) fn set_time(&self, now: Time) {
        self.now.store(now.as_nanos(), Relaxed);
    }

    pub(super) fn install(self: &Arc<Self>, ctx: &Ctx<'_>) -> Result<()> {
        let (clock, dice) = (Arc::clone(self), Arc::clone(self));
        let milliseconds =
            Function::new(ctx.clone(), move || clock.now.load(Relaxed) as f64 / 1e6)?;
        let random = Function::new(ctx.clone(), move || dice.draw())?;
        ctx.eval::<Function<'_>, _>(INSTALL)?.call((milliseconds, random))
    }

    /// A number from 0 up to 1, with all 53 bits random.
    fn draw(&self) -> f64 {
        let mut random = self.random.clone();
        random.set_word_pos(2 * u128::from(self.draws.fetch_add(1, Relaxed)));
        (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }
}
