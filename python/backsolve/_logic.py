"""Stand-ins for `if`, `all`, `any`, `in`, `min` and `max`, which Python keeps to plain values."""

from __future__ import annotations

import operator

from ._native import Bool, Int, Scalar, Term, apply, select
from ._scalars import exact, narrowed
from ._sorts import BOOL, Sorted, coerce, constant, typed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, TypeAlias

    Constraint: TypeAlias = "Bool | bool | Iterable[Constraint]"


def formulas(constraints: Iterable[Any]) -> list[Bool]:
    """The Booleans in a nest of iterables."""
    found: list[Bool] = []
    pending = [iter(constraints)]
    while pending:
        for item in pending[-1]:
            if isinstance(item, Bool):
                found.append(item)
            elif isinstance(item, bool):
                found.append(constant(item, BOOL))
            elif isinstance(item, Term | str) or not hasattr(item, "__iter__"):
                raise TypeError(f"expected a Boolean, such as `x != 0`, found {item!r}")
            else:
                pending.append(iter(item))
                break
        else:
            pending.pop()
    return found


def _join(connective: str, parts: list[Bool]) -> Bool:
    if not parts:
        parts = [constant(connective == "and", BOOL)]
    return parts[0] if len(parts) == 1 else apply(connective, parts)


def all_of(*conditions: Constraint) -> Bool:
    """Whether every condition holds. Each argument may be an iterable of them."""
    return _join("and", formulas(conditions))


def any_of(*conditions: Constraint) -> Bool:
    """Whether at least one condition holds. Each argument may be an iterable of them."""
    return _join("or", formulas(conditions))


def one_of(value: Any, choices: Iterable[Any]) -> Bool:
    """`value in choices`."""
    return any_of(value == choice for choice in choices)


def distinct(*values: Any) -> Bool:
    """Whether no two values are equal. A single argument is an iterable of them."""
    items = list(values[0] if len(values) == 1 else values)
    return all_of(item != other for count, item in enumerate(items) for other in items[:count])


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    """`then if condition else otherwise`. Sequences of one length are chosen item by item."""
    if not isinstance(condition, Term):
        return then if condition else otherwise
    if not isinstance(condition, Bool):
        return where(operator.ne(condition, 0), then, otherwise)
    if isinstance(then, Scalar | int) and isinstance(otherwise, Scalar | int):
        return select(condition, then, otherwise)
    for branch in (then, otherwise):
        if isinstance(branch, Sorted):
            branches = (coerce(then, branch._sort), coerce(otherwise, branch._sort))
            return typed(apply("ite", [condition, *branches]))
        if hasattr(branch, "_where"):
            return branch._where(condition, then, otherwise)
    if isinstance(then, bytes | bytearray):
        from ._bytes import Bytes

        return Bytes._where(condition, then, otherwise)
    if isinstance(then, list | tuple):
        chosen = [where(condition, *pair) for pair in zip(then, otherwise, strict=True)]
        return chosen if isinstance(then, list) else tuple(chosen)
    return select(condition, then, otherwise)


def minimum(*values: Any) -> Any:
    """Python's `min`."""
    return _extreme(values, least=True)


def maximum(*values: Any) -> Any:
    """Python's `max`."""
    return _extreme(values, least=False)


def _extreme(values: tuple[Any, ...], *, least: bool) -> Any:
    best, *rest = values[0] if len(values) == 1 else values
    pick = min if least else max
    for other in rest:
        chosen = where(other < best if least else other > best, other, best)
        if isinstance(chosen, Int):
            x, y = exact(best), exact(other)
            chosen = narrowed(chosen, pick(x.low, y.low), pick(x.high, y.high))
        best = chosen
    return best
