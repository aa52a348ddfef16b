//! Two of the workloads, written with statig's macros.

use std::hint::black_box;

use statig::blocking::InitializedStateMachine;
use statig::prelude::*;

use crate::timing::{Contestant, measure};

/// An event, with the variants that generated code has.
#[derive(Clone, Copy)]
pub enum Event {
    T,
    #[expect(dead_code)]
    Other,
}

mod toggle {
    use super::*;

    #[derive(Default)]
    pub struct Chart(pub u64);

    #[state_machine(initial = "State::a()", state(derive(Debug)))]
    impl Chart {
        #[state]
        fn a(event: &Event) -> Outcome<State> {
            if let Event::T = event { Transition(State::b()) } else { Super }
        }

        #[state]
        fn b(event: &Event) -> Outcome<State> {
            if let Event::T = event { Transition(State::a()) } else { Super }
        }
    }
}

/// Writes two chains of eight nested states, from the states between their ends, each with its parent.
macro_rules! chains {
    ($($state:ident $parent:tt),*) => {
        #[state_machine(initial = "State::a8()", state(derive(Debug)))]
        impl Chart {
            #[state(superstate = "a7", entry_action = "count", exit_action = "count")]
            fn a8(event: &Event) -> Outcome<State> {
                if let Event::T = event { Transition(State::b8()) } else { Super }
            }

            #[state(superstate = "b7", entry_action = "count", exit_action = "count")]
            fn b8(event: &Event) -> Outcome<State> {
                if let Event::T = event { Transition(State::a8()) } else { Super }
            }

            $(
                #[superstate(superstate = $parent, entry_action = "count", exit_action = "count")]
                fn $state() -> Outcome<State> {
                    Super
                }
            )*

            #[superstate(entry_action = "count", exit_action = "count")]
            fn a1() -> Outcome<State> {
                Super
            }

            #[superstate(entry_action = "count", exit_action = "count")]
            fn b1() -> Outcome<State> {
                Super
            }

            #[action]
            fn count(&mut self) {
                self.0 = black_box(self.0 + 1);
            }
        }
    };
}

mod busy8 {
    use super::*;

    #[derive(Default)]
    pub struct Chart(pub u64);

    chains! {
        a7 "a6", a6 "a5", a5 "a4", a4 "a3", a3 "a2", a2 "a1",
        b7 "b6", b6 "b5", b5 "b4", b4 "b3", b3 "b2", b2 "b1"
    }
}

macro_rules! contestants {
    ($($name:ident)*) => {
        $(
            impl Contestant for InitializedStateMachine<$name::Chart> {
                // A call would take as long as an event of `toggle` does.
                #[inline(always)]
                fn send(&mut self) {
                    self.handle(&black_box(Event::T));
                }

                fn states(&self) -> String {
                    format!("{:?}", self.state()).to_lowercase()
                }

                fn count(&self) -> Option<u64> {
                    if self.0 > 0 { Some(self.0) } else { None }
                }
            }
        )*

        pub(crate) fn run(workload: &str, events: u64) {
            match workload {
                $(stringify!($name) => measure($name::Chart::default().uninitialized_state_machine().init(), events),)*
                _ => panic!("statig has no workload `{workload}`"),
            }
        }
    };
}

contestants! { toggle busy8 }
