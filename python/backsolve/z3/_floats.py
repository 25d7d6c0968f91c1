"""Floats. Operators round to the nearest, and `==` is SMT-LIB's: NaN equals NaN."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from .._floats import DOUBLE
from .._sorts import FLOAT_FORMATS, REAL, decode
from . import _core
from ._arithmetic import decimal
from ._booleans import Not
from ._core import ROUNDING, ExprRef, SortRef, Z3Exception, coerce, leaf, make

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

__all__ = [
    "FP",
    "RNA",
    "RNE",
    "RTN",
    "RTP",
    "RTZ",
    "FPNumRef",
    "FPRMRef",
    "FPRMSortRef",
    "FPRef",
    "FPSort",
    "FPSortRef",
    "FPVal",
    "FPs",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
    "FloatDouble",
    "FloatHalf",
    "FloatQuadruple",
    "FloatSingle",
    "RoundNearestTiesToAway",
    "RoundNearestTiesToEven",
    "RoundTowardNegative",
    "RoundTowardPositive",
    "RoundTowardZero",
    "fpAbs",
    "fpAdd",
    "fpBVToFP",
    "fpDiv",
    "fpEQ",
    "fpFMA",
    "fpFP",
    "fpFPToFP",
    "fpGEQ",
    "fpGT",
    "fpInfinity",
    "fpIsInf",
    "fpIsNaN",
    "fpIsNegative",
    "fpIsNormal",
    "fpIsPositive",
    "fpIsSubnormal",
    "fpIsZero",
    "fpLEQ",
    "fpLT",
    "fpMax",
    "fpMin",
    "fpMinusInfinity",
    "fpMinusZero",
    "fpMul",
    "fpNEQ",
    "fpNaN",
    "fpNeg",
    "fpPlusInfinity",
    "fpPlusZero",
    "fpRealToFP",
    "fpRem",
    "fpRoundToIntegral",
    "fpSignedToFP",
    "fpSqrt",
    "fpSub",
    "fpToFP",
    "fpToFPUnsigned",
    "fpToIEEEBV",
    "fpToReal",
    "fpToSBV",
    "fpToUBV",
    "fpUnsignedToFP",
    "fpZero",
    "get_default_rounding_mode",
    "is_fp",
    "is_fp_value",
]  # fmt: skip


class FPSortRef(SortRef):
    """A format of floats."""

    def ebits(self) -> int:
        return int(self._raw[1])

    def sbits(self) -> int:
        return int(self._raw[2])

    def __repr__(self) -> str:
        return f"FPSort({self.ebits()}, {self.sbits()})"


class FPRMSortRef(SortRef):
    """The sort of rounding modes."""

    def name(self) -> str:
        return "RoundingMode"


class FPRMRef(ExprRef):
    """A rounding mode."""

    __slots__ = ()


def _floats(values: Sequence[Any]) -> list[Any]:
    sort = next((value._sort for value in values if isinstance(value, FPRef)), DOUBLE)
    return [coerce(value, sort) for value in values]


def _unrounded(name: str) -> Callable[..., Any]:
    return lambda *operands, ctx=None: make(name, *_floats(operands))


def _rounded(name: str) -> Callable[..., Any]:
    return lambda rm, *operands, ctx=None: make(name, rm, *_floats(operands))


def _mode(name: str) -> Callable[..., Any]:
    return lambda ctx=None: leaf("constant", name, ROUNDING)


def _format(width: int) -> Callable[..., FPSortRef]:
    return lambda ctx=None: FPSort(*FLOAT_FORMATS[width])


def _both_ways(name: str) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    operate = _rounded(name)
    return lambda a, b: operate(RNE(), a, b), lambda a, b: operate(RNE(), b, a)


RNE, RNA, RTP, RTN, RTZ = map(_mode, ("RNE", "RNA", "RTP", "RTN", "RTZ"))
RoundNearestTiesToEven, RoundNearestTiesToAway, get_default_rounding_mode = RNE, RNA, RNE
RoundTowardPositive, RoundTowardNegative, RoundTowardZero = RTP, RTN, RTZ
Float16, Float32, Float64, Float128 = map(_format, FLOAT_FORMATS)
FloatHalf, FloatSingle, FloatDouble, FloatQuadruple = Float16, Float32, Float64, Float128

fpAdd, fpSub, fpMul, fpDiv = map(_rounded, ("fp.add", "fp.sub", "fp.mul", "fp.div"))
fpFMA, fpSqrt, fpRoundToIntegral = map(_rounded, ("fp.fma", "fp.sqrt", "fp.roundToIntegral"))
fpAbs, fpNeg, fpRem = map(_unrounded, ("fp.abs", "fp.neg", "fp.rem"))
fpMin, fpMax, fpEQ = map(_unrounded, ("fp.min", "fp.max", "fp.eq"))
fpLT, fpLEQ, fpGT, fpGEQ = map(_unrounded, ("fp.lt", "fp.leq", "fp.gt", "fp.geq"))
fpIsNaN, fpIsInf, fpIsZero = map(_unrounded, ("fp.isNaN", "fp.isInfinite", "fp.isZero"))
fpIsNormal, fpIsSubnormal = map(_unrounded, ("fp.isNormal", "fp.isSubnormal"))
fpIsNegative, fpIsPositive = map(_unrounded, ("fp.isNegative", "fp.isPositive"))
fpToIEEEBV, fpToReal = map(_unrounded, ("fp.to_ieee_bv", "fp.to_real"))


class FPRef(ExprRef):
    """A float."""

    __slots__ = ()

    def ebits(self) -> int:
        return int(self._sort[1])

    def sbits(self) -> int:
        return int(self._sort[2])

    __add__, __radd__ = _both_ways("fp.add")
    __sub__, __rsub__ = _both_ways("fp.sub")
    __mul__, __rmul__ = _both_ways("fp.mul")
    __truediv__, __rtruediv__ = _both_ways("fp.div")
    __mod__, __neg__ = fpRem, fpNeg
    __lt__, __le__, __gt__, __ge__ = fpLT, fpLEQ, fpGT, fpGEQ

    def __rmod__(self, other: Any) -> Any:
        return fpRem(other, self)

    def __pos__(self) -> FPRef:
        return self


class FPNumRef(FPRef):
    """A float literal."""

    __slots__ = ()

    def py_value(self) -> float:
        return float(decode(self._operator[1], self._sort))

    def sign(self) -> bool:
        return bool(self._operator[1] >> self.ebits() + self.sbits() - 1)

    def significand_as_long(self) -> int:
        return int(self._operator[1] % (1 << self.sbits() - 1))

    def exponent_as_long(self, biased: bool = True) -> int:
        field = int(self._operator[1] >> self.sbits() - 1) % (1 << self.ebits())
        return field if biased else max(field, 1) - (1 << self.ebits() - 1) + 1

    def _is_finite(self) -> bool:
        return self.exponent_as_long() < (1 << self.ebits()) - 1

    def isNaN(self) -> bool:
        return not self._is_finite() and self.significand_as_long() != 0

    def isInf(self) -> bool:
        return not self._is_finite() and self.significand_as_long() == 0

    def isZero(self) -> bool:
        return self.exponent_as_long() == 0 and self.significand_as_long() == 0

    def isNormal(self) -> bool:
        return self._is_finite() and self.exponent_as_long() != 0

    def isSubnormal(self) -> bool:
        return self.exponent_as_long() == 0 and self.significand_as_long() != 0

    def isNegative(self) -> bool:
        return self.sign() and not self.isNaN()

    def isPositive(self) -> bool:
        return not self.sign() and not self.isNaN()

    def as_string(self) -> str:
        sign = "-" if self.sign() else "+"
        if not self._is_finite():
            return "NaN" if self.isNaN() else f"{sign}oo"
        if self.isZero():
            return f"{sign}0.0"
        significand = self.isNormal() + Fraction(self.significand_as_long(), 1 << self.sbits() - 1)
        exponent = self.exponent_as_long(biased=False)
        scale = f"*(2**{exponent})" if exponent else ""
        return f"{sign.strip('+')}{decimal(significand, self.sbits())}{scale}"


_core.CLASSES["float"] = (FPSortRef, FPRef, FPNumRef)
_core.CLASSES["rounding"] = (FPRMSortRef, FPRMRef, FPRMRef)


def FPSort(ebits: int, sbits: int, ctx: object = None) -> FPSortRef:
    return FPSortRef(("float", ebits, sbits))


def FP(name: str, fpsort: FPSortRef, ctx: object = None) -> Any:
    return _core.variable(name, fpsort._raw)


def FPs(names: str | Sequence[str], fpsort: FPSortRef, ctx: object = None) -> list[Any]:
    return [FP(name, fpsort) for name in _core.names(names)]


def FPVal(sig: Any, exp: Any = None, fps: FPSortRef | None = None, ctx: object = None) -> Any:
    if isinstance(exp, FPSortRef):
        exp, fps = None, exp
    value = sig if exp is None else _core.fraction(sig) * Fraction(2) ** int(exp)
    return coerce(value, DOUBLE if fps is None else fps._raw)


def fpNaN(s: FPSortRef) -> Any:
    return FPVal("NaN", s)


def fpInfinity(s: FPSortRef, negative: bool) -> Any:
    return FPVal("-oo" if negative else "+oo", s)


def fpZero(s: FPSortRef, negative: bool) -> Any:
    return FPVal(-0.0 if negative else 0.0, s)


def fpPlusInfinity(s: FPSortRef) -> Any:
    return fpInfinity(s, False)


def fpMinusInfinity(s: FPSortRef) -> Any:
    return fpInfinity(s, True)


def fpPlusZero(s: FPSortRef) -> Any:
    return fpZero(s, False)


def fpMinusZero(s: FPSortRef) -> Any:
    return fpZero(s, True)


def fpNEQ(a: Any, b: Any, ctx: object = None) -> Any:
    return Not(fpEQ(a, b))


def fpFP(sgn: ExprRef, exp: ExprRef, sig: ExprRef, ctx: object = None) -> Any:
    return make("fp", sgn, exp, sig)


def fpBVToFP(v: ExprRef, sort: FPSortRef, ctx: object = None) -> Any:
    return make("fp.from_bits", v, indices=sort._raw[1:])


def _conversion(name: str) -> Callable[..., Any]:
    return lambda rm, v, sort, ctx=None: make(name, rm, v, indices=sort._raw[1:])


fpFPToFP, fpRealToFP = _conversion("fp.from_float"), _conversion("fp.from_real")
fpSignedToFP, fpUnsignedToFP = _conversion("fp.from_signed"), _conversion("fp.from_unsigned")
fpToFPUnsigned = fpUnsignedToFP


def fpToFP(a1: Any, a2: Any = None, a3: Any = None, ctx: object = None) -> Any:
    if a3 is None:
        return fpBVToFP(a1, a2)
    if not isinstance(a2, ExprRef):
        raise Z3Exception("Unsupported combination of arguments for conversion to floating-point")
    convert = fpRealToFP if a2._sort == REAL else fpFPToFP if is_fp(a2) else fpSignedToFP
    return convert(a1, a2, a3)


def fpToSBV(rm: FPRMRef, x: FPRef, s: SortRef, ctx: object = None) -> Any:
    return make("fp.to_sbv", rm, x, indices=[s._raw[1]])


def fpToUBV(rm: FPRMRef, x: FPRef, s: SortRef, ctx: object = None) -> Any:
    return make("fp.to_ubv", rm, x, indices=[s._raw[1]])


def is_fp(a: object) -> bool:
    return isinstance(a, FPRef)


def is_fp_value(a: object) -> bool:
    return isinstance(a, FPNumRef)
