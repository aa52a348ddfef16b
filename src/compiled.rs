//! A compiled chart as a model for the executor, or for a larger DEVS network.
//!
//! The module that a [`Compiler`](crate::Compiler) writes depends on nothing.
//! [`impl_machine!`](crate::impl_machine) connects it to this library, and [`Compiled`] then runs it
//! wherever an [`Instance`] runs as a [`Simulation`].
//!
//! The program in `examples/compiled` does so:
//!
//! ```text
//! mod crosswalk {
//!     include!(concat!(env!("OUT_DIR"), "/crosswalk.rs"));
//! }
//!
//! harelay::impl_machine!(crosswalk);
//!
//! let model = Compiled::new(crosswalk::Machine::new(()));
//! Executor::new(model, Clock::real()).run(&inputs, &outputs, Time::INFINITY)?;
//! ```

use std::collections::VecDeque;
use std::time::Duration;

use crate::engine::{Port, Ports, Simulation};
use crate::{Event, Instance, Output, Time};

/// The methods of a generated `Machine`, with events by name. [`impl_machine!`](crate::impl_machine)
/// implements it, and nothing else should: its methods are not part of the public API.
pub trait Machine {
    /// The generated `Error`.
    type Error;

    #[doc(hidden)]
    fn send(&mut self, event: &Event) -> Result<(), Self::Error>;
    #[doc(hidden)]
    fn advance(&mut self, time: Duration) -> Result<(), Self::Error>;
    #[doc(hidden)]
    fn now(&self) -> Duration;
    #[doc(hidden)]
    fn next_deadline(&self) -> Option<Duration>;
    #[doc(hidden)]
    fn poll_output(&mut self) -> Option<Event>;
    #[doc(hidden)]
    fn is_finished(&self) -> bool;
}

/// A compiled chart with the ports `in` and `out`. It reads an input's data if the chart does.
/// [`Nested`](crate::engine::Nested) makes it an atomic model among others.
#[derive(Debug)]
pub struct Compiled<M> {
    machine: M,
    outputs: VecDeque<Output<Event>>,
}

impl<M: Machine> Compiled<M> {
    /// Wraps a machine.
    pub fn new(machine: M) -> Self {
        Self { machine, outputs: VecDeque::new() }
    }

    /// The machine, to read its states or its host.
    pub fn machine(&self) -> &M {
        &self.machine
    }

    /// The machine, to change its host.
    pub fn machine_mut(&mut self) -> &mut M {
        &mut self.machine
    }

    /// Makes a step at one instant, and takes its outputs whether or not it fails.
    fn step(&mut self, step: impl FnOnce(&mut M) -> Result<(), M::Error>) -> Result<(), M::Error> {
        let (outcome, now) = (step(&mut self.machine), self.now());
        while let Some(event) = self.machine.poll_output() {
            self.outputs.push_back(Output::new(now, Instance::PORT, event));
        }
        outcome
    }
}

impl<M: Machine> Simulation for Compiled<M> {
    type Message = Event;
    type Error = M::Error;

    fn ports(&self) -> Ports {
        Ports::new(["in"], ["out"])
    }

    fn now(&self) -> Time {
        self.machine.now().into()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.machine.next_deadline().map(Time::from).filter(|deadline| *deadline < Time::INFINITY)
    }

    fn advance(&mut self, time: Time) -> Result<(), M::Error> {
        let time = time.max(self.now());
        while let Some(deadline) = self.next_deadline().filter(|deadline| *deadline <= time) {
            self.step(|machine| machine.advance(deadline.into()))?;
        }
        let end = if time == Time::INFINITY { self.now() } else { time };
        self.step(|machine| machine.advance(end.into()))
    }

    fn inject(&mut self, _: Port, event: Event) -> Result<(), M::Error> {
        self.advance(self.now())?;
        self.step(|machine| machine.send(&event))
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front()
    }

    fn is_finished(&self) -> bool {
        self.machine.is_finished()
    }
}

/// Implements [`compiled::Machine`](Machine) for the `Machine` of a generated module, given by its path.
#[macro_export]
macro_rules! impl_machine {
    ($($module:ident)::+) => {
        #[allow(dead_code, unreachable_patterns)]
        const _: () = {
            use ::std::collections::BTreeSet;
            use ::std::sync::{Mutex, PoisonError};
            use ::std::time::Duration;

            use $($module)::+::{Error, Event, Host, Machine, Observer, Value};
            use $crate::json::Value as Json;

            // The module of a chart with data has methods of these names, which take precedence.
            trait PlainValue {
                fn built(&self) -> Option<&dyn ::std::fmt::Display> {
                    None
                }
            }

            impl PlainValue for Value {}

            trait PlainEvent {
                fn from_data(
                    name: &str,
                    _: Option<&Json>,
                    _: fn(&Json) -> Value,
                    _: for<'d> fn(&'d Json, &str) -> Option<&'d Json>,
                    _: fn(&Json, usize) -> Option<&Json>,
                ) -> Event {
                    Event::from_name(name)
                }
            }

            impl PlainEvent for Event {}

            // A string for a generated event, whose strings last for ever. Each different one is kept once.
            fn lasting(text: &str) -> &'static str {
                static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
                let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(known) = kept.get(text) {
                    return known;
                }
                let new: &'static str = text.to_owned().leak();
                kept.insert(new);
                new
            }

            fn value(json: &Json) -> Value {
                match json {
                    Json::Null => Value::Null,
                    Json::Bool(truth) => Value::Bool(*truth),
                    Json::Number(number) => number.as_f64().map_or(Value::Null, Value::Number),
                    Json::String(text) => Value::Text(lasting(text)),
                    Json::Array(_) => Value::Json("[]"),
                    Json::Object(_) => Value::Json("{}"),
                }
            }

            fn part(json: &Json, position: usize) -> Option<&Json> {
                json.get(position).or_else(|| json.as_object()?.values().nth(position))
            }

            fn json(value: Value) -> Json {
                match value {
                    Value::Null => Json::Null,
                    Value::Bool(value) => value.into(),
                    Value::Integer(value) => value.into(),
                    Value::Number(value) if value as i64 as f64 == value => (value as i64).into(),
                    Value::Number(value) => value.into(),
                    Value::Text(text) => text.into(),
                    Value::Json(text) => text.parse().unwrap_or_else(|_| text.into()),
                    _ => value.built().and_then(|built| built.to_string().parse().ok()).unwrap_or_default(),
                }
            }

            impl<H: Host, O: Observer> $crate::compiled::Machine for Machine<H, O> {
                type Error = Error;

                fn send(&mut self, event: &$crate::Event) -> ::std::result::Result<(), Error> {
                    self.send(Event::from_data(event.name(), event.data(), value, |json, name| json.get(name), part))
                }

                fn advance(&mut self, time: Duration) -> ::std::result::Result<(), Error> {
                    self.advance(time)
                }

                fn now(&self) -> Duration {
                    self.now()
                }

                fn next_deadline(&self) -> Option<Duration> {
                    self.next_deadline()
                }

                fn poll_output(&mut self) -> Option<$crate::Event> {
                    let (output, mut data) = (self.poll_output()?, None::<Json>);
                    output.data(|key, value| match key {
                        Some(key) => data.get_or_insert_default()[key] = json(value),
                        None => data = Some(json(value)),
                    });
                    let event = $crate::Event::new(output.name());
                    Some(match data {
                        Some(data) => event.with_data(data),
                        None => event,
                    })
                }

                fn is_finished(&self) -> bool {
                    self.is_finished()
                }
            }
        };
    };
}
