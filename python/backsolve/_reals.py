"""Real numbers, for linear arithmetic."""

from __future__ import annotations

from ._native import Bool, Term, apply
from ._sorts import REAL, Sorted, coerce, constant, mismatch, variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction
    from typing import TypeAlias

    from ._sorts import RawSort

    Operand: TypeAlias = "Real | float | Fraction"


class Real(Sorted, kind="real"):
    """A symbolic real. Products and quotients need a constant. A model gives a Fraction.

    A float beside it stands for the decimal that it prints as: 0.1 is one tenth.
    """

    __slots__ = ()

    @classmethod
    def _encode(cls, value: object, sort: RawSort) -> Term:
        from fractions import Fraction

        if isinstance(value, float):
            value = Fraction(str(value))
        if not hasattr(value, "as_integer_ratio"):
            raise mismatch(value, sort)
        return Real(constant(value.as_integer_ratio(), REAL))

    @classmethod
    def _decode(cls, raw: tuple[int, int], sort: RawSort) -> Fraction:
        from fractions import Fraction

        return Fraction(*raw)

    def _compare(self, operator: str, other: Operand) -> Bool:
        result: Bool = self._apply(operator, other)
        return result

    def __add__(self, other: Operand) -> Real:
        return Real(self._apply("+", other))

    def __sub__(self, other: Operand) -> Real:
        return Real(self._apply("-", other))

    def __mul__(self, other: Operand) -> Real:
        return Real(self._apply("*", other))

    def __truediv__(self, other: Operand) -> Real:
        if not isinstance(other, Term) and other == 0:
            raise ZeroDivisionError("division by zero")
        return Real(self._apply("/", other))

    def __radd__(self, other: float | Fraction) -> Real:
        return real(other) + self

    def __rsub__(self, other: float | Fraction) -> Real:
        return real(other) - self

    def __rmul__(self, other: float | Fraction) -> Real:
        return real(other) * self

    def __rtruediv__(self, other: float | Fraction) -> Real:
        return real(other) / self

    def __neg__(self) -> Real:
        return Real(self._apply("neg"))

    def __abs__(self) -> Real:
        return Real(apply("ite", [self < 0, -self, self]))

    def __lt__(self, other: Operand) -> Bool:
        return self._compare("<", other)

    def __le__(self, other: Operand) -> Bool:
        return self._compare("<=", other)

    def __gt__(self, other: Operand) -> Bool:
        return self._compare(">", other)

    def __ge__(self, other: Operand) -> Bool:
        return self._compare(">=", other)


def real(name: str | float | Fraction) -> Real:
    """The real variable with this name, or a constant."""
    return Real(variable(name, REAL) if isinstance(name, str) else coerce(name, REAL))
