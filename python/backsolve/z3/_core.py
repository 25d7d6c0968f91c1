"""Sorts, expressions, declarations, and z3py's rules for mixing operands.

The solver has no unbounded integers. So here `Int` is a declared sort and its operators are calls
of functions named "Int.…", which `_integers` replaces with exact integers before each check.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any

from .. import _native
from .._errors import Error
from .._floats import float_constant
from .._native import Term, build
from .._sorts import BOOL, REAL

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._sorts import RawSort

__all__ = [
    "AstRef", "Const", "Consts", "DeclareSort", "ExprRef", "FreshConst", "FuncDeclRef", "Function",
    "SortRef", "Z3Exception", "eq", "is_app", "is_const", "is_expr",
]  # fmt: skip

INT = ("declared", "Int")
ROUNDING = ("rounding",)

# By kind of sort: the classes of the sort, of its expressions and of its literals.
CLASSES: dict[str, tuple[type[SortRef], type[ExprRef], type[ExprRef]]] = {}
_fresh_numbers = count()


class Z3Exception(Exception):
    """What z3py would reject, or what this layer does not cover."""

    @property
    def value(self) -> str:
        return str(self)


def kind_of(sort: RawSort) -> str:
    return "int" if sort == INT else str(sort[0])


class SortRef:
    """A sort."""

    def __init__(self, raw: RawSort) -> None:
        self._raw = raw

    def name(self) -> str:
        return str(self._raw[-1]) if self._raw[0] == "declared" else str(self._raw[0]).title()

    def cast(self, value: Any) -> Any:
        return coerce(value, self._raw)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SortRef) and self._raw == other._raw

    eq = __eq__

    def __hash__(self) -> int:
        return hash(self._raw)

    def __repr__(self) -> str:
        return self.name()


def wrap_sort(raw: RawSort) -> Any:
    return CLASSES[kind_of(raw)][0](raw)


class ExprRef(Term):
    """An expression. `==` and `!=` build formulas."""

    __slots__ = ()

    def sort(self) -> Any:
        return wrap_sort(self._sort)

    def eq(self, other: Term) -> bool:
        return self._same(other)

    def hash(self) -> int:
        return hash(self) & 0xFFFFFFFF

    def get_id(self) -> int:
        return hash(self)

    def children(self) -> list[Any]:
        return [] if is_literal(self) else [wrap(operand) for operand in self._operands]

    def num_args(self) -> int:
        return len(self.children())

    def arg(self, position: int) -> Any:
        return self.children()[position]

    def decl(self) -> FuncDeclRef:
        operator, detail = self._operator
        name = detail.removeprefix("Int.") if isinstance(detail, str) else operator
        return FuncDeclRef(name, [child._sort for child in self.children()], self._sort)

    def sexpr(self) -> str:
        from ._printing import sexpr

        return sexpr(self)

    def __repr__(self) -> str:
        from ._printing import show

        return show(self)

    def __eq__(self, other: object) -> Any:
        return False if other is None else make("=", *unify(self, other))

    def __ne__(self, other: object) -> Any:
        return True if other is None else make("distinct", *unify(self, other))

    def __hash__(self) -> int:
        return Term.__hash__(self)

    def __bool__(self) -> bool:
        operator, detail = self._operator
        if operator == "constant" and self._sort == BOOL:
            return bool(detail)
        if operator == "=":
            return self._operands[0]._same(self._operands[1])
        raise Z3Exception("Symbolic expressions cannot be cast to concrete Boolean values.")


AstRef = ExprRef
CLASSES["declared"] = (SortRef, ExprRef, ExprRef)


class FuncDeclRef:
    """A constant or an uninterpreted function."""

    def __init__(self, name: str, parameters: Sequence[RawSort], result: RawSort) -> None:
        self._key = (name, tuple(parameters), result)

    def name(self) -> str:
        return self._key[0]

    def arity(self) -> int:
        return len(self._key[1])

    def domain(self, position: int) -> Any:
        return wrap_sort(self._key[1][position])

    def range(self) -> Any:
        return wrap_sort(self._key[2])

    def __call__(self, *arguments: Any) -> Any:
        (name, parameters, result), given = self._key, flatten(arguments)
        if len(given) != len(parameters):
            raise Z3Exception(f"{name} takes {len(parameters)} argument(s), found {len(given)}")
        operands = list(map(coerce, given, parameters))
        return wrap(build("call" if operands else "variable", name, operands, result))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FuncDeclRef) and self._key == other._key

    eq = __eq__

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return self.name()


def is_literal(term: Term) -> bool:
    operator, detail = term._operator
    return operator == "constant" or (operator == "call" and detail == "Int.numeral")


def wrap(term: Term) -> Any:
    """A native term as an object of z3py's class for it."""
    _, expression, literal = CLASSES[kind_of(term._sort)]
    return (literal if is_literal(term) else expression)(term)


def make(operator: str, *operands: Term, indices: Sequence[int] = ()) -> Any:
    """Applies an operator of SMT-LIB."""
    try:
        return wrap(_native.apply(operator, operands, indices))
    except (TypeError, ValueError, OverflowError, Error) as error:
        raise Z3Exception(str(error)) from None


