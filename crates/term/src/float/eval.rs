//! What the float operators mean.

use crate::{FloatOp, Value};

pub(crate) fn operate(op: FloatOp, _: &[&Value]) -> Value {
    unreachable!("`{}` has no sort yet", op.name())
}
