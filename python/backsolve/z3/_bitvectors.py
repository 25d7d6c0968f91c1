"""Bit vectors, with z3py's semantics: operators are signed, and plain ints are truncated."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._native import Truncating, view
from . import _core
from ._booleans import And, If, Not, Or
from ._core import INT, ExprRef, SortRef, Z3Exception, coerce, flatten, integer_call, make, unify

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

__all__ = [
    "UGE", "UGT", "ULE", "ULT", "BV2Int", "BVAddNoOverflow", "BVAddNoUnderflow", "BVMulNoOverflow",
    "BVMulNoUnderflow", "BVRedAnd", "BVRedOr", "BVSDivNoOverflow", "BVSNegNoOverflow",
    "BVSubNoOverflow", "BVSubNoUnderflow", "BitVec", "BitVecNumRef", "BitVecRef", "BitVecSort",
    "BitVecSortRef", "BitVecVal", "BitVecs", "Concat", "Extract", "Int2BV", "LShR", "RepeatBitVec",
    "RotateLeft", "RotateRight", "SRem", "SignExt", "UDiv", "URem", "ZeroExt", "is_bv",
    "is_bv_sort", "is_bv_value",
]  # fmt: skip


class BitVecSortRef(SortRef):
    """The sort of bit vectors of one size."""

    def size(self) -> int:
        return int(self._raw[1])

    def name(self) -> str:
        return "bv"

    def __repr__(self) -> str:
        return f"BitVec({self.size()})"


def _operation(name: str) -> Callable[[Any, Any], Any]:
    return lambda a, b: make(name, *unify(a, b))


class BitVecRef(ExprRef, Truncating):
    """A bit vector."""

    __slots__ = ()
    _expression: type[BitVecRef]

    def size(self) -> int:
        return int(self._sort[1])

    def _coerce(self, other: object) -> Any:
        return coerce(other, self._sort)

    __lt__, __le__ = _operation("bvslt"), _operation("bvsle")
    __gt__, __ge__ = _operation("bvsgt"), _operation("bvsge")

    def __invert__(self) -> BitVecRef:
        return BitVecRef(~view(self))

    def __neg__(self) -> BitVecRef:
        return BitVecRef(-view(self))

    def __pos__(self) -> BitVecRef:
        return self


class BitVecNumRef(BitVecRef):
    """A bit-vector literal."""

    __slots__ = ()

    def as_long(self) -> int:
        return int(self._operator[1])

    py_value = as_long

    def as_signed_long(self) -> int:
        return self.as_long() - (self.as_long() >> self.size() - 1 << self.size())

    def as_string(self) -> str:
        return str(self.as_long())

    def as_binary_string(self) -> str:
        return f"{self.as_long():b}"


BitVecRef._expression = BitVecRef
_core.CLASSES["word"] = (BitVecSortRef, BitVecRef, BitVecNumRef)

UDiv, URem, SRem = map(_operation, ("bvudiv", "bvurem", "bvsrem"))
ULT, ULE, UGT, UGE = map(_operation, ("bvult", "bvule", "bvugt", "bvuge"))


def LShR(a: Any, b: Any) -> Any:
    return a._logical_shift_right(b) if isinstance(a, BitVecRef) else make("bvlshr", *unify(a, b))


def BitVecSort(sz: int | BitVecSortRef, ctx: object = None) -> BitVecSortRef:
    return sz if isinstance(sz, BitVecSortRef) else BitVecSortRef(("word", sz, False))


def BitVec(name: str, bv: int | BitVecSortRef, ctx: object = None) -> Any:
    return _core.variable(name, BitVecSort(bv)._raw)


def BitVecs(names: str | Sequence[str], bv: int | BitVecSortRef, ctx: object = None) -> list[Any]:
    return [BitVec(name, bv) for name in _core.names(names)]


def BitVecVal(val: Any, bv: int | BitVecSortRef, ctx: object = None) -> Any:
    number = val.as_long() if hasattr(val, "as_long") else val
    return coerce(number, BitVecSort(bv)._raw)


def _bit_vector(a: object) -> BitVecRef:
    if not isinstance(a, BitVecRef):
        raise Z3Exception(f"expected a bit-vector expression, found {a!r}")
    return a


def Concat(*args: Any) -> Any:
    return make("concat", *map(_bit_vector, flatten(args)))


def Extract(high: int, low: int, a: BitVecRef) -> Any:
    return make("extract", _bit_vector(a), indices=[high, low])


def ZeroExt(n: int, a: BitVecRef) -> Any:
    return make("zero_extend", _bit_vector(a), indices=[n])


def SignExt(n: int, a: BitVecRef) -> Any:
    return make("sign_extend", _bit_vector(a), indices=[n])


def RepeatBitVec(n: int, a: BitVecRef) -> Any:
    return make("repeat", _bit_vector(a), indices=[n])


def _rotation(a: Any, b: Any) -> tuple[Any, Any]:
    if type(a) is BitVecRef and type(b) is int and 0 <= b < (word := view(a)).width:
        return word, b
    a, b = unify(a, b)
    return view(_bit_vector(a)), b.as_long() if isinstance(b, BitVecNumRef) else view(b)


def RotateLeft(a: Any, b: Any) -> BitVecRef:
    word, distance = _rotation(a, b)
    return BitVecRef(word.rotate_left(distance))


def RotateRight(a: Any, b: Any) -> BitVecRef:
    word, distance = _rotation(a, b)
    return BitVecRef(word.rotate_right(distance))


def BVRedAnd(a: BitVecRef) -> Any:
    return If(_bit_vector(a) == -1, BitVecVal(1, 1), 0)


def BVRedOr(a: BitVecRef) -> Any:
    return If(_bit_vector(a) == 0, BitVecVal(0, 1), 1)


def BV2Int(a: BitVecRef, is_signed: bool = False) -> Any:
    word = view(_bit_vector(a))
    return integer_call("of_word", word.as_signed() if is_signed else word)


def Int2BV(a: Any, num_bits: int) -> Any:
    return integer_call("to_word", coerce(a, INT), sort=BitVecSort(num_bits)._raw)


def BVAddNoOverflow(a: Any, b: Any, signed: bool) -> Any:
    a, b = unify(a, b)
    return Or(a < 0, Not(make("bvsaddo", a, b))) if signed else Not(make("bvuaddo", a, b))


def BVAddNoUnderflow(a: Any, b: Any) -> Any:
    a, b = unify(a, b)
    return Or(a >= 0, Not(make("bvsaddo", a, b)))


def BVSubNoOverflow(a: Any, b: Any) -> Any:
    a, b = unify(a, b)
    return Or(a < 0, Not(make("bvssubo", a, b)))


def BVSubNoUnderflow(a: Any, b: Any, signed: bool) -> Any:
    a, b = unify(a, b)
    return Or(a >= 0, Not(make("bvssubo", a, b))) if signed else ULE(b, a)


def BVMulNoOverflow(a: Any, b: Any, signed: bool) -> Any:
    a, b = unify(a, b)
    return Not(And((a < 0) == (b < 0), make("bvsmulo", a, b)) if signed else make("bvumulo", a, b))


def BVMulNoUnderflow(a: Any, b: Any) -> Any:
    a, b = unify(a, b)
    return Not(And((a < 0) != (b < 0), make("bvsmulo", a, b)))


def BVSDivNoOverflow(a: Any, b: Any) -> Any:
    return Not(make("bvsdivo", *unify(a, b)))


def BVSNegNoOverflow(a: BitVecRef) -> Any:
    return Not(make("bvnego", _bit_vector(a)))


def is_bv(a: object) -> bool:
    return isinstance(a, BitVecRef)


def is_bv_value(a: object) -> bool:
    return isinstance(a, BitVecNumRef)


def is_bv_sort(s: object) -> bool:
    return isinstance(s, BitVecSortRef)
