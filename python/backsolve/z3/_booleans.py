"""Formulas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._native import view
from .._scalars import exact
from .._sorts import BOOL
from . import _core
from ._core import INT, ExprRef, SortRef, applies, coerce, flatten, make, unify, variable, wrap

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

__all__ = [
    "And", "AtLeast", "AtMost", "Bool", "BoolRef", "BoolSort", "BoolSortRef", "BoolVal",
    "BoolVector", "Bools", "Distinct", "FreshBool", "If", "Implies", "Not", "Or", "PbEq", "PbGe",
    "PbLe", "Xor", "is_and", "is_bool", "is_distinct", "is_eq", "is_false", "is_not", "is_or",
    "is_true",
]  # fmt: skip


class BoolSortRef(SortRef):
    """The sort of formulas."""


class BoolRef(ExprRef):
    """A formula."""

    __slots__ = ()

    def py_value(self) -> bool | None:
        return bool(self) if _core.is_literal(self) else None

    def __and__(self, other: Any) -> Any:
        return And(self, other)

    def __or__(self, other: Any) -> Any:
        return Or(self, other)

    def __xor__(self, other: Any) -> Any:
        return Xor(self, other)

    def __invert__(self) -> Any:
        return Not(self)

    def __add__(self, other: Any) -> Any:
        left, right = unify(self, other, at_least=INT)
        return left + right

    def __mul__(self, other: Any) -> Any:
        return If(self, coerce(other, INT) if isinstance(other, BoolRef) else other, 0)

    __radd__ = __add__
    __rmul__ = __mul__


_core.CLASSES["bool"] = (BoolSortRef, BoolRef, BoolRef)


def formulas(arguments: Sequence[Any]) -> list[BoolRef]:
    """The formulas in some arguments, each of which may be a collection of them."""
    found: list[BoolRef] = []
    for argument in arguments:
        is_one = isinstance(argument, ExprRef | str) or not hasattr(argument, "__iter__")
        found += [coerce(argument, BOOL)] if is_one else formulas(list(argument))
    return found


def BoolSort(ctx: object = None) -> BoolSortRef:
    return BoolSortRef(BOOL)


def Bool(name: str, ctx: object = None) -> Any:
    return variable(name, BOOL)


def Bools(names: str | Sequence[str], ctx: object = None) -> list[Any]:
    return [Bool(name) for name in _core.names(names)]


def BoolVector(prefix: str, sz: int, ctx: object = None) -> list[Any]:
    return [Bool(f"{prefix}__{position}") for position in range(sz)]


def FreshBool(prefix: str = "b", ctx: object = None) -> Any:
    return _core.fresh(prefix, BOOL)


def BoolVal(val: object, ctx: object = None) -> Any:
    return coerce(bool(val), BOOL)


def And(*args: Any) -> Any:
    return make("and", *formulas(args))


def Or(*args: Any) -> Any:
    return make("or", *formulas(args))


def Not(a: Any, ctx: object = None) -> Any:
    return make("not", coerce(a, BOOL))


def Xor(a: Any, b: Any, ctx: object = None) -> Any:
    return make("xor", coerce(a, BOOL), coerce(b, BOOL))


def Implies(a: Any, b: Any, ctx: object = None) -> Any:
    return make("=>", coerce(a, BOOL), coerce(b, BOOL))


def If(a: Any, b: Any, c: Any, ctx: object = None) -> Any:
    return make("ite", coerce(a, BOOL), *unify(b, c))


def Distinct(*args: Any) -> Any:
    return make("distinct", *unify(*flatten(args)))


def _weighted_sum(pairs: Iterable[tuple[Any, int]]) -> Any:
    return sum((view(coerce(b, BOOL)) * weight for b, weight in pairs), exact(0))


def PbLe(args: Iterable[tuple[Any, int]], k: int) -> Any:
    return wrap(_weighted_sum(args) <= k)


def PbGe(args: Iterable[tuple[Any, int]], k: int) -> Any:
    return wrap(_weighted_sum(args) >= k)


def PbEq(args: Iterable[tuple[Any, int]], k: int, ctx: object = None) -> Any:
    return wrap(_weighted_sum(args) == k)


def AtMost(*args: Any) -> Any:
    *conditions, k = flatten(args)
    return PbLe([(condition, 1) for condition in conditions], k)


def AtLeast(*args: Any) -> Any:
    *conditions, k = flatten(args)
    return PbGe([(condition, 1) for condition in conditions], k)


def is_bool(a: object) -> bool:
    return isinstance(a, BoolRef)


def is_true(a: object) -> bool:
    return isinstance(a, BoolRef) and a.py_value() is True


def is_false(a: object) -> bool:
    return isinstance(a, BoolRef) and a.py_value() is False


def is_and(a: object) -> bool:
    return applies(a, "and")


def is_or(a: object) -> bool:
    return applies(a, "or")


def is_not(a: object) -> bool:
    return applies(a, "not")


def is_eq(a: object) -> bool:
    return applies(a, "=")


def is_distinct(a: object) -> bool:
    return applies(a, "distinct")
