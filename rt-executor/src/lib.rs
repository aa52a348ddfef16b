//! Runs any DEVS model against a clock, with input and output over channels.
//!
//! ```
//! # use harelay_engine::{Atomic, Coupled, Outputs, Port, Ports, Simulator, Time};
//! # struct Echo(Option<char>);
//! # impl Atomic for Echo {
//! #     type Message = char;
//! #     fn ports(&self) -> Ports { Ports::new(["in"], ["out"]) }
//! #     fn time_advance(&self) -> Time { self.0.map_or(Time::INFINITY, |_| Time::from_millis(5)) }
//! #     fn output(&self, y: &mut Outputs<'_, char>, _: &()) { y.send(Port(0), self.0.unwrap()) }
//! #     fn internal(&mut self, _: &mut ()) { self.0 = None }
//! #     fn external(&mut self, _: Time, _: Port, x: char, _: &mut ()) { self.0 = Some(x) }
//! # }
//! # let mut echo = Coupled::new("top", Ports::new(["in"], ["out"]));
//! # echo.add("echo", Echo(None))?;
//! # echo.couple_input("in", ("echo", "in"))?;
//! # echo.couple_output(("echo", "out"), "out")?;
//! use harelay_rt::channel::unbounded;
//! use harelay_rt::{Clock, End, Executor};
//!
//! // `echo` is a coupled model that repeats its input 5 ms later.
//! let (input, inputs) = unbounded();
//! let (output, outputs) = unbounded();
//! let mut executor = Executor::new(Simulator::new(echo.flatten(), ()), Clock::real());
//! let running = std::thread::spawn(move || executor.run(&inputs, &output, Time::INFINITY));
//!
//! input.send((Port(0), 'x'))?;
//! assert_eq!(outputs.recv()?.message, 'x');
//! drop(input);
//! assert_eq!(running.join().unwrap()?, End::Idle);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Time
//!
//! - The executor sleeps until absolute deadlines. A transition happens at its scheduled model
//!   time however late the thread wakes, so lateness never adds up.
//! - Nothing happens early, and an executor with nothing scheduled does not wake.
//! - Input is stamped with the clock's reading when it is taken. What is due up to and at that
//!   instant happens first.

mod clock;
mod executor;
mod lateness;
mod stopper;

pub use clock::Clock;
/// The channels that an [`Executor`] takes.
pub use crossbeam_channel as channel;
pub use executor::{End, Executor, Turn, Wake};
pub use lateness::Lateness;
pub use stopper::Stopper;
