//! The methods that Booleans, words and exact integers do not share.

use backsolve_term::Op;
use pyo3::prelude::*;

use super::dispatch::{by_sign, scalar};
use super::{Answer, Object, Scalar, Term, wrap};
use crate::convert::write_integer;
use crate::graph::{Node, integer, word};

fn node<'a, T>(this: &'a Bound<'_, T>) -> &'a Node {
    &this.as_any().cast::<Term>().expect("a subclass of Term").get().0
}

/// A symbolic truth value. Combine them with `&`, `|`, `^` and `~`; in arithmetic one is 0 or 1.
#[pyclass(frozen, extends = Scalar, module = "backsolve")]
pub struct Bool;

#[pymethods]
impl Bool {
    /// Whether `consequence` holds if this does.
    fn implies<'py>(slf: &Bound<'py, Self>, consequence: &Object<'py>) -> Answer<'py> {
        wrap(slf.py(), Node::checked(Op::Implies, vec![node(slf).clone(), scalar(consequence)?])?)
    }
}

/// A machine word. It wraps, and `/`, `//`, `%`, `>>` and `<` follow its signedness, as in C.
#[pyclass(frozen, extends = Scalar, module = "backsolve")]
pub struct Word;

fn overflows<'py>(this: &Bound<'py, Word>, other: &Object<'py>, ops: [Op; 2]) -> Answer<'py> {
    let (x, y) = (node(this), word::operand(&scalar(other)?, node(this).ty())?);
    wrap(this.py(), Node::formula(by_sign(x, ops[0], ops[1]), [x, &y]))
}

fn cast<'py, T>(this: &Bound<'py, T>, width: i64, signed: bool) -> Answer<'py> {
    wrap(this.py(), word::wrapped(node(this), &word::word_type(width, signed)?))
}

#[pymethods]
impl Word {
    /// The number of bits.
    #[getter]
    fn width(slf: &Bound<'_, Self>) -> i64 {
        word::width(node(slf).ty()).into()
    }

    /// Whether it is read in two's complement.
    #[getter]
    fn signed(slf: &Bound<'_, Self>) -> bool {
        node(slf).ty().is_signed()
    }

    /// The same bits as a signed word.
    fn as_signed<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        cast(slf, Word::width(slf), true)
    }

    /// The same bits as an unsigned word.
    fn as_unsigned<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        cast(slf, Word::width(slf), false)
    }

    /// Drops high bits, or extends by the signedness.
    fn resize<'py>(slf: &Bound<'py, Self>, width: i64) -> Answer<'py> {
        cast(slf, width, Word::signed(slf))
    }

    /// The number that it stands for, as an exact integer.
    fn exact<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        wrap(slf.py(), integer::exact(node(slf)))
    }

    /// Whether a bit is set, counting from the least significant.
    fn bit<'py>(slf: &Bound<'py, Self>, position: i64) -> Answer<'py> {
        let bit = word::slice(node(slf), position, position.saturating_add(1))?;
        wrap(slf.py(), Node::formula(Op::Eq, [&bit, &word::constant(1, bit.ty())]))
    }

    /// The bits in `range(start, stop)`, counting from the least significant, as an unsigned word.
    fn bits<'py>(slf: &Bound<'py, Self>, start: i64, stop: i64) -> Answer<'py> {
        wrap(slf.py(), word::slice(node(slf), start, stop)?)
    }

    /// `>>` that fills with zeros whatever the signedness.
    fn logical_shift_right<'py>(slf: &Bound<'py, Self>, distance: &Object<'py>) -> Answer<'py> {
        wrap(slf.py(), word::shift(Op::BvLshr, node(slf), &scalar(distance)?)?)
    }

    /// Rotation towards the high bits.
    fn rotate_left<'py>(slf: &Bound<'py, Self>, distance: &Object<'py>) -> Answer<'py> {
        wrap(slf.py(), word::rotate(node(slf), &scalar(distance)?, true)?)
    }

    /// Rotation towards the low bits.
    fn rotate_right<'py>(slf: &Bound<'py, Self>, distance: &Object<'py>) -> Answer<'py> {
        wrap(slf.py(), word::rotate(node(slf), &scalar(distance)?, false)?)
    }

    /// Whether `self + other` wraps.
    fn add_overflows<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        overflows(slf, other, [Op::BvSaddO, Op::BvUaddO])
    }

    /// Whether `self - other` wraps.
    fn sub_overflows<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        overflows(slf, other, [Op::BvSsubO, Op::BvUsubO])
    }

    /// Whether `self * other` wraps.
    fn mul_overflows<'py>(slf: &Bound<'py, Self>, other: &Object<'py>) -> Answer<'py> {
        overflows(slf, other, [Op::BvSmulO, Op::BvUmulO])
    }
}

/// An exact integer: it behaves as Python's int does, and never wraps.
#[pyclass(frozen, extends = Scalar, module = "backsolve")]
pub struct Int;

#[pymethods]
impl Int {
    /// A bound that it is never below.
    #[getter]
    fn low<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        write_integer(slf.py(), &node(slf).range().low)
    }

    /// A bound that it is never above.
    #[getter]
    fn high<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        write_integer(slf.py(), &node(slf).range().high)
    }

    /// Its low bits as a signed word.
    fn as_signed<'py>(slf: &Bound<'py, Self>, width: i64) -> Answer<'py> {
        cast(slf, width, true)
    }

    /// Its low bits as an unsigned word.
    fn as_unsigned<'py>(slf: &Bound<'py, Self>, width: i64) -> Answer<'py> {
        cast(slf, width, false)
    }

    /// As `int.bit_length`.
    fn bit_length<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        wrap(slf.py(), integer::bit_length(node(slf))?)
    }

    /// As `int.bit_count`.
    fn bit_count<'py>(slf: &Bound<'py, Self>) -> Answer<'py> {
        wrap(slf.py(), integer::bit_count(node(slf))?)
    }

    /// As `int.to_bytes`, giving `Bytes`.
    #[pyo3(signature = (length = 1, byteorder = "big", *, signed = false))]
    fn to_bytes<'py>(
        slf: &Bound<'py, Self>,
        length: i64,
        byteorder: &str,
        signed: bool,
    ) -> Answer<'py> {
        let bytes = slf.py().import("backsolve._bytes")?;
        bytes.call_method1("to_bytes", (slf, length, byteorder, signed))
    }

    /// As for an int: itself, or for negative `ndigits` the nearest multiple of a power of ten.
    #[pyo3(signature = (ndigits = None))]
    fn __round__<'py>(slf: &Bound<'py, Self>, ndigits: Option<i64>) -> Answer<'py> {
        slf.py().import("backsolve._fixed")?.call_method1("round_to_digits", (slf, ndigits))
    }

    fn __trunc__(slf: Bound<'_, Self>) -> Bound<'_, Self> {
        slf
    }

    fn __floor__(slf: Bound<'_, Self>) -> Bound<'_, Self> {
        slf
    }

    fn __ceil__(slf: Bound<'_, Self>) -> Bound<'_, Self> {
        slf
    }
}
