"""Look-up tables that take symbolic indices."""

from __future__ import annotations

from ._logic import one_of, where
from ._native import Int, Scalar, Term, apply, build
from ._scalars import exact, guarded, narrowed, restricted
from ._sorts import constant

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Mapping
    from typing import Any


class Table:
    """A list, or a dict with int keys, that can be read and written at symbolic indices.

    An input whose index is out of range is no solution. A table of ints gives exact integers.
    """

    __module__ = "backsolve"

    def __init__(self, items: Iterable[Any] | Mapping[int, Any]) -> None:
        self._keys: dict[int, int] | None = None
        if hasattr(items, "keys") and hasattr(items, "values"):
            self._keys = {key: position for position, key in enumerate(items.keys())}
            items = items.values()
        self._items: list[Any] = list(items)
        self._array: tuple[Term, int, int] | None = None

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items if self._keys is None else self._keys)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, Scalar):
            return self._items[index if self._keys is None else self._keys[index]]
        position = self._position(index)
        if self._array is not None or all(type(item) is int for item in self._items):
            return self._look_up(position)
        level = self._items
        for bit in range(self._index_width()):
            is_odd = (position >> bit) & 1 == 1
            chosen = [where(is_odd, level[at + 1], level[at]) for at in range(0, len(level) - 1, 2)]
            level = chosen + [where(is_odd, item, item) for item in level[2 * len(chosen) :]]
        return level[0]

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, Scalar):
            position = self._position(index)
            self._items = [where(position == at, value, old) for at, old in enumerate(self._items)]
        else:
            self._items[index if self._keys is None else self._keys[index]] = value
        self._array = None

    def __repr__(self) -> str:
        return f"Table({self._plain()!r})"

    def _terms(self) -> list[Any]:
        return self._items

    def _value(self, model: Any) -> Any:
        return model[self._plain()]

    def _plain(self) -> list[Any] | dict[int, Any]:
        return self._items if self._keys is None else dict(zip(self, self._items, strict=True))

    def _index_width(self) -> int:
        return max((len(self) - 1).bit_length(), 1)

    def _position(self, index: Scalar) -> Int:
        number, error = exact(index), IndexError("the index is always out of the table's range")
        if not self._items:
            raise error
        if self._keys is not None:
            position = exact(0)
            for key, at in self._keys.items():
                position = where(number == key, at, position)
            found: Int = guarded(position, one_of(number, self._keys))
            return found
        number = restricted(number, -len(self), len(self) - 1, error)
        return where(number < 0, number + len(self), number) if number.low < 0 else number

    def _look_up(self, position: Int) -> Int:
        """Reads an array of constants, which the solver turns into one circuit."""
        width = self._index_width()
        if self._array is None:
            low, high = min(self._items), max(self._items)
            index = ("word", width, False)
            element = ("word", max(max(high, ~low).bit_length() + (low < 0), 1), low < 0)
            sort = ("array", index, element)
            array = build("const-array", (), [constant(self._items[0], element)], sort)
            for at, item in enumerate(self._items):
                entry = [array, constant(at, index), constant(item, element)]
                array = build("store", (), entry, sort)
            self._array = (array, low, high)
        array, low, high = self._array
        return narrowed(apply("select", [array, position.as_unsigned(width)]).exact(), low, high)
