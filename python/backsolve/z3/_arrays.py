"""Arrays."""

from __future__ import annotations

from typing import Any

from .._native import build
from . import _core
from ._core import ExprRef, SortRef, coerce, make, unify, wrap, wrap_sort

__all__ = [
    "Array", "ArrayRef", "ArraySort", "ArraySortRef", "K", "Select", "Store", "Update", "is_array",
]  # fmt: skip


class ArraySortRef(SortRef):
    """The sort of arrays from one sort to another."""

    def domain(self) -> Any:
        return wrap_sort(self._raw[1])

    def range(self) -> Any:
        return wrap_sort(self._raw[2])

    def __repr__(self) -> str:
        return f"Array({self.domain()}, {self.range()})"


class ArrayRef(ExprRef):
    """An array."""

    __slots__ = ()
    __iter__ = None

    def domain(self) -> Any:
        return self.sort().domain()

    def range(self) -> Any:
        return self.sort().range()

    def __getitem__(self, index: Any) -> Any:
        return Select(self, index)


_core.CLASSES["array"] = (ArraySortRef, ArrayRef, ArrayRef)


def ArraySort(domain: SortRef, element: SortRef) -> ArraySortRef:
    return ArraySortRef(("array", domain._raw, element._raw))


def Array(name: str, domain: SortRef, element: SortRef) -> Any:
    return _core.variable(name, ArraySort(domain, element)._raw)


def K(dom: SortRef, v: Any) -> Any:
    (element,) = unify(v)
    return wrap(build("const-array", (), [element], ("array", dom._raw, element._sort)))


def Select(a: ArrayRef, index: Any) -> Any:
    return make("select", a, coerce(index, a._sort[1]))


def Store(a: ArrayRef, index: Any, value: Any) -> Any:
    return make("store", a, coerce(index, a._sort[1]), coerce(value, a._sort[2]))


Update = Store


def is_array(a: object) -> bool:
    return isinstance(a, ArrayRef)
