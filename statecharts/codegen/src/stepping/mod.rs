//! The machine of generated code on tables that are made at run time, one step at a time.
//!
//! The files of `machine` that hold the semantics are compiled here once more. Here they find capacities that
//! suit any chart within [`Machine::new`]'s limits, a `Chart` with tables on the heap, and timers without a clock.
//! The generator prints those same tables. What guards and actions do is left to a [`Host`].

#![allow(clippy::duplicate_mod, reason = "`machine` compiles the same files with other constants")]
#![allow(dead_code, reason = "the shared files have parts that only generated code calls")]

mod chart;
mod hooks;
#[path = "../machine/macrostep.rs"]
mod macrostep;
#[path = "../machine/microstep.rs"]
mod microstep;
mod packing;
#[path = "../machine/queue.rs"]
mod queue;
#[path = "../machine/random.rs"]
mod random;
mod regions;
#[path = "../machine/round_robin.rs"]
mod round_robin;
#[path = "../machine/run.rs"]
mod run;
mod source;
mod steps;
#[path = "../machine/tables.rs"]
mod tables;
#[path = "../machine/timeouts.rs"]
mod timeouts;
mod timers;
#[path = "../machine/turns.rs"]
mod turns;

use std::time::Duration;

use harelay_model::StateId as State;

pub(crate) use self::chart::shuffle_key;
use self::chart::{Chart, Link};
pub use self::hooks::{Error, Event, Host, Machine, Observer, Record};
pub use self::packing::{Reader, write_number};
use self::regions::{Regions, permute};
pub use self::run::Run;
pub(crate) use self::source::write_tables;
pub use self::steps::{Deferred, Post};
pub use self::timers::{Start, Timer};

type Index = u32;
/// The host sees to outputs and variables.
type Output = ();

struct Data;

impl Data {
    const NEW: Self = Self;
}

const SOME_STATE: State = State::ROOT;

// The limits.
const LANES: usize = 128;
const DEPTH: usize = 1024;
const MEMORY: usize = 4096;
const PARALLELS: usize = 1024;
const REGIONS: usize = 4096;
const TIMERS: usize = 16_384;
const TIMEOUTS: usize = 1024;
const HOLDERS: usize = 8;
const INTERNAL: usize = 256;
const EXTERNAL: usize = 256;
const DEFERRED: usize = 64;
const OUTPUTS: usize = 0;
const MICROSTEPS: u32 = u32::MAX - 1;

// Any chart may use any part of the machine.
const HAS_COMPOUNDS: bool = true;
const HAS_WORKERS: bool = true;
const HAS_NARROWCASTS: bool = true;
const HAS_INSTANT_TIMERS: bool = true;
const DEFERS: bool = true;
const KEEPS_EVENT: bool = true;
const CAN_END: bool = true;
const CAN_LOOP: bool = true;
const CAN_FAIL: bool = true;
