//! The workloads, as Harelay has compiled them.

use std::hint::black_box;
use std::time::Duration;

use crate::timing::{Contestant, measure};

/// The host of every chart, which counts the actions.
#[derive(Default)]
pub(crate) struct Tally(u64);

macro_rules! workloads {
    ($($name:ident { $($action:item)? })*) => {
        $(
            pub(crate) mod $name {
                include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));

                impl Host for super::Tally {
                    $($action)?
                }

                pub(crate) fn start() -> Machine<super::Tally> {
                    let mut machine = Machine::new(super::Tally::default());
                    machine.advance(super::Duration::ZERO).unwrap();
                    machine
                }
            }
        )*
    };
}

workloads! {
    toggle {} counter {} wide8 {} wide80 {} history {} ring1000 {} ring10000 {}
    clocks40 {} clocks400 {} delays100 {} delays1000 {}
    busy8 { fn count(&mut self, _: &mut Run) { self.0 = std::hint::black_box(self.0 + 1) } }
    busy800 { fn count(&mut self, _: &mut Run) { self.0 = std::hint::black_box(self.0 + 1) } }
    busy80 { fn count(&mut self, _: &mut Run) { self.0 = std::hint::black_box(self.0 + 1) } }
}

macro_rules! contestants {
    ($($name:ident $(counts $variable:ident)?),*) => {
        $(
            impl Contestant for $name::Machine<Tally> {
                // A call would take as long as an event of `toggle` does.
                #[inline(always)]
                fn send(&mut self) {
                    self.send(black_box($name::Event::T)).unwrap();
                }

                fn states(&self) -> String {
                    self.active_states().map($name::State::id).collect::<Vec<&str>>().join(" ")
                }

                fn count(&self) -> Option<u64> {
                    Some(self.host().0 $(+ self.data().$variable as u64)?).filter(|count| *count > 0)
                }
            }
        )*

        pub(crate) fn run(workload: &str, events: u64) {
            match workload {
                $(stringify!($name) => measure($name::start(), events),)*
                _ => panic!("unknown workload `{workload}`"),
            }
        }
    };
}

contestants! {
    toggle, counter counts n, wide8, wide80, history, ring1000, ring10000, busy8, busy80, busy800
}
