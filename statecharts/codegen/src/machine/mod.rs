//! The machine that runs a chart's tables. Each file here is copied into generated code as a module.
//!
//! The files take the chart's enums, constants and tables from their parent module. Here that part is
//! `sample.rs`, so that cargo compiles, formats and lints the machine as it does any other code. A
//! test keeps the sample equal to what the generator writes for `sample.scxml`; after a change to the
//! generator, run `HARELAY_UPDATE_SAMPLE=1 cargo test -p harelay-codegen`. If the old sample no longer
//! compiles, take this module out of `lib.rs` for that run.
//!
//! The files that know nothing of constants, clocks or programs are compiled once more in `stepping`, with
//! tables that are made at run time.
//!
//! What follows a comment `// With data:` is left out for a chart that has none.
//!
//! The code needs only `core` and Rust 1.88, in any edition. What a chart does not use is
//! behind constants, so that the compiler drops it. The six functions that walk a lane are `#[inline(always)]`,
//! which lets those constants fold; without that, an event of the benchmarks takes up to 16% more instructions.

#![allow(dead_code, reason = "only the test below runs the sample")]
#![allow(unreachable_pub, unused_imports, reason = "generated code makes these items public")]
#![allow(
    unused_parens,
    unused_variables,
    reason = "the generator brackets and binds whatever may need it"
)]
#![allow(
    clippy::nonminimal_bool,
    clippy::redundant_closure_call,
    reason = "the generator writes each term by itself"
)]
#![allow(
    clippy::single_match,
    clippy::match_single_binding,
    reason = "the generator writes a `match` however few arms it has"
)]
#![allow(clippy::needless_borrow, reason = "a `Link` is a reference here, and not in `stepping`")]

mod constant;
mod data;
mod deadlines;
mod fixed_order;
mod interface;
mod macrostep;
mod microstep;
mod numbers;
mod queue;
mod random;
mod round_robin;
mod run;
mod tables;
mod text;
mod timeouts;
mod timers;
mod turns;

include!("sample.rs");

#[cfg(test)]
mod tests {
    use super::*;

    struct Fuse {
        is_whole: bool,
    }

    impl Host for Fuse {
        fn is_whole(&self, _: &Run) -> bool {
            self.is_whole
        }

        fn blow(&mut self, _: &mut Run) {
            self.is_whole = false;
        }
    }

    #[test]
    fn the_machine_runs_the_sample() {
        let mut fan = Machine::new(Fuse { is_whole: true });
        let states = |fan: &Machine<Fuse>| fan.active_states().map(State::id).collect::<Vec<_>>();
        fan.send(Event::Faster { by: 2 }).unwrap();
        fan.send(Event::Power).unwrap();
        assert_eq!(states(&fan), ["fast", "lit"]);
        fan.advance(Duration::from_secs(60)).unwrap();
        assert_eq!(states(&fan), ["broken"]);
        assert_eq!(fan.poll_output(), Some(Output::Hum { level: 2 }));
    }
}
