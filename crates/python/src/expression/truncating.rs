//! The operators of `backsolve.z3`'s bit vectors, which scripts use too often to leave to Python.

use backsolve_term::Op;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use super::{Answer, Object, Term};
use crate::convert::read_integer;
use crate::graph::{Node, word};

/// A word whose operators are signed and truncate plain ints. A subclass gives the class of results
/// as `_expression`, and converts any other operand with `_coerce`.
#[pyclass(frozen, subclass, extends = Term, module = "backsolve._native")]
pub struct Truncating;

fn operate<'py>(
    op: Op,
    this: &Bound<'py, Truncating>,
    other: &Object<'py>,
    reflected: bool,
) -> Answer<'py> {
    let (py, x) = (this.py(), &this.as_super().get().0);
    let y = if other.is_exact_instance_of::<PyInt>() {
        word::constant(read_integer(other)?, x.ty())
    } else if let Some(term) = other.cast::<Term>().ok().filter(|term| term.get().0.ty() == x.ty())
    {
        term.get().0.clone()
    } else {
        this.call_method1("_coerce", (other,))?.extract()?
    };
    let result = word::apply(op, if reflected { [&y, x] } else { [x, &y] });
    this.getattr(intern!(py, "_expression"))?.call1((Term(result),))
}

#[pymethods]
impl Truncating {
    #[new]
    fn new(term: Node) -> PyClassInitializer<Truncating> {
        PyClassInitializer::from(Term(term)).add_subclass(Truncating)
    }

    fn _logical_shift_right<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvLshr, slf, other, false)
    }

    fn __add__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAdd, slf, other, false)
    }

    fn __radd__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAdd, slf, other, true)
    }

    fn __sub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSub, slf, other, false)
    }

    fn __rsub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSub, slf, other, true)
    }

    fn __mul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvMul, slf, other, false)
    }

    fn __rmul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvMul, slf, other, true)
    }

    fn __truediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSdiv, slf, other, false)
    }

    fn __rtruediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSdiv, slf, other, true)
    }

    fn __mod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSmod, slf, other, false)
    }

    fn __rmod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvSmod, slf, other, true)
    }

    fn __and__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAnd, slf, other, false)
    }

    fn __rand__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAnd, slf, other, true)
    }

    fn __or__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvOr, slf, other, false)
    }

    fn __ror__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvOr, slf, other, true)
    }

    fn __xor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvXor, slf, other, false)
    }

    fn __rxor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvXor, slf, other, true)
    }

    fn __lshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvShl, slf, other, false)
    }

    fn __rlshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvShl, slf, other, true)
    }

    fn __rshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAshr, slf, other, false)
    }

    fn __rrshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        operate(Op::BvAshr, slf, other, true)
    }
}
