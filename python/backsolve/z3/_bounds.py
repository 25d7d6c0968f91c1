"""The bounds that assertions put on their Int variables.

Comparisons pass intervals up their terms and back down to the variables; a disjunction gives the
hull of its cases; and linear equations are solved outright. Every bound found is a consequence of
the assertions, so searching within them loses no solution.
"""

from __future__ import annotations

from collections import ChainMap
from fractions import Fraction
from math import inf, isqrt
from typing import TYPE_CHECKING, Any, TypeAlias

from .._native import Term, post_order, view
from ._core import INT, numeral_value

if TYPE_CHECKING:
    from collections.abc import Iterator, MutableMapping

# An end is an int, or an infinite float.
Interval: TypeAlias = tuple[Any, Any]
Bounds: TypeAlias = "MutableMapping[str, Interval]"
Literal: TypeAlias = tuple[Term, bool]

EVERYTHING = (-inf, inf)
MAX_NESTING = 16
MAX_ROUNDS = 8
MAX_UNKNOWNS = 200
# What each comparison says of `left - right`, when it holds and when it does not.
DIFFERENCES = {
    "=": ((0, 0), EVERYTHING),
    "distinct": (EVERYTHING, (0, 0)),
    "Int.<": ((-inf, -1), (0, inf)),
    "Int.<=": ((-inf, 0), (1, inf)),
    "Int.>": ((1, inf), (-inf, 0)),
    "Int.>=": ((0, inf), (-inf, -1)),
}


class Contradiction(Exception):
    """The assertions have no solution."""


def is_finite(interval: Interval) -> bool:
    return isinstance(interval[0], int) and isinstance(interval[1], int)


def infer_bounds(formulas: list[Term], names: list[str]) -> dict[str, Interval]:
    """An interval for each of the variables. Raises `Contradiction` if one is empty."""
    bounds = dict.fromkeys(names, EVERYTHING)
    literals = [literal for formula in _detach(formulas) for literal in _conjuncts(formula, True)]
    _solve_equations(literals, bounds)
    literals.sort(key=lambda literal: not _is_simple(literal[0]))
    for _ in range(MAX_ROUNDS):
        before = dict(bounds)
        for term, holds in literals:
            if not _is_simple(term) and all(map(is_finite, bounds.values())):
                return bounds
            _narrow(term, holds, bounds, 0)
        if bounds == before:
            break
    return bounds


def _detach(formulas: list[Term]) -> Iterator[Term]:
    """A tracked assertion is an implication whose premise is among the formulas."""
    facts = {formula._operator for formula in formulas if _name(formula) == "variable"}
    for formula in formulas:
        is_tracked = _name(formula) == "=>" and formula._operands[0]._operator in facts
        yield formula._operands[1] if is_tracked and len(formula._operands) == 2 else formula


def _name(term: Term) -> str:
    operator, detail = term._operator
    return str(detail if operator == "call" else operator)


def _is_simple(term: Term) -> bool:
    return all(_name(operand) in ("variable", "Int.numeral") for operand in term._operands)


def _conjuncts(formula: Term, holds: bool) -> Iterator[Literal]:
    pending, seen = [(formula, holds)], set()
    while pending:
        term, holds = pending.pop()
        if not term._mentions_declared_sort or (term._address, holds) in seen:
            continue
        seen.add((term._address, holds))
        if _name(term) == "not":
            pending.append((term._operands[0], not holds))
        elif _name(term) == ("and" if holds else "or"):
            pending += [(operand, holds) for operand in term._operands]
        else:
            yield term, holds


def _difference(term: Term, holds: bool) -> Interval:
    operands = term._operands
    if _name(term) in DIFFERENCES and len(operands) == 2 and operands[0]._sort == INT:
        return DIFFERENCES[_name(term)][not holds]
    return EVERYTHING


def _narrow(term: Term, holds: bool, bounds: Bounds, depth: int) -> None:
    if _name(term) in ("and", "or") and depth < MAX_NESTING:
        _narrow_by_cases(term._operands, holds, bounds, depth)
    elif (difference := _difference(term, holds)) != EVERYTHING:
        left, right = term._operands
        nodes = [node for node in post_order([left, right], True) if node._sort == INT]
        known: dict[int, Interval] = {}
        for node in nodes:
            known[node._address] = _upwards(node, known, bounds)
        _tighten(known, left._address, _sum(known[right._address], difference))
        _tighten(known, right._address, _sum(known[left._address], _negated(difference)))
        for node in reversed(nodes):
            _downwards(node, known, bounds)


def _narrow_by_cases(cases: list[Term], holds: bool, bounds: Bounds, depth: int) -> None:
    hull: dict[str, Interval] | None = None
    for case in cases:
        local: dict[str, Interval] = {}
        try:
            for term, polarity in _conjuncts(case, holds):
                _narrow(term, polarity, ChainMap(local, bounds), depth + 1)
        except Contradiction:
            continue
        hull = local if hull is None else {n: _hull(hull[n], local[n]) for n in hull if n in local}
        if not hull:
            return
    if hull is None:
        raise Contradiction
    bounds.update(hull)


