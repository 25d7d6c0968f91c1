//! Two ways to decide formulas over floats: [`Lowering`] turns them into bit vectors, and
//! [`Search`] reasons about their values, which is incomplete but often far quicker.
//! An [`Abstraction`] holds back the costly operators until a model needs them.
//!
//! Internal to Backsolve: this crate's interface may change in any release.

mod abstraction;
mod circuit;
mod lower;
mod search;

pub use abstraction::Abstraction;
pub use lower::{Lowering, Unsupported};
pub use search::{Outcome, Search};
