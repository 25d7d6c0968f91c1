//! The evaluator against Rust's own integers, and the arena's bookkeeping.

mod arena;
mod words;
