"""Sorts, and the passage between plain values, native terms and the classes that users see.

The native side writes a sort as a tuple such as `("word", 8, False)`, and has classes for Booleans,
words and exact integers. Each other kind has a subclass of `Sorted`, which registers itself here.
"""

from __future__ import annotations

from ._native import Assignment, Bool, Term, apply, build, to_word

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    RawSort: TypeAlias = tuple[Any, ...]

BOOL = ("bool",)
REAL = ("real",)
TREE = ("tree",)
FLOAT_FORMATS = {16: (5, 11), 32: (8, 24), 64: (11, 53), 128: (15, 113)}

_CLASSES: dict[str, type[Sorted]] = {}


class Sorted(Term):
    """A symbolic value whose class is written in Python."""

    __slots__ = ()

    def __init_subclass__(cls, kind: str) -> None:
        _CLASSES[kind] = cls
        cls.__module__ = "backsolve"

    @classmethod
    def _encode(cls, value: object, sort: RawSort) -> Term:
        """A plain value as a term of this sort."""
        raise mismatch(value, sort)

    @classmethod
    def _decode(cls, raw: Any, sort: RawSort) -> Any:
        """A native value as a plain one."""
        raise NotImplementedError

    def _apply(self, operator: str, *others: object) -> Any:
        return typed(apply(operator, [self, *(coerce(other, self._sort) for other in others)]))

    def __eq__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else self._apply("=", other)
        return result

    def __ne__(self, other: object) -> Bool:  # type: ignore[override]
        result: Bool = NotImplemented if other is None else ~(self == other)
        return result

    def __bool__(self) -> bool:
        raise TypeError(
            "a symbolic value is neither True nor False until it is solved; "
            "for `if`, write backsolve.where(condition, a, b)"
        )


def typed(term: Term) -> Any:
    """A native term as an object of its sort's class."""
    return _CLASSES[term._sort[0]](term) if type(term) is Term else term


def variable(name: str, sort: RawSort) -> Any:
    if not isinstance(name, str):
        raise TypeError(f"expected a name, found {name!r}")
    return typed(build("variable", name, (), sort))


def constant(raw: object, sort: RawSort) -> Any:
    return typed(build("constant", raw, (), sort))


def folded(term: Term) -> Any:
    """A term without variables as a constant."""
    return constant(Assignment().evaluate(term), term._sort)


def coerce(value: Any, sort: RawSort) -> Any:
    """A plain or symbolic value as a term of this sort, which it must fit."""
    if isinstance(value, Term) and value._sort == sort:
        return value
    if sort[0] == "word":
        return to_word(value, *sort[1:])
    if sort == BOOL and isinstance(value, bool):
        return constant(value, BOOL)
    if sort[0] not in _CLASSES or isinstance(value, Term):
        raise mismatch(value, sort)
    return typed(_CLASSES[sort[0]]._encode(value, sort))


def decode(raw: Any, sort: RawSort) -> Any:
    """A native value as a plain one."""
    return _CLASSES[sort[0]]._decode(raw, sort) if sort[0] in _CLASSES else raw


def mismatch(value: object, sort: RawSort) -> TypeError:
    found = describe(value._sort) if isinstance(value, Term) else type(value).__name__
    return TypeError(f"expected {describe(sort)}, found {found}: {value!r}")


def describe(sort: RawSort) -> str:
    match sort:
        case ("word", width, signed):
            return f"{'signed' if signed else 'unsigned'}({width})"
        case ("int", low, high):
            return f"integer({low}, {high})"
        case ("float", exponent, significand):
            return f"floating(exponent={exponent}, significand={significand})"
        case ("array", index, element):
            return f"array({describe(index)}, {describe(element)})"
        case ("declared", name):
            return f"declared({name!r})"
        case ("bool",):
            return "boolean()"
        case _:
            return f"{sort[0]}()"


def float_sort(width: int, exponent: int | None, significand: int | None) -> RawSort:
    if exponent is not None and significand is not None:
        return ("float", exponent, significand)
    if exponent is not None or significand is not None or width not in FLOAT_FORMATS:
        raise ValueError("give a width of 16, 32, 64 or 128, or both exponent and significand")
    return ("float", *FLOAT_FORMATS[width])


class Sort:
    """The type of an array's indices or elements, or of a function's arguments or result.

    Wherever a sort is expected, an int stands for unsigned words of that width.
    """

    __module__ = "backsolve"

    def __init__(self, _raw: RawSort) -> None:
        self._raw: RawSort = build("variable", "", (), _raw)._sort

    @staticmethod
    def boolean() -> Sort:
        """Truth values."""
        return Sort(BOOL)

    @staticmethod
    def unsigned(width: int) -> Sort:
        """Unsigned words."""
        return Sort(("word", width, False))

    @staticmethod
    def signed(width: int) -> Sort:
        """Signed words."""
        return Sort(("word", width, True))

    @staticmethod
    def floating(
        width: int = 64, *, exponent: int | None = None, significand: int | None = None
    ) -> Sort:
        """IEEE 754 numbers, as for `backsolve.floating`."""
        return Sort(float_sort(width, exponent, significand))

    @staticmethod
    def array(index: Sort | int, element: Sort | int) -> Sort:
        """Arrays."""
        return Sort(("array", raw_sort(index), raw_sort(element)))

    @staticmethod
    def declared(name: str) -> Sort:
        """A set of which nothing is known."""
        return Sort(("declared", name))

    def variable(self, name: str) -> Any:
        """The variable with this name and sort."""
        return variable(name, self._raw)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sort) and self._raw == other._raw

    def __hash__(self) -> int:
        return hash(self._raw)

    def __repr__(self) -> str:
        return f"Sort.{describe(self._raw)}"


def raw_sort(sort: Sort | int) -> RawSort:
    return (sort if isinstance(sort, Sort) else Sort.unsigned(sort))._raw
