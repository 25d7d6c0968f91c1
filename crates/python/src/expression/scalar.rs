//! Python's operators on Booleans, words and exact integers, and the errors for those of its
//! constructs that need a plain value.

use backsolve_term::{IBig, Op};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;

use super::dispatch::{self, Binary, maybe_scalar, scalar};
use super::{Answer, Object, Term, wrap};
use crate::convert::write_integer;
use crate::graph::{Kind, Node, Type, integer, word};

/// A Boolean, a word or an exact integer.
#[pyclass(frozen, subclass, extends = Term, module = "backsolve._native")]
pub struct Scalar;

type This<'py> = Bound<'py, Scalar>;

fn node<'a>(this: &'a This<'_>) -> &'a Node {
    &this.as_super().get().0
}

/// Builds a result from this operand and the other, or lets the other's class try.
fn combine<'py>(
    this: &This<'py>,
    other: &Object<'py>,
    build: impl FnOnce(&Node, &Node) -> PyResult<Node>,
) -> Answer<'py> {
    match maybe_scalar(other)? {
        Some(other) => wrap(this.py(), build(node(this), &other)?),
        None => Ok(this.py().NotImplemented().into_bound(this.py())),
    }
}

fn known_number(node: &Node) -> Option<IBig> {
    match (node.ty(), node.kind()) {
        (Type::Bool, _) => integer::known_truth(node).map(IBig::from),
        (Type::Int(_), _) => integer::known(node).cloned(),
        (ty, Kind::Constant(word)) if ty.is_signed() => Some(word.as_bits().signed()),
        (_, Kind::Constant(word)) => Some(word.as_bits().unsigned().clone().into()),
        _ => None,
    }
}

fn power(base: &Node, exponent: &Node, modulus: Option<&Object<'_>>) -> PyResult<Node> {
    let modulus = modulus.map(scalar).transpose()?;
    let operands = [Some(base), Some(exponent), modulus.as_ref()];
    if operands.iter().flatten().any(|operand| matches!(operand.ty(), Type::Word { .. })) {
        return Err(PyTypeError::new_err("words have no `**`; use .exact() first"));
    }
    let modulus = modulus.as_ref().map(integer::exact);
    integer::power(&integer::exact(base), &integer::exact(exponent), modulus.as_ref())
}

fn forwards<'py>(operator: Binary, this: &This<'py>, other: &Object<'py>) -> Answer<'py> {
    combine(this, other, |x, y| dispatch::binary(operator, x, y))
}

fn reflected<'py>(operator: Binary, this: &This<'py>, other: &Object<'py>) -> Answer<'py> {
    combine(this, other, |y, x| dispatch::binary(operator, x, y))
}

