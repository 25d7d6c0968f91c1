"""Making Booleans, machine words and exact integers."""

from __future__ import annotations

from ._native import Bool, Int, Word, apply, build, to_word
from ._sorts import BOOL, coerce, constant, variable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def boolean(name: str | bool) -> Bool:
    """The Boolean variable with this name, or a constant."""
    result: Bool = variable(name, BOOL) if isinstance(name, str) else coerce(name, BOOL)
    return result


def unsigned(name: str | int | Int, width: int) -> Word:
    """The unsigned word with this name, or a number as such a word. It wraps."""
    return _word(name, width, False)


def signed(name: str | int | Int, width: int) -> Word:
    """The signed word with this name, or a number as such a word. It wraps."""
    return _word(name, width, True)


def _word(name: str | int | Int, width: int, is_signed: bool) -> Word:
    if not isinstance(name, str):
        return to_word(name, width, is_signed)
    word: Word = variable(name, ("word", width, is_signed))
    return word


def integer(name: str, low: int, high: int) -> Int:
    """The exact integer with this name, from `low` to `high`, both included.

    It behaves as Python's int does. An input on which Python would raise, as for a division by
    zero, is no solution, unless `where`, `&` or `|` leaves that part out.
    """
    result: Int = variable(name, ("int", low, high))
    return result


def concat(*, high: Word, low: Word) -> Word:
    """The unsigned word with these two parts."""
    word: Word = apply("concat", [high, low])
    return word


def exact(value: Any) -> Int:
    """An int, a Boolean, a word or an exact integer as an exact integer."""
    if isinstance(value, Word):
        return value.exact()
    if isinstance(value, Int | Bool):
        return +value
    number: Int = constant(value, ("int", 0, 0))
    return number


def narrowed(number: Int, low: int, high: int) -> Int:
    """An integer that the caller knows to lie in a range, with that range recorded."""
    result: Int = build("cast", (), [number], ("int", max(low, number.low), min(high, number.high)))
    return result


def guarded(value: Any, condition: Bool) -> Any:
    """A term that is undefined unless the condition holds."""
    return build("guard", (), [condition, value], value._sort)


def restricted(number: Int, low: int, high: int, error: Exception) -> Int:
    """An integer that is undefined outside a range. Raises `error` if it is never inside."""
    if low <= number.low and number.high <= high:
        return number
    if number.high < low or high < number.low:
        raise error
    result: Int = guarded(narrowed(number, low, high), (low <= number) & (number <= high))
    return result
