//! The evaluator against outside oracles, and everything else against the evaluator.

mod abstraction;
mod circuits;
mod common;
mod oracles;
mod search;
