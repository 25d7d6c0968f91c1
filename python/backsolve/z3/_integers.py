"""z3py's unbounded Int as exact integers with ranges.

A solution of the translation is always a solution of the original. The converse can fail: where a
variable's range was guessed, where an array or a function holds Int in 64 bits, and where a divisor
is zero. So each term has an *escape*, the condition under which its translation may be too narrow.
If the translations cannot hold even where they are allowed to escape, the original cannot either.
"""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

from .._logic import any_of, distinct, maximum, where
from .._native import Int, Term, Word, apply, build, post_order, view
from .._reals import real
from .._scalars import exact, guarded, integer
from ._core import INT

if TYPE_CHECKING:
    from collections.abc import Collection, Mapping, Sequence

    from .._sorts import RawSort

STORED = ("word", 64, True)
STORED_LIMIT = 1 << 63
OF_ANY_SORT: dict[str, Any] = {"=": operator.eq, "distinct": distinct, "ite": where}
OPERATORS = {
    "Int.+": operator.add,
    "Int.-": operator.sub,
    "Int.*": operator.mul,
    "Int.<": operator.lt,
    "Int.<=": operator.le,
    "Int.>": operator.gt,
    "Int.>=": operator.ge,
}


def stored_sort(sort: RawSort) -> RawSort:
    """The sort that stands for this one in arrays and functions."""
    if sort[0] == "array":
        return ("array", stored_sort(sort[1]), stored_sort(sort[2]))
    return STORED if sort == INT else sort


def _holds_integers(sort: RawSort) -> bool:
    return _holds_integers(sort[2]) if sort[0] == "array" else sort == INT


def uses_integers(terms: Sequence[Term]) -> bool:
    return any(stored_sort(node._sort) != node._sort for node in post_order(terms, True))


def integer_variables(terms: Sequence[Term]) -> list[str]:
    nodes = (node for node in post_order(terms, True) if node._sort == INT)
    return list(dict.fromkeys(n._operator[1] for n in nodes if n._operator[0] == "variable"))


class Translation:
    """Translates each term once. A variable that has no range is zero."""

    def __init__(
        self, ranges: Mapping[str, tuple[int, int]], guessed: Collection[str] = ()
    ) -> None:
        self.ranges, self._guessed = ranges, guessed
        # By address: the term, which keeps that address its own; its translation; and its escape.
        self._done: dict[int, tuple[Term, Any, Any]] = {}

    def __call__(self, terms: Sequence[Term]) -> list[Any]:
        for node in post_order(terms, True):
            if node._address not in self._done:
                escapes = [self.escape(operand) for operand in node._operands]
                operands = [self._translated(operand) for operand in node._operands]
                result = self._translate(node, operands, escapes)
                self._done[node._address] = (node, result, _either(escapes))
        return [self._translated(term) for term in terms]

    def escape(self, term: Term) -> Any:
        """For a term that was translated: False, True or a formula."""
        return self._done[term._address][2] if term._mentions_declared_sort else False

    def _translated(self, term: Term) -> Any:
        return self._done[term._address][1] if term._mentions_declared_sort else view(term)

    def _translate(self, node: Term, operands: list[Any], escapes: list[Any]) -> Any:
        (name, detail), sort = node._operator, node._sort
        if name == "variable" and sort == INT:
            escapes.append(detail in self._guessed)
            return integer(detail, *self.ranges.get(detail, (0, 0)))
        if name == "call" and detail.startswith("Int."):
            return _arithmetic(detail, operands, sort, escapes)
        if name in OF_ANY_SORT and isinstance(operands[-1], Int):
            return OF_ANY_SORT[name](*operands)
        if name in ("variable", "call"):
            escapes.append(_holds_integers(sort))
        if name in ("call", "select", "store", "const-array"):
            operands = [_stored(x, escapes) if isinstance(x, Int) else x for x in operands]
        result = build(name, detail, operands, stored_sort(sort))
        return result.exact() if sort == INT else result


def _either(escapes: list[Any]) -> Any:
    if any(escape is True for escape in escapes):
        return True
    formulas = [escape for escape in escapes if escape is not False]
    return False if not formulas else formulas[0] if len(formulas) == 1 else any_of(formulas)


def _stored(number: Int, escapes: list[Any]) -> Any:
    if number.low >= -STORED_LIMIT and number.high < STORED_LIMIT:
        return number.as_signed(64)
    escapes.append(True)
    return guarded(number.as_signed(64), (number >= -STORED_LIMIT) & (number < STORED_LIMIT))


def _arithmetic(name: str, operands: list[Any], sort: RawSort, escapes: list[Any]) -> Any:
    if name in OPERATORS:
        return OPERATORS[name](*operands)
    x = operands[0]
    if name in ("Int.numeral", "Int.of_word"):
        return exact(x)
    if name == "Int.to_word":
        return x.as_unsigned(sort[1])
    if name == "Int.to_real":
        return _as_real(x.as_signed(max(x.high, ~x.low).bit_length() + 1))
    y = operands[1]
    divisor = maximum(abs(y), 1) if y.low != y.high else max(abs(y.low), 1)
    result = x % divisor if name == "Int.%" else x // divisor
    if name == "Int./" and y.low < 0:
        result = where(y < 0, -result, result)
    if not y.low <= 0 <= y.high:
        return result
    # Z3 leaves the result open. One choice is tried, and the escape stands for the others.
    escapes.append(y == 0)
    return where(y == 0, x if name == "Int.%" else 0, result)


def _as_real(word: Word) -> Any:
    weights = [*(1 << bit for bit in range(word.width - 1)), -1 << word.width - 1]
    parts = [where(word.bit(bit), real(weight), 0) for bit, weight in enumerate(weights)]
    return apply("+", parts)
