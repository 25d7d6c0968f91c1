"""Fixed-point numbers. Each operation is done on exact integers, then rounded and fitted."""

from __future__ import annotations

from ._floats import check_rounding
from ._logic import maximum, minimum, where
from ._native import Bool, Int, Term, Word
from ._scalars import exact
from ._sorts import variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction
    from typing import Any, TypeAlias

    Operand: TypeAlias = "Fixed | float | Fraction"


def divide(dividend: Any, divisor: Any, rounding: str) -> Any:
    """The rounded quotient of plain or exact integers."""
    floor = dividend // divisor
    if rounding == "down":
        return floor
    remainder, unit = abs(dividend % divisor), abs(divisor)
    if rounding == "up":
        return floor + (remainder != 0)
    if rounding == "toward_zero":
        return floor + ((remainder != 0) & (floor < 0))
    tie_goes_up = floor & 1 if rounding == "nearest_even" else floor >= 0
    return floor + (2 * remainder + tie_goes_up > unit)


def round_to_digits(number: Int, digits: int | None) -> Int:
    if digits is None or digits >= 0:
        return number
    rounded: Int = divide(number, 10**-digits, "nearest_even") * 10**-digits
    return rounded


class Fixed:
    """The word `raw` divided by `2 ** fraction`. A model gives a Fraction.

    Results are rounded by `rounding`; out of range they "wrap" or "saturate", as `overflow` says.
    An input that divides by zero is no solution.
    """

    __module__ = "backsolve"

    def __init__(
        self, raw: Word, fraction: int, *, rounding: str = "down", overflow: str = "wrap"
    ) -> None:
        if overflow not in ("wrap", "saturate"):
            raise ValueError(f"overflow: expected wrap or saturate, found {overflow!r}")
        if fraction < 0:
            raise ValueError(f"expected a number of fraction bits, found {fraction}")
        self.raw, self.fraction = raw, fraction
        self.rounding, self.overflow = check_rounding(rounding), overflow

    def _format(self) -> str:
        sign = "signed" if self.raw.signed else "unsigned"
        return f"{sign} fixed({self.raw.width}, {self.fraction}, {self.rounding}, {self.overflow})"

    def _with(self, raw: Word) -> Fixed:
        return Fixed(raw, self.fraction, rounding=self.rounding, overflow=self.overflow)

    def _fit(self, scaled: Int) -> Fixed:
        if self.overflow == "saturate":
            room = self.raw.exact()
            scaled = minimum(maximum(scaled, room.low), room.high)
        wrap = scaled.as_signed if self.raw.signed else scaled.as_unsigned
        return self._with(wrap(self.raw.width))

    def _scaled(self, other: object) -> Int:
        """An operand times `2 ** fraction`."""
        if isinstance(other, Fixed) and other._format() == self._format():
            return other.raw.exact()
        if not hasattr(other, "as_integer_ratio"):
            found = other._format() if isinstance(other, Fixed) else repr(other)
            raise TypeError(f"cannot mix {self._format()} with {found}; convert with fixed()")
        numerator, denominator = other.as_integer_ratio()
        scaled, rest = divmod(numerator << self.fraction, denominator)
        if rest:
            raise ValueError(f"{self._format()} cannot hold {other!r} exactly; round with fixed()")
        if not self.raw.exact().low <= scaled <= self.raw.exact().high:
            raise OverflowError(f"{other!r} does not fit {self._format()}")
        return exact(scaled)

    def __add__(self, other: Operand) -> Fixed:
        return self._fit(self.raw.exact() + self._scaled(other))

    def __sub__(self, other: Operand) -> Fixed:
        return self._fit(self.raw.exact() - self._scaled(other))

    def __rsub__(self, other: Operand) -> Fixed:
        return self._fit(self._scaled(other) - self.raw.exact())

    def __mul__(self, other: Operand) -> Fixed:
        product = self.raw.exact() * self._scaled(other)
        return self._fit(divide(product, 1 << self.fraction, self.rounding))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Operand) -> Fixed:
        dividend = self.raw.exact() << self.fraction
        return self._fit(divide(dividend, self._scaled(other), self.rounding))

    def __rtruediv__(self, other: Operand) -> Fixed:
        return self._fit(self._scaled(other)) / self

    def __neg__(self) -> Fixed:
        return self._fit(-self.raw.exact())

    def __abs__(self) -> Fixed:
        return self._fit(abs(self.raw.exact()))

    def __eq__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else self.raw == self._scaled(other)
        return result

    def __ne__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else self.raw != self._scaled(other)
        return result

    def __lt__(self, other: Operand) -> Bool:
        return self.raw < self._scaled(other)

    def __le__(self, other: Operand) -> Bool:
        return self.raw <= self._scaled(other)

    def __gt__(self, other: Operand) -> Bool:
        return self.raw > self._scaled(other)

    def __ge__(self, other: Operand) -> Bool:
        return self.raw >= self._scaled(other)

    def __bool__(self) -> bool:
        return bool(self.raw)

    def __repr__(self) -> str:
        return f"Fixed({self.raw!r}, {self.fraction})"

    def _where(self, condition: Bool, then: Operand, otherwise: Operand) -> Fixed:
        return self._fit(where(condition, self._scaled(then), self._scaled(otherwise)))

    def _terms(self) -> list[Term]:
        return [self.raw]

    def _value(self, model: Any) -> Fraction:
        from fractions import Fraction

        return Fraction(model[self.raw], 1 << self.fraction)


def fixed(
    name: str | Operand | Int | Word,
    width: int,
    fraction: int,
    *,
    signed: bool = True,
    rounding: str = "down",
    overflow: str = "wrap",
) -> Fixed:
    """The fixed-point number with this name, or a plain or symbolic number converted to one.

    It has `width` bits, of which `fraction` lie after the point: Q7.8 is `fixed(name, 16, 8)`.
    """
    raw = variable(name if isinstance(name, str) else "", ("word", width, signed))
    result = Fixed(raw, fraction, rounding=rounding, overflow=overflow)
    if isinstance(name, str):
        return result
    if isinstance(name, Fixed):
        numerator, denominator = name.raw.exact(), 1 << name.fraction
    elif isinstance(name, Term):
        numerator, denominator = exact(name), 1
    else:
        plain, denominator = name.as_integer_ratio()
        scaled = divide(plain << fraction, denominator, rounding)
        if overflow == "wrap" and not raw.exact().low <= scaled <= raw.exact().high:
            raise OverflowError(f"{name!r} does not fit {result._format()}")
        return result._fit(exact(scaled))
    return result._fit(divide(numerator << fraction, denominator, rounding))
