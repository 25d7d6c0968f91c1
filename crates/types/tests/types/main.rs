//! Compiles small C programs, strips them, and checks the types that come back.

mod bad_input;
mod language;
mod outputs;
mod relaxing;
mod shapes;
mod support;
