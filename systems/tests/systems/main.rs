//! Systems, through the public API.

mod bounds;
mod codes;
mod control;
mod dumps;
mod events;
mod flow;
mod harness;
mod implied;
mod integration;
mod modelica;
mod plans;
mod plots;
mod random_expressions;
mod refusals;
mod signals;
mod statistics;
mod structure;
mod tables;
mod tolerances;
mod traces;
mod warnings;
mod xml;