def _upwards(node: Term, known: dict[int, Interval], bounds: Bounds) -> Interval:
    operands = node._operands
    parts = [known.get(operand._address, EVERYTHING) for operand in operands]
    match _name(node):
        case "variable":
            return bounds[node._operator[1]]
        case "Int.numeral":
            return numeral_value(node), numeral_value(node)
        case "Int.of_word":
            return view(operands[0]).exact().low, view(operands[0]).exact().high
        case "ite":
            return _hull(parts[1], parts[2])
        case "Int.+":
            return _sum(parts[0], parts[1])
        case "Int.-":
            return _sum(parts[0], _negated(parts[1]))
        case "Int.*":
            corners = [_times(a, b) for a in parts[0] for b in parts[1]]
            is_square = operands[0]._same(operands[1])
            return max(min(corners), 0) if is_square else min(corners), max(corners)
        case "Int.%" if not parts[1][0] <= 0 <= parts[1][1]:
            return 0, _magnitude(parts[1]) - 1
        case "Int./" if not parts[1][0] <= 0 <= parts[1][1]:
            return -_magnitude(parts[0]), _magnitude(parts[0])
    return EVERYTHING


def _downwards(node: Term, known: dict[int, Interval], bounds: Bounds) -> None:
    result, name = known[node._address], _name(node)
    if name == "variable":
        _tighten(bounds, node._operator[1], result)
    elif name in ("Int.+", "Int.-", "Int.*", "Int./"):
        a, b = (operand._address for operand in node._operands)
        if name == "Int.+":
            _tighten(known, a, _sum(result, _negated(known[b])))
            _tighten(known, b, _sum(result, _negated(known[a])))
        elif name == "Int.-":
            _tighten(known, a, _sum(result, known[b]))
            _tighten(known, b, _sum(known[a], _negated(result)))
        elif name == "Int./":
            if known[b][0] == known[b][1] > 0:
                low, high = (_times(end, known[b][0]) for end in result)
                _tighten(known, a, _sum((low, high), (0, known[b][0] - 1)))
        elif node._operands[0]._same(node._operands[1]):
            if isinstance(result[1], int):
                _tighten(known, a, (-isqrt(result[1]), isqrt(result[1])))
        else:
            _tighten(known, a, _factor(result, known[b]))
            _tighten(known, b, _factor(result, known[a]))


def _factor(product: Interval, other: Interval) -> Interval:
    """Where a factor lies, given the product and the other factor."""
    if other[1] < 0:
        return _factor(_negated(product), _negated(other))
    if other[0] == other[1] > 0:
        low, high = (end if isinstance(end, float) else end // other[0] for end in product)
        return low, high
    if other[0] > 0:
        return min(product[0], 0), max(product[1], 0)
    if product[0] <= 0 <= product[1]:
        return EVERYTHING
    return -_magnitude(product), _magnitude(product)


def _tighten(intervals: MutableMapping[Any, Interval], key: object, interval: Interval) -> None:
    low, high = max(intervals[key][0], interval[0]), min(intervals[key][1], interval[1])
    if low > high:
        raise Contradiction
    if (low, high) != intervals[key]:
        intervals[key] = low, high


def _plus(a: Any, b: Any) -> Any:
    """An int may be too large to meet an infinity as a float."""
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _times(a: Any, b: Any) -> Any:
    if a == 0 or b == 0:
        return 0
    if isinstance(a, float) or isinstance(b, float):
        return inf if (a > 0) == (b > 0) else -inf
    return a * b


def _sum(a: Interval, b: Interval) -> Interval:
    return _plus(a[0], b[0]), _plus(a[1], b[1])


def _negated(a: Interval) -> Interval:
    return -a[1], -a[0]


def _hull(a: Interval, b: Interval) -> Interval:
    return min(a[0], b[0]), max(a[1], b[1])


def _magnitude(a: Interval) -> Any:
    return max(-a[0], a[1])


# Coefficients by variable, with the constant under None.
Row: TypeAlias = dict[str | None, Any]


def _combined(a: Row, b: Row, factor: Any) -> Row:
    result = a | {name: a.get(name, 0) + factor * value for name, value in b.items()}
    return {name: value for name, value in result.items() if value}


def _linear(root: Term) -> Row | None:
    rows: dict[int, Row] = {}
    for node in post_order([root], True):
        name, parts = _name(node), [rows.get(operand._address, {}) for operand in node._operands]
        if name == "variable":
            rows[node._address] = {node._operator[1]: 1}
        elif name == "Int.numeral":
            rows[node._address] = {None: numeral_value(node)}
        elif name in ("Int.+", "Int.-"):
            rows[node._address] = _combined(parts[0], parts[1], 1 if name == "Int.+" else -1)
        elif name == "Int.*" and any(part.keys() <= {None} for part in parts):
            number, other = parts if parts[0].keys() <= {None} else parts[::-1]
            rows[node._address] = _combined({}, other, number.get(None, 0))
        else:
            return None
    return rows[root._address]


def _solve_equations(literals: list[Literal], bounds: Bounds) -> None:
    """Gauss and Jordan's elimination, which fixes the variables that the equations determine."""
    if len(bounds) > MAX_UNKNOWNS:
        return
    solved: dict[str, Row] = {}
    for term, holds in literals:
        if _difference(term, holds) != (0, 0):
            continue
        left, right = map(_linear, term._operands)
        if left is None or right is None:
            continue
        row = _combined(left, right, -1)
        for name, definition in solved.items():
            if name in row:
                row = _combined(row, definition, -row[name])
        pivot = next((name for name in row if name is not None), None)
        if pivot is None:
            if row:
                raise Contradiction
            continue
        row = _combined({}, row, 1 / Fraction(row[pivot]))
        solved = {n: _combined(r, row, -r[pivot]) if pivot in r else r for n, r in solved.items()}
        solved[pivot] = row
    for name, row in solved.items():
        if row.keys() <= {name, None}:
            value = -Fraction(row.get(None, 0))
            if value.denominator != 1:
                raise Contradiction
            _tighten(bounds, name, (value.numerator, value.numerator))