def leaf(kind: str, detail: object, sort: RawSort) -> Any:
    try:
        return wrap(build(kind, detail, (), sort))
    except (ValueError, Error) as error:
        raise Z3Exception(str(error)) from None


def variable(name: str | int, sort: RawSort) -> Any:
    return leaf("variable", name if isinstance(name, str) else f"k!{name}", sort)


def fresh(prefix: str, sort: RawSort) -> Any:
    return variable(f"{prefix}!{next(_fresh_numbers)}", sort)


def integer_call(name: str, *operands: Term, sort: RawSort = INT) -> Any:
    return wrap(build("call", f"Int.{name}", operands, sort))


def numeral(number: int) -> Any:
    return integer_call("numeral", build("constant", number, (), ("int", 0, 0)))


def numeral_value(term: Term) -> int:
    return int(term._operands[0]._operator[1])


def names(given: str | Sequence[str]) -> Sequence[str]:
    return given.split() if isinstance(given, str) else given


def flatten(arguments: Sequence[Any]) -> list[Any]:
    """z3py's functions take their operands one by one, or in one collection."""
    if len(arguments) == 1 and not isinstance(arguments[0], Term | str):
        return list(arguments[0] if hasattr(arguments[0], "__iter__") else arguments)
    return list(arguments)


def fraction(value: Any) -> Fraction:
    return Fraction(str(value) if isinstance(value, float) else value)


def coerce(value: Any, sort: RawSort) -> Any:
    """A plain value or an expression as one of this sort, converted as z3py would."""
    if isinstance(value, Term):
        return _convert(value, sort)
    try:
        if sort[0] == "word":
            return leaf("constant", int(value), sort)
        if sort == BOOL and isinstance(value, bool):
            return leaf("constant", value, BOOL)
        if sort == INT:
            return numeral(int(value))
        if sort == REAL:
            return leaf("constant", fraction(value).as_integer_ratio(), REAL)
        if sort[0] == "float":
            return _float_literal(value, sort)
    except (TypeError, ValueError, OverflowError):
        pass
    raise Z3Exception(f"expected an expression of sort {wrap_sort(sort)}, found {value!r}")


def _float_literal(value: Any, sort: RawSort) -> Any:
    """z3py rounds the decimal that a float prints as, not the float."""
    text = str(value).lower().replace("oo", "inf")
    if text.lstrip("+-") in ("nan", "inf", "0.0"):
        exact: float | Fraction = float(text)
    elif "*(2**" in text:
        significand, exponent = text.removesuffix(")").split("*(2**")
        exact = Fraction(significand) * Fraction(2) ** int(exponent)
    else:
        exact = fraction(value)
    return wrap(float_constant(exact, sort, leaf("constant", "RNE", ROUNDING)))


def _convert(term: Term, sort: RawSort) -> Any:
    found = term._sort
    if found == sort:
        return term if isinstance(term, ExprRef) else wrap(term)
    if found == BOOL and sort in (INT, REAL):
        return make("ite", term, coerce(1, sort), coerce(0, sort))
    if found == INT and sort == REAL:
        if is_literal(term):
            return coerce(numeral_value(term), REAL)
        return integer_call("to_real", term, sort=REAL)
    if found[0] == "int":
        raise Z3Exception("exact integers do not mix with backsolve.z3; use Int or BitVec")
    raise Z3Exception(f"sort mismatch: {wrap_sort(sort)} and {wrap_sort(found)}")


def unify(*values: Any, at_least: RawSort | None = None) -> list[Any]:
    """The values as expressions of one sort: Bool gives way to Int, and Int to Real."""
    ladder = [BOOL, INT, REAL]
    sorts = [value._sort for value in values if isinstance(value, Term)]
    sort = next((sort for sort in sorts if sort not in ladder), None)
    if sort is None:
        sorts += [at_least or BOOL, *(_plain_sort(v) for v in values if not isinstance(v, Term))]
        sort = max(sorts, key=ladder.index)
    return [coerce(value, sort) for value in values]


def _plain_sort(value: object) -> RawSort:
    if isinstance(value, bool):
        return BOOL
    return REAL if isinstance(value, float | Fraction) else INT


def DeclareSort(name: str, ctx: object = None) -> SortRef:
    return SortRef(("declared", name))


def Const(name: str, sort: SortRef) -> Any:
    return variable(name, sort._raw)


def Consts(given: str | Sequence[str], sort: SortRef) -> list[Any]:
    return [Const(name, sort) for name in names(given)]


def FreshConst(sort: SortRef, prefix: str = "c") -> Any:
    return fresh(prefix, sort._raw)


def Function(name: str, *signature: Any) -> FuncDeclRef:
    *parameters, result = (sort._raw for sort in flatten(signature))
    return FuncDeclRef(name, parameters, result)


def eq(a: ExprRef, b: ExprRef) -> bool:
    return a.eq(b)


def is_expr(value: object) -> bool:
    return isinstance(value, ExprRef)


def is_app(value: object) -> bool:
    return is_expr(value)


def is_const(value: object) -> bool:
    return isinstance(value, ExprRef) and not value.children()


def applies(value: object, operator: str) -> bool:
    return isinstance(value, ExprRef) and value._operator[0] == operator
