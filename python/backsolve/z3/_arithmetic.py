"""Integers and reals."""

from __future__ import annotations

from fractions import Fraction
from math import prod
from typing import TYPE_CHECKING, Any

from .._sorts import BOOL, REAL
from . import _core
from ._booleans import If
from ._core import (
    INT,
    ExprRef,
    SortRef,
    Z3Exception,
    coerce,
    flatten,
    integer_call,
    make,
    numeral,
    unify,
    variable,
)

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

__all__ = [
    "Abs", "ArithRef", "ArithSortRef", "FreshInt", "FreshReal", "Int", "IntNumRef", "IntSort",
    "IntVal", "IntVector", "Ints", "Product", "Q", "RatNumRef", "RatVal", "Real", "RealSort",
    "RealVal", "RealVector", "Reals", "Sum", "ToReal", "is_arith", "is_int", "is_int_value",
    "is_rational_value", "is_real",
]  # fmt: skip


class ArithSortRef(SortRef):
    """Int or Real."""

    def is_int(self) -> bool:
        return self._raw == INT

    def is_real(self) -> bool:
        return self._raw == REAL


def _operate(name: str, a: Any, b: Any) -> Any:
    a, b = unify(a, b, at_least=INT)
    if a._sort == INT:
        return integer_call(name, a, b, sort=BOOL if name[0] in "<>" else INT)
    if name == "%":
        raise Z3Exception("Z3 integer expressions expected")
    return make(name, a, b)


def _both_ways(name: str) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    return lambda a, b: _operate(name, a, b), lambda a, b: _operate(name, b, a)


class ArithRef(ExprRef):
    """An integer or a real. On integers, `/` and `%` are Euclid's: no remainder is negative."""

    __slots__ = ()

    def is_int(self) -> bool:
        return self._sort == INT

    def is_real(self) -> bool:
        return self._sort == REAL

    __add__, __radd__ = _both_ways("+")
    __sub__, __rsub__ = _both_ways("-")
    __mul__, __rmul__ = _both_ways("*")
    __truediv__, __rtruediv__ = _both_ways("/")
    __mod__, __rmod__ = _both_ways("%")
    __lt__, __le__ = _both_ways("<")[0], _both_ways("<=")[0]
    __gt__, __ge__ = _both_ways(">")[0], _both_ways(">=")[0]

    def __pow__(self, exponent: Any) -> Any:
        exponent = exponent.as_long() if isinstance(exponent, IntNumRef) else exponent
        if not isinstance(exponent, int) or exponent < 0:
            raise Z3Exception("backsolve.z3 takes only constant exponents that are not negative")
        if exponent < 2:
            return self if exponent else coerce(1, self._sort)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __rpow__(self, base: Any) -> Any:
        return coerce(base, self._sort) ** self

    def __neg__(self) -> Any:
        return 0 - self if self.is_int() else make("neg", self)

    def __pos__(self) -> ArithRef:
        return self


class IntNumRef(ArithRef):
    """An integer literal."""

    __slots__ = ()

    def as_long(self) -> int:
        return _core.numeral_value(self)

    py_value = as_long

    def as_string(self) -> str:
        return str(self.as_long())

    def as_binary_string(self) -> str:
        return f"{self.as_long():b}"


class RatNumRef(ArithRef):
    """A rational literal."""

    __slots__ = ()

    def as_fraction(self) -> Fraction:
        return Fraction(*self._operator[1])

    def py_value(self) -> float:
        return float(self.as_fraction())

    def numerator_as_long(self) -> int:
        return self.as_fraction().numerator

    def denominator_as_long(self) -> int:
        return self.as_fraction().denominator

    def numerator(self) -> Any:
        return numeral(self.numerator_as_long())

    def denominator(self) -> Any:
        return numeral(self.denominator_as_long())

    def is_int_value(self) -> bool:
        return self.denominator_as_long() == 1

    def as_long(self) -> int:
        if not self.is_int_value():
            raise Z3Exception("Expected integer fraction")
        return self.numerator_as_long()

    def as_string(self) -> str:
        return str(self.as_fraction())

    def as_decimal(self, prec: int) -> str:
        return decimal(self.as_fraction(), prec)


def decimal(number: Fraction, places: int) -> str:
    """The number to so many places, with `?` if it goes on."""
    scaled, rest = divmod(abs(number) * 10**places, 1)
    whole, part = divmod(scaled, 10**places)
    digits = f"{'-' * (number < 0)}{whole}.{part:0{places}}"
    return digits + "?" if rest else digits.rstrip("0").rstrip(".")


_core.CLASSES["int"] = (ArithSortRef, ArithRef, IntNumRef)
_core.CLASSES["real"] = (ArithSortRef, ArithRef, RatNumRef)


def IntSort(ctx: object = None) -> ArithSortRef:
    return ArithSortRef(INT)


def RealSort(ctx: object = None) -> ArithSortRef:
    return ArithSortRef(REAL)


def Int(name: str, ctx: object = None) -> Any:
    return variable(name, INT)


def Real(name: str, ctx: object = None) -> Any:
    return variable(name, REAL)


def Ints(names: str | Sequence[str], ctx: object = None) -> list[Any]:
    return [Int(name) for name in _core.names(names)]


def Reals(names: str | Sequence[str], ctx: object = None) -> list[Any]:
    return [Real(name) for name in _core.names(names)]


def IntVector(prefix: str, sz: int, ctx: object = None) -> list[Any]:
    return [Int(f"{prefix}__{position}") for position in range(sz)]


def RealVector(prefix: str, sz: int, ctx: object = None) -> list[Any]:
    return [Real(f"{prefix}__{position}") for position in range(sz)]


def FreshInt(prefix: str = "x", ctx: object = None) -> Any:
    return _core.fresh(prefix, INT)


def FreshReal(prefix: str = "b", ctx: object = None) -> Any:
    return _core.fresh(prefix, REAL)


def IntVal(val: Any, ctx: object = None) -> Any:
    return coerce(val, INT)


def RealVal(val: Any, ctx: object = None) -> Any:
    return coerce(val, REAL)


def RatVal(a: int | str, b: int | str, ctx: object = None) -> Any:
    return RealVal(Fraction(int(a), int(b)))


Q = RatVal


def ToReal(a: Any) -> Any:
    return coerce(a, REAL)


def Sum(*args: Any) -> Any:
    return sum(flatten(args))


def Product(*args: Any) -> Any:
    return prod(flatten(args))


def Abs(arg: Any) -> Any:
    return If(arg > 0, arg, -arg)


def is_arith(a: object) -> bool:
    return isinstance(a, ArithRef)


def is_int(a: object) -> bool:
    return isinstance(a, ArithRef) and a.is_int()


def is_real(a: object) -> bool:
    return isinstance(a, ArithRef) and a.is_real()


def is_int_value(a: object) -> bool:
    return isinstance(a, IntNumRef)


def is_rational_value(a: object) -> bool:
    return isinstance(a, RatNumRef)
