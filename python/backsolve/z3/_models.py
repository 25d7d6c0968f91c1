"""Models, and the rewriting of expressions that reading them needs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _native
from .._model import natural_order
from .._native import Assignment, Term, build, post_order, variables
from ._arrays import K, Store
from ._core import (
    INT,
    FuncDeclRef,
    Z3Exception,
    coerce,
    flatten,
    is_literal,
    leaf,
    numeral,
    variable,
    wrap,
    wrap_sort,
)
from ._integers import STORED, Translation, integer_variables, stored_sort, uses_integers

if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping

    from .._sorts import RawSort

__all__ = [
    "FuncInterp", "ModelRef", "simplify", "substitute",
]  # fmt: skip


def literal(raw: Any, sort: RawSort) -> Any:
    """A native value as an expression."""
    if sort == INT:
        return numeral(raw)
    if sort[0] == "declared":
        return variable(f"{sort[1]}!val!{raw}", sort)
    if sort[0] != "array":
        return leaf("constant", raw, sort)
    array = K(wrap_sort(sort[1]), literal(raw[0], sort[2]))
    for index, element in raw[1]:
        array = Store(array, literal(index, sort[1]), literal(element, sort[2]))
    return array


def _original_sort(sort: RawSort) -> RawSort:
    if sort[0] == "array":
        return ("array", _original_sort(sort[1]), _original_sort(sort[2]))
    return INT if sort == STORED or sort[0] == "int" else sort


class FuncInterp:
    """A function in a model."""

    def __init__(self, rows: list[list[Any]], default: Any) -> None:
        self._rows, self._default = rows, default

    def else_value(self) -> Any:
        return self._default

    def num_entries(self) -> int:
        return len(self._rows)

    def as_list(self) -> list[Any]:
        return [*self._rows, self._default]

    def __repr__(self) -> str:
        rows = [
            f"{row[0] if len(row) == 2 else tuple(row[:-1])} -> {row[-1]}" for row in self._rows
        ]
        return f"[{', '.join([*rows, f'else -> {self._default}'])}]"


class ModelRef:
    """A solution. Unlike Z3's, it has a value for every variable of the assertions."""

    def __init__(self, assignment: Assignment, ranges: Mapping[str, tuple[int, int]]) -> None:
        self._assignment, self._ranges = assignment, ranges
        self._unattained: dict[int, tuple[int, int] | None] = {}

    def _knows(self, term: Term) -> bool:
        if term._sort == INT:
            return term._operator[1] in self._ranges
        return self._assignment.mentions(build(*term._operator, (), stored_sort(term._sort)))

    def _value(self, term: Term) -> Any:
        translated = Translation(self._ranges)([term])[0]
        try:
            return literal(self._assignment.evaluate(translated, True), term._sort)
        except ArithmeticError:
            raise Z3Exception("backsolve.z3 keeps Int in arrays and functions to 64 bits") from None

    def eval(self, t: Any, model_completion: bool = False) -> Any:
        if not isinstance(t, Term):
            raise Z3Exception(f"expected an expression, found {t!r}")
        found = [] if model_completion else variables([t])
        known = [term for term in found if self._knows(term)]
        if len(known) == len(found):
            return self._value(t)
        return simplify(substitute(t, [(term, self._value(term)) for term in known]))

    evaluate = eval

    def decls(self) -> list[FuncDeclRef]:
        constants, functions, _ = self._assignment.contents()
        signatures: list[Any] = [(term._operator[1], [], term._sort) for term, _ in constants]
        signatures += [function[:3] for function in functions]
        return [
            FuncDeclRef(name, list(map(_original_sort, parameters)), _original_sort(result))
            for name, parameters, result in sorted(signatures, key=lambda s: natural_order(s[0]))
        ]

    def get_interp(self, decl: Any) -> Any:
        if isinstance(decl, FuncDeclRef) and decl.arity():
            return self._function(*decl._key)
        term = decl() if isinstance(decl, FuncDeclRef) else decl
        if not isinstance(term, Term) or not (term._operator[0] == "variable" or is_literal(term)):
            raise Z3Exception("Integer, Z3 declaration, or Z3 constant expected")
        return self._value(term) if not is_literal(term) and self._knows(term) else None

    def _function(self, name: str, parameters: tuple[RawSort, ...], result: RawSort) -> Any:
        wanted = (name, list(map(stored_sort, parameters)), stored_sort(result))
        for *signature, rows in self._assignment.contents()[1]:
            if tuple(signature) == wanted:
                entries = [
                    [*map(literal, row[0], parameters), literal(row[1], result)] for row in rows
                ]
                return FuncInterp(entries, ModelRef(Assignment(), {})._value(variable("", result)))
        return None

    def __getitem__(self, item: Any) -> Any:
        return self.decls()[item] if isinstance(item, int) else self.get_interp(item)

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def __len__(self) -> int:
        return len(self.decls())

    def __repr__(self) -> str:
        return f"[{', '.join(f'{decl} = {self[decl]}' for decl in self)}]"


def substitute(t: Term, *m: Any) -> Any:
    """`t` with the first of each pair replaced by the second."""
    pairs = flatten(m) if len(m) == 1 and isinstance(m[0], list) else m
    replacements = {wrap(old): coerce(new, old._sort) for old, new in pairs}
    hashes = set(map(hash, replacements))
    done: dict[int, Term] = {}
    for node in post_order([t]):
        operands = [done[operand._address] for operand in node._operands]
        if Term.__hash__(node) in hashes and wrap(node) in replacements:
            done[node._address] = replacements[wrap(node)]
        else:
            done[node._address] = build(*node._operator, operands, node._sort) if operands else node
    return wrap(done[t._address])


def simplify(a: Any, *arguments: object, **keywords: object) -> Any:
    """An equal expression that is as simple or simpler."""
    if not isinstance(a, Term):
        raise Z3Exception("Z3 expression expected")
    if not uses_integers([a]):
        return wrap(_native.simplify(a))
    if integer_variables([a]):
        return a
    translate = Translation({})
    simple = _native.simplify(translate([a])[0])
    if translate.escape(a) is not False or not is_literal(simple):
        return a
    return literal(simple._operator[1], a._sort)
