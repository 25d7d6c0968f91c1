"""Symbolic bytes, and stand-ins for the conversions that Python does not let us overload."""

from __future__ import annotations

import struct
import sys

from ._floats import Float, floating
from ._logic import all_of, where
from ._native import Bool, Int, Scalar, Term
from ._scalars import exact, integer, restricted
from ._table import Table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any


class Bytes:
    """Like `bytes`, but each item is an int or an exact integer. A model gives plain `bytes`.

    An input for which an item is outside `range(256)` is no solution.
    """

    __module__ = "backsolve"

    def __init__(self, items: Iterable[Any] | int = ()) -> None:
        if isinstance(items, str):
            raise TypeError(f"expected bytes, found the str {items!r}; write b'…' or .encode()")
        self._items = tuple(map(_byte, bytes(items) if isinstance(items, int) else items))

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Bytes(self._items[index])
        return Table(self._items)[index] if isinstance(index, Scalar) else self._items[index]

    def __add__(self, other: Bytes | bytes | bytearray) -> Bytes:
        return Bytes((*self, *_like_bytes(other)))

    def __radd__(self, other: bytes | bytearray) -> Bytes:
        return Bytes((*_like_bytes(other), *self))

    def __mul__(self, count: int) -> Bytes:
        return Bytes(self._items * count)

    __rmul__ = __mul__

    def __eq__(self, other: object) -> Bool:  # type: ignore[override]
        if other is None:
            result: Bool = NotImplemented
            return result
        items = _like_bytes(other)
        return all_of(len(self) == len(items), (a == b for a, b in zip(self, items, strict=False)))

    def __ne__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else ~(self == other)
        return result

    def __repr__(self) -> str:
        return f"Bytes({list(self._items)!r})"

    def startswith(self, prefix: Bytes | bytes) -> Bool:
        """Whether it starts with these bytes."""
        return Bytes(self._items[: len(prefix)]) == prefix

    def endswith(self, suffix: Bytes | bytes) -> Bool:
        """Whether it ends with these bytes."""
        return Bytes(self._items[max(len(self) - len(suffix), 0) :]) == suffix

    def ljust(self, width: int, fill: bytes = b" ") -> Bytes:
        """As `bytes.ljust`."""
        return self + b"".ljust(width - len(self), fill)

    def rjust(self, width: int, fill: bytes = b" ") -> Bytes:
        """As `bytes.rjust`."""
        return b"".ljust(width - len(self), fill) + self

    def join(self, parts: Iterable[Bytes | bytes]) -> Bytes:
        """As `bytes.join`: write `Bytes().join(parts)` for `b"".join(parts)`."""
        return Bytes([item for part in parts for item in (*self, *part)][len(self) :])

    @staticmethod
    def _where(condition: Bool, then: Iterable[Any], otherwise: Iterable[Any]) -> Bytes:
        return Bytes(where(condition, list(then), list(otherwise)))

    def _terms(self) -> list[Term]:
        return [item for item in self if isinstance(item, Term)]

    def _value(self, model: Any) -> bytes:
        return bytes(model[item] for item in self)


def _byte(item: Any) -> Int | int:
    if not isinstance(item, Scalar):
        return bytes([item])[0]
    return restricted(exact(item), 0, 255, ValueError("bytes must be in range(0, 256)"))


def _like_bytes(other: object) -> Bytes | bytes | bytearray:
    if not isinstance(other, Bytes | bytes | bytearray):
        raise TypeError(f"expected bytes, found {type(other).__name__}: {other!r}")
    return other


def text(name: str, length: int, low: int = 0x20, high: int = 0x7E) -> Bytes:
    """Unknown bytes, `name[0]` onwards, each from `low` to `high`: by default, printable."""
    if length < 0 or not 0 <= low <= high <= 255:
        raise ValueError(f"there are no {length} bytes from {low} to {high}")
    return Bytes(integer(f"{name}[{position}]", low, high) for position in range(length))


