//! Three of the workloads, written with statig's macros.

use std::hint::black_box;

use statig::blocking::InitializedStateMachine;
use statig::prelude::*;

use crate::{Subject, measure};

/// The same variants as in generated code.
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

/// Two chains of eight nested states. Each state has these further attributes.
macro_rules! chains {
    ($module:ident, $($actions:tt)*) => {
        chains!(@ $module, [$($actions)*], a7 "a6", a6 "a5", a5 "a4", a4 "a3", a3 "a2", a2 "a1", b7 "b6", b6 "b5", b5 "b4", b4 "b3", b3 "b2", b2 "b1");
    };
    (@ $module:ident, $actions:tt, $($state:ident $parent:tt),*) => {
        chains!(@@ $module, $actions, $($state $parent $actions)*);
    };
    (@@ $module:ident, [$($actions:tt)*], $($state:ident $parent:tt [$($own:tt)*])*) => {
        mod $module {
            use super::*;

            #[derive(Default)]
            pub struct Chart(pub u64);

            #[state_machine(initial = "State::a8()", state(derive(Debug)))]
            impl Chart {
                #[state(superstate = "a7", $($actions)*)]
                fn a8(event: &Event) -> Outcome<State> {
                    if let Event::T = event { Transition(State::b8()) } else { Super }
                }

                #[state(superstate = "b7", $($actions)*)]
                fn b8(event: &Event) -> Outcome<State> {
                    if let Event::T = event { Transition(State::a8()) } else { Super }
                }

                $(
                    #[superstate(superstate = $parent, $($own)*)]
                    fn $state() -> Outcome<State> {
                        Super
                    }
                )*

                #[superstate($($actions)*)]
                fn a1() -> Outcome<State> {
                    Super
                }

                #[superstate($($actions)*)]
                fn b1() -> Outcome<State> {
                    Super
                }

                #[action]
                #[allow(dead_code)]
                fn count(&mut self) {
                    self.0 = black_box(self.0 + 1);
                }
            }
        }
    };
}

chains!(deep8,);
chains!(busy8, entry_action = "count", exit_action = "count");

macro_rules! subjects {
    ($($name:ident)*) => {
        $(
            impl Subject for InitializedStateMachine<$name::Chart> {
                #[inline(always)]
                fn send(&mut self) {
                    self.handle(&black_box(Event::T));
                }

                fn states(&self) -> String {
                    format!("{:?}", self.state()).to_lowercase()
                }

                fn count(&self) -> Option<u64> {
                    Some(self.0).filter(|count| *count > 0)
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

subjects! { toggle deep8 busy8 }
