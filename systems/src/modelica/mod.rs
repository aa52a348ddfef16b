//! Song's DEVS subset of Modelica, and explicit equations.
//!
//! A text goes through these stages:
//!
//! 1. [`token`] and [`parse`] make a [`syntax`] tree of each file.
//! 2. [`scopes`] finds what each name means, and reads the files of further packages.
//! 3. [`check`](mod@check) checks the types, and gives a [`Program`], in which names have become numbers.
//! 4. The [`Interpreter`] works out parameters while a plan is made, and runs the functions of atomic
//!    models. Those are the [`Part`]s of a [`Network`], which is a simulation by Classic DEVS.
//!
//! Making a plan of a program is the job of `read::modelica`.

mod builtin;
mod check;
mod convert;
mod interpret;
mod network;
mod operators;
mod parse;
pub(crate) mod program;
mod scopes;
mod syntax;
mod token;
mod value;

pub(crate) use self::builtin::{Builtin, HostFunction, HostFunctions};
pub(crate) use self::check::check;
pub(crate) use self::interpret::{Counters, Fault, Frame, Interpreter};
pub(crate) use self::network::{Blueprint, Failure, Network, Part, Shared};
pub(crate) use self::program::Program;
pub(crate) use self::syntax::Operator;
pub(crate) use self::token::{is_modelica, is_modelica_file};
pub(crate) use self::value::{Record, Value};

/// Runs a recursive function with room on the stack for the deepest nesting that one expression may have.
pub(crate) fn with_stack<T>(recursive: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 8 << 20, recursive)
}
