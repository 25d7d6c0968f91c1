"""Int read as Real, which can refute assertions that leave their variables unbounded.

Whatever is not linear becomes a fresh variable, so each solution of the original gives one here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._native import Term, apply, build, post_order
from .._reals import Real, real
from .._sorts import REAL, variable
from ._core import INT, numeral_value
from ._integers import stored_sort

if TYPE_CHECKING:
    from collections.abc import Sequence

COMPARISONS = ("Int.<", "Int.<=", "Int.>", "Int.>=")


def over_the_reals(formulas: Sequence[Term]) -> list[Term]:
    done: dict[int, Any] = {}
    gaps: list[Term] = []
    for count, node in enumerate(post_order(formulas, True)):
        operands = [done.get(operand._address, operand) for operand in node._operands]
        relaxed = _relax(node, operands, gaps)
        if relaxed is None:
            sort = REAL if node._sort == INT else stored_sort(node._sort)
            name = node._operator[1] if node._operator[0] == "variable" else count
            relaxed = variable(f"relaxed {name!r}", sort)
        done[node._address] = relaxed
    return [done.get(formula._address, formula) for formula in formulas] + gaps


def _relax(node: Term, operands: list[Term], gaps: list[Term]) -> Any:
    """None for a node of which nothing is kept. `gaps` gains that Ints are at least 1 apart."""
    operator, detail = node._operator
    name, sorts = detail if operator == "call" else operator, [x._sort for x in node._operands]
    if name == "Int.numeral":
        return real(numeral_value(node))
    if name == "Int.to_real":
        return operands[0]
    is_scaling = name == "Int.*" and any(x._operator[0] == "constant" for x in operands)
    if is_scaling or name in ("Int.+", "Int.-", *COMPARISONS):
        if name in COMPARISONS:
            a, b = map(Real, operands)
            gaps += [(a + 1 <= b) | (a >= b), (a <= b) | (a >= b + 1)]
        return apply(name.removeprefix("Int."), operands)
    if operator in ("=", "distinct", "ite") and sorts[-1] == INT:
        return apply(operator, operands)
    if all(stored_sort(sort) == sort for sort in (node._sort, *sorts)) and operator != "call":
        return build(operator, detail, operands, node._sort)
    return None
