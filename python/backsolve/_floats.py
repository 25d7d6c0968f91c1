"""IEEE 754 numbers in any format."""

from __future__ import annotations

import struct

from ._native import Assignment, Bool, Scalar, Term, Word, apply, build
from ._scalars import exact
from ._sorts import REAL, Sorted, coerce, constant, float_sort, folded, mismatch, variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from ._sorts import RawSort

    Operand: TypeAlias = "Float | float"

DOUBLE = ("float", 11, 53)
ROUNDINGS = {
    "nearest_even": "RNE",
    "nearest_away": "RNA",
    "up": "RTP",
    "down": "RTN",
    "toward_zero": "RTZ",
}


def check_rounding(rounding: str) -> str:
    if rounding not in ROUNDINGS:
        raise ValueError(f"rounding: expected one of {', '.join(ROUNDINGS)}, found {rounding!r}")
    return rounding


def _mode(rounding: str) -> Term:
    mode: Term = build("constant", ROUNDINGS[check_rounding(rounding)], (), ("rounding",))
    return mode


def float_constant(value: Any, sort: RawSort, mode: Term) -> Float:
    """An int, a float or a Fraction, rounded to a format."""
    if isinstance(value, float):
        double = constant(int.from_bytes(struct.pack(">d", value), "big"), DOUBLE)
        result: Float = folded(apply("fp.from_float", [mode, double], sort[1:]))
    else:
        ratio = constant((value.numerator, value.denominator), REAL)
        result = folded(apply("fp.from_real", [mode, ratio], sort[1:]))
    return result


class Float(Sorted, kind="float"):
    """A symbolic float. As in Python, operators round to the nearest and NaN equals nothing.

    As in C, a division by zero gives an infinity or NaN. A model gives the nearest Python float.
    """

    __slots__ = ()

    @classmethod
    def _encode(cls, value: object, sort: RawSort) -> Term:
        if not isinstance(value, float) and not hasattr(value, "denominator"):
            raise mismatch(value, sort)
        number = float_constant(value, sort, _mode("nearest_even"))
        if value not in (float("inf"), -float("inf")) and folded(number.is_infinite()):
            raise OverflowError(f"{value!r} does not fit a float of format {sort[1:]}")
        return number

    @classmethod
    def _decode(cls, raw: int, sort: RawSort) -> float:
        double = apply("fp.from_float", [_mode("nearest_even"), constant(raw, sort)], DOUBLE[1:])
        number: float = struct.unpack(">d", Assignment().evaluate(double).to_bytes(8, "big"))[0]
        return number

    @staticmethod
    def from_bits(
        bits: Word, *, exponent: int | None = None, significand: int | None = None
    ) -> Float:
        """The float with this encoding, by default in the standard format of its width."""
        sort = float_sort(bits.width, exponent, significand)
        return Float(apply("fp.from_bits", [bits], sort[1:]))

    def to_bits(self) -> Word:
        """The encoding. For NaN the solver chooses among its encodings."""
        bits: Word = self._apply("fp.to_ieee_bv")
        return bits

    def to_signed(self, width: int, rounding: str = "toward_zero") -> Word:
        """The number as a signed word. Where it does not fit, the solver chooses."""
        bits: Word = apply("fp.to_sbv", [_mode(rounding), self], [width])
        return bits.as_signed()

    def to_unsigned(self, width: int, rounding: str = "toward_zero") -> Word:
        """The number as an unsigned word. Where it does not fit, the solver chooses."""
        bits: Word = apply("fp.to_ubv", [_mode(rounding), self], [width])
        return bits

    def _rounded(self, operator: str, rounding: str, *others: Operand) -> Float:
        operands = [coerce(other, self._sort) for other in others]
        return Float(apply(operator, [_mode(rounding), self, *operands]))

    def _test(self, operator: str, *others: object) -> Bool:
        result: Bool = self._apply(operator, *others)
        return result

    def add(self, other: Operand, rounding: str = "nearest_even") -> Float:
        """The sum."""
        return self._rounded("fp.add", rounding, other)

    def sub(self, other: Operand, rounding: str = "nearest_even") -> Float:
        """The difference."""
        return self._rounded("fp.sub", rounding, other)

    def mul(self, other: Operand, rounding: str = "nearest_even") -> Float:
        """The product."""
        return self._rounded("fp.mul", rounding, other)

    def div(self, other: Operand, rounding: str = "nearest_even") -> Float:
        """The quotient."""
        return self._rounded("fp.div", rounding, other)

    def fma(self, factor: Operand, addend: Operand, rounding: str = "nearest_even") -> Float:
        """`self * factor + addend`, rounded once."""
        return self._rounded("fp.fma", rounding, factor, addend)

    def sqrt(self, rounding: str = "nearest_even") -> Float:
        """The square root."""
        return self._rounded("fp.sqrt", rounding)

    def round(self, rounding: str = "nearest_even") -> Float:
        """A whole number nearby, as a float."""
        return self._rounded("fp.roundToIntegral", rounding)

    def remainder(self, other: Operand) -> Float:
        """As `math.remainder`."""
        return Float(self._apply("fp.rem", other))

    def same(self, other: Operand) -> Bool:
        """Whether the two are one value: NaN is the same as NaN, and the zeros differ."""
        return self._test("=", other)

    def is_nan(self) -> Bool:
        """Whether it is NaN."""
        return self._test("fp.isNaN")

    def is_infinite(self) -> Bool:
        """Whether it is an infinity."""
        return self._test("fp.isInfinite")

    def is_normal(self) -> Bool:
        """Whether it is normal."""
        return self._test("fp.isNormal")

    def is_subnormal(self) -> Bool:
        """Whether it is subnormal."""
        return self._test("fp.isSubnormal")

    def is_negative(self) -> Bool:
        """Whether it has a minus sign and is no NaN."""
        return self._test("fp.isNegative")

    __add__ = __radd__ = add
    __mul__ = __rmul__ = mul
    __sub__ = sub
    __truediv__ = div

    def __rsub__(self, other: float) -> Float:
        return Float(coerce(other, self._sort)) - self

    def __rtruediv__(self, other: float) -> Float:
        return Float(coerce(other, self._sort)) / self

    def __neg__(self) -> Float:
        return Float(self._apply("fp.neg"))

    def __abs__(self) -> Float:
        return Float(self._apply("fp.abs"))

    def __eq__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else self._test("fp.eq", other)
        return result

    def __lt__(self, other: Operand) -> Bool:
        return self._test("fp.lt", other)

    def __le__(self, other: Operand) -> Bool:
        return self._test("fp.leq", other)

    def __gt__(self, other: Operand) -> Bool:
        return self._test("fp.gt", other)

    def __ge__(self, other: Operand) -> Bool:
        return self._test("fp.geq", other)


def floating(
    name: str | float | Float | Scalar,
    width: int = 64,
    *,
    exponent: int | None = None,
    significand: int | None = None,
    rounding: str = "nearest_even",
) -> Float:
    """The float with this name, or a plain or symbolic number rounded to such a float.

    Give a standard width, or the sizes of both fields; the significand counts its hidden bit.
    """
    sort, mode = float_sort(width, exponent, significand), _mode(rounding)
    if isinstance(name, str):
        return Float(variable(name, sort))
    if isinstance(name, Float):
        return name if name._sort == sort else Float(apply("fp.from_float", [mode, name], sort[1:]))
    if not isinstance(name, Scalar):
        return float_constant(name, sort, mode)
    number = exact(name)
    word = number.as_signed(max(number.high, ~number.low).bit_length() + 1)
    return Float(apply("fp.from_signed", [mode, word], sort[1:]))
