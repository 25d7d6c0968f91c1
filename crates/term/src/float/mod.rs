//! IEEE 754 numbers in any format, and their operators.

mod eval;
mod op;
mod value;

pub(crate) use eval::operate;
pub use op::FloatOp;
pub use value::{Float, FloatFormat, RoundingMode};