def _least_first(items: list[Any], byteorder: str) -> list[Any]:
    if byteorder not in ("little", "big"):
        raise ValueError("byteorder must be either 'little' or 'big'")
    return items if byteorder == "little" else items[::-1]


def from_bytes(data: Iterable[Any], byteorder: str = "big", *, signed: bool = False) -> Any:
    """`int.from_bytes`, for plain or symbolic bytes."""
    items = _least_first(list(Bytes(data)), byteorder)
    number = items[0] if items else 0
    for position, item in enumerate(items[1:], 1):
        number |= item << 8 * position
    if not (signed and items):
        return number
    if isinstance(number, Int):
        return number.as_signed(8 * len(items)).exact()
    return number - (number >> 8 * len(items) - 1 << 8 * len(items))


def to_bytes(value: Any, length: int, byteorder: str, signed: bool) -> Bytes:
    if length < 0:
        raise ValueError("length argument must be non-negative")
    low = -(256**length // 2) if signed else 0
    error = OverflowError(f"the number never fits {length} bytes")
    number = restricted(exact(value), low, low + 256**length - 1, error)
    return Bytes(_least_first([(number >> 8 * at) & 0xFF for at in range(length)], byteorder))


def _fields(layout: str) -> tuple[str, list[tuple[str, int, int]]]:
    """The byte order, and each field's code, start and end. `struct` knows sizes and alignment."""
    struct.calcsize(layout)
    order = layout[0] if layout[:1] in ("@", "=", "<", ">", "!") else ""
    fields: list[tuple[str, int, int]] = []
    digits = ""
    for position, code in enumerate(layout[len(order) :], len(order) + 1):
        if code.isdigit() or code.isspace():
            digits += code.strip()
            continue
        if code == "p":
            raise ValueError("the format code 'p' is not supported for symbolic data")
        count, digits = int(digits or 1), ""
        end, size = struct.calcsize(layout[:position]), struct.calcsize(order + code)
        if code == "s":
            fields.append((code, end - count, end))
        elif code != "x":
            fields += [(code, at, at + size) for at in range(end - count * size, end, size)]
    return {"<": "little", ">": "big", "!": "big"}.get(order, sys.byteorder), fields


def unpack(layout: str | bytes, data: Iterable[Any], /) -> tuple[Any, ...]:
    """`struct.unpack`, for plain or symbolic bytes."""
    data = Bytes(data)
    if not data._terms():
        return struct.unpack(layout, bytes(data))
    if len(data) != struct.calcsize(layout):
        raise struct.error(f"unpack requires a buffer of {struct.calcsize(layout)} bytes")
    byteorder, fields = _fields(struct.Struct(layout).format)
    return tuple(_unpack_field(code, data[start:end], byteorder) for code, start, end in fields)


def _unpack_field(code: str, data: Bytes, byteorder: str) -> Any:
    if code in "cs":
        return data
    number = from_bytes(data, byteorder, signed=code in "bhilqn")
    if code in "efd":
        return Float.from_bits(exact(number).as_unsigned(8 * len(data)))
    return number != 0 if code == "?" else number


def pack(layout: str | bytes, /, *values: Any) -> Any:
    """`struct.pack`. It gives `Bytes` if any value is symbolic, and else plain bytes."""
    if not any(isinstance(value, Term | Bytes) for value in values):
        return struct.pack(layout, *values)
    byteorder, fields = _fields(struct.Struct(layout).format)
    if len(fields) != len(values):
        raise struct.error(f"pack expected {len(fields)} items for packing (got {len(values)})")
    items: list[Any] = [0] * struct.calcsize(layout)
    for (code, start, end), value in zip(fields, values, strict=True):
        items[start:end] = _pack_field(code, value, end - start, byteorder)
    return Bytes(items)


def _pack_field(code: str, value: Any, size: int, byteorder: str) -> Bytes:
    if code in "cs":
        return Bytes(list(value)[:size]).ljust(size, b"\0")
    if code in "efd":
        value = floating(value, 8 * size).to_bits()
    return to_bytes(value != 0 if code == "?" else value, size, byteorder, code in "bhilqn")
