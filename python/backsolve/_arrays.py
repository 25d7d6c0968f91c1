"""Arrays, uninterpreted functions, and the members of declared sorts."""

from __future__ import annotations

from ._native import Term, apply, build
from ._sorts import Sort, Sorted, coerce, decode, raw_sort, typed, variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ._sorts import RawSort


class ArrayValue:
    """An array or a function in a model: `entries`, and `default` everywhere else."""

    __module__ = "backsolve"

    def __init__(self, entries: dict[Any, Any], default: Any) -> None:
        self.entries, self.default = entries, default

    def __getitem__(self, index: Any) -> Any:
        return self.entries.get(index, self.default)

    # Python would otherwise iterate by indexing, without end.
    __iter__ = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ArrayValue) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"ArrayValue({self.entries!r}, default={self.default!r})"


class Array(Sorted, kind="array"):
    """A symbolic map from every index to an element. A model gives an `ArrayValue`."""

    __slots__ = ()
    __iter__ = None

    @classmethod
    def _decode(cls, raw: Any, sort: RawSort) -> ArrayValue:
        (default, entries), (_, index, element) = raw, sort
        decoded = {decode(at, index): decode(item, element) for at, item in entries}
        return ArrayValue(decoded, decode(default, element))

    @staticmethod
    def filled(index: Sort | int, element: Sort | int, value: Any) -> Array:
        """The array that holds `value` everywhere."""
        sort = Sort.array(index, element)._raw
        return Array(build("const-array", (), [coerce(value, sort[2])], sort))

    def __getitem__(self, index: Any) -> Any:
        return typed(apply("select", [self, coerce(index, self._sort[1])]))

    def store(self, index: Any, value: Any) -> Array:
        """An array like this one, but with `value` at `index`."""
        _, index_sort, element_sort = self._sort
        return Array(apply("store", [self, coerce(index, index_sort), coerce(value, element_sort)]))


def array(name: str, index: Sort | int, element: Sort | int) -> Array:
    """The array with this name: `array("memory", 32, 8)` maps 32-bit addresses to bytes."""
    return Array(variable(name, Sort.array(index, element)._raw))


class Element(Sorted, kind="declared"):
    """A symbolic member of a declared sort. A model gives a name such as "Colour!0"."""

    __slots__ = ()

    @classmethod
    def _decode(cls, raw: int, sort: RawSort) -> str:
        return f"{sort[1]}!{raw}"


class Function:
    """The uninterpreted function with this name: equal arguments give equal results.

    A model gives an `ArrayValue` indexed by tuples of arguments.
    """

    __module__ = "backsolve"

    def __init__(self, name: str, parameters: Iterable[Sort | int], result: Sort | int) -> None:
        self.name = name
        self._parameters, self._result = [raw_sort(sort) for sort in parameters], raw_sort(result)

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) != len(self._parameters):
            count = len(self._parameters)
            raise TypeError(f"{self.name} takes {count} argument(s), found {len(arguments)}")
        operands: list[Term] = list(map(coerce, arguments, self._parameters))
        return typed(build("call", self.name, operands, self._result))

    def __repr__(self) -> str:
        return f"Function({self.name!r}, {list(map(Sort, self._parameters))}, {Sort(self._result)})"

    def _value(self, model: Any) -> ArrayValue:
        entries = {
            tuple(map(decode, arguments, self._parameters)): decode(result, self._result)
            for *signature, rows in model._assignment.contents()[1]
            if signature == [self.name, self._parameters, self._result]
            for arguments, result in rows
        }
        return ArrayValue(entries, type(model)()[variable("", self._result)])
