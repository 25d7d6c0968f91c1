//! Floats and rounding modes, lowered to bit vectors.
//!
//! Internal to Backsolve: this crate's interface may change in any release.

mod circuit;
mod lower;

pub use lower::{Lowering, Unsupported};
