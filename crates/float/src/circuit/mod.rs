//! The float operators as circuits over bit-vector terms.
//!
//! Between operations a number keeps IEEE's biased exponent and unnormalised subnormals, beside a
//! flag for NaN. Sums, comparisons and equalities need nothing else, and the operators that want a
//! normalised significand share one for each operand.

mod add;
mod convert;
mod integer;
mod multiply;
mod number;
mod real;
mod round;
mod shift;
mod wire;

pub(crate) use number::Number;
pub(crate) use round::Mode;
pub(crate) use wire::{Bit, Builder, Word};
