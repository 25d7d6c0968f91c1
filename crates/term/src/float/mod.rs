//! IEEE 754 numbers in any format, and their operators.

mod eval;
mod exact;
mod op;
mod typing;
mod value;

pub use eval::operate;
pub use op::FloatOp;
pub use value::{Float, FloatFormat, RoundingMode};
