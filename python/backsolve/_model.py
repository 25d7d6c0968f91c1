"""Solutions: values for the variables, and through them for every expression."""

from __future__ import annotations

from ._native import Assignment, Scalar, Term
from ._pickling import VERSION, check_version
from ._sorts import decode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class Model:
    """A solution. It is always truthy, and does not change when its solver goes on.

    `model[x]` is the plain value of an expression, of `Bytes`, of a list, tuple or dict of them, or
    of the variable with that name. A variable that does not matter has a value too. Iterating gives
    the names of the problem's variables, so `dict(model)` works.
    """

    __module__ = "backsolve"

    def __init__(self, _assignment: Assignment | None = None) -> None:
        self._assignment = _assignment or Assignment()

    def __getitem__(self, item: Any) -> Any:
        if isinstance(item, Scalar):
            return self._assignment.evaluate(item)
        if isinstance(item, Term):
            return decode(self._assignment.evaluate(item), item._sort)
        if isinstance(item, str):
            variable = self._assignment.variable(item)
            if variable is None:
                raise KeyError(f"the problem has no variable named {item!r}")
            return self[variable]
        if hasattr(item, "_value"):
            return item._value(self)
        if isinstance(item, dict):
            return {key: self[value] for key, value in item.items()}
        if isinstance(item, bytes | bytearray) or not hasattr(item, "__iter__"):
            return item
        values = [self[part] for part in item]
        return tuple(values) if isinstance(item, tuple) else values

    def keys(self) -> list[str]:
        """The names of the problem's variables, with `x[2]` before `x[10]`."""
        names = (variable._operator[1] for variable, _ in self._assignment.contents()[0])
        return sorted(names, key=natural_order)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, item: str | Term) -> bool:
        if isinstance(item, str):
            return self._assignment.variable(item) is not None
        return self._assignment.mentions(item)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self._comparable() == other._comparable()

    def _comparable(self) -> object:
        variables, functions, _ = self._assignment.contents()
        return {(term._operator, term._sort): raw for term, raw in variables}, functions

    def __repr__(self) -> str:
        return f"Model({', '.join(f'{name}={self[name]!r}' for name in self)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return load_model, (VERSION, *self._assignment.contents())


def load_model(version: int, *contents: Any) -> Model:
    check_version(version)
    return Model(Assignment(*contents))


def natural_order(name: str) -> tuple[str, int, str]:
    stem = name.rstrip("0123456789]")
    return stem, len(name), name