#[pymethods]
impl Scalar {
    fn __add__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Add, slf, other)
    }

    fn __radd__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Add, slf, other)
    }

    fn __sub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Subtract, slf, other)
    }

    fn __rsub__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Subtract, slf, other)
    }

    fn __mul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Multiply, slf, other)
    }

    fn __rmul__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Multiply, slf, other)
    }

    fn __truediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::TrueDivide, slf, other)
    }

    fn __rtruediv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::TrueDivide, slf, other)
    }

    fn __floordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::FloorDivide, slf, other)
    }

    fn __rfloordiv__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::FloorDivide, slf, other)
    }

    fn __mod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Modulo, slf, other)
    }

    fn __rmod__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Modulo, slf, other)
    }

    fn __and__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::And, slf, other)
    }

    fn __rand__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::And, slf, other)
    }

    fn __or__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Or, slf, other)
    }

    fn __ror__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Or, slf, other)
    }

    fn __xor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::Xor, slf, other)
    }

    fn __rxor__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::Xor, slf, other)
    }

    fn __lshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::ShiftLeft, slf, other)
    }

    fn __rlshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::ShiftLeft, slf, other)
    }

    fn __rshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        forwards(Binary::ShiftRight, slf, other)
    }

    fn __rrshift__<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        reflected(Binary::ShiftRight, slf, other)
    }

    fn __divmod__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
    ) -> PyResult<(Object<'py>, Object<'py>)> {
        Ok((slf.floor_div(other)?, slf.rem(other)?))
    }

    fn __rdivmod__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
    ) -> PyResult<(Object<'py>, Object<'py>)> {
        Ok((other.floor_div(slf)?, other.rem(slf)?))
    }

    fn __pow__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
        modulus: Option<&Object<'py>>,
    ) -> Answer<'py> {
        combine(slf, other, |base, exponent| power(base, exponent, modulus))
    }

    fn __rpow__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
        modulus: Option<&Object<'py>>,
    ) -> Answer<'py> {
        combine(slf, other, |exponent, base| power(base, exponent, modulus))
    }

    /// Python would turn a refusal into a plain False, so a foreign operand is an error.
    fn __richcmp__<'py>(
        slf: &Bound<'py, Self>,
        other: &Object<'py>,
        operator: CompareOp,
    ) -> Answer<'py> {
        if other.is_none() || other.is_instance_of::<Term>() {
            return combine(slf, other, |x, y| dispatch::compare(operator, x, y));
        }
        wrap(slf.py(), dispatch::compare(operator, node(slf), &scalar(other)?)?)
    }

    fn __invert__<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        let x = node(slf);
        wrap(
            slf.py(),
            match x.ty() {
                Type::Bool => x.negated(),
                Type::Word { .. } => word::apply(Op::BvNot, [x]),
                _ => integer::invert(x)?,
            },
        )
    }

    fn __neg__<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        let x = node(slf);
        wrap(
            slf.py(),
            match x.ty() {
                Type::Word { .. } => word::apply(Op::BvNeg, [x]),
                _ => integer::negate(&integer::exact(x))?,
            },
        )
    }

    fn __pos__<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        let x = node(slf);
        wrap(slf.py(), if *x.ty() == Type::Bool { integer::exact(x) } else { x.clone() })
    }

    fn __abs__<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        let (x, magnitude) = (node(slf), integer::magnitude(&integer::exact(node(slf)))?);
        wrap(
            slf.py(),
            match x.ty() {
                Type::Word { .. } => word::wrapped(&magnitude, x.ty()),
                _ => magnitude,
            },
        )
    }

    fn __bool__(slf: &Bound<'_, Self>) -> PyResult<bool> {
        match node(slf).ty() {
            Type::Int(_) => integer::known_truth(&integer::is_zero(node(slf)).negated()),
            _ => known_number(node(slf)).map(|number| !number.is_zero()),
        }
        .ok_or_else(|| {
            PyTypeError::new_err(
                "a symbolic value is neither True nor False until it is solved. For `if`, write \
                 backsolve.where(condition, a, b); for `and`, `or` and `not`, write `&`, `|` and \
                 `~`; for `a < x < b`, write `(a < x) & (x < b)`; for `in`, `min`, `max`, `all` \
                 and `any`, use backsolve.one_of, minimum, maximum, all_of and any_of",
            )
        })
    }

    fn __index__<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        let number = known_number(node(slf)).ok_or_else(|| {
            PyTypeError::new_err(
                "a symbolic value is no plain int until it is solved. For `items[x]`, write \
                 backsolve.Table(items)[x]; for `bytes`, `int.from_bytes` and `struct`, use \
                 backsolve.Bytes, from_bytes, pack and unpack; to read a solution, write model[x]",
            )
        })?;
        write_integer(slf.py(), &number)
    }

    /// A hashable number would make `x in {1, 2}` and `table.get(x)` silently miss.
    fn __hash__(slf: &Bound<'_, Self>) -> PyResult<u64> {
        match node(slf).ty() {
            Type::Bool => Ok(slf.as_super().get().__hash__()),
            _ => Err(PyTypeError::new_err(
                "a symbolic number cannot be a key of a dict or a set. For `x in items`, write \
                 backsolve.one_of(x, items); for `items[x]`, write backsolve.Table(items)[x]",
            )),
        }
    }
}
