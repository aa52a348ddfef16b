//! Models written in Modelica.

mod agreement;
mod damage;
mod devs;
mod equations;
mod faults;
mod harness;
mod language;
mod limits;
mod packages;
mod refusals;
mod translation;
